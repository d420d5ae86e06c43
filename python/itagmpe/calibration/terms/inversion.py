"""Sparse least squares for ln amplitude = source + site + distance term, at each frequency.

Each record touches one event, so the events' block of the normal equations is diagonal and is
eliminated exactly. That leaves a small system in the stations and nodes, which is built in time
linear in the records. Frequencies with the same records share it.
"""

import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_matrix, hstack

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.terms.network import alike_columns
from itagmpe.calibration.terms.nodes import linear_weights

# Keeps the system solvable where the data leave a node free, and is too small to move any other.
_LEAST_SMOOTHING = 1e-3
_RIDGE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Scheme:
    nodes: Array
    # The weight of each second difference of the distance term, where a record's is 1.
    smoothing: float
    # The node at which the distance term is 0.
    reference: int = 0
    # Bindi et al. 2004 find the distance terms first, with no site terms.
    in_two_steps: bool = False
    # The stations whose mean term is held; all of them, if this is empty.
    anchors: list[int] = field(default_factory=list)
    # (anchors, frequencies): the terms at which they are held.
    anchor_terms: Array = field(default_factory=lambda: np.empty(0))


class Terms(NamedTuple):
    """Natural logarithms, with a column per frequency; NaN where there are no data."""

    source: Array
    site: Array
    path: Array
    # What the records say of the distance terms before any smoothing, as normal equations for a
    # scatter of 1: (frequencies, nodes, nodes) and (frequencies, nodes).
    path_normal: Array
    path_right: Array
    # The variance that site terms with a scatter of 1 add to `path_right`; 0 in one step.
    path_leak: Array


class Block:
    """The frequencies that have the same records, and those records' part of the design."""

    def __init__(self, data: Amplitudes, nodes: Array, rows: Array, columns: Array) -> None:
        self.rows, self.columns, self.events = rows, columns, data.events[rows]
        self.stations, places = np.unique(data.stations[rows], return_inverse=True)
        to_nodes = linear_weights(data.distances[rows], nodes)
        self.design = hstack([_indicator(places, len(self.stations)), to_nodes], format="csr")
        self.transposed = self.design.T.tocsr()
        self.by_event = _indicator(self.events, len(data.event_ids)).T.tocsr()
        self.sizes = np.bincount(self.events, minlength=len(data.event_ids))
        self.event_sums = self.by_event @ self.design
        self.event_sums_transposed = self.event_sums.T.tocsr()
        self.node_records = np.asarray(to_nodes.sum(axis=0)).ravel()
        # (events, nodes): where each event was recorded.
        self.event_nodes = self.event_means(to_nodes.toarray())

    def event_means(self, values: Array) -> Array:
        means: Array = (self.by_event @ values) / np.maximum(self.sizes, 1)[:, None]
        return means

    def normal_equations(self, values: Array, weights: Array) -> tuple[Array, Array]:
        """In the stations, then the nodes. `weights` go by event.

        Eliminating the events is taking each one's mean from its records: with X the design, Σ
        its sums by event and n their sizes, the matrix is Xᵀ·W·X − Σᵀ·(W/n)·Σ.
        """
        weighted = _scaled_columns(self.transposed, weights[self.events])
        sums = _scaled_columns(self.event_sums_transposed, weights / np.maximum(self.sizes, 1))
        normal = (weighted @ self.design).toarray() - (sums @ self.event_sums).toarray()
        return normal, weighted @ (values - self.event_means(values)[self.events])


def _indicator(places: Array, count: int) -> csr_matrix:
    rows = len(places)
    return csr_matrix((np.ones(rows), places, np.arange(rows + 1)), shape=(rows, count))


def _scaled_columns(matrix: csr_matrix, factors: Array) -> csr_matrix:
    parts = (matrix.data * factors[matrix.indices], matrix.indices, matrix.indptr)
    return csr_matrix(parts, shape=matrix.shape)


def _roughness(nodes: Array) -> Array:
    """Second differences against ln r, so that a power law is perfectly smooth."""
    steps = np.diff(np.log(nodes))
    slopes = np.diff(np.eye(len(nodes)), axis=0) / steps[:, None]
    second: Array = np.diff(slopes, axis=0) * np.sqrt(steps[1:] * steps[:-1])[:, None]
    return second


