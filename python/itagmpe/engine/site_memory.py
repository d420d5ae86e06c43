"""Remembers each site's station, since a job's contexts repeat their sites for every rupture."""

import threading
from collections.abc import Callable

import numpy as np

from itagmpe.arrays import Array

_PLACE = ("lon", "lat", "vs30")
# A larger id is no position among a job's sites.
_MOST_SITES = 1 << 24
# Each field is read in a pass of its own, so the records should stay in the processor's cache.
_ROWS_AT_A_TIME = 8192


class SiteMemory:
    """`match` gives the stations of sites, from their lon, lat and Vs30.

    A site's id only says where to look. Each tile of a job numbers its sites from 0, and a script
    may give all the same id, so every row's place is checked against the one remembered.
    """

    def __init__(self, match: Callable[[Array, Array, Array], Array]) -> None:
        self.match = match
        self.places = np.empty((len(_PLACE), 0))
        self.stations = np.empty(0, np.intp)
        self.lock = threading.Lock()

    def stations_of(self, records: Array) -> Array:
        starts = range(0, len(records), _ROWS_AT_A_TIME)
        return np.concatenate([self._of(records[x : x + _ROWS_AT_A_TIME]) for x in starts])

    def _of(self, records: Array) -> Array:
        place = [records[name] for name in _PLACE]
        if "sids" not in (records.dtype.names or ()):
            return self.match(*place)
        ids = records["sids"].astype(np.intp)
        if (count := int(ids.max()) + 1) > _MOST_SITES:
            return self.match(*place)
        with self.lock:
            self._make_room(count)
            if not (is_new := self._differs(ids, place)).any():
                return self.stations.take(ids)
            # One row for each of those ids.
            rows = np.flatnonzero(is_new)[np.unique(ids[is_new], return_index=True)[1]]
            self.places[:, ids[rows]] = new = [values[rows] for values in place]
            self.stations[ids[rows]] = self.match(*new)
            stations = self.stations.take(ids)
            if (shares_its_id := self._differs(ids, place)).any():
                stations[shares_its_id] = self.match(*(values[shares_its_id] for values in place))
            return stations

    def _make_room(self, count: int) -> None:
        if count > len(self.stations):
            more = max(count - len(self.stations), len(self.stations))
            self.places = np.pad(self.places, ((0, 0), (0, more)), constant_values=np.nan)
            self.stations = np.pad(self.stations, (0, more))

    def _differs(self, ids: Array, place: list[Array]) -> Array:
        differs: Array = self.places[0].take(ids) != place[0]
        for known, values in zip(self.places[1:], place[1:], strict=True):
            differs |= known.take(ids) != values
        return differs
