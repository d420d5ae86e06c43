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
_LEAST_SCATTER = 0.03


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
        max(math.sqrt(np.mean(inversion.scatter(within) ** 2)), _LEAST_SCATTER),
        max(math.sqrt(np.nansum(between**2) / spare), _LEAST_SCATTER),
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
        spectrum, frequencies = spectrum_of(values), self.frequencies[:, None]
        magnitudes = self.magnitudes + magnitude_shift
        source = spectrum.ln_source(magnitudes, frequencies, stress_drop_at(values, magnitudes))
        source = source - values[INTEGRATIONS] * np.log(2 * math.pi * frequencies)
        source = source + spectrum.ln_site(frequencies) + math.log(values[LEVEL])
        path = spectrum.ln_path(self.distances, frequencies)
        return np.hstack([source, path @ self.to_nodes.T])


class Misfit:
    """The squares of its residuals add up to χ², less a part that no model can change."""

    def __init__(
        self, grids: Grids, terms: Terms, scatter: Scatter, weights: Array | None = None
    ) -> None:
        self.grids = grids
        count, size = len(grids.magnitudes), len(grids.magnitudes) + len(terms.path)
        normal = np.zeros((len(grids.frequencies), size, size))
        right = np.zeros(normal.shape[:2])
        normal[:, count:, count:], right[:, count:] = path_equations(terms, scatter)
        for block in grids.inversion.blocks:
            variance = scatter.events**2 * scatter.event_repetition
            precision = (block.sizes > 0) / (
                variance + scatter.record_variance / np.maximum(block.sizes, 1)
            )
            design = np.hstack([grids.to_events, block.event_nodes])
            weighted = design.T * (precision if weights is None else precision * weights)
            source = np.nan_to_num(terms.source[:, block.columns])
            normal[block.columns] += weighted @ design
            recorded = source + block.event_nodes @ terms.path[:, block.columns]
            right[block.columns] += (weighted @ recorded).T
        strengths, directions = np.linalg.eigh(normal)
        is_known = strengths > 1e-10 * strengths[:, -1:]
        roots = np.sqrt(np.where(is_known, strengths, 1))
        directions = directions.transpose(0, 2, 1) * is_known[..., None]
        self.whitener = directions * roots[..., None]
        self.target = (directions @ right[..., None])[..., 0] / roots

    def residuals(self, values: Values, magnitude_shift: float = 0.0) -> Array:
        model = self.grids.model(values, magnitude_shift)
        residuals: Array = ((self.whitener @ model[..., None])[..., 0] - self.target).ravel()
        return residuals
