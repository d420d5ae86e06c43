"""`itagmpe rank`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import (
    add_flatfile_and_folder,
    add_models,
    add_request,
    flatfile_keywords,
    models_of,
)
from itagmpe.cli.printing import one_line, print_ending, print_frame, print_table
from itagmpe.cli.several import take_models_from_imts

SUMMARY = "Score models on recordings, and weight a logic tree."
EXAMPLE = "itagmpe rank examples/flatfile/synthetic.csv --models ita10 ita08 --out build/rank"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("flatfile", help="CSV or .xlsx")
    add_models(command)
    add_request(command)
    command.add_argument(
        "--in-range", action="store_true", help="only records in every model's range"
    )
    add_flatfile_and_folder(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.rank import rank
    from itagmpe.comparison.ranking import COLUMNS

    take_models_from_imts(options)
    frame = rank(
        options.flatfile,
        models_of(options),
        logic_tree=options.logic_tree,
        in_range=options.in_range,
        **flatfile_keywords(options),
    )
    print(one_line(frame.attrs["answer"]), end="\n\n")
    print_frame(frame[COLUMNS], ".3f")
    print(
        "\nbias, tau, phi and edr are in ln units, and llh in bits. Lower llh and edr are better.\n"
    )
    print_table(("model", "weight in the logic tree"), frame.attrs["weights"].items(), ".3f")
    print_ending(frame, options)
