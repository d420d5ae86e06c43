"""Fitted parameters with their resamples, for `calibrate` and for `fit --form stochastic`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import Parameter, Values
from itagmpe.models.options import is_number

FITTED, FIXED, ASSUMED = "fitted", "fixed", "assumed"
AT_LIMIT, UNRESOLVED, NO_HINGE = "at its limit", "not resolved", "no hinge"


@dataclass(frozen=True, kw_only=True)
class Estimates:
    parameters: Mapping[str, Parameter]
    values: Values
    # Of each parameter that is reported.
    status: Mapping[str, str]
    # A row per resample, and a column per fitted parameter.
    draws: pd.DataFrame

    def having(self, status: str) -> list[str]:
        return [name for name, each in self.status.items() if each == status]

    def uncertainties(self) -> pd.DataFrame:
        """`low` and `high` are the resamples' 5th and 95th percentiles."""
        rows = []
        for name, status in self.status.items():
            value, draws = self.values.get(name), self.draws.get(name, pd.Series(dtype=float))
            spread = [draws.std(), *draws.quantile([0.05, 0.95])]
            number = float(value) if is_number(value) else math.nan  # type: ignore[arg-type]
            rows.append([name, number, *map(float, spread), self.parameters[name].unit, status])
        columns = ["parameter", "value", "std", "low", "high", "unit", "status"]
        return pd.DataFrame(rows, columns=columns)

    def correlations(self) -> pd.DataFrame:
        """Among the resamples; for stress drop, Q0 and the hinge, of their logarithms."""
        scaled = pd.DataFrame({name: self._scaled(name) for name in self.draws})
        return scaled.corr().rename_axis("parameter").reset_index()

    def deviation(self, name: str) -> float:
        """Of the logarithm, where the fit takes that; 0 where it is held or not resampled."""
        is_resampled = name in self.draws and len(self.draws) > 1
        return float(self._scaled(name).std()) if is_resampled else 0.0

    def _scaled(self, name: str) -> pd.Series:
        return self.draws[name].map(self.parameters[name].scaled)


def resample_counts(random: np.random.Generator, events: int) -> Array:
    """How often each event is drawn, in as many draws as there are events."""
    return np.bincount(random.integers(events, size=events), minlength=events)
