"""Gauss-Newton steps on the likelihood of all the measures, each with a random term per event."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import Values
from itagmpe.fitting.stochastic.observations import Observations
from itagmpe.fitting.stochastic.unknowns import (
    LARGE,
    PARAMETERS,
    SMALL,
    WIDTHS,
    Prior,
    model_options,
)
from itagmpe.statistics.random_effects import fit_random_intercept

_MOST_STEPS = 40
_SHORTENINGS = (1.0, 0.5, 0.2, 0.05)
# In χ², of which 1 is a standard error.
_SETTLED = 0.05
# Of a parameter's width.
_NUDGE = 1e-4
# The least φ, which keeps records with no scatter from dividing by 0.
_LEAST_PHI = 1e-3
# Our assumption: the τ of another region's fit counts as this many events, and its φ as records.
_PRIOR_COUNT = 20


class Scatter(NamedTuple):
    """By measure, in ln units."""

    tau: Array
    phi: Array


class Solution(NamedTuple):
    values: Values
    scatter: Scatter
    # Observed less predicted, as (measures, records).
    residuals: Array
    has_settled: bool = False


def whiten(residuals: Array, events: Array, tau: float, phi: float) -> Array:
    """Makes residuals independent, with a variance of 1.

    An event's n residuals have the covariance φ²·I + τ²·11ᵀ. Its inverse square root takes
    1 − φ/√(φ² + nτ²) of their mean from each, and divides by φ.
    """
    counts = np.maximum(np.bincount(events), 1)
    means = np.bincount(events, residuals) / counts
    shrinkage = 1 - phi / np.sqrt(phi**2 + counts * tau**2)
    white: Array = (residuals - (shrinkage * means)[events]) / phi
    return white


@dataclass(frozen=True)
class Problem:
    data: Observations
    prior: Prior
    free: Sequence[str]
    # The model's keys that are no parameters.
    options: Mapping[str, Any]
    magnitude_shift: float = 0.0

    def scaled(self, values: Values) -> Array:
        return np.array([PARAMETERS[name].scaled(values[name]) for name in self.free])

    def moved(self, values: Values, scaled: Array) -> Values:
        pairs = zip(self.free, scaled, strict=True)
        return values | {
            x: float(np.clip(PARAMETERS[x].plain(y), *PARAMETERS[x].allowed)) for x, y in pairs
        }

    def bounds(self) -> tuple[Array, Array]:
        low, high = ({x: PARAMETERS[x].sought[end] for x in self.free} for end in (0, 1))
        return self.scaled(low), self.scaled(high)

    def residuals(self, values: Values) -> Array:
        options = model_options(values, self.options)
        residuals: Array = self.data.motion - self.data.predicted(options, self.magnitude_shift)
        return residuals

    def departures(self, values: Values) -> Array:
        """From the prior, in its standard deviations."""
        scaled = {
            x: PARAMETERS[x].scaled(values[x]) - PARAMETERS[x].scaled(self.prior.values[x])
            for x in WIDTHS
        }
        if LARGE in self.free:
            scaled[LARGE] -= scaled[SMALL]
        else:
            scaled[SMALL] -= scaled[LARGE]
        return np.array([self.prior.narrowing * scaled[x] / WIDTHS[x] for x in self.free])

    def whitened(self, residuals: Array, scatter: Scatter) -> Array:
        """Whitens each measure, leaving 0 where a record is unusable."""
        white = np.zeros_like(residuals)
        for index, usable in enumerate(self.data.usable):
            events, tau, phi = self.data.event[usable], scatter.tau[index], scatter.phi[index]
            white[index, usable] = whiten(residuals[index, usable], events, tau, phi)
        # A record's measures are so alike that together they count as one.
        return white / math.sqrt(len(residuals))

    def misfit(self, solution: Solution) -> float:
        """The records' χ²."""
        return float(np.square(self.whitened(solution.residuals, solution.scatter)).sum())

    def scatter(self, residuals: Array) -> Scatter:
        """About the model itself, so that τ includes any bias."""
        pairs = []
        for measure, row, usable in zip(
            self.data.measures, residuals, self.data.usable, strict=True
        ):
            events = self.data.event[usable]
            found = fit_random_intercept(np.empty((0, len(events))), row[usable], events)
            variances = np.square([found.tau, max(found.phi, _LEAST_PHI)])
            if self.prior.deviations.covers(measure):
                theirs = self.prior.deviations.row(measure)
                share = _PRIOR_COUNT / (_PRIOR_COUNT + np.array([len(set(events)), len(events)]))
                variances += share * (np.square([theirs["tau"], theirs["phi"]]) - variances)
            pairs.append(np.sqrt(variances))
        return Scatter(*np.transpose(pairs))


