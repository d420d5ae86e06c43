"""Intensity measures, as users write them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

GRAVITY_M_S2 = 9.80665
GRAVITY_CM_S2 = 980.665
UNITS = {
    **{"PGA": "g", "PGV": "cm/s", "IA": "m/s", "SA": "g", "PSV": "cm/s", "FAS": "g*s"},
    **{"AvgSA": "g", "MMI": "degrees", "MCS": "degrees", "MCS(PGV)": "degrees"},
}

_KINDS = {kind.upper(): kind for kind in UNITS} | {"MCS(PGA)": "MCS"}
_WITH_NUMBER = re.compile(
    r"(SA|PSV|FAS|AVGSA)\s*\(\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*\)"
)


class Measure(NamedTuple):
    kind: str
    period: float = 0.0
    frequency: float = 0.0

    def __str__(self) -> str:
        if self.kind == "FAS":
            return f"FAS({self.frequency})"
        return f"{self.kind}({self.period})" if self.period else self.kind

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def is_intensity(self) -> bool:
        """A macroseismic intensity is normal in degrees, where a motion is normal in ln."""
        return UNITS.get(self.kind) == "degrees"

    @property
    def is_spectrum(self) -> bool:
        """With no period, SA and PSV stand for a whole spectrum."""
        return self.kind in ("SA", "PSV") and not self.period

    @property
    def predicted(self) -> "Measure":
        """What a model evaluates for this measure: PSV is a multiple of SA."""
        return spectral(self.period) if self.kind == "PSV" else self

    @property
    def source(self) -> "Measure":
        """As `predicted`, and for MCS the peak that it is converted from."""
        return {"MCS": PGA, "MCS(PGV)": PGV}.get(self.kind, self.predicted)

    @property
    def is_mcs(self) -> bool:
        return self.kind.startswith("MCS") and self.is_intensity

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
        kind, number = _KINDS[match[1]], float(match[2])
        if not number and kind != "FAS":
            # A measure that no model has: with a period of 0 it would ask for the whole spectrum.
            return Measure(f"{kind}({number})")
        return Measure(kind, frequency=number) if kind == "FAS" else Measure(kind, number)
    return Measure(_KINDS.get(text.upper().replace(" ", ""), text))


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


def with_periods(measures: Iterable[Measure], periods: Iterable[float]) -> list[Measure]:
    """The measures, with a bare SA or PSV replaced by its ordinates at these periods."""
    at = [float(period) for period in periods]
    every: list[Measure] = []
    for measure in measures:
        if measure.is_spectrum and not at:
            raise ValueError(f"{measure} stands for a spectrum, and there is no period to take")
        every += [Measure(measure.kind, x) for x in at] if measure.is_spectrum else [measure]
    return list(dict.fromkeys(every))


def is_single(given: object) -> bool:
    return (
        isinstance(given, str | Measure)
        or hasattr(given, "string")
        or not isinstance(given, Iterable)
    )
