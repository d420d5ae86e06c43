"""Checks a stochastic model's parameters, and puts them in the form that Rust takes.

The ranges are our own. They are wide, and meant to catch a wrong unit or sign.
"""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from itagmpe.models.options import Options
from itagmpe.models.stochastic.points import Points, Quantity, checked_points, constant_or_points
from itagmpe.models.stochastic.site_classes import site_classes
from itagmpe.models.table import read_records

PARAMETERS = (
    "stress_drop",
    "shear_velocity",
    "density",
    "kappa",
    "fmax",
    "q",
    "spreading",
    "path_duration",
    "amplification",
    "rms_duration",
    "pseudo_depth",
    "distance",
    "sigma",
    "vs30_amplification",
    "vs30_scale",
    "tau",
    "phi",
    "magnitude_range",
    "distance_range",
    "component",
    "verdict",
    "doubt",
)
RMS_DURATIONS = ("BJ84", "LP99", "BT15-active", "BT15-stable")
# With less than this and no fmax, the spectrum does not decay and PGA has no limit.
SMALLEST_LONE_KAPPA = 0.001

STRESS_DROP = Quantity("MPa", 0.001, 1000)

_HERE = Path(__file__).parent


def _spreading(options: Options) -> Points:
    points = checked_points(
        options, "spreading", Quantity("km", 1, 1e4), Quantity("exponent", -5, 3)
    )
    if points[0][0] != 1 or points[0][1] > 0:
        options.refuse(
            "spreading",
            "[[km, exponent], ...] starting at 1 km with a decay: 1/r is [[1.0, -1.0]]",
        )
    return points


def _path_duration(options: Options) -> Points:
    points = checked_points(options, "path_duration", Quantity("km", 0, 1e4), Quantity("s", 0, 1e4))
    if len(points) > 1 and points[-1][1] < points[-2][1]:
        options.refuse(
            "path_duration", "[[km, s], ...] with a last slope of 0 or more, as that one continues"
        )
    return points if points[0][0] == 0 else [(0.0, points[0][1]), *points]


@functools.cache
def _published_amplifications() -> dict[str, Points]:
    tables: dict[str, Points] = {}
    for record in read_records(_HERE / "amplification.csv"):
        point = (float(record["frequency"]), float(record["factor"]))
        tables.setdefault(record["name"], []).append(point)
    return tables


def _amplification(options: Options) -> Points:
    published = _published_amplifications()
    if "amplification" not in options:
        return [(1.0, 1.0)]
    if isinstance(options.given["amplification"], str):
        return published[options.choice("amplification", published) or ""]
    return constant_or_points(
        options,
        "amplification",
        Quantity("Hz", 1e-6, 1e4),
        Quantity("factor", 0.01, 100),
        alternatives=f"a table's name ({', '.join(published)}), ",
    )


@functools.cache
def _rms_duration(name: str) -> str | tuple[Sequence[float], Sequence[float], list[list[float]]]:
    if not name.startswith("BT15"):
        return name
    records = read_records(_HERE / f"rms_duration_bt15_{name.removeprefix('BT15-')}.csv")
    rows = [[float(value) for value in record.values()] for record in records]
    magnitudes, distances = (sorted({row[axis] for row in rows}) for axis in (0, 1))
    return magnitudes, distances, [row[2:] for row in rows]


def checked_parameters(options: Options) -> dict[str, Any]:
    stress_drop = constant_or_points(options, "stress_drop", Quantity("Mw", -3, 10), STRESS_DROP)
    kappa = options.number("kappa", 0, 1, "s")
    fmax = options.number("fmax", 0.1, 1000, "Hz") if "fmax" in options else None
    if fmax is None and kappa < SMALLEST_LONE_KAPPA:
        options.refuse("kappa", f"from {SMALLEST_LONE_KAPPA} to 1 s, unless fmax is given")
    has_depth = "pseudo_depth" in options
    return {
        "stress_drop": stress_drop,
        "shear_velocity": options.number("shear_velocity", 0.1, 10, "km/s"),
        "density": options.number("density", 1, 6, "g/cm³"),
        "kappa": kappa,
        "fmax": fmax,
        "q": checked_points(
            options,
            "q",
            Quantity("Hz", 0, 1e4),
            Quantity("Q0", 1, 1e9),
            Quantity("exponent", -3, 3),
        ),
        "spreading": _spreading(options),
        "path_duration": _path_duration(options),
        "amplification": _amplification(options),
        "site_classes": site_classes(options),
        "rms_duration": _rms_duration(options.choice("rms_duration", RMS_DURATIONS) or "BJ84"),
        "pseudo_depth": options.number("pseudo_depth", 0, 200, "km") if has_depth else 0.0,
    }


def calibrated_ranges(options: Options, distance: str) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, key, limits in (
        ("mag", "magnitude_range", Quantity("Mw", -3, 10)),
        (distance, "distance_range", Quantity("km", 0, 1e4)),
    ):
        if key not in options:
            continue
        value: Any = options.given[key]
        match value.tolist() if hasattr(value, "tolist") else value:
            case [low, high] if limits.allows(low) and limits.allows(high) and low <= high:
                ranges[name] = (float(low), float(high))
            case _:
                options.refuse(key, f"[lowest, highest], with {limits}")
    return ranges
