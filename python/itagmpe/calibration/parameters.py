"""The physical parameters that are fitted or assumed, and the model that they make."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from itagmpe.models.stochastic.spectrum import Spectrum
from itagmpe.settings import held_values

Values: TypeAlias = dict[str, Any]
NUDGE = 1e-5


class Parameter(NamedTuple):
    unit: str
    # Where a fit starts, or what is assumed.
    usual: float
    # Our limits on a fit, and the wider ones on a value that a user holds.
    sought: tuple[float, float]
    allowed: tuple[float, float]
    is_logarithmic: bool = False

    def scaled(self, value: Any) -> float:
        return math.log(value) if self.is_logarithmic else float(value)

    def plain(self, scaled: float) -> float:
        return math.exp(scaled) if self.is_logarithmic else float(scaled)

    def nudged(self, value: float) -> float:
        """For a slope: NUDGE higher as scaled, or no higher at the most that the model allows."""
        return min(self.plain(self.scaled(value) + NUDGE), self.allowed[1])

    def is_at_limit(self, value: float) -> bool:
        """Within a thousandth of the search's range from one of its ends."""
        low, high = map(self.scaled, self.sought)
        return min(self.scaled(value) - low, high - self.scaled(value)) < 1e-3 * (high - low)


PARAMETERS = {
    "stress_drop": Parameter("MPa", 3.0, (0.01, 300), (0.001, 1000), True),
    "kappa": Parameter("s", 0.03, (0.001, 0.25), (0.001, 1)),
    "q0": Parameter("", 150.0, (10, 5000), (1, 1e9), True),
    "q_exponent": Parameter("", 0.5, (-0.5, 1.5), (-3, 3)),
    "spreading_near": Parameter("", -1.0, (-2.5, -0.2), (-5, 0)),
    "spreading_far": Parameter("", -0.5, (-2.5, 0), (-5, 3)),
    "hinge": Parameter("km", 50.0, (1.01, 1e4), (1.01, 1e4), True),
    "path_duration": Parameter("s/km", 0.05, (0, 2), (0, 10)),
    "shear_velocity": Parameter("km/s", 3.5, (0.1, 10), (0.1, 10)),
    "density": Parameter("g/cm³", 2.8, (1, 6), (1, 6)),
    "amplification": Parameter("", 1.0, (0.01, 100), (0.01, 100), True),
}
SOURCE = ("stress_drop", "kappa")
PATH = ("q0", "q_exponent", "spreading_near", "spreading_far", "hinge")
SPECTRAL = (*SOURCE, *PATH)
AMPLIFICATION = "amplification"
MOMENT_PER_MAGNITUDE = 10**1.5
HINGE = ("spreading_far", "hinge")
# A factor on the whole spectrum. It is freed only to ask what the magnitudes contribute.
LEVEL = "level"
LEVEL_PARAMETER = Parameter("", 1.0, (1e-12, 1e12), (1e-12, 1e12), True)
# The change in ln stress drop for each unit of magnitude above SLOPE_PIVOT; also only a question.
SLOPE, SLOPE_PIVOT = "stress_slope", 4.0
SLOPE_PARAMETER = Parameter("", 0.0, (-3, 3), (-3, 3))
# How often acceleration would have been integrated, if the amplitudes were of another quantity.
INTEGRATIONS = "integrations"
# Our threshold, in standard errors, for what chance does not explain.
SIGNIFICANT = 3.0
_ALIASES = {"eta": "q_exponent", "beta": "shear_velocity", "rho": "density", "q": "q0"}


def usual_values() -> Values:
    """With no hinge."""
    values = {name: each.usual for name, each in PARAMETERS.items() if name not in HINGE}
    return values | {LEVEL: 1.0, SLOPE: 0.0, INTEGRATIONS: 0}


def stress_drop_at(values: Values, magnitude: Any) -> Any:
    scaled = values["stress_drop"] * np.exp(values[SLOPE] * (magnitude - SLOPE_PIVOT))
    return np.clip(scaled, *PARAMETERS["stress_drop"].allowed)


def model_options(values: Values) -> dict[str, Any]:
    """The keys of WeakMotionRVT."""
    far = [[values["hinge"], values["spreading_far"]]] if "hinge" in values else []
    return {
        "stress_drop": values["stress_drop"],
        "shear_velocity": values["shear_velocity"],
        "density": values["density"],
        "kappa": values["kappa"],
        "q": [[0.0, values["q0"], values["q_exponent"]]],
        "spreading": [[1.0, values["spreading_near"]], *far],
        "path_duration": [[0.0, 0.0], [100.0, 100 * values["path_duration"]]],
        "amplification": values["amplification"],
    }


def spectrum_of(values: Values) -> Spectrum:
    return Spectrum(model_options(values))


def held_parameters(fix: Mapping[str, Any] | None, parameters: Mapping[str, Parameter]) -> Values:
    """Reads `--fix`. The amplification may also be a table, or the name of one."""
    allowed = {name: (*each.allowed, _hinted(name, each.unit)) for name, each in parameters.items()}
    held = held_values(fix, allowed, _ALIASES, worded=[AMPLIFICATION])
    if AMPLIFICATION in held:
        spectrum_of(usual_values() | {AMPLIFICATION: held[AMPLIFICATION]})
    return held


def _hinted(name: str, unit: str) -> str:
    return "(the exponent of r, so 1/r is -1)" if name.startswith("spreading") else unit
