"""Chooses each point's sites as the engine does, and sorts them by distance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.geo import Point
from openquake.hazardlib.geo.geodetic import EARTH_RADIUS, spherical_to_cartesian
from scipy.spatial.distance import cdist

from itagmpe.arrays import Array
from itagmpe.engine.fast.points.gathering import Centres

_MOST_PAIRS = 1 << 17


@dataclass(frozen=True)
class Neighbours:
    """A run of sites for each of some points, nearest first."""

    points: Array
    starts: Array
    sites: Array
    distances: Array

    def within(self, limits: Array) -> Array:
        """Where each run's sites up to each distance end, shaped (points, limits)."""
        inside = self.distances[:, None] <= limits
        counts: Array = np.add.reduceat(inside, self.starts[:-1], dtype=np.int32)
        ends: Array = self.starts[:-1, None] + counts
        return ends


def neighbours_of(
    centres: Centres, source_filter: Any, xyz: Array, most: int
) -> Iterator[Neighbours]:
    """Of at most `most` points at a time. `xyz` has the positions of the filter's sites."""
    template, collection = centres.template, source_filter.sitecol
    depth = template.point.location.z
    places = spherical_to_cartesian(centres.lons, centres.lats, np.full(len(centres.lons), depth))
    step = max(1, min(most, _MOST_PAIRS // len(xyz)))
    for start in range(0, len(places), step):
        distances = cdist(places[start : start + step], xyz)
        if centres.whole is not None:
            is_near = distances <= (template.reach + template.each.extent).max()
            is_near &= np.isin(collection.sids, source_filter.get_close_sites(centres.whole).sids)
        # This bound spares a far source the working out of its radius.
        elif distances.min() > 1.5 * template.reach.max() + template.point.ps_grid_spacing:
            continue
        else:
            is_near = distances <= template.radius
            _filter(centres, start, source_filter, distances, is_near)
        point, site = is_near.nonzero()
        if len(point):
            order = np.lexsort((distances[point, site], point))
            points, starts = np.unique(point, return_index=True)
            site = site[order]
            yield Neighbours(
                start + points, np.append(starts, len(site)), site, distances[point, site]
            )


def _filter(
    centres: Centres, start: int, source_filter: Any, distances: Array, is_near: Array
) -> None:
    """The engine first keeps the sites in a box, or in an inexact ball, of some radius r. Either
    holds the ball of r sin(x) / x, where x is the longitude that r spans. It is asked of the rest.
    """
    example, collection = centres.template.point, source_filter.sitecol
    table = source_filter.integration_distance
    if not table:
        return
    reach = table.y[-1] if hasattr(table, "y") else table[example.tectonic_region_type][-1][1]
    radius = reach + example.max_radius(reach)
    lats = centres.lats[start : start + len(distances)]
    span = np.minimum(radius / EARTH_RADIUS / np.cos(np.radians(lats)), np.pi)
    off_the_ground = (abs(example.location.z) + np.abs(collection.depths).max()) / EARTH_RADIUS
    certain = radius * np.sinc(span / np.pi) * (0.998 - off_the_ground)
    place = example.location
    for row in np.flatnonzero((is_near & (distances >= certain[:, None])).any(axis=1)):
        example.location = Point(centres.lons[start + row], lats[row], place.z)
        close = source_filter.get_close_sites(example)
        is_close = np.zeros(len(collection.complete), dtype=bool)
        is_close[[] if close is None else close.sids] = True
        is_near[row] &= is_close[collection.sids]
    example.location = place
