"""Finds the files in folders and zip archives. An archive is read in memory, never unpacked."""

import contextlib
import functools
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, TypeVar

from itagmpe.tabular.reads import note_input
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.records import BadRecord, Rejection

FILE_LIMIT_MB = 200
ARCHIVE_LIMIT_MB = 2000
MOST_MEMBERS = 200_000
DEEPEST_ARCHIVE = 4
HEAD_BYTES = 32_768

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
_GZIP = b"\x1f\x8b\x08"
# These are zip archives too.
_DOCUMENTS = (".xlsx", ".docx", ".pptx", ".ods", ".odt", ".kmz", ".npz")
_FORGETTERS: list[Callable[[], None]] = []

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Source:
    """A file, or a member of the archive within an archive... `path` is absolute, for workers."""

    name: str
    path: str
    members: tuple[str, ...] = ()
    # By the user, where others are found in a folder or an archive.
    is_named: bool = False

    @property
    def base_name(self) -> str:
        return self.name.replace("\\", "/").rpartition("/")[2]

    @property
    def stem(self) -> str:
        return PurePosixPath(self.base_name.removesuffix(".gz")).stem

    @property
    def folder(self) -> str:
        return self.name[: -len(self.base_name)]

    def note_as_input(self) -> None:
        """A result lists the file, or the outermost archive, by the name that the user gave."""
        if self.path:
            note_input(self.name[: len(self.name) - sum(len(x) + 1 for x in self.members)])

    def head(self) -> bytes:
        return self._read(HEAD_BYTES)

    def read(self) -> bytes:
        limit = FILE_LIMIT_MB * 10**6
        if self._size() > limit or len(data := self._read(limit + 1)) > limit:
            raise BadRecord("too large", f"it is larger than the limit of {FILE_LIMIT_MB} MB")
        return data

    @contextlib.contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        """For reading a part. A packed file is unpacked once, and not for each part."""
        if self.members or self._size() > FILE_LIMIT_MB * 10**6:
            yield io.BytesIO(_whole(self))
            return
        with Path(self.path).open("rb") as file:
            yield io.BytesIO(_whole(self)) if file.peek(3).startswith(_GZIP) else file

    def read_parts(self, places: Iterable[Sequence[int]]) -> bytes:
        """Joins the bytes between each start and end."""
        parts = []
        try:
            with self.opened() as file:
                for start, end in places:
                    file.seek(start)
                    parts.append(file.read(end - start))
        except OSError as error:
            raise BadRecord("unreadable", str(error.strerror or error)) from None
        return b"".join(parts)

    def _size(self) -> int:
        if self.members:
            return self._container().getinfo(self.members[-1]).file_size
        return Path(self.path).stat().st_size

    def _container(self) -> zipfile.ZipFile:
        return _archive(Source("", self.path, self.members[:-1]))

    def _read(self, most: int) -> bytes:
        try:
            if not self.members:
                with Path(self.path).open("rb") as file:
                    if file.peek(3).startswith(_GZIP):
                        return gzip.GzipFile(fileobj=file).read(most)
                    return file.read(min(most, self._size()))
            with self._container().open(self.members[-1]) as member:
                return member.read(most)
        except OSError as error:
            raise BadRecord("unreadable", str(error.strerror or error)) from None
        except (*_ZIP_ERRORS, KeyError) as error:
            raise BadRecord("unreadable", f"the archive is damaged or locked ({error})") from None


def _version(source: Source) -> tuple[int, int, int]:
    status = Path(source.path).stat()
    return os.getpid(), status.st_mtime_ns, status.st_size


def remembered(read: Callable[[Source], T], most: int = 1) -> Callable[[Source], T]:
    """Keeps what was read from the last file, so that its components cost one reading."""
    cached = functools.lru_cache(most)(lambda source, _: read(source))
    _FORGETTERS.append(cached.cache_clear)
    return lambda source: cached(source, _version(source))


# A record's components may lie in three files.
_whole = remembered(Source.read, 3)


def _archive(source: Source) -> zipfile.ZipFile:
    return _opened(source.path, source.members, _version(source))


