"""Writes results whole or not at all, and keeps a file's text from acting as a formula."""

import contextlib
import csv
import io
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from itagmpe.tabular.rows import is_path
from itagmpe.text_files import FilePath

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    return _CONTROL.sub("\ufffd", str(text))


def _cell(value: object) -> object:
    if isinstance(value, str):
        is_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith("\t")
        return "'" * is_formula + printable(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return value


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def write_frame(path: Path, frame: Any) -> None:
    rows = frame.itertuples(index=False, name=None)
    path.write_text(csv_text([frame.columns, *rows]), encoding="utf-8")


@contextlib.contextmanager
def staged(folder: FilePath, inputs: Sequence[object] = (), stale: str = "") -> Iterator[Path]:
    """Yields a scratch folder, whose files move into `folder` once all are written.

    `stale` matches the optional files of an earlier run, which would now mislead.
    """
    target = Path(folder)
    created = [path for path in (target, *target.parents) if not path.exists()]
    try:
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".itagmpe-", dir=target) as scratch:
            yield Path(scratch)
            _publish(Path(scratch), target, inputs, stale)
    except OSError as error:
        cause = "it is a file, not a folder" if target.is_file() else error.strerror
        raise ValueError(f"cannot write in {target}: {cause}") from None
    finally:
        for path in created:
            with contextlib.suppress(OSError):
                path.rmdir()  # only if it is still empty


def _publish(scratch: Path, target: Path, inputs: Sequence[Any], stale: str) -> None:
    names = {path.name for path in scratch.iterdir()}
    for path in (target / name for name in names):
        if path.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if path.exists() and any(is_path(each) and path.samefile(each) for each in inputs):
            raise ValueError(f"{path} is an input, and would be overwritten; choose another --out")
    for name in names:
        (scratch / name).replace(target / name)
    for name in {path.name for path in target.iterdir()} - names:
        if stale and re.fullmatch(stale, name):
            (target / name).unlink()
