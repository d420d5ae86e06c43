"""The outline of a fault's surface projection, to which the engine measures Rjb nearby.

The engine has GEOS simplify and widen it. That moves its edges by metres, which is enough to show
in hazard curves, so GEOS draws ours too, by the same steps, to the same coordinates.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np
import shapely
from openquake.hazardlib.geo.utils import OrthographicProjection

from itagmpe.arrays import Array

_MOST_KEPT = 2048


class Outline(NamedTuple):
    """Closed rings, in km, in the orthographic projection about a point."""

    rings: list[Array]
    lon: float
    lat: float


# A fault's floating ruptures cover the same nodes at several magnitudes.
_kept: dict[tuple[object, ...], Outline] = {}


def of_kite(lons: Array, lats: Array) -> Outline:
    projection = OrthographicProjection.from_(lons, lats)
    corners = projection(lons, lats).T
    return _outline(projection, [np.vstack([corners, corners[0]])])


def of_mesh(mesh: Any) -> Outline:
    nodes = mesh.array[:2]
    key = (nodes.shape, mesh.DIST_TOLERANCE, hashlib.blake2b(nodes.tobytes()).digest())
    outline = _kept.get(key)
    if outline is None:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        outline = _kept[key] = _drawn(mesh)
    return outline


def _drawn(mesh: Any) -> Outline:
    if len(mesh.shape) == 2 and min(mesh.shape) > 1:
        projection = OrthographicProjection.from_(mesh.lons, mesh.lats)
        polygon = _union_of_strips(projection(mesh.lons.T, mesh.lats.T).T, mesh.DIST_TOLERANCE)
    else:
        projection, polygon = mesh._get_proj_enclosing_polygon()
    if not isinstance(polygon, shapely.Polygon):
        rings = shapely.get_rings(shapely.get_parts(polygon.buffer(mesh.DIST_TOLERANCE, 1)))
    else:
        rings = shapely.get_rings(polygon) if shapely.get_num_interior_rings(polygon) else [polygon]
    return _outline(projection, [shapely.get_coordinates(ring) for ring in rings])


def _union_of_strips(nodes: Array, tolerance: float) -> Any:
    """A strip lies between two rows of nodes. Each step takes all the strips in one call."""
    upper, lower = nodes[:-1, ::-1], nodes[1:]
    around = shapely.linestrings(np.concatenate([upper, lower, upper[:, :1]], axis=1))
    # GEOS leaves floating-point flags set, which numpy would report.
    with np.errstate(all="ignore"):
        widened = shapely.buffer(shapely.simplify(around, tolerance), tolerance, quad_segs=2)
        borders = shapely.get_exterior_ring(widened)
        if shapely.is_missing(borders).any():
            raise ValueError("a strip of the rupture's mesh has no outline")
        return shapely.simplify(shapely.union_all(shapely.polygons(borders)), tolerance)


def _outline(projection: Any, rings: list[Array]) -> Outline:
    lon, lat = np.degrees([projection.lam0, projection.phi0], dtype=np.float64)
    return Outline([np.ascontiguousarray(ring, dtype=np.float64) for ring in rings], lon, lat)
