"""Records that a flatfile has twice, as when two downloads were joined."""

from collections.abc import Iterable, Sequence

from itagmpe.arrays import Array
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.tabular.notes import Weight, counted, listed

_MOST_NAMED = 3


def note_repeats(records: Inputs) -> None:
    """They stay, since two sensors of one station make two true records."""
    sheet, columns = records.sheet, records.columns
    motions = [column.key for column in columns.motions.values()]
    keys = dict.fromkeys([*motions[:1], *sorted(columns.keys())])
    copies = _alike((sheet.as_written(sheet.places[key]) for key in keys), range(len(sheet)))
    later = {row: group[0] for group in copies for row in group[1:]}
    if later:
        pairs = [f"row {sheet.rows[x]} repeats {sheet.rows[later[x]]}" for x in sorted(later)]
        records.notes.add(
            f"{sheet.name} has {counted(len(later), 'repeated row')}, counted again: "
            f"{listed(pairs, _MOST_NAMED)}.",
            "repeated",
            Weight.CHANGES,
        )
    events, stations = records.identifiers("event_id"), records.identifiers("station_id")
    if events is None or stations is None:
        return
    rows = [x for x in range(len(sheet)) if events[x] and stations[x] and x not in later]
    if groups := _alike([events, stations], rows):
        records.notes.add(
            f"{sheet.name}: in {counted(len(groups), 'case')} a station has several records of one "
            f"earthquake, as in rows {listed(sheet.rows[groups[0]].tolist(), _MOST_NAMED)}. They "
            "count as independent.",
            "repeated",
            Weight.CHANGES,
        )


def _alike(columns: Iterable[Array], rows: Sequence[int]) -> list[list[int]]:
    """The groups of rows that agree in every column. Most files need only the first few."""
    groups = [list(rows)]
    for column in columns:
        cells = column.tolist()
        parts: dict[tuple[int, str], list[int]] = {}
        for number, group in enumerate(groups):
            for row in group:
                parts.setdefault((number, cells[row]), []).append(row)
        if not (groups := [part for part in parts.values() if len(part) > 1]):
            break
    return sorted(groups)
