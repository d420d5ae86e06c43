"""The data of a calibration: a row per record, and a column per frequency."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.magnitudes import is_measured_mw

# What may be measured at each frequency. Only the first is needed.
MEASURES = ("fourier", "peak_velocity", "duration", "vertical")
# The theory's duration is that of a steady motion, which spends this share of it between 5 and
# 75 % of its energy.
STEADY_SHARE = 0.7


@dataclass(frozen=True, kw_only=True)
class Amplitudes:
    """`events` and `stations` give each record's place among the ids. What is missing is NaN."""

    event_ids: Array
    # Those that the model takes as Mw: as given, until they are fitted.
    magnitudes: Array
    # Empty where the input does not say.
    magnitude_types: Array
    station_ids: Array
    events: Array
    stations: Array
    distances: Array
    frequencies: Array
    measures: dict[str, Array]

    def __len__(self) -> int:
        return len(self.distances)

    def logarithm(self, measure: str = "fourier") -> Array:
        values: Array = np.log(self.measures[measure])
        return values

    @property
    def present(self) -> Array:
        mask: Array = ~np.isnan(self.measures["fourier"])
        return mask

    @property
    def is_not_mw(self) -> Array:
        """Of each event, as its magnitude was given."""
        return np.array([not is_measured_mw(scale) for scale in self.magnitude_types])

    def with_magnitudes(self, magnitudes: Array | None) -> "Amplitudes":
        return self if magnitudes is None else replace(self, magnitudes=magnitudes)

    def counts_by_event(self) -> Array:
        """Of records, as (events, frequencies)."""
        return self._counts(self.events)

    def counts_by_station(self) -> Array:
        return self._counts(self.stations)

    def _counts(self, groups: Array) -> Array:
        return np.array([np.bincount(groups, column) for column in self.present.T], int).T

    def record_name(self, record: int | np.integer[Any]) -> str:
        return f"{self.event_ids[self.events[record]]} at {self.station_ids[self.stations[record]]}"

    def only(self, keep: Array) -> "Amplitudes":
        """These cells, without the records, frequencies, events and stations that have none."""
        keep = self.present & keep
        rows, columns = keep.any(axis=1), keep.any(axis=0)
        event_places, events = np.unique(self.events[rows], return_inverse=True)
        station_places, stations = np.unique(self.stations[rows], return_inverse=True)
        return replace(
            self,
            event_ids=self.event_ids[event_places],
            magnitudes=self.magnitudes[event_places],
            magnitude_types=self.magnitude_types[event_places],
            station_ids=self.station_ids[station_places],
            events=events,
            stations=stations,
            distances=self.distances[rows],
            frequencies=self.frequencies[columns],
            measures={
                name: np.where(keep, values, np.nan)[np.ix_(rows, columns)]
                for name, values in self.measures.items()
            },
        )
