"""What a user may choose about a calibration, checked before any data are read."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from itagmpe.settings import (
    Checked,
    choice,
    flag,
    frequency_range,
    increasing,
    number,
    option,
    resamples,
    whole_number,
)

WEAK_MOTION, GIT = "weak-motion", "git"
AUTO, FITTED_MOMENTS, GIVEN_MOMENTS = "auto", "fitted", "given"
# Bindi et al. 2004 do not give the weight of their smoothing; this is ours.
_SMOOTHING = {WEAK_MOTION: 0.0, GIT: 2.0}
_MOST_VALUES = 200
# Bindi et al. 2004 take 19 from 0.4 to 18 Hz. The even spacing in ln f is ours.
_BAND, _STEPS = (0.4, 18.0), 18


def _nodes(_: str, given: Any) -> list[float]:
    return increasing("--nodes (km)", given, 0.01, 2000, 2, _MOST_VALUES)


def _spaced(low: float, high: float) -> list[float]:
    return [float(f"{low * (high / low) ** (step / _STEPS):.3g}") for step in range(_STEPS + 1)]


def _frequencies(_: str, given: Any) -> list[float]:
    if band := frequency_range(given):
        given = _spaced(*band)
    return increasing("--frequencies (Hz)", given, 0.05, 200, 3, _MOST_VALUES)


def _names(_: str, given: Any) -> list[str]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [str(each).strip() for each in ([given] if is_one else given)]


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    method: str = choice(WEAK_MOTION, _SMOOTHING, "the regression")
    moments: str = choice(
        AUTO,
        (AUTO, FITTED_MOMENTS, GIVEN_MOMENTS),
        "auto fits them to the spectra where a magnitude is not a measured Mw; fitted does so for "
        "every event; given takes every magnitude as Mw",
    )
    nodes: Sequence[float] | None = option(
        None,
        _nodes,
        "of the distance terms (default: to suit the data)",
        metavar="KM",
        type=float,
        nargs="+",
        action="extend",
    )
    reference_distance: float | None = number(
        None,
        0.01,
        2000,
        "km",
        "where the distance term is 0 (default: 40, or for git the nearest node)",
    )
    reference_station: Sequence[str] | None = option(
        None,
        _names,
        "its site term is 1; repeat it for a mean of several (default: of all stations)",
        action="append",
        metavar="ID",
    )
    reference_hv: bool = flag("hold that site term at the station's H/V")
    smoothing: float | None = number(
        None,
        0,
        1e4,
        "",
        "of the distance term's second differences (default: 0, or 2 for git)",
        metavar="WEIGHT",
    )
    bootstrap: int = resamples(50, "resamples of the events, at most 1000")
    seed: int = whole_number(0, 0, math.inf, "of the resamples")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.reference_hv and not self.reference_station:
            raise ValueError("--reference-hv needs --reference-station")

    @property
    def reference_stations(self) -> Sequence[str]:
        return self.reference_station or []

    @property
    def smoothing_weight(self) -> float:
        return _SMOOTHING[self.method] if self.smoothing is None else self.smoothing


@dataclass(frozen=True, kw_only=True)
class Measuring(Checked):
    frequencies: Sequence[float] | None = option(None, _frequencies, "")
    window_energy: float = number(
        95.0,
        50,
        99.9,
        "per cent",
        "of the S waves' energy, at which their window closes; Bindi et al. take 80",
        metavar="PERCENT",
    )
    snr: float = number(3.0, 1, 1000, "", "the least signal over noise")

    @property
    def centres(self) -> Sequence[float]:
        return self.frequencies or _spaced(*_BAND)
