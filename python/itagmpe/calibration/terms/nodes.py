"""The distances between which the distance term is linear."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix

from itagmpe.arrays import Array
from itagmpe.tabular.notes import Notes, listed

# The chapter's usual reference distance, in km.
USUAL_REFERENCE = 40.0
# Our choices. Straight lines between nodes a quarter apart follow 1/r within half a per cent.
_SPACING = 1.25
_FEWEST_BETWEEN_NODES = 8
_WIDEST_GAP = 1.8


def linear_weights(values: Array, knots: Array) -> csr_matrix:
    """(values, knots): the matrix that interpolates between the knots."""
    left = np.clip(np.searchsorted(knots, values, side="right") - 1, 0, len(knots) - 2)
    share = (values - knots[left]) / (knots[left + 1] - knots[left])
    return csr_matrix(
        (
            np.column_stack([1 - share, share]).ravel(),
            np.column_stack([left, left + 1]).ravel(),
            np.arange(0, 2 * len(values) + 1, 2),
        ),
        shape=(len(values), len(knots)),
    )


def _rounded(distance: float, way: str = "rint") -> float:
    step = 10.0 ** (math.floor(math.log10(distance)) - 1)
    return round(float(getattr(np, way)(round(distance / step, 9))) * step, 6)


def usual_reference(distances: Array) -> float:
    low, middle, high = np.percentile(distances, [10, 50, 90])
    if low <= USUAL_REFERENCE <= high:
        return USUAL_REFERENCE
    return float(np.clip(_rounded(middle), distances.min(), distances.max()))


def suitable_nodes(distances: Array, reference: float | None) -> Array:
    """Evenly spaced in ln r, except where that leaves few records between two of them."""
    ordered = np.sort(distances)
    first, last = _rounded(ordered[0], "floor"), _rounded(ordered[-1], "ceil")
    if reference is not None and not first <= reference <= last:
        raise ValueError(
            f"the reference distance, {reference:g} km, is outside the records' "
            f"{ordered[0]:.4g} to {ordered[-1]:.4g} km"
        )
    if first == last:
        last = _rounded(1.1 * last, "ceil")
    kept = sorted({first, last, reference or first})

    def between(low: float, high: float) -> int:
        return int(np.searchsorted(ordered, high, "right") - np.searchsorted(ordered, low))

    nodes = [first]
    for start, end in itertools.pairwise(kept):
        steps = max(1, round(math.log(end / start) / math.log(_SPACING)))
        for node in map(_rounded, np.geomspace(start, end, steps + 1)[1:-1]):
            if min(between(nodes[-1], node), between(node, end)) >= _FEWEST_BETWEEN_NODES:
                nodes.append(node)
        nodes.append(end)
    return np.array(nodes)


def occupied_nodes(nodes: Sequence[float], distances: Array, notes: Notes) -> Array:
    """A user's nodes, less those that have no record between their neighbours."""
    given = np.array(nodes, float)
    is_empty = np.asarray(linear_weights(distances, given).sum(axis=0)).ravel() < 1e-9
    if is_empty.any():
        notes.add(f"The nodes at {listed(given[is_empty])} km are empty, and left out.", "nodes")
    if (~is_empty).sum() < 2:
        raise ValueError("the records lie at one node alone; give other --nodes")
    occupied: Array = given[~is_empty]
    return occupied


def name_gaps(distances: Array, notes: Notes) -> None:
    ordered = np.sort(distances)
    for i in np.flatnonzero(ordered[1:] > _WIDEST_GAP * ordered[:-1] + 2):
        notes.add(
            f"There is a gap in distance: no record lies between {ordered[i]:.4g} and "
            f"{ordered[i + 1]:.4g} km. Nodes there would be empty, and the model interpolates.",
            "nodes",
        )
