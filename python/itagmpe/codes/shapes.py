"""The codes' formulas. docs/codes.md has their tables and sources."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from itagmpe.arrays import Array

LONGEST_PERIOD = 4.0

# By ground: Ss = s0 − s1·F0·ag between its two limits, and Cc = c0·Tc*^c1.
_NTC = np.array(
    [
        # s0   s1    limits      c0    c1
        [1.00, 0.00, 1.00, 1.00, 1.00, 0.00],
        [1.40, 0.40, 1.00, 1.20, 1.10, -0.20],
        [1.70, 0.60, 1.00, 1.50, 1.05, -0.33],
        [2.40, 1.50, 0.90, 1.80, 1.25, -0.50],
        [2.00, 1.10, 1.00, 1.60, 1.15, -0.40],
    ]
)
# By type, then by ground: S, TB, TC, TD.
_EC8 = {
    1: np.array(
        [
            [1.00, 0.15, 0.4, 2.0],
            [1.20, 0.15, 0.5, 2.0],
            [1.15, 0.20, 0.6, 2.0],
            [1.35, 0.20, 0.8, 2.0],
            [1.40, 0.15, 0.5, 2.0],
        ]
    ),
    2: np.array(
        [
            [1.00, 0.05, 0.25, 1.2],
            [1.35, 0.05, 0.25, 1.2],
            [1.50, 0.10, 0.25, 1.2],
            [1.80, 0.10, 0.30, 1.2],
            [1.60, 0.05, 0.25, 1.2],
        ]
    ),
}
_EC8_VERTICAL_RATIO = {1: 0.90, 2: 0.45}
_VERTICAL_CORNERS = {"tb": 0.05, "tc": 0.15, "td": 1.0}


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The four branches that both codes share, for an array of cases."""

    # In g.
    a: Array
    s: Array
    f: Array
    # The ordinate at a period of 0, over a·S.
    start: Array
    eta: Array
    tb: Array
    tc: Array
    td: Array

    @classmethod
    def of(cls, **values: ArrayLike) -> "Shape":
        return cls(**dict(zip(values, np.broadcast_arrays(*values.values()), strict=True)))

    def __getitem__(self, case: tuple[int, ...]) -> "Shape":
        return Shape.of(**{each.name: getattr(self, each.name)[case] for each in fields(self)})

    def periods(self) -> Array:
        """Enough to draw one case: every 0.01 s, and the corners."""
        corners = np.minimum([self.tb, self.tc, self.td], LONGEST_PERIOD)
        return np.union1d(np.arange(round(100 * LONGEST_PERIOD) + 1) / 100, corners)

    def at(self, periods: ArrayLike) -> Array:
        """Se in g, with the periods along a new last axis. It is NaN beyond 4 s."""
        t = np.asarray(periods, float)
        a, s, f, start, eta, tb, tc, td = (getattr(self, x.name)[..., None] for x in fields(self))
        rising = start + t / tb * (eta * f - start)
        falling = eta * f * (tc / np.maximum(t, tc)) * (td / np.maximum(t, td))
        return np.where(t > LONGEST_PERIOD, np.nan, a * s * np.where(t < tb, rising, falling))


def damping_factor(percent: float) -> float:
    return max(float(np.sqrt(10 / (5 + percent))), 0.55)


def ntc2018(
    ag: Array, f0: Array, tc_star: Array, ground: Array, st: float, eta: float, is_vertical: bool
) -> Shape:
    """§ 3.2.3.2. `ground` counts from 0 for A, and `st` is the topographic factor."""
    if is_vertical:
        fv = 1.35 * f0 * np.sqrt(ag)
        # The code's first branch keeps F0 in its bracket, so it does not start at ag·S.
        s = np.full(ground.shape, st)
        return Shape.of(a=ag, s=s, f=fv, start=fv / f0, eta=eta, **_VERTICAL_CORNERS)
    s0, s1, lowest, highest, c0, c1 = np.moveaxis(_NTC[ground], -1, 0)
    ss = np.clip(s0 - s1 * f0 * ag, lowest, highest)
    tc = c0 * tc_star**c1 * tc_star
    return Shape.of(a=ag, s=ss * st, f=f0, start=1.0, eta=eta, tb=tc / 3, tc=tc, td=4 * ag + 1.6)


def ec8(ag: Array, kind: int, ground: Array, st: float, eta: float, is_vertical: bool) -> Shape:
    """EN 1998-1:2004, with its recommended values. `ag` includes the importance factor."""
    if is_vertical:
        a, s = ag * _EC8_VERTICAL_RATIO[kind], np.full(ground.shape, st)
        return Shape.of(a=a, s=s, f=3.0, start=1.0, eta=eta, **_VERTICAL_CORNERS)
    s, tb, tc, td = np.moveaxis(_EC8[kind][ground], -1, 0)
    return Shape.of(a=ag, s=s * st, f=2.5, start=1.0, eta=eta, tb=tb, tc=tc, td=td)


def ground_of(vs30: Array) -> Array:
    """A to D, as indices. A limit belongs to the stiffer class, as it does in ITA10."""
    return np.digitize(vs30, (800.0, 360.0, 180.0))
