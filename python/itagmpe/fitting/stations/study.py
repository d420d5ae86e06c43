"""Fits a constant, event terms and station terms to each measure's residuals."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.fitting.stations.identities import TOPIC, note_unmatchable
from itagmpe.flatfiles.columns import lacking
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.stations.places import NONE, Stations
from itagmpe.models.stations.terms_file import MeasureTerms
from itagmpe.settings import held_values
from itagmpe.statistics.crossed_effects import fit_crossed
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.progress import progress

_FIXABLE = {
    "constant": (-10.0, 10.0, "in ln units"),
    **dict.fromkeys(("tau", "phi_s2s"), (0.0, 5.0, "in ln units")),
    "phi_0": (0.01, 5.0, "in ln units"),
}
# Our limits. With fewer, a deviation's standard error is above about a quarter of it.
_FEW_LEVELS = 10
# On later earthquakes, the terms of stations with fewer records did worse than none.
FEW_RECORDS = 3
# A base model that is off by more than this, in ln, may be given the wrong units or magnitudes.
_LARGE_CONSTANT = np.log(2)
_WILD_DEVIATIONS = 5.0


class Residuals(NamedTuple):
    """ln observed less ln predicted, for these `rows` of the flatfile."""

    measure: Measure
    rows: Array
    values: Array


class MeasureFit(NamedTuple):
    measure: Measure
    terms: MeasureTerms
    summary: dict[str, Any]
    events: pd.DataFrame
    # The flatfile's rows that the terms leave far from the model.
    wild: Array


def held_terms(fix: Mapping[str, Any] | None) -> dict[str, float]:
    return held_values(fix, _FIXABLE)


def fit_measures(
    records: Flatfile,
    residuals: Sequence[Residuals],
    stations: Stations,
    station_of: Array,
    held: Mapping[str, float],
    min_records: int,
) -> list[MeasureFit]:
    """Stations with fewer than `min_records` take part in the fit, but keep no term."""
    events = records.groups("event_id")
    if events is None:
        raise lacking(records.sheet, "event_id", "the fit needs")
    names = records.identifiers("event_id")
    # A record of an unknown station is a station of its own.
    numbers = np.where(station_of == NONE, len(stations) + np.arange(records.count), station_of)
    fits = []
    for each in progress(residuals, "Fitting"):
        try:
            fits.append(_fit(each, events, names, numbers, len(stations), held, min_records))
        except ValueError as error:
            raise ValueError(f"{each.measure} cannot be given station terms: {error}") from None
    has_term = np.asarray(np.any([each.terms.n_records[:-1] for each in fits], axis=0))
    if not has_term.any():
        raise ValueError(f"no station has {min_records} records; lower --min-records")
    note_unmatchable(stations, has_term, records.notes)
    _note_doubts(fits, records, held, min_records)
    _note_repeats(events, station_of, stations, records.notes)
    return fits


def _check_crossed(events: Array, stations: Array, held: Mapping[str, float]) -> None:
    if {"tau", "phi_s2s", "phi_0"} <= held.keys():
        return
    if np.bincount(stations).max() < 2:
        raise ValueError(
            "every station has one record, so a station's term cannot be told from a record's "
            "scatter"
        )
    for what, levels in (("earthquake", events), ("station", stations)):
        if not levels.any():
            raise ValueError(f"all the records are of one {what}")
    pairs = np.unique(events * (stations.max() + 1) + stations)
    if len(pairs) == stations.max() + 1:
        raise ValueError(
            "no station has records of two earthquakes, so its term cannot be told from a path's"
        )
    if len(pairs) == events.max() + 1:
        raise ValueError(
            "no earthquake has records at two stations, so its term cannot be told from a record's "
            "scatter"
        )


def _fit(
    residuals: Residuals,
    all_events: Array,
    names: Array | None,
    all_stations: Array,
    count: int,
    held: Mapping[str, float],
    min_records: int,
) -> MeasureFit:
    rows = residuals.rows
    _, first_rows, events = np.unique(all_events[rows], return_index=True, return_inverse=True)
    present, stations = np.unique(all_stations[rows], return_inverse=True)
    _check_crossed(events, stations, held)
    design = np.ones((0 if "constant" in held else 1, len(rows)))
    fit = fit_crossed(design, residuals.values - held.get("constant", 0), events, stations, held)
    constant = held.get("constant", float(fit.coefficients.sum()))
    variance = float(fit.covariance.sum())

    # A term takes up a share of any error in the constant, so their sum has only the rest of it.
    own = fit.stations
    total_errors = np.sqrt(own.errors**2 + variance * (1 - own.slopes.sum(axis=1)) ** 2)
    sizes = np.bincount(stations)
    kept = (present < count) & (sizes >= min_records)

    def by_station(values: Array, elsewhere: float) -> Array:
        spread = np.full(count + 1, elsewhere)
        spread[present[kept]] = values[kept]
        return spread

    terms = MeasureTerms(
        constant=constant,
        tau=fit.tau,
        phi_0=fit.phi_0,
        n_records=np.append(by_station(sizes, 0)[:-1], len(rows)),
        term=by_station(own.values, 0.0),
        error=by_station(own.errors, fit.phi_s2s),
        total_error=by_station(total_errors, np.sqrt(fit.phi_s2s**2 + variance)),
    )
    label = {"imt": str(residuals.measure)}
    summary = label | {
        "constant": constant,
        "constant_error": variance**0.5,
        **{"tau": fit.tau, "phi_s2s": fit.phi_s2s, "phi_0": fit.phi_0},
        **{"n_records": len(rows), "n_events": len(first_rows), "n_stations": len(present)},
    }
    event_terms = label | {
        "event_id": "" if names is None else names[rows[first_rows]],
        **{"n_records": np.bincount(events), "term": fit.events.values, "error": fit.events.errors},
    }
    left = residuals.values - constant - fit.events.values[events] - own.values[stations]
    wild = rows[np.abs(left) > _WILD_DEVIATIONS * fit.phi_0]
    return MeasureFit(residuals.measure, terms, summary, pd.DataFrame(event_terms), wild)


def _note_doubts(
    fits: Sequence[MeasureFit], records: Flatfile, held: Mapping[str, float], min_records: int
) -> None:
    def say(which: Sequence[bool], text: str, weight: Weight = Weight.CHANGES) -> None:
        if names := [str(x.measure) for x, is_it in zip(fits, which, strict=True) if is_it]:
            scope = "Every measure" if len(names) == len(fits) > 1 else listed(names, most=6)
            records.notes.add_first(f"{scope}: {text}", TOPIC, weight)

    say(
        [x.terms.phi_s2s == 0 for x in fits],
        "the stations differ no more than chance would have them, so every term is 0.",
        Weight.VERDICT,
    )
    say(
        [x.summary["n_events"] < _FEW_LEVELS and "tau" not in held for x in fits],
        f"with fewer than {_FEW_LEVELS} earthquakes, tau and the constant are poorly known, and "
        "they enter the hazard of every site. --fix tau=... and --fix constant=0 hold them.",
        Weight.VERDICT,
    )
    say(
        [x.summary["n_stations"] < _FEW_LEVELS and "phi_s2s" not in held for x in fits],
        f"with fewer than {_FEW_LEVELS} stations, phi_s2s is poorly known. --fix phi_s2s=... holds "
        "it.",
        Weight.VERDICT,
    )
    say(
        [abs(x.terms.constant) > _LARGE_CONSTANT for x in fits],
        "the records are over a factor of 2 from the base model, and the fit's constant applies "
        "that at every site and magnitude. Check the units and the magnitudes.",
    )
    if (wild := np.unique(np.concatenate([x.wild for x in fits]))).size:
        records.notes.add_first(
            f"Kept {counted(len(wild), 'record')} over {_WILD_DEVIATIONS:g} deviations from the "
            f"fit, in row{'s' if len(wild) > 1 else ''} "
            f"{listed(records.sheet.rows[wild], most=8)}. A faulty record goes into its "
            "station's term: --query leaves one out.",
            TOPIC,
            Weight.CHANGES,
        )
    most = np.max([x.terms.n_records[:-1] for x in fits], axis=0)
    if poor := int(((most > 0) & (most < FEW_RECORDS)).sum()):
        records.notes.add_first(
            f"{poor:,} of the {np.count_nonzero(most):,} stations have fewer than {FEW_RECORDS} "
            f"records, which make a poor term. --min-records {FEW_RECORDS} gives them none.",
            TOPIC,
            Weight.CHANGES,
        )
    elif min_records > 1 and (without := int((most == 0).sum())):
        records.notes.add(
            f"No term is kept for {counted(without, 'station')} with fewer than {min_records} "
            "records. Their records are in the fit.",
            TOPIC,
        )


def _note_repeats(events: Array, station_of: Array, stations: Stations, notes: Notes) -> None:
    known = station_of != NONE
    pairs, sizes = np.unique(events[known] * len(stations) + station_of[known], return_counts=True)
    if (repeated := np.unique(pairs[sizes > 1] % len(stations))).size:
        notes.add_first(
            "Some stations have several records of one earthquake, as from two sensors. They count "
            "as independent, which understates the error of the term: "
            f"{listed((stations.ids[i] for i in repeated), most=6)}.",
            TOPIC,
            Weight.CHANGES,
        )
