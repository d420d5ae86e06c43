"""What the commands hand back: notes with a DataFrame, and files in a folder."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from itagmpe.alerts import AssumptionWarning
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.output import csv_text, printable


def with_notes(frame: Any, notes: Notes) -> Any:
    """Puts the notes in a public function's result, and warns its caller."""
    frame.attrs["notes"] = notes.texts()
    if notes:
        warnings.warn("\n".join(notes), AssumptionWarning, stacklevel=3)
    return frame


def write_notes(folder: Path, notes: Notes) -> None:
    text = "".join(f"{printable(note)}\n" for note in notes)
    (folder / "notes.txt").write_text(text, encoding="utf-8")


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).write_bytes(content)


def write_frame(path: Path, frame: Any) -> None:
    rows = frame.itertuples(index=False, name=None)
    path.write_text(csv_text([frame.columns, *rows]), encoding="utf-8")
