"""The choices of a simulation."""

import math
from dataclasses import dataclass
from typing import Any

from itagmpe.settings import Checked, choice, flag, number, number_within, option, whole_number

DEFAULT_SUBFAULT = 2.0


def _cap(name: str, value: Any) -> float:
    return number_within(name, value, 0.1, math.inf, "(or none)")


def _typed_cap(text: str) -> float:
    return math.inf if text.lower() in ("none", "off") else float(text)


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    """Its repr goes into every event's id: a new name, field or order would change them all."""

    method: str = choice("exsim", ("point", "exsim", "dsm"), "the kind of source")
    subfault: float | None = number(
        None, 0.01, 1000, "km", "their target size (default: 2, or the slip's grid)"
    )
    seed: int = whole_number(1, 0, math.inf, "of the noise, slip and hypocentres")
    dt: float = number(0.005, 0.0005, 0.05, "s", "the time step")
    rupture_velocity: float = number(
        0.8, 0.1, 0.99, "(a fraction of the shear velocity)", "over shear velocity", metavar="RATIO"
    )
    pulsing: float = number(50.0, 1, 100, "per cent", "EXSIM's pulsing area", metavar="PERCENT")
    corner_cap: float = option(
        1.0,
        _cap,
        "DSM's highest corner, times the rupture's duration; or none",
        type=_typed_cap,
        metavar="CAP",
    )
    random_hypocentre: bool = flag("for each trial", "--random-hypocenter")
    subfault_distances: str | None = choice(
        None,
        ("own", "matched"),
        "each subfault's own, or matched to the parameters' (default: matched for rjb)",
    )