class Inversion:
    """Prepared once for a set of records, and solved for any values and weights of events."""

    def __init__(self, data: Amplitudes, scheme: Scheme) -> None:
        self.data, self.scheme = data, scheme
        self.blocks = [Block(data, scheme.nodes, *group) for group in alike_columns(data.present)]
        self.free = np.arange(len(scheme.nodes)) != scheme.reference
        second = max(scheme.smoothing, _LEAST_SMOOTHING) * _roughness(scheme.nodes)
        self.penalty = second.T @ second + _RIDGE * np.eye(len(scheme.nodes))

    def with_magnitudes(self, magnitudes: Array | None) -> "Inversion":
        """The regression makes no use of them, so nothing need be prepared again."""
        other = copy.copy(self)
        other.data = self.data.with_magnitudes(magnitudes)
        return other

    def solve(self, values: Array, weights: Array | None = None) -> Terms:
        """`values` is (records, frequencies)."""
        data, nodes, width = self.data, len(self.scheme.nodes), values.shape[1]
        weights = np.ones(len(data.event_ids)) if weights is None else weights
        terms = Terms(
            source=np.full((len(data.event_ids), width), np.nan),
            site=np.full((len(data.station_ids), width), np.nan),
            path=np.empty((nodes, width)),
            path_normal=np.empty((width, nodes, nodes)),
            path_right=np.empty((width, nodes)),
            path_leak=np.zeros((width, nodes, nodes)),
        )
        for block in self.blocks:
            self._solve_block(block, values[np.ix_(block.rows, block.columns)], weights, terms)
        return terms

    def _solve_block(self, block: Block, values: Array, weights: Array, terms: Terms) -> None:
        """With the events eliminated, the site terms s and the distance terms d solve

            S·s + C·d = u
            Cᵀ·s + D·d = v

        So s = S⁻¹·u − S⁻¹·C·d, and (D − Cᵀ·S⁻¹·C)·d = v − Cᵀ·S⁻¹·u. In two steps, the first leaves
        the sites out: D·d = v. A source term is the mean of what s and d leave of its records.
        """
        normal, right = block.normal_equations(values, weights)
        sites, nodes = slice(len(block.stations)), slice(len(block.stations), None)
        cross, path_normal, path_right = normal[sites, nodes], normal[nodes, nodes], right[nodes]
        # A constant may pass from the sites to the sources; the 1 makes the sites add up to 0.
        factor = cho_factor(normal[sites, sites] + 1, overwrite_a=True, check_finite=False)
        site_per_path = cho_solve(factor, cross, check_finite=False)
        site_alone = cho_solve(factor, right[sites], check_finite=False)
        columns = block.columns
        if self.scheme.in_two_steps:
            terms.path_leak[columns] = cross.T @ cross
        else:
            path_normal = path_normal - cross.T @ site_per_path
            path_right = path_right - cross.T @ site_alone
        path = np.zeros_like(path_right)
        path[self.free] = np.linalg.solve(self._held(path_normal), path_right[self.free])
        site = self._anchored(block, site_alone - site_per_path @ path)
        source = block.event_means(values - block.design @ np.vstack([site, path]))

        terms.source[:, columns] = np.where(block.sizes[:, None] > 0, source, np.nan)
        terms.site[np.ix_(block.stations, columns)] = site
        terms.path[:, columns] = path
        terms.path_normal[columns] = path_normal
        terms.path_right[columns] = path_right.T

    def _held(self, path_normal: Array) -> Array:
        held: Array = (path_normal + self.penalty)[..., self.free, :][..., self.free]
        return held

    def _anchored(self, block: Block, site: Array) -> Array:
        anchors = np.array(self.scheme.anchors, int)
        is_here = np.isin(anchors, block.stations)
        if not is_here.any():
            return site
        found = site[np.searchsorted(block.stations, anchors[is_here])]
        wanted = self.scheme.anchor_terms[np.ix_(is_here, block.columns)]
        anchored: Array = site + (wanted - found).mean(axis=0)
        return anchored

    def residuals(self, values: Array, terms: Terms) -> Array:
        data = self.data
        left: Array = values - linear_weights(data.distances, self.scheme.nodes) @ terms.path
        left -= terms.source[data.events] + terms.site[data.stations]
        return left

    def scatter(self, residuals: Array) -> Array:
        """The records' standard deviation at each frequency, allowing for the terms fitted."""
        spare = np.empty(residuals.shape[1])
        for block in self.blocks:
            used = (block.sizes > 0).sum() + len(block.stations) + (block.node_records > 0).sum()
            spare[block.columns] = max(len(block.rows) - used + 2, 1)
        deviation: Array = np.sqrt(np.nansum(residuals**2, axis=0) / spare)
        return deviation

    def path_errors(self, terms: Terms, scatter: Array) -> Array:
        """The distance terms' standard errors by least squares, as (nodes, frequencies)."""
        inverse = np.linalg.inv(self._held(terms.path_normal))
        leak = inverse @ terms.path_leak[:, self.free][..., self.free] @ inverse
        own, leaked = (np.diagonal(each, axis1=1, axis2=2).T for each in (inverse, leak))
        errors = np.zeros_like(terms.path)
        errors[self.free] = np.sqrt(np.abs(own * scatter**2 + leaked * np.nanvar(terms.site, 0)))
        return errors

    def node_records(self) -> Array:
        """(nodes, frequencies). A record between two nodes is shared between them."""
        counts = np.empty((len(self.scheme.nodes), len(self.data.frequencies)))
        for block in self.blocks:
            counts[:, block.columns] = block.node_records[:, None]
        return counts
