"""Which measures a record's band can hold.

A corner does harm only if the spectrum is still strong there. Where path and site have taken the
high frequencies already, short periods are sound far above it (Douglas and Boore 2011).
"""

import math
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.instrument import USABLE_SHARE
from itagmpe.waveforms.measuring import COMPONENTS, Measurer
from itagmpe.waveforms.records import Component, Record, is_known

# Ours, from refiltering 78 real components. Where these shares of the energy lay within this factor
# of a corner or beyond it, the median peak had lost about a tenth and a fifth.
_EDGE, _FELT_SHARE, _LOST_SHARE = 1.25, 0.03, 0.1
# Databases filter so, and models are fitted to their peaks: such corners hold them by convention.
_USUAL_LOW, _USUAL_HIGH = 0.2, 20.0
_WITH_PGA, _WITH_PGV = ("pga", "CAV", "ia", "asi"), ("pgv", "pgd", "housner")
DIRECTIONS = ("horizontal", "vertical")


@dataclass(frozen=True, kw_only=True, slots=True)
class Usable:
    """The periods in seconds; the shortest is 0 if the band holds them all."""

    shortest_period: float = math.nan
    longest_period: float = math.nan
    pga_outside_band: bool = False
    pgv_outside_band: bool = False

    @property
    def lost_peaks(self) -> str:
        lost = {"PGA": self.pga_outside_band, "PGV": self.pgv_outside_band}
        return " or ".join(name for name, is_lost in lost.items() if is_lost)


def usable_of(record: Record) -> dict[str, Usable]:
    """By direction. The horizontals are judged together, as they are combined."""
    groups = (record.horizontals, [record.vertical] if record.vertical else [])
    return {
        direction: _judged(group, record.dt) if group and not record.simulated else Usable()
        for direction, group in zip(DIRECTIONS, groups, strict=True)
    }


def _judged(components: list[Component], dt: float) -> Usable:
    from scipy.fft import next_fast_len, rfft

    sampled = USABLE_SHARE * 0.5 / dt
    low = max((each.low for each in components if each.low > 0), default=math.nan)
    high = min([sampled, *(each.high for each in components if each.high > 0)])
    length = next_fast_len(len(components[0].samples), real=True)
    frequencies = np.fft.rfftfreq(length, dt)[1:]
    acceleration = np.sum([np.abs(rfft(x.samples, length)[1:]) ** 2 for x in components], axis=0)
    velocity = acceleration / frequencies**2
    at_high, at_low = frequencies > high / _EDGE, frequencies < low * _EDGE

    def is_lost(energy: Array) -> bool:
        edges = [at_high] * (high < _USUAL_HIGH) + [at_low] * (low > _USUAL_LOW)
        return any(energy[edge].sum() > _LOST_SHARE * energy.sum() for edge in edges)

    # Of what lies past the sampling nothing is known, and a period so short equals the PGA.
    is_unknown = high < _USUAL_HIGH and high > 0.95 * sampled
    is_felt = acceleration[at_high].sum() > _FELT_SHARE * acceleration.sum()
    is_cut = is_felt or is_unknown or is_lost(acceleration)
    return Usable(
        shortest_period=float(f"{1 / high:.4g}") if is_cut else 0.0,
        longest_period=float(f"{1 / low:.4g}") if is_known(low) else math.nan,
        pga_outside_band=is_lost(acceleration),
        pgv_outside_band=is_lost(velocity),
    )


def blanked(values: Array, usable: dict[str, Usable], measurer: Measurer) -> Array:
    """The measurer's values, without the lost peaks and the measures that follow them."""
    kept = values.copy()
    for row, component in zip(kept, COMPONENTS, strict=True):
        limits = usable["vertical" if component == "W" else "horizontal"]
        for column, quantity in enumerate(measurer.quantities):
            is_short = not isinstance(quantity, str) and quantity < 0.999 * limits.shortest_period
            if (limits.pga_outside_band and (is_short or quantity in _WITH_PGA)) or (
                limits.pgv_outside_band and quantity in _WITH_PGV
            ):
                row[column] = np.nan
    return kept
