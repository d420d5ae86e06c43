"""Sets a stochastic model beside ITA10, at the magnitudes that control hazard."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.wording import short
from itagmpe.models.description import VERTICAL
from itagmpe.prediction import predict_for_caller

# Our choices: a point source this deep, in km, and these scenarios.
DEPTH = 8.0
MAGNITUDES = (5.5, 6.0, 6.5)
_DISTANCES = (10.0, 30.0)
IMTS = ("PGA", "SA(1.0)")


def _median(model: str, imt: str, magnitude: Any, rjb: Any, options: Mapping[str, Any]) -> Array:
    """On class A, for a model that tells sites apart."""
    rhypo = np.hypot(rjb, DEPTH)
    inputs = {"mag": magnitude, "rjb": rjb, "repi": rjb, "rhypo": rhypo, "rrup": rhypo, "vs30": 800}
    with warnings.catch_warnings(action="ignore"):
        return predict_for_caller(model, imt, 1, {**inputs, **options}).median


def both_medians(
    options: Mapping[str, Any], imt: str, magnitude: Any, rjb: Any
) -> tuple[Array, Array]:
    """WeakMotionRVT's with these options, and ITA10's."""
    component = "Vertical" if options.get("component") == VERTICAL else "Horizontal"
    return (
        _median("WeakMotionRVT", imt, magnitude, rjb, options),
        _median(f"BindiEtAl2011{component}", imt, magnitude, rjb, {}),
    )


def against_ita10(options: Mapping[str, Any], imts: Sequence[str] = IMTS) -> pd.DataFrame:
    """The medians are in g, and `rjb` in km."""
    mag, rjb = (each.ravel() for each in np.meshgrid(MAGNITUDES, _DISTANCES, indexing="ij"))
    parts = []
    for imt in imts:
        model, ita10 = both_medians(options, imt, mag, rjb)
        columns = {"mag": mag, "rjb": rjb, "model": model, "ita10": ita10, "ratio": model / ita10}
        parts.append(pd.DataFrame({"imt": imt} | columns))
    return pd.concat(parts, ignore_index=True)


def furthest(table: pd.DataFrame) -> float:
    """The factor, either way, by which the measure that differs most does so on average."""
    return float(np.exp(np.log(table["ratio"]).groupby(table["imt"]).mean().abs().max()))


def in_words(table: pd.DataFrame) -> str:
    spans = (
        f"{imt} is {short(ratios.min(), 2)} to {short(ratios.max(), 2)}"
        for imt, ratios in table.groupby("imt")["ratio"]
    )
    return (
        f"For Mw {MAGNITUDES[0]:g} to {MAGNITUDES[-1]:g} at {_DISTANCES[0]:g} to "
        f"{_DISTANCES[-1]:g} km, {' and '.join(spans)} times that of ITA10 on rock."
    )
