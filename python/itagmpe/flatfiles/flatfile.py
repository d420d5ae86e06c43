"""Recorded motions: each measure in hazardlib's units, for the component that a model predicts."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles import components
from itagmpe.flatfiles.channels import Channels
from itagmpe.flatfiles.columns import Columns, lacking
from itagmpe.flatfiles.components import CHANNELS, SINGLE
from itagmpe.flatfiles.components import UNSTATED as UNSTATED
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.layouts import Motion
from itagmpe.flatfiles.losses import Losses
from itagmpe.flatfiles.units import StatedUnits
from itagmpe.flatfiles.unusable import FAULTS, MISSING, OUTSIDE_BAND, ROUNDING, Faults
from itagmpe.geometry.rupture import Rupture
from itagmpe.measures import Measure, spectral
from itagmpe.models.description import LARGER_HORIZONTAL, VERTICAL
from itagmpe.models.table import WIDEST_GAP, Table
from itagmpe.tabular.notes import Weight, counted
from itagmpe.tabular.sheet import Sheet


class Flatfile(Inputs):
    def __init__(
        self,
        sheet: Sheet,
        columns: Columns,
        settings: Mapping[str, Any] | None,
        rupture: Rupture | None,
        units: StatedUnits,
        converts: bool,
        losses: Losses,
    ) -> None:
        super().__init__(sheet, columns, settings, rupture, losses.notes)
        self.keys = columns.motions
        self.channels = Channels(self, units)
        self.converts = converts
        self.losses = losses
        self._causes: dict[tuple[Measure, str], Array] = {}
        self._faults = Faults(self.channels)
        self.hint_at("ec8")

    def require(self, name: str, missing: Array, reason: str) -> None:
        """These rows lack an input, and no measure can use them."""
        if missing.all():
            raise self.absent(name, reason)
        self.losses.unusable.setdefault(f"without the {name}", missing)

    @cached_property
    def _file_component(self) -> str:
        return components.component_of_file(self)

    def plain_component(self, kind: str) -> str:
        """That of the columns whose header names none."""
        component = self.columns.layout.components.get(kind) or self._file_component
        return UNSTATED if component == SINGLE else component

    def _neighbours(self, channel: str, measure: Measure) -> list[tuple[float, Measure]]:
        table = Table({motion.measure: {} for motion in self.keys if motion.channel == channel})
        for period in table.periods if measure.kind == "SA" else ():
            # A header rounds a period such as 1/3 s.
            if math.isclose(period, measure.period, rel_tol=ROUNDING - 1):
                return [(1.0, spectral(period))]
        around = table.neighbours(measure) if table.covers(measure) else []
        is_rough = around and around[-1][1].period > WIDEST_GAP * around[0][1].period
        return [] if is_rough else around

    def _channels_of(self, measure: Measure, component: str) -> Sequence[str]:
        measure = measure.predicted
        named = CHANNELS.get(component, ())
        if named and all(self._neighbours(each, measure) for each in named):
            return named
        has_plain = self._neighbours("", measure)
        return ("",) if has_plain and self.plain_component(measure.kind) == component else ()

    def _available(self, measure: Measure, wanted: str) -> list[str]:
        return [x for x in components.preferences(wanted) if self._channels_of(measure, x)]

    def _ln_ratio(self, wanted: str, found: str, measure: Measure) -> float | None:
        return components.ln_ratio(wanted, found, measure) if self.converts else None

    def component_for(self, measure: Measure, wanted: str) -> str:
        """The wanted component if the file has it or it can be converted, or else the nearest."""
        available = self._available(measure, wanted)
        if any(self._ln_ratio(wanted, each, measure) is not None for each in available):
            return wanted
        if available:
            return available[0]
        if wanted == VERTICAL:
            name = f"W_{measure.predicted}"
            raise lacking(self.sheet, name, "is the vertical component that the model predicts")
        if self._channels_of(measure, VERTICAL):
            raise ValueError(
                f"{self.sheet.name} has {measure} for the vertical component alone, and the model "
                "predicts a horizontal one"
            )
        raise lacking(self.sheet, str(measure.predicted), "was asked for")

    def unstated_note(self) -> str:
        if self._file_component == SINGLE:
            return "The flatfile has one horizontal component; it is used for every model."
        return "The flatfile does not state its component; it is used for every model."

    def ln_motion(self, measure: Measure, component: str) -> Array:
        """NaN where it cannot be used. A row that lacks the component takes the nearest it has."""
        available = self._available(measure, component)
        ratios = {
            x: 0.0 if x == component else self._ln_ratio(component, x, measure) for x in available
        }
        values, causes = np.full(self.count, np.nan), np.full(self.count, MISSING, np.int8)
        for found in sorted(available, key=lambda each: ratios[each] is None):
            if not (gaps := causes == MISSING).any():
                break
            other, other_causes = self._component(measure, found, gaps)
            filled = gaps & (other_causes != MISSING)
            values = np.where(filled, other + (ratios[found] or 0.0), values)
            causes = np.where(filled, other_causes, causes)
            if found != component and filled.any():
                self._note_substitute(component, found, filled, ratios[found] is not None)
        # What `process` left blank is missing for that reason.
        is_outside = self._faults.outside_band(measure.predicted, component == VERTICAL)
        causes[is_outside & (causes == MISSING)] = OUTSIDE_BAND
        self._causes[measure, component] = causes
        return np.asarray(values + measure.ln_factor)

    def _note_substitute(self, wanted: str, found: str, rows: Array, is_converted: bool) -> None:
        share = "" if rows.all() else f" in {rows.sum():,} of {self.count:,} rows"
        how = f"converted by the rule of {components.RULE}" if is_converted else "used, unconverted"
        self.notes.add(
            f"The flatfile lacks the {wanted} component{share}; {found} is {how}.",
            "component",
            Weight.CHANGES,
        )

    def _component(self, measure: Measure, component: str, needed: Array) -> tuple[Array, Array]:
        """ln of the motion, and the number of each row's fault."""
        parts, causes = [], np.zeros(self.count, np.int8)
        is_blank = np.zeros(self.count, bool)
        for channel in self._channels_of(measure, component):
            around = self._neighbours(channel, measure.predicted)
            if len(around) > 1:
                self.notes.add(
                    f"{measure} is interpolated between the flatfile's periods.", "interpolated"
                )
            total = np.zeros(self.count)
            for weight, node in around:
                motion = Motion(channel, node)
                values = self.channels[motion].values
                is_blank |= np.isnan(values)
                if (needed & ~is_blank).any():
                    found = self._faults.of(motion, component == VERTICAL, needed & ~is_blank)
                    causes = np.where(found, found, causes)
                total += weight * np.log(np.where(values > 0, values, np.nan))
            parts.append(total)
        causes = np.where(is_blank, MISSING, causes).astype(np.int8)
        combine = np.max if component == LARGER_HORIZONTAL else np.mean
        return np.where(causes, np.nan, combine(parts, axis=0)), causes

    def unusable(self, measure: Measure, component: str) -> list[str]:
        """What `ln_motion` could not use, counted by cause."""
        counts = np.bincount(self._causes[measure, component], minlength=len(FAULTS) + 1)[1:]
        pairs = zip(counts.tolist(), FAULTS, strict=True)
        return [counted(count, noun) + rest for count, (noun, rest) in pairs if count]

    def note_unusable(
        self, measure: Measure, used: Collection[str], others: Mapping[str, Array] | None = None
    ) -> None:
        """`others` are the caller's own causes for leaving rows out of this measure."""
        causes: dict[str, Array] = {}
        for component in used:
            if found := self.unusable(measure, component):
                which = f" ({component})" if len(used) > 1 else ""
                note = f"{measure}{which}: left out {', '.join(found)}."
                self.notes.add(note, "left out", Weight.CHANGES)
                for number, (noun, rest) in enumerate(FAULTS, start=1):
                    words = rest.strip() or f"with a{'n' * (noun[0] == 'i')} {noun}"
                    rows = self._causes[measure, component] == number
                    causes[words] = causes.get(words, rows) | rows
        self.losses.report(measure, causes | dict(others or {}))