@functools.lru_cache(maxsize=DEEPEST_ARCHIVE)
def _opened(path: str, members: tuple[str, ...], _version: object) -> zipfile.ZipFile:
    """Kept open, or each record would read the whole directory. Processes must not share one."""
    return zipfile.ZipFile(io.BytesIO(Source("", path, members).read()) if members else path)


def close_archives() -> None:
    """Also frees what was remembered of any file."""
    for forget in (_opened.cache_clear, *_FORGETTERS):
        forget()


def find_sources(
    paths: Iterable[FilePath], avoid: FilePath | None = None
) -> Iterator[Source | Rejection]:
    """Each file once, in the order of their names. `avoid` is the folder being written."""
    seen: set[str] = set()
    avoided = None if avoid is None else os.path.realpath(avoid)
    paths = list(paths)
    named = {os.path.realpath(path) for path in paths}
    for path in map(Path, paths):
        if not (path.is_dir() or path.is_file()):
            cause = "it is not a regular file" if path.exists() else "No such file or directory"
            raise ValueError(f"cannot read {path}: {cause}")
        for each in _within(path, seen, avoided):
            is_named = isinstance(each, Source) and each.path in named and not each.members
            yield replace(each, is_named=True) if isinstance(each, Source) and is_named else each


def _within(path: Path, seen: set[str], avoided: str | None) -> Iterator[Source | Rejection]:
    real = os.path.realpath(path)
    if real in seen:
        return
    seen.add(real)
    try:
        if path.is_dir():
            for inner in sorted(path.iterdir()):
                is_output = inner.is_dir() and (
                    os.path.realpath(inner) == avoided or _holds_saved_records(inner)
                )
                if not (_is_litter(inner.name) or is_output):
                    yield from _within(inner, seen, avoided)
        elif path.is_file():
            yield from _unpacked(Source(str(path), real), [ARCHIVE_LIMIT_MB * 10**6, MOST_MEMBERS])
        elif path.is_symlink() and not path.exists():
            yield Rejection(str(path), "unreadable", f"{path}: it is a link to nothing")
    except OSError as error:
        yield Rejection(str(path), "unreadable", f"{path}: {error.strerror}")


def _holds_saved_records(folder: Path) -> bool:
    """An earlier run's records would otherwise displace the raw ones that they came from."""
    try:
        with (folder / ".itagmpe").open("rb") as manifest:
            return manifest.readline(20).strip() == b"process"
    except OSError:
        return False


def _is_litter(name: str) -> bool:
    return name.startswith(("._", ".itagmpe")) or name in ("__MACOSX", ".git", ".DS_Store")


def _unpacked(source: Source, left: list[int]) -> Iterator[Source | Rejection]:
    """`left` is the bytes and members that the outermost archive may still hold."""
    try:
        is_archive = source._read(4) in (b"PK\x03\x04", b"PK\x05\x06")
        if not is_archive or source.name.lower().endswith(_DOCUMENTS):
            yield source
            return
        members = _members(source, left)
    except BadRecord as error:
        yield rejected_file(source, error)
        return
    for member in members:
        inner = Source(f"{source.name}/{member}", source.path, (*source.members, member))
        yield from _unpacked(inner, left)
        if min(left) < 0:
            return


def _members(source: Source, left: list[int]) -> list[str]:
    if len(source.members) >= DEEPEST_ARCHIVE:
        raise BadRecord("too large", f"archives are nested past the limit of {DEEPEST_ARCHIVE}")
    try:
        members = _archive(source).infolist()
    except BadRecord:
        raise
    except (*_ZIP_ERRORS, OSError) as error:
        raise BadRecord("unreadable", f"the archive is damaged or truncated ({error})") from None
    left[0] -= sum(member.file_size for member in members)
    left[1] -= len(members)
    if min(left) < 0:
        limit = f"{ARCHIVE_LIMIT_MB:,} MB" if left[0] < 0 else f"{MOST_MEMBERS:,} files"
        raise BadRecord(
            "too large", f"the archive unpacks to more than the limit of {limit}; unpack it first"
        )
    names = {member.filename for member in members if not member.filename.endswith("/")}
    return sorted(name for name in names if not any(map(_is_litter, PurePosixPath(name).parts)))


def rejected_file(source: Source, error: BadRecord) -> Rejection:
    return Rejection(source.name, error.reason, f"{source.name}: {error}", (source.name,))
