"""Puts results in a folder whole or not at all, and destroys only what an earlier run wrote."""

import contextlib
import itertools
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from itagmpe.tabular.notes import listed
from itagmpe.tabular.reads import checksum
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.text_files import FilePath

# The command that last wrote the folder, then a line for each file: its name, a tab and its
# SHA-256. In the first version a line has the name alone.
MANIFEST = ".itagmpe"


def check_folder(folder: FilePath | None, command: str) -> None:
    """The commands share file names: `rank` would replace the tree that `fit` gave to a job."""
    owner, files = _earlier_run(Path(folder)) if folder is not None else (command, {})
    if files and owner != command:
        raise ValueError(
            f"{folder} holds the results of {owner}, which {command} would overwrite; "
            "choose another --out"
        )


@contextlib.contextmanager
def scratch_in(target: Path) -> Iterator[Path]:
    """An empty folder within `target`, which is made if need be, and removed if it stays empty."""
    created = [path for path in (target, *target.parents) if not path.exists()]
    try:
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".itagmpe-", dir=target) as scratch:
            # From Python 3.12 on, its path is absolute even where `target` is not.
            yield target / Path(scratch).name
    except OSError as error:
        cause = "it is a file, not a folder" if target.is_file() else error.strerror
        raise ValueError(f"cannot write in {target}: {cause}") from None
    finally:
        for path in created:
            with contextlib.suppress(OSError):
                path.rmdir()  # only if it is still empty


def files_in(folder: Path) -> list[str]:
    return sorted(x.relative_to(folder).as_posix() for x in folder.rglob("*") if x.is_file())


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What becomes of the files that are in a result's way, or that it outdates.

    `dropped` are as an earlier run left them. Each of the others is `kept` under a new name.
    """

    target: Path
    dropped: Sequence[str]
    kept: Mapping[str, str]

    def note(self) -> str:
        if not self.kept:
            return ""
        moves = listed((f"{old} as {new}" for old, new in self.kept.items()), 8)
        return (
            f"Kept under a new name in {self.target}, since it may be your own work or have your "
            f"edits: {moves}."
        )


def plan_for(
    target: Path, names: Collection[str], inputs: Iterable[Any], read: Iterable[str] | None = None
) -> Plan:
    """Refuses to displace one of the `inputs`, and drops none of the files that were `read`.

    With `read`, the result is a whole folder: the earlier run's other files go too, since they
    would now mislead.
    """
    named = _identities(inputs)
    for name in names:
        _check_place(target, name, named)
    owner, earlier = ("", {}) if read is None else _earlier_run(target)
    spared = named | _identities(read or ())
    is_spared = {name: _identity(target / name) in spared for name in earlier}
    stale = [name for name in earlier if name not in names and not is_spared[name]]
    present = [name for name in (*names, *stale) if _is_there(target / name)]
    sums = _checksums(target, [x for x in present if earlier.get(x) and not is_spared[x]])
    dropped = [name for name in sums if sums[name] == earlier[name]]
    dropped += [MANIFEST] if owner else []
    foreign = sorted(set(present) - set(dropped))
    return Plan(target=target, dropped=dropped, kept=_new_names(target, foreign, names))


def write_manifest(scratch: Path, command: str) -> None:
    sums = _checksums(scratch, files_in(scratch))
    lines = [command, *(f"{name}\t{value}" for name, value in sums.items()), ""]
    (scratch / MANIFEST).write_text("\n".join(lines), encoding="utf-8")


def publish(scratch: Path, plan: Plan) -> None:
    """Every old file steps aside before a new one arrives, and all step back if one cannot."""
    target = plan.target
    aside = target / Path(tempfile.mkdtemp(prefix=".itagmpe-", dir=target)).name
    moves = [(target / old, target / new) for old, new in plan.kept.items()]
    moves += [(target / name, aside / name) for name in plan.dropped]
    moves += [(scratch / name, target / name) for name in files_in(scratch)]
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
            done.append((source, destination))
    except BaseException as error:
        for before, after in reversed(done):
            after.rename(before)
        _tidy(target, aside, moves)
        if not isinstance(error, OSError):
            raise
        blocked = destination if source.is_relative_to(scratch) else source
        raise ValueError(
            f"cannot replace {blocked}: {error.strerror or error}. Is it open in another "
            f"program? Nothing in {target} was changed"
        ) from None
    _tidy(target, aside, moves)


def _tidy(target: Path, aside: Path, moves: Sequence[tuple[Path, Path]]) -> None:
    shutil.rmtree(aside, ignore_errors=True)
    names = {path.relative_to(target) for move in moves for path in move}
    inner = {x for name in names for x in name.parents[:-1] if not x.parts[0].startswith(MANIFEST)}
    for folder in sorted(inner, reverse=True):
        with contextlib.suppress(OSError):
            (target / folder).rmdir()  # only if it is now empty


def _earlier_run(folder: Path) -> tuple[str, dict[str, str]]:
    """Its command, and those of its files that are still there, with their checksums."""
    try:
        command, *lines = (folder / MANIFEST).read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return "", {}
    if not re.fullmatch("[a-z]+", command):
        return "", {}
    files = (line.partition("\t") for line in lines)
    return command, {name: value for name, _, value in files if _is_within(folder, name)}


def _is_within(folder: Path, name: str) -> bool:
    """An edited manifest must not lead out of its folder, by name or by a link."""
    path = folder / name
    try:
        is_plain = path.parent.resolve() == (folder.resolve() / name).parent
        return is_plain and not Path(name).anchor and path.is_file()
    except (OSError, ValueError, RuntimeError):
        return False


def _is_there(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _identities(sources: Iterable[Any]) -> set[tuple[int, int] | None]:
    return {_identity(Path(each)) for each in sources if is_path(each)} - {None}


def _check_place(target: Path, name: str, inputs: Collection[object]) -> None:
    path = target / name
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    for folder in (target / inner for inner in Path(name).parents[:-1]):
        if folder.is_file() or folder.is_symlink():
            raise ValueError(f"cannot write in {folder}: it is not a plain folder")
    if _identity(path) in inputs:
        raise ValueError(f"{path} is an input, and would be overwritten; choose another --out")


def _checksums(folder: Path, names: Sequence[str]) -> dict[str, str]:
    """A link, or a file that cannot be read, has none."""

    def of(name: str) -> str:
        try:
            return "" if (folder / name).is_symlink() else checksum(folder / name)
        except OSError:
            return ""

    with ThreadPoolExecutor(4) as pool:
        return dict(zip(names, pool.map(of, names), strict=True))


def _new_names(target: Path, names: Sequence[str], coming: Collection[str]) -> dict[str, str]:
    """notes.txt becomes notes.kept.txt, and records/a becomes records.kept/a.

    A kept record must not lie among the new ones, where it would be read as one of them.
    """

    def free_name(top: str, is_folder: bool) -> str:
        ending = "" if is_folder else PurePosixPath(top).suffix
        marks = itertools.chain(["kept"], (f"kept-{n}" for n in itertools.count(2)))
        candidates = (f"{top.removesuffix(ending)}.{mark}{ending}" for mark in marks)
        return next(x for x in candidates if x not in coming and not _is_there(target / x))

    parts = [name.partition("/") for name in names]
    tops = {top: free_name(top, bool(slash)) for top, slash in {part[:2] for part in parts}}
    return {top + slash + rest: tops[top] + slash + rest for top, slash, rest in parts}
