"""Remembers which files a command reads, so that its result can say how it was made."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

_PACKAGE = str(Path(__file__).parents[1]) + os.sep

# Each file's SHA-256 by its name; None until it is worked out.
Reads = dict[str, str | None]
_reads: ContextVar[Reads | None] = ContextVar("reads", default=None)


@contextlib.contextmanager
def remembering_reads() -> Iterator[Reads]:
    reads: Reads = {}
    token = _reads.set(reads)
    try:
        yield reads
    finally:
        _reads.reset(token)


def note_input(path: str | os.PathLike[str], content: bytes | None = None) -> None:
    """For a file that is not read by `read_bytes`. Our own tables are part of the release."""
    reads, name = _reads.get(), os.fspath(path)
    if reads is not None and not reads.get(name) and not name.startswith(_PACKAGE):
        reads[name] = None if content is None else hashlib.sha256(content).hexdigest()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
