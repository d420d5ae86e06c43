"""Reads users' text files in whatever encoding their editor or spreadsheet chose."""

import codecs
import os
from pathlib import Path
from typing import TypeAlias

from itagmpe.tabular.reads import note_input

FilePath: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: FilePath, limit_mb: int) -> bytes:
    limit = limit_mb * 10**6
    try:
        with Path(path).open("rb") as file:
            # A pipe has no size, so the read is bounded as well.
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if too_large or len(data) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit_mb} MB")
    note_input(path, data)
    return data


def decode(data: bytes, path: FilePath) -> str:
    """The text, with Unix line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"{path} is damaged: it is not whole {encoding} text") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError(f"{path} is not a text file")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")


def read_text(path: FilePath, limit_mb: int) -> str:
    return decode(read_bytes(path, limit_mb), path)