class Tangent:
    """The problem made linear at one solution."""

    def __init__(self, problem: Problem, at: Solution) -> None:
        self.problem = problem
        scaled, (_, high) = problem.scaled(at.values), problem.bounds()
        departures = problem.departures(at.values)
        self.of_records = np.empty((len(scaled), *at.residuals.shape))
        self.of_prior = np.empty((len(scaled), len(scaled)))
        for i, name in enumerate(problem.free):
            nudge = (
                _NUDGE * WIDTHS[name] * (1 if scaled[i] < high[i] - _NUDGE * WIDTHS[name] else -1)
            )
            values = problem.moved(at.values, scaled + nudge * (np.arange(len(scaled)) == i))
            change = (problem.residuals(values) - at.residuals) / nudge
            self.of_records[i] = problem.whitened(change, at.scatter)
            self.of_prior[i] = (problem.departures(values) - departures) / nudge

    def information(self, weights: Array | float = 1.0) -> Array:
        flat = (self.of_records * np.sqrt(weights)).reshape(len(self.of_prior), -1)
        information: Array = flat @ flat.T + self.of_prior @ self.of_prior.T
        return information

    def step(
        self, start: Solution, weights: Array | float = 1.0, pull: Array | float = 0.0
    ) -> Solution:
        """`weights` count each record, and `pull` moves the prior."""
        problem = self.problem

        def misfits(values: Values, residuals: Array) -> tuple[Array, Array, float]:
            white, departures = (
                problem.whitened(residuals, start.scatter),
                problem.departures(values) - pull,
            )
            return white, departures, float((weights * white**2).sum() + departures @ departures)

        white, departures, before = misfits(start.values, start.residuals)
        slope = np.tensordot(self.of_records, weights * white) + self.of_prior @ departures
        root = np.linalg.cholesky(self.information(weights))
        scaled, (low, high) = problem.scaled(start.values), problem.bounds()
        limits = (low - scaled, high - scaled)
        full = lsq_linear(root.T, -np.linalg.solve(root, slope), limits, method="bvls").x
        for share in _SHORTENINGS:
            values = problem.moved(start.values, scaled + share * full)
            residuals = problem.residuals(values)
            after = misfits(values, residuals)[2]
            if after < before:
                return Solution(values, start.scatter, residuals, before - after < _SETTLED)
        return start._replace(has_settled=True)


def solve(problem: Problem, start: Values, scatter: Scatter | None = None) -> Solution:
    """Unless they are given, τ and φ are estimated anew after each step."""
    start = problem.moved(start, np.clip(problem.scaled(start), *problem.bounds()))
    ones = np.ones(len(problem.data.measures))
    solution = Solution(start, scatter or Scatter(ones / 2, ones / 2), problem.residuals(start))
    for _ in range(_MOST_STEPS):
        solution = (
            Tangent(problem, solution).step(solution)
            if problem.free
            else solution._replace(has_settled=True)
        )
        if scatter is None:
            solution = solution._replace(scatter=problem.scatter(solution.residuals))
        if solution.has_settled:
            break
    return solution


def holding(problem: Problem, *names: str) -> Problem:
    return replace(problem, free=[name for name in problem.free if name not in names])
