"""`itagmpe predict`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from itagmpe.cli.arguments import (
    INPUT_FLAGS,
    add_models,
    add_request,
    models_of,
    settings_of,
)
from itagmpe.cli.printing import print_notes, print_table
from itagmpe.cli.several import add_numbers, take_models_from_imts
from itagmpe.tabular.notes import Notes, listed
from itagmpe.tabular.output import csv_text

SUMMARY = "Predict one scenario, a grid, or a table of them."
EXAMPLE = "itagmpe predict ita10 ita08 --mag 6 --rjb 10 --vs30 500 --rake -90 --imts PGA SA"


def add_arguments(command: ArgumentParser) -> None:
    add_models(command)
    add_request(command, "PGA")
    command.add_argument("--table", metavar="FILE", help="scenarios, a row each: CSV or .xlsx")
    for name, text in INPUT_FLAGS.items():
        add_numbers(command, f"--{name}", help=f"{text}; several give a grid")
    command.add_argument(
        "--rupture", metavar="XML", help="the engine's rupture file: the event of a table of sites"
    )
    command.add_argument("--out", metavar="CSV", help="write this file, or CSV to the terminal: -")


def _units_of(table: Mapping[str, Any]) -> str:
    from itagmpe.flatfiles.scenarios import LIMITS

    by_unit: dict[str, list[str]] = {}
    for name in table:
        if unit := LIMITS.get(name, (0, 0, ""))[2]:
            by_unit.setdefault(unit, []).append(name)
    units = set(table["unit"].tolist())
    spread = "degrees" if units == {"degrees"} else "ln units"
    if "degrees" in units and len(units) > 1:
        spread += ", or degrees for an intensity"
    parts = [f"{listed(names)} in {unit}" for unit, names in by_unit.items()]
    return f"Units: {'; '.join([*parts, f'sigma, tau and phi in {spread}'])}."


def run(options: Namespace) -> None:
    from itagmpe.commands.predict import predicted_columns, rows_of, write_predictions
    from itagmpe.flatfiles.reading import Reading
    from itagmpe.selection.trees import files_named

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
        print(f"\n{_units_of(table)}")
    elif options.out == "-":
        sys.stdout.buffer.write(csv_text([table, *rows_of(table)]).encode())
    else:
        write_predictions(
            Path(options.out),
            table,
            (options.table, options.rupture, *files_named(models_of(options), tree)),
            notes,
        )
    print_notes(notes)
