"""How far a model lies from the distance and source terms, as a short vector of residuals.

The distance terms are weighted by their normal equations, so that a node counts for what the
records say of it. Each source term is compared at the distances where its event was recorded,
which makes it independent of the reference distance and of errors in the distance terms. The
model's source is interpolated on a grid of magnitudes, so the cost of a trial does not grow with
the data.
"""

import math
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import INTEGRATIONS, LEVEL, Values, spectrum_of, stress_drop_at
from itagmpe.calibration.terms.inversion import Inversion, Terms
from itagmpe.calibration.terms.nodes import linear_weights

# Interpolation on these grids errs by about 0.1 %.
_MAGNITUDE_STEP = 0.1
_DISTANCE_RATIO = 1.08
# Scatter is taken to be at least this, so that exact data have finite weights.
LEAST_SCATTER = 0.03


class Scatter(NamedTuple):
    """Of ln amplitude. A repetition is how many frequencies tell as much as one independent one."""

    records: float
    events: float
    sites: float
    record_repetition: float
    event_repetition: float
    site_repetition: float

    @property
    def record_variance(self) -> float:
        return self.records**2 * self.record_repetition


def _repetition(residuals: Array) -> float:
    squares = np.nansum(residuals**2)
    return max(1.0, float((np.nansum(residuals, axis=1) ** 2).sum() / squares)) if squares else 1.0


def measure_scatter(inversion: Inversion, values: Array, terms: Terms) -> Scatter:
    """With no physical model: that of events is about a polynomial in magnitude."""
    within = inversion.residuals(values, terms)
    magnitudes = inversion.data.magnitudes - inversion.data.magnitudes.mean()
    between, spare = np.full_like(terms.source, np.nan), 0
    for column, source in enumerate(terms.source.T):
        known = ~np.isnan(source)
        design = np.vander(magnitudes[known], 3 if known.sum() > 10 else 2)
        fitted = design @ np.linalg.lstsq(design, source[known], rcond=None)[0]
        between[known, column] = source[known] - fitted
        spare += design.shape[0] - design.shape[1]
    sites = terms.site - np.nanmean(terms.site, axis=0)
    return Scatter(
        max(math.sqrt(np.mean(inversion.scatter(within) ** 2)), LEAST_SCATTER),
        max(math.sqrt(np.nansum(between**2) / spare), LEAST_SCATTER),
        math.sqrt(np.nanmean(sites**2)),
        *map(_repetition, (within, between, sites)),
    )


def path_equations(terms: Terms, scatter: Scatter) -> tuple[Array, Array]:
    """The distance terms' normal equations, weighted by their errors.

    Where the first step has no site terms, all the records of a station share its site as an
    error, and tell far less than as many records at different stations.
    """
    normal, right = terms.path_normal, terms.path_right
    if not terms.path_leak.any():
        return normal / scatter.record_variance, right / scatter.record_variance
    site_variance = scatter.sites**2 * scatter.site_repetition
    variance = scatter.record_variance * normal + site_variance * terms.path_leak
    weighted = normal @ np.linalg.pinv(variance, 1e-10, hermitian=True)
    return weighted @ normal, (weighted @ right[..., None])[..., 0]


def ln_source_and_site(
    values: Values, magnitudes: Array, frequencies: Array, stress_factors: Array | float = 1.0
) -> Array:
    """The model's spectrum without its path. The arguments broadcast."""
    spectrum = spectrum_of(values)
    stress_drops = stress_drop_at(values, magnitudes) * stress_factors
    source = spectrum.ln_source(magnitudes, frequencies, stress_drops)
    source = source - values[INTEGRATIONS] * np.log(2 * math.pi * frequencies)
    whole: Array = source + spectrum.ln_site(frequencies) + math.log(values[LEVEL])
    return whole


