"""Which earthquakes give the hazard. It runs in the engine's process.

The engine's own disaggregation bins by rupture distance alone, and so cannot tell what lies outside
a model's range. We bin the ruptures that it stored, by its rules, and judge each on the way.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.engine.hazard_store import Group, HazardStore
from itagmpe.engine.stored_ruptures import (
    NoDisaggregation,
    Ruptures,
    bin_edges,
    exceedance,
    stored_ruptures,
)
from itagmpe.psha.results import OUTSIDE, Disaggregation, Model

_MOST_BINS = 5e7
# On the rate at one of the job's levels, between our sum of the ruptures and the engine's curve.
_TOLERANCE = 0.01


def disaggregate(
    store: HazardStore,
    groups: Sequence[Group],
    models: Sequence[Model],
    spectra: Array,
    bins: dict[str, Any],
) -> tuple[Disaggregation, Array]:
    """The mean's disaggregation, and each model's shares from outside its range."""
    edges = bin_edges(store, bins)
    cases = spectra[:, -1].shape
    if np.prod([*cases, *map(len, edges)], dtype=float) > _MOST_BINS:
        raise NoDisaggregation("the bins are too many; choose fewer --imts or --return-periods")
    is_linear = np.array([imt == "MMI" for imt in store.imts])[:, None]
    targets = np.where(is_linear, spectra, np.log(spectra))
    levels = np.where(is_linear, store.levels, np.log(store.levels))
    # The level next below the mean's first motion, or else the lowest.
    checked = np.maximum((store.levels <= spectra[:, -1, :, :1]).sum(axis=-1) - 1, 0)
    truncation = float(store.job.truncation_level)
    binned = _Bins(cases, edges, truncation, bool(store.job.epsilon_star))
    outside = np.zeros((*spectra[:, :-1].shape, 1 + len(OUTSIDE)))
    totals = np.zeros(checked.shape)
    model_of = {branch: k for k, group in enumerate(groups) for branch in group}
    for ruptures in stored_ruptures(store):
        site, k = ruptures.site, model_of.get(ruptures.branch)
        cells = binned.cells(ruptures.inputs)
        kinds = None if k is None else _kinds(ruptures.inputs, models[k].ranges)
        for m in np.flatnonzero(ruptures.weight).tolist():
            totals[site, m] += _exceeding(ruptures, m, levels[m, checked[site, m]], truncation)[
                2
            ].sum()
            for p, target in enumerate(targets[site, -1, m]):
                binned.add((site, m, p), ruptures, cells, target)
                if k is not None and kinds is not None:
                    rows, _, rates = _exceeding(ruptures, m, targets[site, k, m, p], truncation)
                    outside[site, k, m, p] += rates @ kinds[rows]
    every = store.contributions([range(len(store.branches))])
    assert every is not None
    if not np.allclose(
        totals, np.take_along_axis(every[:, 0], checked[..., None], -1)[..., 0], _TOLERANCE, 1e-9
    ):
        raise NoDisaggregation(
            "the ruptures' rates do not add up to the curves, as with mutually exclusive or "
            "clustered sources, and models that mix several distributions"
        )
    with np.errstate(invalid="ignore"):
        return binned.result(), outside[..., 1:] / outside[..., :1]


def _exceeding(
    ruptures: Ruptures, m: int, target: float, truncation: float
) -> tuple[Array, Array, Array]:
    """The rows that can exceed a motion, their ε at it, and their weighted rates of doing so."""
    with np.errstate(divide="ignore", invalid="ignore"):
        epsilon = (target - ruptures.mean[m]) / ruptures.sigma[m]
    rows = np.flatnonzero(epsilon < truncation)
    rates = ruptures.rate(rows, exceedance(epsilon[rows], truncation))
    return rows, epsilon[rows], ruptures.weight[m] * rates


def _kinds(inputs: Array, ranges: Mapping[str, tuple[float, float]]) -> Array | None:
    """As (ruptures, 1 + OUTSIDE): 1 for every rupture, and then for those that are outside."""
    if not ranges or set(ranges) - set(inputs.dtype.names or ()):
        return None
    # Stored in single precision, where 5.9 is above 5.9.
    values = {name: inputs[name].astype(float).round(4) for name in ranges}
    sides = {
        name: (values[name] < low, values[name] > high) for name, (low, high) in ranges.items()
    }
    none = np.zeros(len(inputs), bool)
    small, large = sides.pop("mag", (none, none))
    far = np.any([none, *(side for pair in sides.values() for side in pair)], axis=0)
    return np.column_stack([~none, small | large | far, small, large, far]).astype(float)


class _Bins:
    def __init__(
        self, cases: tuple[int, ...], edges: tuple[Array, ...], truncation: float, is_star: bool
    ) -> None:
        self.mags, self.distances, self.epsilons = edges
        self.truncation, self.is_star = truncation, is_star
        self.shape = tuple(len(each) - 1 for each in edges)
        self.count = self.shape[0] * self.shape[1]
        self.rates = np.zeros((*cases, self.shape[2], self.count))
        # Sums of rate, and of rate times ε, in each cell.
        self.in_cells = np.zeros((2, *cases, self.count))
        self.moments = np.zeros((*cases, 2))
        self.at_edges = exceedance(self.epsilons, truncation)[:, None]

    def cells(self, inputs: Array) -> Array:
        """A magnitude on an edge goes in the bin below, and a distance in the bin above.

        Ruptures beyond a user's own edges get the number after the last cell.
        """
        mag = np.maximum(np.searchsorted(self.mags, inputs["mag"]) - 1, 0)
        distance = np.clip(np.digitize(inputs["rrup"], self.distances) - 1, 0, self.shape[1] - 1)
        cells: Array = np.minimum(mag * self.shape[1] + distance, self.count)
        return cells

    def add(
        self, case: tuple[int, int, int], ruptures: Ruptures, cells: Array, target: float
    ) -> None:
        m = case[1]
        rows, epsilon, rates = _exceeding(ruptures, m, target, self.truncation)
        if self.is_star:  # all of a rupture's rate goes to the ε at which it reaches the motion
            parts = rates * (
                (epsilon >= self.epsilons[:-1, None]) & (epsilon < self.epsilons[1:, None])
            )
        else:  # each band of ε has the chance of a motion that lies in it and exceeds
            chance = exceedance(epsilon, self.truncation)
            bands = np.maximum(np.minimum(chance, self.at_edges[:-1]) - self.at_edges[1:], 0)
            parts = ruptures.weight[m] * ruptures.rate(rows, bands)
        reached = np.maximum(epsilon, -self.truncation)
        sums = [
            np.bincount(cells[rows], x, self.count + 1)[:-1]
            for x in (*parts, rates, rates * reached)
        ]
        self.rates[case] += sums[:-2]
        self.in_cells[:, *case] += sums[-2:]
        binned = rates * (cells[rows] < self.count)
        self.moments[case] += [binned @ ruptures.inputs[name][rows] for name in ("mag", "rrup")]

    def result(self) -> Disaggregation:
        cases = self.rates.shape[:3]
        rates, epsilons = self.in_cells
        sums = np.concatenate([self.moments, epsilons.sum(axis=-1, keepdims=True)], axis=-1)
        return Disaggregation(
            mag_edges=self.mags,
            distance_edges=self.distances,
            epsilon_edges=self.epsilons,
            rates=np.moveaxis(self.rates, 3, -1).reshape(*cases, *self.shape),
            epsilon=(epsilons / rates).reshape(*cases, *self.shape[:2]),
            means=sums / rates.sum(axis=-1, keepdims=True),
        )
