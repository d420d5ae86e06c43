"""Coefficient tables: a row per measure, linear in ln T between periods."""

import bisect
import csv
import itertools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

from itagmpe.measures import Measure, spectral

Row = Mapping[str, float]

# Our assumption: between periods further apart than this factor, a spectrum can bend unseen.
WIDEST_GAP = 2.0


class Table:
    def __init__(self, rows: Mapping[Measure, Row]) -> None:
        self.rows = rows
        self.periods = tuple(sorted(measure.period for measure in rows if measure.kind == "SA"))
        present = {measure.kind for measure in rows}
        self.kinds = tuple(kind for kind in ("PGA", "PGV", "IA", "SA") if kind in present)

    def covers(self, measure: Measure) -> bool:
        if measure.kind == "SA" and self.periods:
            return self.periods[0] <= measure.period <= self.periods[-1]
        return measure in self.rows

    def neighbours(self, measure: Measure) -> list[tuple[float, Measure]]:
        """The tabulated measures around a covered one, with their weights."""
        if measure in self.rows:
            return [(1.0, measure)]
        upper = bisect.bisect(self.periods, measure.period)
        below, above = self.periods[upper - 1 : upper + 1]
        share = math.log(measure.period / below) / math.log(above / below)
        return [(1 - share, spectral(below)), (share, spectral(above))]

    def row(self, measure: Measure) -> Row:
        if measure in self.rows:
            return self.rows[measure]
        (_, below), (share, above) = self.neighbours(measure)
        low, high = self.rows[below], self.rows[above]
        return {name: value + share * (high[name] - value) for name, value in low.items()}

    def nearest_row(self, period: float) -> Row:
        """The row at a period, or at the table's end beyond its range."""
        return self.row(spectral(min(max(period, self.periods[0]), self.periods[-1])))

    def summary(self) -> str:
        """The measures, in words."""
        ends = dict.fromkeys(f"{period:.4g}" for period in (*self.periods[:1], *self.periods[-1:]))
        spectrum = f"SA {'from' if len(ends) > 1 else 'at'} {' to '.join(ends)} s"
        return ", ".join(spectrum if kind == "SA" else kind for kind in self.kinds)


def wide_gaps(tables: Iterable[Table]) -> list[str]:
    """A warning for a fitted model, if some of its periods are far apart."""
    gaps = dict.fromkeys(
        f"from {low:g} to {high:g} s"
        for table in tables
        for low, high in itertools.pairwise(table.periods)
        if high > WIDEST_GAP * low
    )
    note = f"SA {', '.join(gaps)} is a rough interpolation (fit each period that you use)"
    return [note] if gaps else []


def read_records(path: Path) -> list[dict[str, str]]:
    """One of the package's own CSV files, less the comments that give its source."""
    text = path.read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
