"""The periods of one of hazardlib's models, which no attribute states."""

import functools
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from openquake.hazardlib.gsim.base import CoeffsTable
from openquake.hazardlib.gsim.gmpe_table import GMPETable

from itagmpe.engine.gmpe import ItalianGMPE
from itagmpe.engine.hazardlib_models.contexts import failure
from itagmpe.engine.hazardlib_models.wrappers import by_measure, family
from itagmpe.engine.tables import tabulated
from itagmpe.measures import parse_measure, spectral

# In seconds: those at which a model with no table is tried.
_USUAL = (0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)


def _tables_of(gsim: Any) -> list[Sequence[float]]:
    """The periods in each table that has any, whatever its name, and in those of inner models."""
    found: list[Iterable[float]] = []
    for member in family(gsim):
        if (listed := by_measure(member)) is not None:
            return [sorted({parse_measure(name).period for name in listed} - {0.0})]
        if isinstance(member, ItalianGMPE):
            found.append({*member._model.description.periods, *member._model.table.periods})
            continue
        for name in dir(member):
            table = getattr(member, name, None)
            if isinstance(table, CoeffsTable):
                found.append([row.period for row in tabulated(table) if row.kind == "SA"])
        if isinstance(member, GMPETable):
            levels = getattr(member, "imtls", None) or member.imls  # renamed in 3.26
            # The file may hold them in single precision.
            found.append([float(f"{x:.6g}") for x in levels.get("T", ())])
    return [sorted(periods) for periods in found if periods]


class Periods:
    """A model may not read all of its tables, or may refuse part of one, so it is also asked."""

    def __init__(self, gsim: Any, inputs: Sequence[str]) -> None:
        self.gsim = gsim
        self.inputs = inputs
        tables = _tables_of(gsim)
        listed = sorted({float(x) for table in tables for x in table} or map(float, _USUAL))
        working = self._working(listed)
        # If it fails at all of them, the fault lies elsewhere, and its tables must do.
        self.answers = bool(working)
        shared = [x for x in listed if all(table[0] <= x <= table[-1] for table in tables)]
        self.tabulated = working or (shared if tables else [])

    def _fails(self, periods: Sequence[float]) -> bool:
        error = failure(self.gsim, [spectral(x) for x in periods], self.inputs)
        # When one of ours names a row, it lacks the trial's site class, and not the period.
        return error is not None and not re.match(r"\w+, row \d", str(error))

    def _working(self, periods: list[float]) -> list[float]:
        if not self._fails(periods):
            return periods
        if len(periods) == 1:
            return []
        half = len(periods) // 2
        return self._working(periods[:half]) + self._working(periods[half:])

    @functools.cached_property
    def _interpolates(self) -> bool:
        pairs = itertools.pairwise(self.tabulated)
        between = [round(0.43 * low + 0.57 * high, 6) for low, high in pairs]
        return not (self.answers and self._fails(between))

    def __contains__(self, period: float) -> bool:
        if not (self.tabulated and self.tabulated[0] <= period <= self.tabulated[-1]):
            return False
        return period in self.tabulated or self._interpolates or bool(self._working([period]))

    def __str__(self) -> str:
        if len(self.tabulated) > 1 and self._interpolates:
            return f"{self.tabulated[0]:g} to {self.tabulated[-1]:g} s"
        return f"{', '.join(f'{x:g}' for x in self.tabulated)} s" if self.tabulated else "none"
