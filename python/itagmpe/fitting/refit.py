"""Fits a paper's form to a flatfile, and writes the model for the engine."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.comparison.candidates import Candidate, OwnRelation
from itagmpe.comparison.flatfile import UNSTATED, Flatfile, Reading
from itagmpe.comparison.logic_tree import logic_tree_text
from itagmpe.comparison.notes import Notes
from itagmpe.fitting.methods import METHODS, Method, Result, fit_all, samples
from itagmpe.measures import Measure, distinct_measures
from itagmpe.model_text import Specification
from itagmpe.models.coefficients_file import Coefficients
from itagmpe.models.description import COMPONENTS, component_of
from itagmpe.models.fitted import COPY, FILE, NAME, packed
from itagmpe.models.options import Options
from itagmpe.models.table import Table
from itagmpe.tabular.folders import check_folder, staged
from itagmpe.tabular.output import write_frame
from itagmpe.tabular.rows import Content
from itagmpe.text_files import FilePath

COEFFICIENTS = "coefficients.csv"


def fit(
    flatfile: Any,
    form: str = "ita10",
    imts: str | Iterable[str] = "PGA",
    *,
    out: FilePath | None = None,
    fix: Mapping[str, float] | None = None,
    component: str | None = None,
    bootstrap: int = 40,
    seed: int = 0,
    trt: str | None = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
    report: bool = True,
) -> pd.DataFrame:
    """Repeats the regression of "ita10", "zm02" or "benito", and returns the coefficients.

    With `out`, it writes what `itagmpe fit` does. The result's `attrs` hold the "notes", the
    "uncertainties" as a list of dicts, and the "model", which `compare` and `rank` take.
    """
    check_folder(out, "fit")
    options = Options("fit", {"form": form, "component": component}, ("form", "component"))
    form = options.choice("form", METHODS) or "ita10"
    method, notes = METHODS[form], Notes()
    fixed = method.held(fix or {})
    if (
        not all(isinstance(x, int | np.integer) and x >= 0 for x in (bootstrap, seed))
        or bootstrap == 1
    ):
        raise ValueError("bootstrap must be 0, or a whole number from 2; seed, one from 0")
    measures = distinct_measures(imts)
    for measure in measures:
        if measure.kind not in ("PGA", "PGV", "IA", "SA"):
            raise ValueError(f"{measure} cannot be fitted; the measures are PGA, PGV, IA and SA")
    wanted = options.choice("component", COMPONENTS)

    records = Flatfile(flatfile, Reading(query, columns, units, settings), (), notes)
    found, declared = _components(records, method, measures, wanted)
    measured = list(samples(records, method, found))
    results = fit_all(measured, method, fixed, bootstrap, seed, notes)
    coefficients = _coefficients(form, declared, results, _provenance(records, query, fixed))
    text = coefficients.text()
    # Read back as the engine will, so that a file it would refuse is never written.
    model = Specification(NAME, {COPY: packed(Content(COEFFICIENTS, text.encode()))})
    fitted = Candidate("Refit", OwnRelation(model))
    notes.add(fitted.relation.warning and f"{fitted.relation.warning}.")

    uncertainties = _uncertainties(results)
    if out is not None:
        with staged(out, (flatfile,), "fit") as folder:
            (folder / COEFFICIENTS).write_text(text, encoding="utf-8")
            write_frame(folder / "uncertainties.csv", uncertainties)
            write_frame(folder / "unit_covariance.csv", _covariances(results))
            tree = logic_tree_text([(Specification(NAME, {FILE: COEFFICIENTS}), 1.0)], trt)
            (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
            if report:
                from itagmpe.fitting.report import write_report

                write_report(folder, uncertainties, fitted, method, results, records)
            notes.write(folder)
    table = pd.DataFrame(coefficients.records())
    table.attrs.update(uncertainties=uncertainties.to_dict("records"), model=tuple(model))
    return notes.attach(table)


def _components(
    records: Flatfile, method: Method, measures: Sequence[Measure], wanted: str | None
) -> tuple[dict[Measure, str], dict[bool, str]]:
    """What is read for each measure, and what the model declares for spectra (True) and peaks."""
    found: dict[Measure, str] = {}
    declared: dict[bool, str] = {}
    for measure in measures:
        asked = wanted or component_of(method.published.description, measure)
        found[measure] = component = records.component_for(measure, asked)
        if component == UNSTATED:
            records.notes.add(f"The flatfile does not state its component; it is taken as {asked}.")
            component = asked
        elif component != asked:
            records.notes.add(
                f"The flatfile lacks the {asked} component; the fit is of {component}."
            )
        if declared.setdefault(measure.kind == "SA", component) != component:
            raise ValueError(f"the flatfile has {measure} for another component; fit it apart")
    return found, declared


def _provenance(records: Flatfile, query: str | None, fixed: Mapping[str, float]) -> str:
    cells = "\n".join("\t".join(column) for column in records.sheet.cells.values())
    checksum = zlib.crc32(cells.encode())
    source = f"{Path(records.sheet.name).name} (CRC-32 of the columns read: {checksum:08x})"
    held = " ".join(f"{name}={value:g}" for name, value in fixed.items())
    words = [
        f"itagmpe {version('itagmpe')} on {source}",
        query and f"where {query}",
        held and f"holding {held}",
    ]
    return " ".join(filter(None, words))


def _coefficients(
    form: str, declared: Mapping[bool, str], results: Sequence[Result], provenance: str
) -> Coefficients:
    names = dict.fromkeys(name for result in results for name in result.fit.row)
    tables: dict[str, dict[Measure, dict[str, float]]] = {}
    for result in results:
        row = {name: result.fit.row.get(name, math.nan) for name in names}
        counts = {"n_records": len(result.sample), "n_events": len(set(result.sample.event))}
        tables.setdefault(result.site_class, {})[result.measure] = row | counts
    magnitudes = np.concatenate([result.sample.magnitude for result in results])
    distances = np.concatenate([result.sample.distance for result in results])
    either = next(iter(declared.values()))
    return Coefficients(
        form,
        declared.get(True, either),
        declared.get(False, either),
        _span(magnitudes, 100),
        _span(distances, 10),
        provenance,
        {name: Table(rows) for name, rows in tables.items()},
    )


def _span(values: Any, steps: int) -> tuple[float, float]:
    """Rounded outwards, so that the data lie inside it."""
    low, high = (round(float(x) * steps, 6) for x in (values.min(), values.max()))
    return math.floor(low) / steps, math.ceil(high) / steps


def _labels(result: Result) -> dict[str, object]:
    site_class = {"site_class": result.site_class} if result.site_class else {}
    return {**site_class, "imt": str(result.measure)}


def _uncertainties(results: Sequence[Result]) -> pd.DataFrame:
    return pd.DataFrame(
        _labels(result)
        | {"coefficient": name, "value": float(value)}
        | {"standard_error": result.fit.errors.get(name, math.nan)}
        | {"bootstrap_deviation": result.deviations.get(name, math.nan)}
        for result in results
        for name, value in result.fit.row.items()
        if not math.isnan(value)
    )


def _covariances(results: Sequence[Result]) -> pd.DataFrame:
    return pd.DataFrame(
        _labels(result) | {"coefficient": name} | dict(zip(result.fit.free, row, strict=True))
        for result in results
        for name, row in zip(result.fit.free, np.asarray(result.fit.unit_covariance), strict=True)
    )
