"""`itagmpe compare`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import (
    INPUT_FLAGS,
    add_flatfile_and_folder,
    add_models,
    add_request,
    flatfile_keywords,
    models_of,
)
from itagmpe.cli.printing import one_line, print_ending
from itagmpe.cli.several import add_numbers, take_models_from_imts
from itagmpe.codes.settings import CodeSettings
from itagmpe.settings import add_flags, given

SUMMARY = "Plot models against distance, magnitude and period, and show how alike they are."
EXAMPLE = "itagmpe compare ita10 ita08 amb96 --mags 5 6 --out build/compare"


def add_arguments(command: ArgumentParser) -> None:
    add_models(command)
    add_request(command, "PGA and SA(1.0)")
    add_numbers(command, "--mags", extend=True, metavar="M", help="default: 4.5 5.5 6.5")
    add_numbers(command, "--distances", extend=True, metavar="KM", help="default: 10 30 100")
    for name, default in (("vs30", 800), ("rake", -90), ("depth", 10)):
        command.add_argument(
            f"--{name}", type=float, help=f"{INPUT_FLAGS[name]} (default: {default})"
        )
    command.add_argument("--flatfile", help="draw these recordings too")
    add_flatfile_and_folder(command)
    group = command.add_argument_group("the building code")
    add_flags(group, CodeSettings)
    group.add_argument("--site", nargs=2, type=float, metavar=("LON", "LAT"), help="in the grid")
    group.add_argument(
        "--return-period", type=float, default=475, metavar="YEARS", help="default: 475"
    )


def run(options: Namespace) -> None:
    from itagmpe.commands.compare import compare

    take_models_from_imts(options)
    axes = {name: getattr(options, name) for name in ("mags", "distances")}
    frame = compare(
        models_of(options),
        logic_tree=options.logic_tree,
        flatfile=options.flatfile,
        **{name: values for name, values in axes.items() if values},
        **flatfile_keywords(options),
        site=options.site,
        return_period=options.return_period,
        **given(options, CodeSettings),
    )
    print(one_line(frame.attrs["answer"]))
    print(frame.attrs["geometry"])
    print_ending(frame, options)
