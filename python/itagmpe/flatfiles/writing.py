"""A record as a row of a flatfile, in the column names and units of ESM's flatfile of 2018."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.tabular.output import csv_text
from itagmpe.waveforms.fourier import FREQUENCIES
from itagmpe.waveforms.measuring import COMPONENTS, SCALARS, Measurer
from itagmpe.waveforms.records import Record, is_known, moment_of
from itagmpe.waveforms.usable import DIRECTIONS, Usable

_FOURIER_KEYS = ("record_id", "event_id", "network_code", "station_code")
BAND_COLUMNS = tuple(f"{x}_{field.name}" for x in DIRECTIONS for field in fields(Usable))


def numbered(prefix: str, value: float) -> str:
    """0.3 is T0_300, as ESM has it. Further digits are kept."""
    whole, _, fraction = f"{value:.6f}".partition(".")
    return f"{prefix}{whole}_{fraction.rstrip('0'):0<3}"


def describe_record(record: Record) -> dict[str, Any]:
    """Every column but the measures."""
    return _event(record) | _station(record) | _path(record) | _recording(record)


def describe_band(usable: Mapping[str, Usable]) -> dict[str, Any]:
    """The columns that say which measures the record's band holds."""
    values = (getattr(usable[x], field.name) for x in DIRECTIONS for field in fields(Usable))
    return {
        name: int(value) if isinstance(value, bool) else value
        for name, value in zip(BAND_COLUMNS, values, strict=True)
    }


def _event(record: Record) -> dict[str, Any]:
    event = record.event
    time = f"{moment_of(event.time):%Y-%m-%d %H:%M:%S}" if is_known(event.time) else ""
    return {
        "event_id": event.id,
        "event_time": time.removesuffix(" 00:00:00"),  # PEER gives only a date
        "ev_latitude": event.lat,
        "ev_longitude": event.lon,
        "ev_depth_km": event.depth,
        "fm_type_code": event.mechanism,
        "ML": event.ml,
        "Mw": event.mw,
        "Ms": event.ms,
        "other_magnitude": event.other_magnitude,
        "other_magnitude_type": event.other_magnitude_type,
        "es_strike": event.strike,
        "es_dip": event.dip,
        "es_rake": event.rake,
        "es_z_top": event.z_top,
        "es_length": event.length,
        "es_width": event.width,
    }


def _station(record: Record) -> dict[str, Any]:
    station = record.station
    channel = next((each.channel for each in record.components.values()), "")
    return {
        "network_code": station.network,
        "station_code": station.code,
        "location_code": station.location,
        "instrument_code": channel[:-1],
        "sensor_depth_m": station.sensor_depth,
        "st_latitude": station.lat,
        "st_longitude": station.lon,
        "st_elevation": station.elevation,
        "ec8_code": station.ec8,
        "vs30_m_sec": station.vs30,
    }


def _path(record: Record) -> dict[str, Any]:
    distances = record.distances
    return {
        "epi_dist": distances.repi,
        # ESM's azimuth is the other way: from the station to the epicentre.
        "epi_az": round((distances.azimuth + 180) % 360, 1),
        "hyp_dist": distances.rhypo,
        "JB_dist": distances.rjb,
        "rup_dist": distances.rrup,
        "Rx_dist": distances.rx,
        "Ry0_dist": distances.ry0,
    }


def _recording(record: Record) -> dict[str, Any]:
    def of(letter: str, name: str, default: Any) -> Any:
        return getattr(record.components.get(letter), name, default)

    return {
        "record_id": record.id,
        "simulated": int(record.simulated),
        "processing": record.processing,
        "instrument_type_code": "A" if record.analogue else "D",
        "late_triggered_flag_01": int(record.late_triggered),
        **{f"{letter}_channel_code": of(letter, "channel", "")[-1:] for letter in "UVW"},
        **{f"{letter}_azimuth_deg": of(letter, "azimuth", math.nan) for letter in "UV"},
        **{f"{letter}_hp": of(letter, "low", math.nan) for letter in "UVW"},
        **{f"{letter}_lp": of(letter, "high", math.nan) for letter in "UVW"},
    }


def _measures_line(values: Array) -> str:
    return ((",%.7g" * len(values)) % tuple(values.tolist())).replace("nan", "") + "\n"


def fourier_header() -> str:
    names = [f"{x}_{numbered('F', frequency)}" for x in COMPONENTS[:5] for frequency in FREQUENCIES]
    return csv_text([[*_FOURIER_KEYS, *names]])


def fourier_line(described: Mapping[str, Any], spectra: Array) -> str:
    """`spectra` are as `smoothed_spectra` gives them."""
    keys = csv_text([[described[name] for name in _FOURIER_KEYS]])
    return keys[:-1] + _measures_line(spectra.ravel())


class FlatfileLayout:
    """The order of the columns. `extra` and `last` are further keys of each description.

    The `last` follow the measures, so that every earlier column keeps its place.
    """

    def __init__(
        self,
        measurer: Measurer,
        extra: Sequence[str] = (),
        vertical: bool = True,
        last: Sequence[str] = (),
    ) -> None:
        def is_kept(name: str) -> bool:
            return vertical or not name.startswith("W")

        self._described = [name for name in describe_record(Record()) if is_kept(name)]
        self._described += extra
        self._last = list(last)
        self._constants = {"spectra": measurer.spectra, "damping": measurer.damping}
        names = [*SCALARS, *(numbered("T", period) for period in measurer.periods)]
        rows = [row for row, component in enumerate(COMPONENTS) if is_kept(component)]
        cells = [(row, column) for column in range(len(SCALARS)) for row in rows]
        cells += [(row, column) for row in rows for column in range(len(SCALARS), len(names))]
        self._places = np.array([row * len(names) + column for row, column in cells])
        self._measured = [f"{COMPONENTS[row]}_{names[column]}" for row, column in cells]
        self.columns = [*self._described, *self._constants, *self._measured, *self._last]

    def header(self) -> str:
        return csv_text([self.columns])

    def line(self, described: Mapping[str, Any], values: Array) -> str:
        """`values` are as `Measurer.measure` gives them."""
        cells = [*(described[name] for name in self._described), *self._constants.values()]
        line = csv_text([cells])[:-1] + _measures_line(values.take(self._places))
        if self._last:
            line = line[:-1] + csv_text([["", *(described[name] for name in self._last)]])
        return line

    def frame(self, described: Sequence[Mapping[str, Any]], values: Any) -> Any:
        import pandas as pd

        measures = np.empty((len(described), len(self._places)))
        for row, each in zip(measures, values, strict=True):
            row[:] = each.take(self._places)
        left = pd.DataFrame(list(described), columns=self._described).assign(**self._constants)
        parts = [left, pd.DataFrame(measures, columns=self._measured)]
        if self._last:
            parts.append(pd.DataFrame(list(described), columns=self._last))
        return pd.concat(parts, axis="columns")
