"""`itagmpe predict`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from itagmpe.cli.arguments import (
    INPUT_FLAGS,
    add_models,
    add_request,
    models_of,
    settings_of,
)
from itagmpe.cli.printing import print_notes, print_table
from itagmpe.cli.several import add_numbers, take_models_from_imts
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.output import csv_text

SUMMARY = "Predict one scenario, a grid, or a table of them."


def add_arguments(command: ArgumentParser) -> None:
    add_models(command)
    add_request(command, "PGA; SA alone gives each model's own periods")
    command.add_argument("--table", metavar="FILE", help="scenarios, a row each: CSV or .xlsx")
    for name, text in INPUT_FLAGS.items():
        add_numbers(command, f"--{name}", help=f"{text}; several give a grid")
    command.add_argument(
        "--rupture", metavar="XML", help="the engine's rupture file: the event of a table of sites"
    )
    command.add_argument("--out", metavar="CSV", help="write this file, or CSV to the terminal: -")


def run(options: Namespace) -> None:
    from itagmpe.commands.predict import predicted_columns, rows_of, write_predictions
    from itagmpe.flatfiles.reading import Reading

    if (options.out or "").lower().endswith((".xlsx", ".xls")):
        raise ValueError(f"--out {options.out}: predict writes CSV; end the name with .csv")
    notes = Notes()
    take_models_from_imts(options)
    settings = {
        name: value[0] if isinstance(value, list) and len(value) == 1 else value
        for name, value in settings_of(options).items()
    }
    reading = Reading(columns=dict(options.column), settings=settings, rupture=options.rupture)
    imts, tree = options.imts or "PGA", options.logic_tree
    table = predicted_columns(
        options.table, models_of(options), imts, tree, options.trt, reading, notes
    )
    if options.out is None:
        print_table(list(table), rows_of(table), ".4g")
    elif options.out == "-":
        sys.stdout.buffer.write(csv_text([table, *rows_of(table)]).encode())
    else:
        write_predictions(Path(options.out), table, (options.table, tree, options.rupture), notes)
    print_notes(notes)
