"""What the commands hand back: notes with a DataFrame, and files in a folder."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from itagmpe.alerts import AssumptionWarning
from itagmpe.commands import folders
from itagmpe.commands.provenance import current_call, description, recorded
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.output import csv_text, printable
from itagmpe.tabular.text_files import FilePath

if TYPE_CHECKING:
    from itagmpe.reports.drawing.page import Page

__all__ = [
    "Results",
    "recorded",
    "results_in",
    "warn_of",
    "with_notes",
    "write_files",
    "write_frame",
    "write_one_file",
]

NOTES, RUN, REPORT = "notes.txt", "run.toml", "report.html"
_PACKAGE = str(Path(__file__).parents[1]) + os.sep


@dataclass
class Results:
    """Files go in `folder`, at any depth. `details` are further keys of run.toml."""

    folder: Path
    page: "Page | None" = None
    more_pages: dict[str, "Page"] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)


@contextlib.contextmanager
def results_in(out: FilePath, notes: Notes, inputs: Iterable[Any] = ()) -> Iterator[Results]:
    """Moves what is written within into `out`, with notes.txt, run.toml and the pages.

    It serves a `recorded` command. The result is refused if it would take the place of one of the
    `inputs`, or of a file that an argument names. Any other file in its way is kept, with a note.
    """
    import tomli_w

    call, target = current_call(), Path(out)
    with folders.scratch_in(target) as scratch:
        results = Results(scratch)
        yield results
        pages = ({REPORT: results.page} if results.page else {}) | results.more_pages
        for page in pages.values():
            write_files(scratch, page.beside)
        made = description(call, results.details)
        (scratch / RUN).write_text(tomli_w.dumps(made), encoding="utf-8")
        names = {*folders.files_in(scratch), *pages, NOTES, folders.MANIFEST}
        named = [value for name, value in call.options.items() if name != "out"]
        sources = [
            *inputs,
            *named,
            *(x for each in named if isinstance(each, list | tuple) for x in each),
        ]
        plan = folders.plan_for(target, names, sources, call.reads)
        notes.add(plan.note(), "kept", Weight.KEPT)
        text = "".join(f"{printable(note)}\n" for note in notes)
        (scratch / NOTES).write_text(text, encoding="utf-8")
        for name, page in pages.items():
            with (scratch / name).open("wb") as file:
                file.writelines(page.pieces(notes if name == REPORT else (), made, sorted(names)))
        folders.write_manifest(scratch, call.command)
        folders.publish(scratch, plan)


def write_one_file(path: Path, text: str, inputs: Iterable[Any], notes: Notes) -> None:
    """No manifest says who wrote an earlier file of that name, so one that differs is kept."""
    with folders.scratch_in(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8")
        plan = folders.plan_for(path.parent, [path.name], inputs)
        if not (path.is_file() and path.read_bytes() == (scratch / path.name).read_bytes()):
            folders.publish(scratch, plan)
            notes.add(plan.note(), "kept", Weight.KEPT)


def with_notes(frame: Any, notes: Notes) -> Any:
    """Puts the notes in a public function's result, and warns its caller."""
    frame.attrs["notes"] = notes.texts()
    warn_of(notes)
    return frame


def warn_of(notes: Notes) -> None:
    """The warning names the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    if notes:
        warnings.warn("\n".join(notes), AssumptionWarning, stacklevel=level)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).write_bytes(content)


def write_frame(path: Path, frame: Any) -> None:
    rows = frame.itertuples(index=False, name=None)
    path.write_text(csv_text([frame.columns, *rows]), encoding="utf-8")
