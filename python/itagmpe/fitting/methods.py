"""Runs one paper's method on every measure of a flatfile."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.fitting import benito, ita10, zm02
from itagmpe.fitting.sample import Fit, Sample, Unconstrained
from itagmpe.flatfiles.columns import lacking
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.papers.benito_1992 import BenitoEtAl1992Friuli
from itagmpe.models.papers.bindi_2011 import BindiEtAl2011Horizontal
from itagmpe.models.papers.zonno_montaldo_2002 import ZonnoMontaldo2002
from itagmpe.models.sites import MECHANISMS, UNKNOWN_MECHANISM
from itagmpe.models.table import Row
from itagmpe.settings import held_values
from itagmpe.tabular.notes import Notes, Weight, counted
from itagmpe.tabular.progress import progress

_DEPTHS = ("h", "r0")


class Method(NamedTuple):
    published: Any
    fit: Callable[[Sample, Row, Row | None], Fit]
    fixable: Sequence[str]
    by_class: bool = False

    def held(self, given: Mapping[str, Any] | None) -> dict[str, float]:
        limits = {
            x: (0.0, 200.0, "km") if x in _DEPTHS else (-200.0, 200.0, "") for x in self.fixable
        }
        fixed = held_values(given, limits)
        if (
            set(ita10.FAULTS) <= set(fixed)
            and abs(sum(map(fixed.__getitem__, ita10.FAULTS))) > 2e-3
        ):
            raise ValueError("--fix: f1, f2 and f3 must add up to 0")
        return fixed


METHODS = {
    "ita10": Method(BindiEtAl2011Horizontal, ita10.fit, ita10.FIXABLE),
    "zm02": Method(ZonnoMontaldo2002, zm02.fit, zm02.FIXABLE),
    "benito": Method(BenitoEtAl1992Friuli, benito.fit, benito.FIXABLE, by_class=True),
}


class Result(NamedTuple):
    measure: Measure
    site_class: str
    sample: Sample
    fit: Fit
    deviations: Mapping[str, float]


def complete_rows(records: Flatfile, inputs: Mapping[str, Array]) -> tuple[Array, Array]:
    """The rows that have every input, and each row's event."""
    complete = np.ones(records.count, bool)
    for name, values in inputs.items():
        records.require(name, missing := np.isnan(values), "the fit needs")
        if missing.any():
            note = f"Left out {counted(missing.sum(), 'record')} without the {name}."
            records.notes.add(note, "left out", Weight.CHANGES)
        complete &= ~missing
    events = records.groups("event_id")
    if events is None:
        raise lacking(records.sheet, "event_id", "the fit needs")
    return complete, events


def samples(
    records: Flatfile, method: Method, components: Mapping[Measure, str]
) -> Iterator[tuple[Measure, Sample]]:
    magnitude, distance, *others = method.published.description.inputs
    inputs = {name: records[name] for name in (magnitude, distance)}
    inputs["vs30"] = _site_classes(records, method)
    complete, events = complete_rows(records, inputs)
    rake = records["rake"] if "rake" in others else np.full(records.count, np.nan)
    mechanism = np.where(np.isnan(rake), UNKNOWN_MECHANISM, _core.mechanisms_of(rake))
    stations = records.groups("station_id")
    for measure, component in components.items():
        motion = records.ln_motion(measure, component) - method.published.ln_unit(measure)
        records.note_unusable(measure, [component])
        whole = Sample(
            motion, inputs[magnitude], inputs[distance], inputs["vs30"], mechanism, events, stations
        )
        usable = np.flatnonzero(complete & ~np.isnan(motion))
        if not usable.size:
            raise ValueError(f"no record is left to fit {measure} to")
        yield measure, whole.take(usable)


