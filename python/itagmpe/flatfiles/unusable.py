"""Why a recorded motion cannot be used."""

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.channels import Channels
from itagmpe.flatfiles.layouts import Motion
from itagmpe.flatfiles.outliers import UNUSUAL, screen
from itagmpe.measures import Measure
from itagmpe.tabular.notes import Weight, counted, listed

# Numbered from 1: the noun that is counted, and the words after it.
FAULTS = (
    ("missing motion", ""),
    ("zero motion", ""),
    ("negative motion", ""),
    ("impossible motion", ""),
    ("record", " whose high-pass filter removes that period"),
    ("record", " not usable at that period"),
    ("record", " whose damping is not 5 %"),
    ("record", " whose band is too narrow for that measure"),
)
MISSING, OUTSIDE_BAND = 1, len(FAULTS)
# For a header that rounds its period.
ROUNDING = 1.002
_LIMITS_OF_PERIOD = ("u_hp", "v_hp", "w_hp", "longest_period", "lowest_frequency")
_MOST_ROWS_NAMED = 10


class Faults:
    def __init__(self, channels: Channels) -> None:
        self.channels = channels
        self.records = channels.records
        self._unusual = np.zeros(self.records.count, bool)
        self._unusual_note = ""

    def of(self, motion: Motion, is_vertical: bool, needed: Array) -> Array:
        """Each row's fault, or 0. Of the `needed` rows, it notes those that look wrong."""
        values = self.channels.checked(motion).values
        limits = [np.zeros(len(values), bool)] * 3
        if motion.measure.period:
            limits = self._beyond_limits(motion, is_vertical)
        limits.append(self.outside_band(motion.measure, is_vertical))
        needed = needed & ~np.any(limits, axis=0)
        impossible, unusual = (rows & needed for rows in screen(self.channels, motion))
        self._note_impossible(motion, impossible)
        self._note_unusual(unusual)
        faults = [np.isnan(values), values == 0, values < 0, impossible, *limits]
        return np.select(faults, range(1, len(faults) + 1), 0)

    def outside_band(self, measure: Measure, is_vertical: bool) -> Array:
        """The rows that `process` marked, from their spectra. A corner alone cannot tell."""
        direction = "vertical" if is_vertical else "horizontal"
        if measure.period:
            shortest = self.records.given(f"{direction}_shortest_period")
            return np.asarray(measure.period * ROUNDING < shortest)
        peak = "pgv" if measure.kind == "PGV" else "pga"
        return self.records.flagged(f"{direction}_{peak}_outside_band")

    def _beyond_limits(self, motion: Motion, is_vertical: bool) -> list[Array]:
        period, given = motion.measure.period, self.records.given
        self.records.hint_at(*_LIMITS_OF_PERIOD)
        axes = "w" if is_vertical else motion.channel if motion.channel in ("u", "v") else "uv"
        corner = np.fmax.reduce([given(f"{axis}_hp") for axis in axes])
        longest, damping = given("longest_period"), given("damping")
        unusable = (longest > 0) & (period > longest * ROUNDING)
        unusable |= given("lowest_frequency") * period > ROUNDING
        unusable |= period * ROUNDING < given("shortest_period")
        is_other_damping = (damping >= 0) & (damping != 5) & (damping != 0.05)
        return [corner * period > ROUNDING, unusable, is_other_damping]

    def _in_words(self, rows: Array) -> str:
        numbers = self.records.sheet.rows[rows].tolist()
        return f"{'rows' if len(numbers) > 1 else 'row'} {listed(numbers, _MOST_ROWS_NAMED)}"

    def _note_impossible(self, motion: Motion, rows: Array) -> None:
        if count := int(rows.sum()):
            first = f"{self.channels[motion].values[rows][0]:,.5g} {motion.measure.unit}"
            self.records.notes.add(
                f"Left out {counted(count, 'impossible motion')} in column "
                f"{self.channels.header(motion)}: {self._in_words(rows)} "
                f"({'the first is ' * (count > 1)}{first}).",
                "left out",
                Weight.CHANGES,
            )

    def _note_unusual(self, rows: Array) -> None:
        if (rows & ~self._unusual).any():
            self._unusual |= rows
            note = (
                f"Kept {counted(int(self._unusual.sum()), 'record')} over {UNUSUAL:g} times from "
                f"the usual motion, which can sway a result; check {self._in_words(self._unusual)}."
            )
            self.records.notes.replace(self._unusual_note, note, "unusual", Weight.CHANGES)
            self._unusual_note = note
