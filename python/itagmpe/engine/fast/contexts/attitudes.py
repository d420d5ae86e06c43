"""The mean dip, strike and width of a fault's mesh, with the engine's bits."""

from typing import Any

import numpy as np
from openquake.hazardlib.geo.surface import ComplexFaultSurface, SimpleFaultSurface

from itagmpe import _core
from itagmpe.arrays import Array


def serves(surface: Any) -> bool:
    if type(surface) not in (SimpleFaultSurface, ComplexFaultSurface):
        return False
    array = surface.mesh.array
    return array.dtype == float and len(array) == 3 and bool(np.isfinite(array).all())


def orient(surface: Any) -> None:
    """Gives the surface the dip and strike that it would work out and keep."""
    # Of a simple fault the engine takes the top row of cells.
    rows = np.s_[:2] if type(surface) is SimpleFaultSurface else np.s_[:]
    depths = surface.mesh.depths[rows]
    # The engine refuses a mesh that rises, and has a rule for a flat one.
    if surface.dip is not None or (depths[1:] < depths[:-1]).any() or not depths.any():
        return
    sums = _core.mesh_terms(_nodes(surface)[rows])[:8].reshape(8, -1).sum(axis=1)
    cosines, sines = (sums[:4] + sums[4:]).reshape(2, 2).T.copy()
    dip, strike = np.degrees(np.arctan2(sines, cosines))
    if strike < 0:
        strike += 360
    if dip > 90:
        dip, strike = 180 - dip, (strike + 180) % 360
    surface.dip, surface.strike = dip, strike


def width(surface: Any) -> float:
    # Of a simple fault the engine takes the first column of cells.
    nodes = _nodes(surface)[:, :2] if type(surface) is SimpleFaultSurface else _nodes(surface)
    areas, lengths, widths = _core.mesh_terms(np.ascontiguousarray(nodes))[8:]
    lengths = (lengths * areas).sum(axis=0) / areas.sum(axis=0)
    return float((widths.sum(axis=0) * lengths).sum() / lengths.sum())


def _nodes(surface: Any) -> Array:
    nodes: Array = surface.mesh.xyz.reshape(*surface.mesh.shape, 3)
    return nodes
