"""A fault surface of any kind that the engine's rupture XML can hold."""

import io
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from openquake.hazardlib import nrml
from openquake.hazardlib.geo import Mesh, PlanarSurface
from openquake.hazardlib.sourceconverter import RuptureConverter

from itagmpe.arrays import Array

# The engine rounds a fault's size to its mesh, and measures rrup to the nodes. With this many
# of them, both errors are under 1 % of the fault's size.
_NODES = 5000
# The engine holds the distance of every node from every site at once.
_SITES_AT_ONCE = 500


class EngineSurface:
    def __init__(self, xml: str) -> None:
        try:
            [node] = nrml.read(io.BytesIO(xml.encode()))
            self._node, self.spacing = node, _spacing(node)
            self._surface = surface = RuptureConverter(self.spacing).convert_node(node).surface
            self.strike, self.dip, self.ztor, self.width = (
                float(_if_defined(getattr(surface, f"get_{name}")))
                for name in ("strike", "dip", "top_edge_depth", "width")
            )
        except Exception as error:  # each kind of surface refuses in its own way
            cause = str(error) or type(error).__name__
            raise ValueError(f"the engine cannot read this rupture: {cause}") from None

    @property
    def meshes(self) -> list[Array]:
        parts = getattr(self._surface, "surfaces", [self._surface])
        return [_nodes(part) for part in parts]

    def spacing_for_job(self, least: float) -> float:
        """In km. A scenario job fails if a fine mesh leaves a gap in a kite's outline."""
        if all(np.isfinite(mesh).all() for mesh in self.meshes):
            return least
        for spacing in (least, *(each for each in (0.5, 1.0, 2.0, 3.0, 4.0, 5.0) if each > least)):
            surface = RuptureConverter(spacing).convert_node(self._node).surface
            if np.isfinite(surface.get_surface_boundaries_3d()).all():
                return spacing
        return least

    def distance_to(self, lon: Array, lat: Array, depth: float = 0.0) -> Array:
        return _measured(self._surface.get_min_distance, lon, lat, depth)

    def distances(self, lon: Array, lat: Array) -> dict[str, Array]:
        methods = {"rjb": "joyner_boore", "rrup": "min", "rx": "rx", "ry0": "ry0"}
        return {
            name: _measured(getattr(self._surface, f"get_{method}_distance"), lon, lat, 0.0)
            for name, method in methods.items()
        }


def _spacing(node: Any) -> float:
    """A mesh spacing in km that suits the fault's size, which a coarse mesh tells."""
    if node.tag.endswith("griddedRupture"):
        return 1.0  # it has its own nodes
    *coarser, finest = (5.0, 1.0, 0.2, 0.02)
    for trial in coarser:
        try:
            return _refined(node, trial)
        except (ValueError, AssertionError, IndexError):
            continue  # the fault may be smaller than a cell
    return _refined(node, finest)


def _refined(node: Any, trial: float) -> float:
    area = RuptureConverter(trial).convert_node(node).surface.get_area()
    if not area > 0:
        raise ValueError("the fault has no area")
    return float(f"{math.sqrt(area / _NODES):.1g}")


def _if_defined(method: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return method(*arguments)
    except NotImplementedError:
        return math.nan


def _measured(method: Callable[[Any], Array], lon: Array, lat: Array, depth: float) -> Array:
    distances = np.empty(len(lon))
    for start in range(0, len(lon), _SITES_AT_ONCE):
        block = slice(start, start + _SITES_AT_ONCE)
        sites = Mesh(lon[block], lat[block], np.full(len(lon[block]), depth))
        distances[block] = np.ravel(_if_defined(method, sites))
    return distances


def _nodes(surface: Any) -> Array:
    mesh = surface.mesh
    nodes = np.stack([mesh.lons, mesh.lats, mesh.depths], axis=-1).astype(float)
    if isinstance(surface, PlanarSurface):
        return nodes.reshape(2, 2, 3)
    return nodes.reshape(-1, *nodes.shape[-2:])
