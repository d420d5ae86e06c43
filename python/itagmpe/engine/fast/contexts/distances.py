"""The engine's distances from a rupture to sites, computed in Rust.

A kernel gives NaN for a site so near a jump of the engine's formula that rounding picks the side.
Those few sites get the engine's own value.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.calc.filters import get_distances, get_dparam
from openquake.hazardlib.geo.geodetic import spherical_to_cartesian
from openquake.hazardlib.geo.surface import (
    ComplexFaultSurface,
    KiteSurface,
    MultiSurface,
    PlanarSurface,
    SimpleFaultSurface,
)
from openquake.hazardlib.geo.surface.base import _get_finite_mesh
from openquake.hazardlib.geo.surface.gridded import GriddedSurface
from openquake.hazardlib.geo.surface.planar import get_distances_planar

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine.fast.contexts import outlines
from itagmpe.engine.fast.contexts.sites import Sites

# The closest point of the rupture, which jobs with few sites store.
CLOSEST = ("clon", "clat")
FROM_HYPOCENTRE = ("repi", "rhypo")
FROM_PLANES = ("rrup", "rjb", "rx", "ry0", *FROM_HYPOCENTRE, *CLOSEST)
# Nearer than this to a node, in km, the engine measures Rjb to the mesh's outline instead.
_OUTLINE_REACH = 40


def to_planes(planes: Any, names: Sequence[str], sites: Sites) -> Array:
    """Shaped (names, planes, sites), from the engine's planar records."""
    distances = _core.distances_to_planes(_as_floats(planes), names, sites.positions)
    if np.isnan(distances.sum()):
        for name, values in zip(names, distances, strict=True):
            [undecided] = np.isnan(values).any(axis=0).nonzero()
            # Rrup and the closest point are NaN only for a plane that is.
            if len(undecided) and name not in ("rrup", *CLOSEST):
                few = sites.take(undecided).for_engine()
                values[:, undecided] = get_distances_planar(planes, few, name)
    return distances


def to_rupture(rupture: Any, name: str, sites: Sites) -> Array:
    if name not in FROM_HYPOCENTRE:
        return to_surface(rupture.surface, name, sites)
    point = rupture.hypocenter
    depth = point.depth if name == "rhypo" else None
    distances = _core.distances_to_point(point.longitude, point.latitude, depth, sites.positions)
    return _settled(distances, sites, lambda few: get_distances(rupture, few, name))


def serves(surface: Any, name: str) -> bool:
    """Only the engine's own classes, since a subclass may measure in its own way."""
    kind = type(surface)
    if name in FROM_HYPOCENTRE:
        return bool(surface)
    if kind is PlanarSurface:
        return name in FROM_PLANES
    if kind is MultiSurface:
        if name in ("rrup", "rjb"):
            return all(serves(part, name) for part in surface.surfaces)
        return name in CLOSEST
    if kind is GriddedSurface:
        return name in ("rrup", *CLOSEST)
    if kind not in (SimpleFaultSurface, ComplexFaultSurface, KiteSurface):
        return False
    if name in ("rx", "ry0"):
        # On a single-precision mesh, the engine's azimuths are in single precision too.
        return surface.mesh.lons.dtype == float and bool(np.isfinite(surface.mesh.lons[0]).all())
    return name in ("rrup", "rjb", *CLOSEST)


def to_surface(surface: Any, name: str, sites: Sites) -> Array:
    if type(surface) is PlanarSurface:
        distances: Array = to_planes(surface.array.reshape(1, 3), [name], sites)[0, 0]
    elif name in CLOSEST:
        mesh = _get_finite_mesh(surface.mesh)
        nearest = _core.nearest_nodes(mesh.xyz, sites.positions)
        distances = mesh.array[CLOSEST.index(name)].take(nearest)
    elif type(surface) is MultiSurface:
        distances = np.min([to_surface(part, name, sites) for part in surface.surfaces], axis=0)
    else:
        distances = _MESH_KERNELS[name](surface, sites)
        _settled(distances, sites, lambda few: get_dparam(surface, few, name))
    return distances


def _settled(distances: Array, sites: Sites, engine: Callable[[Any], Array]) -> Array:
    [undecided] = np.isnan(distances).nonzero()
    if len(undecided):
        distances[undecided] = engine(sites.take(undecided).for_engine())
    return distances


def _as_floats(planes: Any) -> Array:
    return np.ascontiguousarray(planes).view(np.float64)


def _rrup(surface: Any, sites: Sites) -> Array:
    return _core.distances_to_nodes(_get_finite_mesh(surface.mesh).xyz, False, sites.positions)


def _rjb(surface: Any, sites: Sites) -> Array:
    is_kite = type(surface) is KiteSurface
    mesh = None if is_kite else _get_finite_mesh(surface.mesh)
    lons, lats = surface._get_external_boundary() if mesh is None else mesh.array[:2]
    nodes = spherical_to_cartesian(lons.flatten(), lats.flatten())
    distances = _core.distances_to_nodes(nodes, True, sites.positions)
    [near] = (distances < _OUTLINE_REACH).nonzero()
    if len(near):
        outline = outlines.of_kite(lons, lats) if is_kite else outlines.of_mesh(mesh)
        distances[near] = _core.distances_to_outline(*outline, sites.take(near).positions)
    return distances


def _top_edge(surface: Any) -> Array:
    return np.ascontiguousarray(surface.mesh.array[:2, 0].T)


def _rx(surface: Any, sites: Sites) -> Array:
    return _core.distances_across_strike(_top_edge(surface), sites.positions)


def _ry0(surface: Any, sites: Sites) -> Array:
    return _core.distances_along_strike(_top_edge(surface), surface.get_strike(), sites.positions)


_MESH_KERNELS = {"rrup": _rrup, "rjb": _rjb, "rx": _rx, "ry0": _ry0}
