"""Weighs sources without building their contexts, so that tasks take about equal times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.geo.geodetic import spherical_to_cartesian
from scipy.spatial.distance import cdist

from itagmpe.arrays import Array
from itagmpe.engine.fast.points.sets import PointSet
from itagmpe.engine.fast.releases import SERIES

# The contexts that a task with few sites gathers before it hands them in.
MOST_STORED_ROWS = 200_000
# Costs, in rows of contexts: a rupture of a point, one of a fault, and a source that is far away.
_PLANE, _SURFACE, _SOURCE = 2, 500, 50
_SAMPLED_SITES = 200
# Stands for the radius of a point's ruptures, in km, on the large side.
_RADIUS = 10


@dataclass(frozen=True)
class Scales:
    """What the weights need of a job's sites."""

    count: int
    sample: Array

    @classmethod
    def of(cls, collection: Any) -> "Scales":
        count = len(collection)
        chosen = np.random.default_rng(0).permutation(count)[:_SAMPLED_SITES]
        return cls(count, collection.xyz[chosen])

    @property
    def row(self) -> float:
        """The weight of a row, in the engine's unit: seconds on 3.23, and then rows for a site."""
        return 1e-6 if SERIES == "3.23" else 1 / self.count

    def weigh(self, maker: Any, sources: Sequence[Any], collection: Any) -> list[Any]:
        """Returns the sources that the engine must weigh. `collection` is what it filtered with."""
        left = []
        for source in sources:
            if source.code in b"Pp":
                rows, planes = self._of_points(maker, source)
                cost = rows + _PLANE * planes
            elif collection is None or source.code in b"AMSCKX":
                share = 1 if collection is None else source.nsites / len(collection)
                rows = source.num_ruptures * share * self.count
                each = _PLANE if source.code in b"AM" else _SURFACE
                cost = rows + each * source.num_ruptures * (share > 0)
            else:
                left.append(source)
                continue
            source.nctxs = source.esites = max(int(rows), 1)
            source.weight, source.dt = (cost + _SOURCE) * self.row, 0
        return left

    def _of_points(self, maker: Any, source: Any) -> tuple[float, float]:
        """About how many rows and planes."""
        parts: list[tuple[Any, Any, Any, float]]
        if type(source) is PointSet:
            parts = [(p.lons, p.lats, p.magnitudes, p.example.count_nphc()) for p in source.parts]
        else:
            magnitudes, place = source.get_mags(), source.location
            parts = [([place.x], [place.y], magnitudes, source.num_ruptures / len(magnitudes))]
        rows = planes = 0.0
        table = maker.maximum_distance
        margin = _RADIUS + getattr(source, "ps_grid_spacing", 0)
        for lons, lats, magnitudes, each in parts:
            reach = np.interp(magnitudes, table.x, table.y, -margin, -margin) + margin
            limits = [reach, np.minimum(reach, maker.pointsource_distance + margin)]
            distances = cdist(spherical_to_cartesian(np.array(lons), np.array(lats)), self.sample)
            pairs = np.searchsorted(np.sort(distances, axis=None), limits).sum(axis=1)
            points = np.searchsorted(np.sort(distances.min(axis=1)), limits).sum(axis=1)
            rows += (pairs[0] + (each - 1) * pairs[1]) * self.count / len(self.sample)
            planes += points[0] + (each - 1) * points[1]
        return rows, planes
