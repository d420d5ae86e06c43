"""Gathers the rows of a table of amplitudes into records."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import MEASURES, Amplitudes
from itagmpe.calibration.amplitudes.frequencies import on_common_frequencies
from itagmpe.tabular.notes import Notes


def _one_each(
    values: Array, groups: Array, tolerance: float, names: Callable[[int], str], what: str
) -> Array:
    """The value that each group's rows share."""
    ends = pd.Series(values).groupby(groups).agg(["min", "max"]).to_numpy()
    for group in np.flatnonzero(ends[:, 1] - ends[:, 0] > tolerance * np.abs(ends[:, 1]))[:1]:
        raise ValueError(
            f"{names(group)} has two {what}, {ends[group, 0]:g} and {ends[group, 1]:g}; "
            "give it one in all its rows"
        )
    middle: Array = ends.mean(axis=1)
    return middle


def gathered(rows: pd.DataFrame, notes: Notes) -> Amplitudes:
    """The rows as records. Their order does not matter."""
    events, event_ids = pd.factorize(rows["event_id"].to_numpy(object), sort=True)
    stations, station_ids = pd.factorize(rows["station_id"].to_numpy(object), sort=True)
    records, pairs = pd.factorize(events * len(station_ids) + stations, sort=True)
    record_events, record_stations = np.divmod(pairs, len(station_ids))
    magnitudes = _one_each(
        rows["mag"].to_numpy(), events, 0.002, lambda i: f"event {event_ids[i]}", "magnitudes"
    )
    distances = _one_each(
        rows["rhypo"].to_numpy(),
        records,
        0.02,
        lambda i: f"event {event_ids[record_events[i]]} at {station_ids[record_stations[i]]}",
        "distances",
    )
    types = np.full(len(event_ids), "", dtype=object)
    stated = (rows["mag_type"] != "").to_numpy()
    types[events[stated]] = rows["mag_type"].to_numpy(object)[stated]
    measures = {
        name: rows[name].to_numpy(float)
        for name in MEASURES
        if name in rows and rows[name].notna().any()
    }
    frequencies, measures = on_common_frequencies(
        records, rows["frequency"].to_numpy(), measures, notes
    )
    return Amplitudes(
        event_ids=event_ids,
        magnitudes=magnitudes,
        magnitude_types=types,
        station_ids=station_ids,
        events=record_events,
        stations=record_stations,
        distances=distances,
        frequencies=frequencies,
        measures=measures,
    )
