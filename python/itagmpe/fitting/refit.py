"""Fits a paper's form to a flatfile, and gathers the results into a model."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from itagmpe.fitting.methods import METHODS, Method, Result, fit_all, samples
from itagmpe.fitting.settings import FitSettings
from itagmpe.flatfiles.components import UNSTATED
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure, parse_measure
from itagmpe.models.coefficients_file import Coefficients
from itagmpe.models.description import component_of
from itagmpe.models.fitted import COPY, NAME
from itagmpe.models.options import is_number
from itagmpe.models.specification import Specification
from itagmpe.models.stored_tables import packed
from itagmpe.models.table import Table
from itagmpe.selection.candidates import Candidate, OwnRelation
from itagmpe.tabular.notes import Weight
from itagmpe.tabular.rows import Content

COEFFICIENTS = "coefficients.csv"
_CGS = {"PGA": "cm/s2", "SA": "cm/s2", "PGV": "cm/s", "IA": "cm/s"}
_UNITS = {
    "ita10": {kind: f"log10 {unit}" for kind, unit in _CGS.items()},
    "zm02": {"PGA": "log10 g", "SA": "log10 cm/s (PSV)", "PGV": "log10 cm/s", "IA": "log10 cm2/s3"},
    "benito": {kind: f"ln {unit}" for kind, unit in _CGS.items()},
}


class Refit(NamedTuple):
    coefficients: Coefficients
    candidate: Candidate
    results: Sequence[Result]
    uncertainties: pd.DataFrame
    covariances: pd.DataFrame


def refit(
    records: Flatfile,
    measures: Sequence[Measure],
    fixed: Mapping[str, float],
    settings: FitSettings,
    query: str | None,
) -> Refit:
    form, method = settings.form, METHODS[settings.form]
    found, declared = _components(records, method, measures, settings.component)
    measured = list(samples(records, method, found))
    results = fit_all(measured, method, fixed, settings.bootstrap, settings.seed, records.notes)
    coefficients = _coefficients(form, declared, results, provenance(records, query, fixed))
    # Read back as the engine will, so that a file it would refuse is never written.
    copy = packed(Content(COEFFICIENTS, coefficients.text().encode()))
    fitted = Candidate("Refit", OwnRelation(Specification(NAME, {COPY: copy})))
    for doubt in fitted.relation.doubts:
        records.notes.add(f"{NAME}: {doubt}.", "model", Weight.CHANGES)
    return Refit(coefficients, fitted, results, _uncertainties(results), _covariances(results))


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
            note = f"The flatfile does not state its component; it is taken as {asked}."
            records.notes.add(note, "component")
            component = asked
        elif component != asked:
            records.notes.add(
                f"The flatfile lacks the {asked} component; the fit is of {component}.",
                "component",
                Weight.CHANGES,
            )
        if declared.setdefault(measure.kind == "SA", component) != component:
            raise ValueError(f"the flatfile has {measure} for another component; fit it apart")
    return found, declared


def units_of(form: str, imts: Iterable[str]) -> list[str]:
    """What the form's equation gives, for each measure."""
    return [_UNITS[form][parse_measure(imt).kind] for imt in imts]


def provenance(records: Flatfile, query: str | None, fixed: Mapping[str, Any]) -> str:
    cells = "\n".join("\t".join(column) for column in records.sheet.cells.values())
    checksum = zlib.crc32(cells.encode())
    source = f"{Path(records.sheet.name).name} (CRC-32 of the columns read: {checksum:08x})"
    held = " ".join(
        f"{name}={value:g}" if is_number(value) else f"{name}={value}"
        for name, value in fixed.items()
    )
    words = [
        f"itagmpe {version('itagmpe')} on {source}",
        query and f"where {query}",
        held and f"holding {held}",
    ]
    return " ".join(filter(None, words))


def _coefficients(
    form: str, declared: Mapping[bool, str], results: Sequence[Result], origin: str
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
        span(magnitudes, 100),
        span(distances, 10),
        origin,
        {name: Table(rows) for name, rows in tables.items()},
    )


def span(values: Any, steps: int) -> tuple[float, float]:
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
