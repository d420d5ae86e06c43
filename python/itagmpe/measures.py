"""Intensity measures, as users write them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

GRAVITY_M_S2 = 9.80665
GRAVITY_CM_S2 = 980.665
UNITS = {"PGA": "g", "PGV": "cm/s", "IA": "m/s", "SA": "g", "PSV": "cm/s", "FAS": "g*s"}

_WITH_NUMBER = re.compile(r"(SA|PSV|FAS)\s*\(\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*\)")


class Measure(NamedTuple):
    kind: str
    period: float = 0.0
    frequency: float = 0.0

    def __str__(self) -> str:
        if self.kind == "FAS":
            return f"FAS({self.frequency})"
        return f"{self.kind}({self.period})" if self.kind in ("SA", "PSV") else self.kind

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def predicted(self) -> "Measure":
        """What a model evaluates for this measure: PSV is a multiple of SA."""
        return spectral(self.period) if self.kind == "PSV" else self

    @property
    def ln_factor(self) -> float:
        """ln of this measure over `predicted`."""
        return -ln_psv_to_sa(self.period) if self.kind == "PSV" else 0.0


PGA, PGV, IA = Measure("PGA"), Measure("PGV"), Measure("IA")


def spectral(period: float) -> Measure:
    return Measure("SA", period)


def ln_psv_to_sa(period: float) -> float:
    """From pseudo-velocity in cm/s to pseudo-acceleration in g."""
    return math.log(2 * math.pi / period / (100 * GRAVITY_M_S2))


def parse_measure(given: object) -> Measure:
    """Reads "PGA", "SA(1.0)" or a hazardlib IMT. The model judges whether it has the measure."""
    if isinstance(given, Measure):
        return given
    if getattr(given, "damping", 5.0) not in (5.0, None):
        return Measure(f"{given} at {given.damping:g} % damping")  # type: ignore[attr-defined]
    text = str(getattr(given, "string", given)).strip()
    if match := _WITH_NUMBER.fullmatch(text.upper()):
        kind, number = match[1], float(match[2])
        return Measure(kind, frequency=number) if kind == "FAS" else Measure(kind, number)
    return Measure(text.upper() if text.upper() in UNITS else text)


def parse_measures(given: object) -> list[Measure]:
    """Reads one measure or several."""
    measures = (
        [parse_measure(given)] if is_single(given) else [parse_measure(each) for each in given]  # type: ignore[attr-defined]
    )
    if not measures:
        raise ValueError('no intensity measure was given; write for example "PGA" or "SA(1.0)"')
    return measures


def distinct_measures(given: object) -> list[Measure]:
    return list(dict.fromkeys(parse_measures(given)))


def is_single(given: object) -> bool:
    return (
        isinstance(given, str | Measure)
        or hasattr(given, "string")
        or not isinstance(given, Iterable)
    )
