"""Counts the rows that a command cannot use, and says so first when they are many."""

from collections.abc import Mapping

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.tabular.notes import Notes

_NOTABLE_SHARE = 0.1


class Losses:
    def __init__(self, total: int, notes: Notes) -> None:
        self.total = total
        self.notes = notes
        # By cause: how many rows went before any was read, and which of the rest no measure uses.
        self.unselected: dict[str, int] = {}
        self.unusable: dict[str, Array] = {}
        self._worst = 0
        self._note = ""

    def drop(self, cause: str, count: int) -> None:
        if count:
            self.unselected[cause] = count
            self._announce("", self.unselected)

    def report(self, measure: Measure, own_causes: Mapping[str, Array]) -> None:
        """A row with several causes counts under the first."""
        counts, gone = dict(self.unselected), np.array(False)
        for cause, rows in (*self.unusable.items(), *own_causes.items()):
            if count := int((rows & ~gone).sum()):
                counts[cause] = counts.get(cause, 0) + count
                gone = gone | rows
        self._announce(f" for {measure}", counts)

    def _announce(self, which: str, counts: Mapping[str, int]) -> None:
        lost = sum(counts.values())
        if lost <= max(self._worst, _NOTABLE_SHARE * self.total):
            return
        ordered = sorted(counts.items(), key=lambda pair: -pair[1])
        causes = "; ".join(f"{count:,} {cause}" for cause, count in ordered)
        if self._note in self.notes:
            self.notes.discard(self._note)
        self._worst = lost
        self._note = (
            f"{lost:,} of {self.total:,} rows ({100 * lost / self.total:.0f} %) are left "
            f"out{which}: {causes}."
        )
        self.notes.add_first(self._note, "losses")
