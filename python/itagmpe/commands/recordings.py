"""What the commands that read recordings have in common."""

import collections
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.commands.results import write_frame
from itagmpe.tabular.notes import counted
from itagmpe.tabular.rows import is_path
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.records import Rejection

REJECTED_COLUMNS = ("record_id", "event_id", "station_code", "reason", "detail", "files")


def files_among(paths: Any, options: RecordSettings) -> list[Any]:
    """The inputs that a result must not overwrite."""
    named = (paths, options.events, options.stations, options.picks, options.corners)
    return [path for each in named for path in as_sources(each) if is_path(path)]


def rejected_frame(rejected: Sequence[Rejection]) -> pd.DataFrame:
    rows = [
        (x.record, x.event_id, x.station_code, x.reason, x.detail, " | ".join(x.files))
        for x in rejected
    ]
    return pd.DataFrame(rows, columns=list(REJECTED_COLUMNS))


def write_rejected(folder: Path, rejected: Sequence[Rejection]) -> None:
    write_frame(folder / "rejected.csv", rejected_frame(rejected))


def rejection_note(rejected: Sequence[Rejection]) -> str:
    reasons = collections.Counter(each.reason for each in rejected).most_common()
    summary = ", ".join(f"{reason} ({count:,})" for reason, count in reasons)
    return f"Rejected {counted(len(rejected), 'record')}: {summary}." if rejected else ""


def nothing_usable(rejected: Sequence[Rejection]) -> ValueError:
    def cause(each: Rejection) -> str:
        is_named = any(name in each.detail for name in each.files) or not each.files
        return each.detail if is_named else f"{each.files[0]}: {each.detail}"

    more = f"; and {len(rejected) - 3:,} more" if len(rejected) > 3 else ""
    return ValueError(f"no record could be used: {'; '.join(map(cause, rejected[:3]))}{more}")
