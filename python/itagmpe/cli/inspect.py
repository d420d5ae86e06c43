"""`itagmpe inspect`."""

from argparse import ArgumentParser, Namespace

from itagmpe.cli.arguments import add_models, add_reading, add_request, models_of, reading_keywords
from itagmpe.cli.printing import one_line, print_notes, print_table

SUMMARY = "Say how a flatfile will be read, and what is left out."
EXAMPLE = 'itagmpe inspect examples/flatfile/synthetic.csv --query "rjb < 50"'

_ALL = ["name", "column", "unit", "rows", "remark"]
# Each part's heading, and its columns.
_PARTS = {
    "input": ("Inputs, and the substitutes for the rows that lack them", _ALL),
    "other": ("Other columns that are read", _ALL),
    "measure": ("Measures", _ALL),
    "records": ("Records that can be used", ["name", "rows", "remark"]),
    "unread": ("Unread columns that may matter (see --column)", ["column", "remark"]),
}


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("flatfile", help="CSV or .xlsx")
    add_models(command)
    add_request(command, "a few of the file's")
    add_reading(command)


def run(options: Namespace) -> None:
    from itagmpe.commands.inspect import inspect

    frame = inspect(
        options.flatfile,
        models_of(options),
        logic_tree=options.logic_tree,
        **reading_keywords(options),
    )
    rows, selected = frame.attrs["rows"], frame.attrs["selected"]
    share = f", of which {selected:,} are selected" if selected < rows else ""
    print(
        f"{one_line(options.flatfile)}: the {frame.attrs['layout']} layout, {rows:,} rows{share}."
    )
    for part, (heading, columns) in _PARTS.items():
        lines = frame[frame["part"] == part].fillna({"rows": 0}).astype({"rows": int})
        if len(lines):
            print(f"\n{heading}")
            print_table(columns, lines[columns].to_numpy().tolist(), "")
    print()
    print_notes(frame.attrs["notes"])
