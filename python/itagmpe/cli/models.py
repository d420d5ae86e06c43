"""`itagmpe models`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence

from itagmpe.cli.arguments import add_models, models_of
from itagmpe.cli.printing import print_fields, print_table

SUMMARY = "List the models and presets, or describe some."
EXAMPLE = "itagmpe models ita10"


def add_arguments(command: ArgumentParser) -> None:
    add_models(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.models import description_rows

    rows = description_rows(models_of(options), options.logic_tree, options.trt)
    if models_of(options) or options.logic_tree:
        for number, row in enumerate(rows):
            print(end="\n" * bool(number))
            print_fields({name: row[name] for name in ("model", "title", "use", *row)})
    else:
        _print_all(rows)


def _print_all(rows: Sequence[Mapping[str, str]]) -> None:
    from itagmpe.models.naming import SHORT_NAMES
    from itagmpe.models.uses import MODEL_USES, PRESET_USES

    short = {model: name for name, model in SHORT_NAMES.items()}
    uses = ([model, short.pop(model, ""), use] for model, use in MODEL_USES.items())
    print_table(("model", "short", "what it is for"), uses, "")

    print("\nPresets, named as in WeakMotionRVT(preset=CentralApennines):\n")
    presets = ([name, model, use] for model, x in PRESET_USES.items() for name, use in x.items())
    print_table(("preset", "of", "what it is for"), presets, "")

    print("\nWhat the models give, and the ranges of their data:\n")
    header = ("model", "measures", "periods", "ranges")
    by_name = {row["model"]: row for row in rows}
    print_table(header, ([by_name[model][name] for name in header] for model in MODEL_USES), "")

    print("\nWith the engine, hazardlib's models can be named too. Other short names:")
    for model, name in short.items():
        print(f"  {name} is {model}")
    print("For inputs, options, citation and caveats: itagmpe models NAME")
