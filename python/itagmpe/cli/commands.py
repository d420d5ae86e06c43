"""A function per command. Each imports what it alone needs, so that the others start quickly."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import itagmpe
from itagmpe.cli.arguments import INPUT_FLAGS
from itagmpe.cli.printing import print_fields, print_notes, print_table
from itagmpe.comparison.candidates import load_candidates
from itagmpe.comparison.listings import description_rows, prediction_columns
from itagmpe.comparison.notes import Notes
from itagmpe.tabular.folders import staged
from itagmpe.tabular.output import csv_text


def _models(options: Namespace) -> list[str]:
    return [*options.names, *options.models]


def _settings(options: Namespace) -> dict[str, Any]:
    flags = {name: getattr(options, name, None) for name in INPUT_FLAGS}
    flags["hypo_depth"] = flags.pop("depth")
    return dict(options.set) | {name: value for name, value in flags.items() if value is not None}


def _shared(options: Namespace) -> dict[str, Any]:
    """The keywords that `compare`, `rank` and `fit` have in common."""
    return {
        **({"imts": options.imts} if options.imts else {}),
        "out": options.out,
        "trt": options.trt,
        "query": options.query,
        "columns": dict(options.column),
        "units": dict(options.units),
        "settings": _settings(options),
        "report": not options.no_report,
    }


def _print_frame(frame: Any, digits: str) -> None:
    print_table(list(frame.columns), frame.itertuples(index=False, name=None), digits)


def _finish(frame: Any, options: Namespace) -> None:
    print_notes(frame.attrs["notes"])
    report = "" if options.no_report else f"; open {Path(options.out, 'report.html')}"
    print(f"\nThe results are in {options.out}{report}")


def models(options: Namespace) -> None:
    rows = description_rows(_models(options), options.logic_tree, options.trt)
    if _models(options) or options.logic_tree:
        for number, row in enumerate(rows):
            print(end="\n" * bool(number))
            print_fields(row)
    else:
        header = ("model", "measures", "periods", "ranges", "title")
        print_table(header, ([row[name] for name in header] for row in rows), "")
        print("\nFor inputs, options, citation and caveats: itagmpe models NAME")


def predict(options: Namespace) -> None:
    if (options.out or "").lower().endswith((".xlsx", ".xls")):
        raise ValueError(f"--out {options.out}: predict writes CSV; end the name with .csv")
    notes = Notes()
    candidates = load_candidates(_models(options), options.logic_tree, options.trt, notes)
    imts, renamed = options.imts or "PGA", dict(options.column)
    table = prediction_columns(options.table, candidates, imts, renamed, _settings(options), notes)
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    if options.out is None:
        print_table(list(table), rows, ".4g")
    elif options.out == "-":
        sys.stdout.buffer.write(csv_text([table, *rows]).encode())
    else:
        path = Path(options.out)
        with staged(path.parent, (options.table, options.logic_tree)) as folder:
            (folder / path.name).write_text(csv_text([table, *rows]), encoding="utf-8")
    print_notes(notes)


def compare(options: Namespace) -> None:
    axes = {name: getattr(options, name) for name in ("mags", "distances")}
    frame = itagmpe.compare(
        _models(options),
        logic_tree=options.logic_tree,
        flatfile=options.flatfile,
        **{name: values for name, values in axes.items() if values},
        **_shared(options),
    )
    print(frame.attrs["geometry"])
    _finish(frame, options)


def rank(options: Namespace) -> None:
    from itagmpe.comparison.ranking import COLUMNS

    frame = itagmpe.rank(
        options.flatfile,
        _models(options),
        logic_tree=options.logic_tree,
        in_range=options.in_range,
        **_shared(options),
    )
    _print_frame(frame[COLUMNS], ".3f")
    print()
    print_table(("model", "weight in the logic tree"), frame.attrs["weights"].items(), ".3f")
    _finish(frame, options)


def fit(options: Namespace) -> None:
    frame = itagmpe.fit(
        options.flatfile,
        options.form,
        fix=dict(options.fix),
        component=options.component,
        bootstrap=options.bootstrap,
        seed=options.seed,
        **_shared(options),
    )
    _print_frame(frame, ".4g")
    # Of the forms, Benito's alone has an r0. The flag itself may be spelt in any case.
    base = "natural" if "r0" in frame else "base-10"
    print(f"\nCoefficients and sigmas are for {base} logarithms, as in the paper.")
    _finish(frame, options)