class Grids:
    """Where the model is evaluated, and how that is carried to the events and nodes."""

    def __init__(self, inversion: Inversion) -> None:
        data, nodes = inversion.data, inversion.scheme.nodes
        self.inversion, self.frequencies = inversion, data.frequencies
        low, high = data.magnitudes.min() - 0.01, data.magnitudes.max() + 0.01
        self.magnitudes = np.linspace(low, high, math.ceil((high - low) / _MAGNITUDE_STEP) + 1)
        self.to_events = linear_weights(data.magnitudes, self.magnitudes).toarray()
        steps = math.ceil(math.log(nodes[-1] / nodes[0]) / math.log(_DISTANCE_RATIO))
        self.distances = np.geomspace(nodes[0], nodes[-1], steps + 1)
        # The regression's own straight lines through the model, so that coarse nodes add no bias.
        # The nodes join the records with a slight weight, in case the records leave one free.
        places = np.concatenate([data.distances, nodes])
        coarse, fine = linear_weights(places, nodes), linear_weights(places, self.distances)
        weighted = coarse.T.multiply(np.where(np.arange(len(places)) < len(data), 1, 1e-6))
        self.to_nodes = np.linalg.solve((weighted @ coarse).toarray(), (weighted @ fine).toarray())

    def model(self, values: Values, magnitude_shift: float = 0.0) -> Array:
        """(frequencies, magnitudes and nodes): the source with the site, then the path."""
        magnitudes = self.magnitudes + magnitude_shift
        source = ln_source_and_site(values, magnitudes, self.frequencies[:, None])
        return np.hstack([source, self.path(values).T])

    def path(self, values: Values) -> Array:
        """The model's, as (nodes, frequencies)."""
        fine = spectrum_of(values).ln_path(self.distances[:, None], self.frequencies)
        at_nodes: Array = self.to_nodes @ fine
        return at_nodes

    def at_source(self, terms: Terms, values: Values) -> Array:
        """Each event's ln spectrum where it was recorded, less the model's path to there."""
        spectra, path_errors = terms.source.copy(), terms.path - self.path(values)
        for block in self.inversion.blocks:
            spectra[:, block.columns] += block.event_nodes @ path_errors[:, block.columns]
        return spectra


class Misfit:
    """The squares of its residuals add up to χ², less a part that no model can change.

    At each frequency χ² = mᵀ·N·m − 2·bᵀ·m + constant, where m is `Grids.model`. `weights` count
    each event in a resample, and only the source terms of the events `with_sources` enter.
    """

    def __init__(
        self,
        grids: Grids,
        terms: Terms,
        scatter: Scatter,
        weights: Array | None = None,
        with_sources: Array | bool = True,
    ) -> None:
        self.grids, self.terms = grids, terms
        self.weights = np.ones(len(terms.source)) if weights is None else weights
        normal, right = _source_equations(grids, terms, scatter, self.weights * with_sources)
        path_normal, path_right = path_equations(terms, scatter)
        nodes = slice(len(grids.magnitudes), None)
        normal[:, nodes, nodes] += path_normal
        right[:, nodes] += path_right
        self.whitener, self.target = _square_root(normal, right)

    def residuals(self, values: Values, magnitude_shift: float = 0.0) -> Array:
        model = self.grids.model(values, magnitude_shift)
        residuals: Array = ((self.whitener @ model[..., None])[..., 0] - self.target).ravel()
        return residuals


def _source_equations(
    grids: Grids, terms: Terms, scatter: Scatter, weights: Array
) -> tuple[Array, Array]:
    """N = Aᵀ·P·A and b = Aᵀ·P·y, at each frequency.

    y is an event's source term plus the mean distance term of its n records, A carries the model
    to the same place, and P = weight/(τ² + φ²/n).
    """
    size = len(grids.magnitudes) + len(terms.path)
    normal = np.zeros((len(grids.frequencies), size, size))
    right = np.zeros(normal.shape[:2])
    between = scatter.events**2 * scatter.event_repetition
    for block in grids.inversion.blocks:
        variance = between + scatter.record_variance / np.maximum(block.sizes, 1)
        precision = np.where(block.sizes > 0, weights / variance, 0)
        design = np.hstack([grids.to_events, block.event_nodes])
        source = np.nan_to_num(terms.source[:, block.columns])
        recorded = source + block.event_nodes @ terms.path[:, block.columns]
        weighted = design.T * precision
        normal[block.columns] = weighted @ design
        right[block.columns] = (weighted @ recorded).T
    return normal, right


def _square_root(normal: Array, right: Array) -> tuple[Array, Array]:
    """W and t such that |W·m − t|² = mᵀ·N·m − 2·bᵀ·m + constant.

    With N = V·Λ·Vᵀ, they are W = √Λ·Vᵀ and t = Vᵀ·b/√Λ, in the directions that the data know.
    """
    strengths, directions = np.linalg.eigh(normal)
    is_known = strengths > 1e-10 * strengths[:, -1:]
    roots = np.sqrt(np.where(is_known, strengths, 1))
    directions = directions.transpose(0, 2, 1) * is_known[..., None]
    return directions * roots[..., None], (directions @ right[..., None])[..., 0] / roots
