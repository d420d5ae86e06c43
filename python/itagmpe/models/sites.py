"""Site classes and styles of faulting."""

import math
from collections.abc import Mapping
from typing import NamedTuple

MECHANISMS = ("normal", "reverse", "strike-slip", "unknown")
UNKNOWN_MECHANISM = MECHANISMS.index("unknown")


class SiteClasses(NamedTuple):
    """Classes from stiffest to softest. A site's class is the number of limits above its Vs30."""

    definitions: Mapping[str, str]
    limits: tuple[float, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.definitions)


def above(vs30: float) -> float:
    """The limit of a class that excludes this Vs30 itself."""
    return math.nextafter(vs30, math.inf)


# Sabetta and Pugliese's classes, which Bindi et al. 2010 keep.
ALLUVIUM_DEPTH = SiteClasses(
    {"rock": "800 m/s and above", "shallow": "from 400 m/s", "deep": "below 400 m/s"},
    (800.0, 400.0),
)
