"""Decides which station a site is, if any."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from itagmpe.arrays import Array

# These limits are our own. Coordinates with three decimals are within 70 m of their place.
SAME_PLACE_KM = 0.1
# A record that bears a station's code may be this far from it: archives revise their coordinates.
SAME_CODE_KM = 1.0
SAME_VS30 = 1.05
# Stations this much farther than the nearest are as near: the engine rounds its sites to a metre.
_TIE_KM = 0.005
_EARTH_RADIUS = 6371.0
# Follows a code that names several places, before the place's number.
PLACE_MARK = "@"
NONE = -1


def positions(lon: Array, lat: Array) -> Array:
    """(places, 3), in km from the Earth's centre. Over a few km, a chord is as long as its arc."""
    x, y = np.radians(lon), np.radians(lat)
    directions = np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)
    return np.asarray(_EARTH_RADIUS * np.column_stack(directions))


def tree_of(points: Array) -> Any:
    from scipy.spatial import cKDTree

    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def has_same_ground(vs30: Array, other: Array, limits: Sequence[float]) -> Array:
    """About the same Vs30, and the same class: a term is relative to its class's prediction."""
    same = (vs30 <= SAME_VS30 * other) & (other <= SAME_VS30 * vs30)
    for limit in limits:
        same &= (vs30 < limit) == (other < limit)
    return np.asarray(same)


class Matches(NamedTuple):
    """By site, the number of a station, or `NONE`."""

    station: Array
    # A station at the site, whose Vs30 is another or is unknown.
    other_ground: Array
    # A second station that would do too.
    rival: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Stations:
    """What is not known is NaN. `records` is each one's largest count over the measures."""

    ids: tuple[str, ...]
    lon: Array
    lat: Array
    vs30: Array
    records: Array

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def _positions(self) -> Array:
        return positions(self.lon, self.lat)

    @cached_property
    def _placed(self) -> tuple[Array, Any]:
        numbers = np.flatnonzero(np.isfinite(self._positions).all(axis=1))
        return numbers, tree_of(self._positions[numbers])

    @cached_property
    def _by_code(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        whole, bare = defaultdict(list), defaultdict(list)
        for number, name in enumerate(self.ids):
            code = name.upper().partition(PLACE_MARK)[0]
            whole[code].append(number)
            bare[code.partition(".")[2]].append(number)
        return dict(whole), dict(bare)

    def named(self, name: str) -> list[int]:
        """The stations that a code may mean. Either side may lack the network, as in IT.AQV."""
        whole, bare = self._by_code
        code = name.strip().upper()
        if not code:
            return []
        if PLACE_MARK in code:
            return [number for number, each in enumerate(self.ids) if each.upper() == code]
        return whole.get(code) or bare.get(code) or whole.get(code.partition(".")[2], [])

    def match(
        self, lon: Array, lat: Array, vs30: Array, limits: Sequence[float], ids: Array | None = None
    ) -> Matches:
        """Among the stations at a site that have its ground: the one that it names, or else the
        nearest, or else the one with most records."""
        places = positions(lon, lat)
        sites, stations = self._near(places)
        is_named = np.zeros(len(sites), bool)
        if ids is not None:
            named = self._by_id(ids, places)
            is_named = np.append(is_named, np.ones(len(named[0]), bool))
            sites, stations = np.append(sites, named[0]), np.append(stations, named[1])
        agrees = has_same_ground(vs30[sites], self.vs30[stations], limits)
        agrees |= is_named & (np.isnan(vs30[sites]) | np.isnan(self.vs30[stations]))
        found = Matches(*np.full((3, len(lon)), NONE, np.intp))
        found.other_ground[sites[~agrees]] = stations[~agrees]

        sites, stations, is_named = sites[agrees], stations[agrees], is_named[agrees]
        distances = np.nan_to_num(np.linalg.norm(places[sites] - self._positions[stations], axis=1))
        nearest = np.full(len(lon), np.inf)
        np.minimum.at(nearest, sites, distances)
        beyond = np.maximum(distances - nearest[sites], _TIE_KM)
        order = np.lexsort((stations, -self.records[stations], beyond, ~is_named, sites))
        best = order[np.unique(sites[order], return_index=True)[1]]
        found.station[sites[best]] = stations[best]
        is_rival = stations != found.station[sites]
        found.rival[sites[is_rival]] = stations[is_rival]
        found.rival[sites[is_named]] = NONE
        found.other_ground[sites] = NONE
        return found

    def _near(self, places: Array) -> tuple[Array, Array]:
        """Every pair of a site and a station at it."""
        numbers, tree = self._placed
        sites = np.flatnonzero(np.isfinite(places).all(axis=1))
        if len(numbers) and len(sites):
            nearest = tree.query(places[sites], distance_upper_bound=SAME_PLACE_KM)[0]
            sites = sites[np.isfinite(nearest)]
        if not (len(numbers) and len(sites)):
            return np.empty(0, np.intp), np.empty(0, np.intp)
        pairs = tree_of(places[sites]).sparse_distance_matrix(
            tree, SAME_PLACE_KM, output_type="ndarray"
        )
        return sites[pairs["i"]], numbers[pairs["j"]]

    def _by_id(self, ids: Array, places: Array) -> tuple[Array, Array]:
        """Every pair of a site and a station that it names. Coordinates, if any, must agree."""
        meant = {name: self.named(str(name)) for name in set(ids.tolist())}
        pairs = [
            (site, station, len(meant[name]))
            for site, name in enumerate(ids.tolist())
            for station in meant[name]
        ]
        sites, stations, choices = np.array(pairs, np.intp).reshape(-1, 3).T
        distances = np.linalg.norm(places[sites] - self._positions[stations], axis=1)
        is_it = (distances <= SAME_CODE_KM) | (np.isnan(distances) & (choices == 1))
        return sites[is_it], stations[is_it]