def _site_classes(records: Flatfile, method: Method) -> Any:
    """Each record's class as a number, or NaN."""
    letters = records.given("ec8")
    has_letter = (letters != b"") & (method.published is BindiEtAl2011Horizontal)
    if has_letter.any():
        note = "Site classes follow the EC8 letters, where there are any, not Vs30."
        records.notes.add(note, "site class")
    vs30 = records.quietly("vs30") if has_letter.all() else records["vs30"]
    by_vs30 = np.where(np.isnan(vs30), np.nan, sum(vs30 < x for x in method.published.sites.limits))
    return np.where(has_letter, letters.astype("S1").view(np.uint8) - float(ord("A")), by_vs30)


def fit_all(
    measured: Sequence[tuple[Measure, Sample]],
    method: Method,
    fixed: Row,
    bootstrap: int,
    seed: int,
    notes: Notes,
) -> list[Result]:
    results = []
    for measure, sample in progress(measured, "Fitting"):
        parts = {"": sample}
        if method.by_class:
            rows = {name: sample.site == i for i, name in enumerate(method.published.sites.names)}
            parts = {name: sample.take(inside) for name, inside in rows.items() if inside.any()}
        refusals = []
        for name, part in parts.items():
            label = f"{measure} on {name}" if name else str(measure)
            try:
                fit = method.fit(part, fixed, None)
            except (Unconstrained, np.linalg.LinAlgError) as error:
                refusals.append(f"{label}: {error}")
                continue
            deviations = _bootstrap(part, method, fixed, fit, bootstrap, seed)
            if bootstrap and not deviations:
                notes.add(
                    f"{label}: most resampled sets cannot be fitted, so the bootstrap is blank.",
                    "bootstrap",
                    Weight.CHANGES,
                )
            results.append(Result(measure, name, part, fit, deviations))
        if len(refusals) == len(parts):
            raise ValueError(refusals[0])
        for refusal in refusals:
            notes.add(f"Left out {refusal}.", "left out", Weight.CHANGES)
    _note_absences(measured, method, fixed, notes)
    return results


def _bootstrap(
    sample: Sample, method: Method, fixed: Row, fit: Fit, count: int, seed: int
) -> dict[str, float]:
    random = np.random.default_rng(seed)
    rows: list[Row] = []
    # A draw that lacks the reference class or a mechanism gives the other terms another meaning.
    anchors = [name for name, value in fit.row.items() if value == 0 or name in ita10.FAULTS]
    anchors = [name for name in anchors if not np.isnan(fit.row[name])]
    for _ in range(4 * count):
        if len(rows) == count:
            break
        try:
            row = method.fit(sample.resampled(random), fixed, fit.row).row
        except (Unconstrained, np.linalg.LinAlgError):
            continue
        if not any(np.isnan(row.get(name, 0.0)) for name in anchors):
            rows.append(row)
    if not count or len(rows) < count:
        return {}
    values = {name: [x[name] for x in rows if not np.isnan(x[name])] for name in rows[0]}
    return {
        name: float(np.std(x, ddof=1)) for name, x in values.items() if len(x) > 1 and np.ptp(x)
    }


def _note_absences(
    measured: Sequence[tuple[Measure, Sample]], method: Method, fixed: Row, notes: Notes
) -> None:
    published = method.published
    columns = getattr(published, "site_columns", [None] * len(published.sites.names))
    kinds = [
        ("site", f"site class {x}", i, columns[i]) for i, x in enumerate(published.sites.names)
    ]
    if published is BindiEtAl2011Horizontal:
        kinds += [
            ("mechanism", f"{MECHANISMS[i]} faulting", i, x) for i, x in enumerate(ita10.FAULTS)
        ]
    for attribute, words, number, column in kinds:
        absent = [str(key) for key, x in measured if not (getattr(x, attribute) == number).any()]
        if absent and column not in fixed:
            which = "" if len(absent) == len(measured) else f" for {', '.join(absent)}"
            note = f"No records of {words}{which}: it is left out, and the model refuses it."
            notes.add(note, "not covered", Weight.CHANGES)
