"""The one way in which the commands read a flatfile, or a table of scenarios."""

import contextlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.columns import read_columns
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.losses import Losses
from itagmpe.flatfiles.query import meeting, names_in
from itagmpe.flatfiles.scenarios import check_settings
from itagmpe.flatfiles.units import StatedUnits
from itagmpe.geometry.rupture import Rupture
from itagmpe.geometry.rupture_file import read_rupture
from itagmpe.tabular.notes import Notes, Weight, counted
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.text_files import FilePath

_NOT_FREE_FIELD = {
    "below_surface": "from a borehole or otherwise below the surface",
    "inside_structure": "from inside a structure",
    "late_trigger": "triggered late",
}


@dataclass(frozen=True)
class Reading:
    """How to read a flatfile. The fields are the public functions' keywords."""

    query: str | None = None
    columns: Mapping[str, str] | None = None
    units: str | Mapping[str, str] | None = None
    settings: Mapping[str, Any] | None = None
    # A command that has read the rupture itself also sees that the rows are that earthquake's.
    rupture: FilePath | Rupture | None = None
    free_field: bool = False
    convert_components: bool = False


def read_flatfile(
    source: Any, reading: Reading, inputs: Collection[str], notes: Notes, motions: bool = True
) -> Flatfile:
    """`inputs` are those that the models read. A table of scenarios has no use for `motions`."""
    check_settings(reading.settings, inputs)
    units = StatedUnits(reading.units)
    given = reading.rupture
    rupture = given if given is None or isinstance(given, Rupture) else read_rupture(given)
    source = _file_of(source)
    sheet, columns = read_columns(source, reading.columns, inputs, names_in(reading.query), motions)
    sheet.note_other_worksheets(notes)
    losses = Losses(len(sheet), notes)

    def selected() -> Inputs:
        return Inputs(sheet, columns, reading.settings, rupture, Notes())

    if reading.query:
        everything = selected()
        # The query is the way to leave out a row that would stop the command.
        everything.refuses_impossible = False
        keep = meeting(everything, reading.query, notes)
        losses.drop("by the query", int((~keep).sum()))
        sheet = sheet.where(keep)
    if motions:
        sheet = sheet.where(_instrumental(selected(), reading.free_field, losses, notes))
    flatfile = Flatfile(
        sheet, columns, reading.settings, rupture, units, reading.convert_components, losses
    )
    if rupture is not None and rupture is not given:
        _check_one_event(flatfile)
        notes.add(f"The earthquake and the distances are those of {reading.rupture}.", "rupture")
        for note in rupture.notes:
            notes.add(note)
    return flatfile


def _file_of(source: Any) -> Any:
    """The folder of `process` or `simulate` stands for its flatfile."""
    with contextlib.suppress(OSError):  # the reader names the cause
        if is_path(source) and (inside := Path(source, "flatfile.csv")).is_file():
            return inside
    return source


def _instrumental(records: Inputs, free_field: bool, losses: Losses, notes: Notes) -> Array:
    """The rows to keep."""
    keep = ~records.flagged("macroseismic")
    if count := int((~keep).sum()):
        notes.add(
            f"Left out {counted(count, 'macroseismic row')}, which no instrument recorded.",
            "left out",
            Weight.CHANGES,
        )
        losses.drop("macroseismic", count)
    if count := int(records.flagged("simulated").sum()):
        notes.add(
            f"The flatfile marks {counted(count, 'record')} as simulated.",
            "simulated",
            Weight.CHANGES,
        )
    kinds = {words: keep & records.flagged(name) for name, words in _NOT_FREE_FIELD.items()}
    listed = ", ".join(f"{rows.sum():,} {words}" for words, rows in kinds.items() if rows.any())
    doubtful = np.any(list(kinds.values()), axis=0)
    found = f"{counted(int(doubtful.sum()), 'record')} that may not be free field"
    if listed and free_field:
        notes.add(f"Left out {found}: {listed}.", "left out", Weight.CHANGES)
        losses.drop("by --free-field", int(doubtful.sum()))
        keep &= ~doubtful
    elif listed:
        notes.add(
            f"Kept {found}: {listed}. --free-field leaves them out.", "free field", Weight.CHANGES
        )
    silent = [x for name, x in _NOT_FREE_FIELD.items() if name not in records.columns.quantities]
    if free_field and silent:
        notes.add(
            f"--free-field: the flatfile does not say if a record is {', or '.join(silent)}.",
            "free field",
            Weight.CHANGES,
        )
    if not keep.any():
        causes = " ".join(notes.about("left out"))
        raise ValueError(f"no record of {records.sheet.name} is left. {causes}")
    return keep


def _check_one_event(records: Inputs) -> None:
    ids = records.identifiers("event_id")
    if ids is not None and len(events := set(ids) - {""}) > 1:
        raise ValueError(
            f"--rupture describes one earthquake, and {records.sheet.name} has {len(events):,}; "
            f'choose it with --query "event_id == {min(events)!r}"'
        )
