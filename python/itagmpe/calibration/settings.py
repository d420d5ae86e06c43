"""What a user may choose about a calibration, checked before any data are read."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from itagmpe.calibration.parameters import Values, held_values
from itagmpe.models.options import Options, is_number

WEAK_MOTION, GIT = "weak-motion", "git"
MOST_NODES = 200
# Bindi et al. 2004 do not give the weight of their smoothing; this is ours.
_SMOOTHING = {WEAK_MOTION: 0.0, GIT: 2.0}


class Settings(NamedTuple):
    method: str
    held: Values
    nodes: list[float] | None
    reference_distance: float | None
    reference_stations: list[str]
    reference_hv: bool
    smoothing: float
    bootstrap: int
    seed: int


def increasing(name: str, given: Any, low: float, high: float, fewest: int) -> list[float]:
    values = list(given) if isinstance(given, Iterable) else [given]
    if not all(is_number(each) and low <= each <= high for each in values):
        raise ValueError(f"{name} must be numbers from {low:g} to {high:g}, not {given!r}")
    distinct = sorted(set(map(float, values)))
    if not fewest <= len(distinct) <= MOST_NODES:
        raise ValueError(f"{name} takes {fewest} to {MOST_NODES} different values")
    return distinct


def checked_settings(fix: Mapping[str, Any] | None, **given: Any) -> Settings:
    options = Options("calibrate", given, given)
    method = options.choice("method", _SMOOTHING) or WEAK_MOTION
    counts = (given["bootstrap"], given["seed"])
    if not all(isinstance(x, numbers.Integral) and int(x) >= 0 for x in counts) or counts[0] == 1:
        raise ValueError("bootstrap must be 0, or a whole number from 2; seed, one from 0")
    stations = options.given.get("reference_station", ())
    if isinstance(stations, str) or not isinstance(stations, Iterable):
        stations = [stations]
    names = [str(each).strip() for each in stations]
    if options.flag("reference_hv") and not names:
        raise ValueError("--reference-hv needs --reference-station")
    return Settings(
        method,
        held_values(fix or {}),
        increasing("--nodes (km)", given["nodes"], 0.01, 2000, 2) if "nodes" in options else None,
        options.number("reference_distance", 0.01, 2000, "km")
        if "reference_distance" in options
        else None,
        names,
        options.flag("reference_hv"),
        options.number("smoothing", 0, 1e4, "") if "smoothing" in options else _SMOOTHING[method],
        *map(int, counts),
    )
