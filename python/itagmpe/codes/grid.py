"""Interpolates NTC's ag, F0 and Tc* between the grid's nodes and its return periods."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.geometry.sphere import great_circle

RETURN_PERIODS = (30, 50, 72, 101, 140, 201, 475, 975, 2475)
# Nodes are 5.56 km apart, in rows that turn a few degrees from the parallels.
_STEP_KM = 5.56
_KM_PER_DEGREE = 111.195
_MIDDLE_LON = 12.5
# A site this near a node, or a cell's side, is on it: the decree rounds its nodes to 10 m.
_ON_KM = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    name: str
    lons: Array
    lats: Array
    # (nodes, return periods, 3): ag in g, F0, and Tc* in s.
    values: Array
    # That of ag in the file.
    unit: str

    def parameters(self, lons: Array, lats: Array, return_periods: Sequence[float]) -> Array:
        """(3, sites, return periods). NaN off the grid, and outside 30 to 2,475 years.

        In space it is the mean of the cell's corners, weighted by 1/distance. In return period,
        ln of each parameter is linear in ln of the period.
        """
        corners = self._corners(lons, lats)
        distance = great_circle(
            lons[:, None], lats[:, None], self.lons[corners], self.lats[corners]
        )
        weights = np.where(corners < 0, 0, 1 / np.maximum(distance, 1e-9))
        with np.errstate(invalid="ignore"):
            weights /= weights.sum(axis=1, keepdims=True)
        tabulated = np.einsum("sc,scrp->psr", weights, self.values[corners])
        shares = [
            np.interp(np.log(return_periods), np.log(RETURN_PERIODS), one, np.nan, np.nan)
            for one in np.eye(len(RETURN_PERIODS))
        ]
        interpolated: Array = np.exp(np.log(tabulated) @ shares)
        return interpolated

    @functools.cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(_flat(self.lons, self.lats))

    def _node_near(self, places: Array) -> Array:
        """-1 where the grid has none."""
        distance, node = self._tree.query(places, distance_upper_bound=0.3 * _STEP_KM)
        return np.where(np.isfinite(distance), node, -1)

    def _step(self, origin: Array, guess: Array) -> Array:
        """From each of these nodes to the next along a row or a column, as the grid lies there."""
        step = np.tile(guess, (len(origin), 1))
        for sign in (-1, 1):
            node = self._node_near(origin + sign * guess)
            step[node >= 0] = sign * (self._tree.data[node] - origin)[node >= 0]
        return step

    def _corners(self, lons: Array, lats: Array) -> Array:
        """The nodes of each site's cell, as (sites, 4), with -1 for none.

        They need not be the nearest four. At the edge three will do, as in the ministry's workbook.
        """
        places = _flat(lons, lats)
        gap, nearest = self._tree.query(places)
        origin = self._tree.data[nearest]
        east, north = (self._step(origin, guess) for guess in _STEP_KM * np.eye(2))
        steps = np.stack([east, north], axis=2)
        offset = np.linalg.solve(steps, (places - origin)[..., None])[..., 0]
        corners = np.full((len(places), 4), -1)
        square = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
        # A site on the grid's very edge belongs to the cell inside it.
        for nudge in (np.zeros(2), *((2 * square - 1) * _ON_KM / _STEP_KM)):
            lattice = np.floor(offset + nudge)[:, None] + square
            cell = self._node_near(origin[:, None] + np.einsum("sij,scj->sci", steps, lattice))
            is_new = (corners < 0).all(axis=1) & ((cell >= 0).sum(axis=1) >= 3)
            is_new &= gap < 1.5 * _STEP_KM
            corners[is_new] = cell[is_new]
        on_lone_node = (corners < 0).all(axis=1) & (gap < _ON_KM)
        corners[on_lone_node, 0] = nearest[on_lone_node]
        return corners


def _flat(lons: Array, lats: Array) -> Array:
    """Kilometres east and north, good enough to find neighbours."""
    east = (lons - _MIDDLE_LON) * np.cos(np.radians(lats))
    places: Array = _KM_PER_DEGREE * np.column_stack([east, lats])
    return places
