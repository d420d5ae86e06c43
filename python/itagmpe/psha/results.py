"""What a hazard calculation comes to, as plain arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import UNITS, parse_measure
from itagmpe.psha.sites import Sites

MEAN = "mean"
# Up to this many sites, the engine stores their ruptures and the page shows each.
FEW_SITES = 10
# Why a rupture is outside a model's range. One may be so for two of these.
OUTSIDE = ("outside_range", "below_magnitudes", "above_magnitudes", "outside_distances")


class Model(NamedTuple):
    label: str
    # Empty if it stands for every region.
    region: str
    weight: float
    ranges: dict[str, tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Disaggregation:
    """Of the mean's motion. Arrays are (sites, measures, return periods, ...)."""

    mag_edges: Array
    distance_edges: Array
    epsilon_edges: Array
    # Exceedances a year, by magnitude, distance and ε.
    rates: Array
    # By magnitude and distance: the mean number of σ from a rupture's median to the motion.
    epsilon: Array
    # The mean magnitude, distance and that number, over the ruptures themselves.
    means: Array

    def controlling(self, case: tuple[int, int, int]) -> dict[str, float] | None:
        """The bin of magnitude and distance that gives most, and the means."""
        cells = self.rates[case].sum(axis=-1)
        if not cells.any():
            return None
        mag, distance = np.unravel_index(cells.argmax(), cells.shape)
        values = {
            "mag_from": self.mag_edges[mag],
            "mag_to": self.mag_edges[mag + 1],
            "distance_from": self.distance_edges[distance],
            "distance_to": self.distance_edges[distance + 1],
            "epsilon": self.epsilon[case][mag, distance],
            "share": cells.max() / cells.sum(),
        }
        values |= zip(("mean_mag", "mean_distance", "mean_epsilon"), self.means[case], strict=True)
        return {name: round(float(value), 6) for name, value in values.items()}


@dataclass(frozen=True, kw_only=True)
class Hazard:
    """Along the second axis of `curves` and `spectra` come the models, and last the mean."""

    sites: Sites
    models: list[Model]
    components: list[str]
    imts: list[str]
    return_periods: list[float]
    # As (measures, levels).
    levels: Array
    years: float
    # Probabilities in `years`, as (sites, models + 1, measures, levels). Where that is too much
    # to write, it has the mean alone, or nothing.
    curves: Array
    # As (sites, models + 1, measures, return periods). NaN where the levels do not reach.
    spectra: Array
    # Where the mean's motion is above the highest level, as (sites, measures, return periods).
    is_above: Array
    # Of the mean's rate of exceedance at the mean's motion; without the mean's own place.
    shares: Array | None
    # Of each model's own rate at its own motion, with OUTSIDE along a further axis.
    outside: Array | None
    disaggregation: Disaggregation | None
    realizations: int
    engine_release: str

    @property
    def labels(self) -> list[str]:
        return [*(model.label for model in self.models), MEAN]

    @property
    def periods(self) -> Array:
        """In s: 0 for PGA, and NaN for what is no part of a response spectrum."""
        measures = map(parse_measure, self.imts)
        return np.array([x.period if x.kind in ("PGA", "SA") else np.nan for x in measures])

    @property
    def units(self) -> list[str]:
        return [unit_of(imt) for imt in self.imts]

    @property
    def is_vertical(self) -> bool:
        return self.components == ["vertical"]

    @property
    def main_period(self) -> int:
        """The place of the return period that a page opens with."""
        return self.return_periods.index(475) if 475 in self.return_periods else 0

    @property
    def main_measures(self) -> list[int]:
        """Up to three: PGA and the ordinates nearest 0.2 and 1 s, as far as there are any."""
        chosen: list[int] = []
        if len(self.imts) > 3 and np.isfinite(self.periods).any():
            chosen = [int(np.nanargmin(abs(self.periods - x))) for x in (0, 0.2, 1)]
        return sorted(list(dict.fromkeys([*chosen, *range(len(self.imts))]))[:3])

    def annual_rates(self, poes: Array) -> Array:
        with np.errstate(divide="ignore"):
            rates: Array = -np.log1p(-poes.astype(float)) / self.years
        return np.where(np.isinf(rates), np.nan, rates)


def unit_of(imt: str) -> str:
    """Empty for a measure of the engine's that we do not know."""
    return (UNITS | {"PGD": "cm", "AvgSA": "g"}).get(parse_measure(imt).kind, "")
