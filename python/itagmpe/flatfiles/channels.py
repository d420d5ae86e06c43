"""A flatfile's columns of motion in hazardlib's units, and the checks of those units.

Every limit here is our own. They compare the median motion with the reference's.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.layouts import Motion
from itagmpe.flatfiles.reference import Reference
from itagmpe.flatfiles.units import TO_HAZARDLIB, StatedUnits, Unit
from itagmpe.measures import PGA, PGV, Measure, spectral
from itagmpe.tabular.notes import Weight, counted

# Most units lie 100 times or more from their rivals.
_FURTHEST = 20.0
# But m/s² is only 9.8 times g. The second limit holds where PGV shows the first to be a slip.
_HIGHEST_IN_G, _HIGHEST_BESIDE_PGV = 5.0, 2.5
_LONGEST_TELLING = 2.0
# Spectral displacements in cm are a tenth of the accelerations at 2 s, and less at shorter periods.
_LOWEST_BESIDE_PGA = 1 / 6
# PGV lies between PGA and SA(1.0), so it does not stray far from both.
_FURTHEST_FROM_PGV = 4.0
# Over the square of PGA, Arias intensity is a duration, which varies little.
_FURTHEST_ARIAS = 10.0


class Channel(NamedTuple):
    values: Array
    # ln of each value over the reference's, and the median of that; NaN where there is none.
    ln_factors: Array
    typical: float


class Channels:
    def __init__(self, records: Inputs, stated: StatedUnits) -> None:
        self.records = records
        self.columns = records.columns.motions
        self.stated = stated
        self._read: dict[Motion, Channel] = {}
        self._checked: set[Motion] = set()

    @cached_property
    def _reference(self) -> Reference:
        return Reference(self.records)

    def unit(self, motion: Motion) -> Unit:
        return self.stated.of(motion.measure.kind, self.columns[motion], self.records.sheet)

    def header(self, motion: Motion) -> str:
        return self.records.sheet.headers[self.columns[motion].key]

    def __getitem__(self, motion: Motion) -> Channel:
        """Unchecked."""
        if motion not in self._read:
            values = self.records.sheet.numbers(self.columns[motion].key)
            kind = motion.measure.kind
            if motion.channel in ("u", "v", "w") and kind in ("PGA", "PGV"):
                values = np.abs(values)  # ESM's peaks are signed
            names = self.unit(motion).names
            values = values * TO_HAZARDLIB[kind][names[0]]
            if len(names) > 1:
                values = values * self._by_event(motion, values)
            ln_factors = self._reference.ln_factor(values, motion.measure)
            self._read[motion] = Channel(values, ln_factors, _median(ln_factors))
        return self._read[motion]

    def beside(self, motion: Motion, measure: Measure) -> Channel | None:
        """Another measure of the same component, if the file has one that can be read."""
        other = Motion(motion.channel, measure)
        try:
            found = self[other] if other in self.columns else None
        except ValueError:
            return None
        return None if found is None or math.isnan(found.typical) else found

    def shortest(self, channel: str) -> Motion | None:
        spectrum = [x for x in self.columns if x.channel == channel and x.measure.kind == "SA"]
        return min(spectrum, key=lambda motion: motion.measure.period, default=None)

    def checked(self, motion: Motion) -> Channel:
        """Raises if the unit looks wrong, unless it is certain; then it only notes."""
        channel, unit, kind = self[motion], self.unit(motion), motion.measure.kind
        if motion in self._checked:
            return channel
        notes = self.records.notes
        if not unit.is_certain and len(unit.names) == 1:
            notes.add(f"{kind} is read in {unit.names[0]}, {unit.reason}.", "units")
        for doubt in self._doubts(motion):
            if not unit.is_certain:
                option = "UNIT" if kind in ("PGA", "SA") else f"{kind}=UNIT"
                allowed = " or ".join(option.replace("UNIT", x) for x in TO_HAZARDLIB[kind])
                raise ValueError(f"{doubt}; state the unit with --units {allowed}")
            notes.add(f"{doubt}; is that unit right?", "units", Weight.CHANGES)
            break
        self._checked.add(motion)
        return channel

    def _doubts(self, motion: Motion) -> Iterator[str]:
        channel = self[motion]
        if math.isnan(channel.typical) and (channel.values > 0).any() and not motion.channel:
            yield f"{self._where(motion)}: its unit cannot be checked"
        # Displacements equal the accelerations near 6 s, so the spectrum's other end is tried too.
        shortest = self.shortest(motion.channel) if motion.measure.kind == "SA" else None
        first = self.beside(motion, shortest.measure) if shortest else None
        if shortest and first:
            pga = self.beside(motion, PGA)
            level = _median(first.ln_factors - pga.ln_factors) if pga else first.typical
            if level < math.log(_LOWEST_BESIDE_PGA if pga else 1 / _FURTHEST):
                yield (
                    f"{self._claim(shortest, level)}{' beside this PGA' * bool(pga)}, as spectral "
                    "displacements would be, which itagmpe does not read"
                )
        if doubt := self._level_doubt(motion):
            yield doubt
        # A long period tells little by its own level, and shares the unit of the shortest.
        is_long = motion.measure.period > _LONGEST_TELLING
        if is_long and shortest and first and (doubt := self._level_doubt(shortest)):
            yield doubt
        if motion.measure.kind != "IA" and (doubt := self._doubt_beside_pgv(motion)):
            yield doubt

    def _doubt_beside_pgv(self, motion: Motion) -> str | None:
        """A slip of ten times, as from %g to cm/s², parts the accelerations from PGV."""
        pgv, limit = self.beside(motion, PGV), math.log(_FURTHEST_FROM_PGV)
        level = self[motion].typical
        if pgv is None or not abs(level) > limit:
            return None
        others = filter(None, (self.beside(motion, each) for each in (PGA, spectral(1.0))))
        if motion.measure == PGV:
            excesses = [_median(pgv.ln_factors - each.ln_factors) for each in others]
        else:
            excesses = [_median(x.ln_factors - pgv.ln_factors) for x in (self[motion], *others)]
        if excesses and all(excess * np.sign(level) > limit for excess in excesses):
            sound = "the accelerations are" if motion.measure == PGV else "PGV is"
            return f"{self._claim(motion, level)}, and {sound} not"
        return None

    def _level_doubt(self, motion: Motion) -> str | None:
        level, unit = self[motion].typical, self.unit(motion)
        low, high = 1 / _FURTHEST, _FURTHEST
        is_short = motion.measure.period <= _LONGEST_TELLING
        if motion.measure.kind == "IA":
            low, high = 1 / _FURTHEST_ARIAS, _FURTHEST_ARIAS
            level = _median(self._ln_durations(motion, self[motion].ln_factors))
        elif list(unit.names) == ["g"] and not unit.is_certain and is_short:
            high = _HIGHEST_IN_G
            if pgv := self.beside(motion, PGV):
                # A region or an earthquake that is merely strong has a high PGV too.
                excess = math.exp(min(level - pgv.typical, 700))
                high = _FURTHEST if excess < 3 else _HIGHEST_BESIDE_PGV if excess > 5 else high
        is_off = level < math.log(low) or level > math.log(high)
        return self._claim(motion, level) if is_off else None

    def _ln_durations(self, motion: Motion, ln_factors: Array) -> Array:
        pga = self.beside(motion, PGA)
        is_sound = pga and abs(pga.typical) < math.log(_FURTHEST)
        return ln_factors - 2 * pga.ln_factors if pga and is_sound else ln_factors

    def _by_event(self, motion: Motion, values: Array) -> Array:
        """Where a file joins databases, each event takes the unit that suits it best."""
        kind, names = motion.measure.kind, self.unit(motion).names
        factors = np.array([TO_HAZARDLIB[kind][name] for name in names])
        factors /= factors[0]
        levels = self._reference.ln_factor(values, motion.measure)
        levels = self._ln_durations(motion, levels) if kind == "IA" else levels
        events = self.records.groups("event_id")
        events = np.zeros(len(values), int) if events is None else events
        order = np.argsort(events, kind="stable")
        chosen = np.zeros(len(values), int)
        for rows in np.split(order, np.flatnonzero(np.diff(events[order])) + 1):
            chosen[rows] = np.abs(np.nan_to_num(_median(levels[rows])) + np.log(factors)).argmin()
        counts = np.bincount(chosen[values > 0], minlength=len(names)).tolist()
        shares = [f"{x} in {counted(n, 'row')}" for x, n in zip(names, counts, strict=True) if n]
        self.records.notes.add(
            f"The unit of {kind} varies in the {self.columns[motion].layout.title} layout. Judged "
            f"event by event, from its size, it is {', '.join(shares) or 'unknown'} (see --units).",
            "units",
            Weight.CHANGES,
        )
        return np.asarray(factors[chosen])

    def _where(self, motion: Motion) -> str:
        return f"{self.records.sheet.name}, column {self.header(motion)}"

    def _claim(self, motion: Motion, level: float) -> str:
        unit, factor = " or ".join(self.unit(motion).names), math.exp(min(level, 700))
        return f"{self._where(motion)}: in {unit}, its motions are {factor:.3g} times the usual"


def _median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else math.nan
