"""The examples that come with the package: a folder each, which its README.md describes."""

import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from itagmpe.commands.folders import scratch_in
from itagmpe.tabular.spelling import suggestion

# In a checkout this is a link to examples/.
SOURCE = Path(__file__).parents[1] / "examples"
ALL = "all"
# The wheel leaves out the scripts that need a checkout, and pip adds compiled copies of the others.
_LEFT_OUT = ("generate*.py", "demo.py", "*.pyc", ".*")


@dataclass(frozen=True)
class Example:
    name: str
    summary: str
    commands: tuple[str, ...]


@dataclass
class Written:
    """`kept` are the paths that held something else, and still do."""

    names: list[str]
    new: list[Path] = field(default_factory=list)
    same: list[Path] = field(default_factory=list)
    kept: list[Path] = field(default_factory=list)


def examples() -> dict[str, Example]:
    if not SOURCE.is_dir():
        raise ValueError(
            "this copy of itagmpe has no examples: it was built from a checkout in which "
            "python/itagmpe/examples is not a link. Use that checkout's examples folder, or clone "
            "again with git -c core.symlinks=true"
        )
    return {path.parent.name: _described(path) for path in sorted(SOURCE.glob("*/README.md"))}


def write_examples(names: Sequence[str], folder: Path) -> Written:
    """Writes each as `folder`/NAME, with the others that it reads. No file is ever replaced."""
    known = examples()
    asked = [_named(name, known) for name in names]
    written = Written(list(known) if ALL in asked else _with_needed(asked, known))
    sources = _files([SOURCE] if ALL in asked else [SOURCE / name for name in written.names])
    targets = {source: folder / source.relative_to(SOURCE) for source in sources}
    for parent in {folder, *(x for target in targets.values() for x in target.parents)}:
        if parent.is_file():
            raise ValueError(f"cannot write in {parent}: it is a file, not a folder")
    for source, target in targets.items():
        if target.is_file() and target.read_bytes() == source.read_bytes():
            written.same.append(target)
        elif target.exists() or target.is_symlink():
            written.kept.append(target)
        else:
            # Half a file, after an interruption, would be kept as the user's by the next run.
            with scratch_in(target.parent) as scratch:
                shutil.copyfile(source, scratch / source.name)
                (scratch / source.name).rename(target)
            written.new.append(target)
    return written


def _described(readme: Path) -> Example:
    text = readme.read_text(encoding="utf-8")
    block = re.search(r"```sh\n(.*?)```", text, re.DOTALL)
    lines = block[1].splitlines() if block else []
    commands = tuple(line for line in lines if line.strip() and not line.startswith("#"))
    return Example(readme.parent.name, text.partition("\n")[0].strip("# "), commands)


def _named(given: str, known: Iterable[str]) -> str:
    name = Path(given).name.lower().replace("-", "_")
    if name not in (*known, ALL):
        raise ValueError(
            f"there is no example {given!r}{suggestion(name, known)}; the examples are "
            f"{', '.join(known)}, or {ALL}"
        )
    return name


def _with_needed(asked: Sequence[str], known: Iterable[str]) -> list[str]:
    """A job may read `../other/file`, and a README's command `examples/other/file`."""
    names = list(dict.fromkeys(asked))
    for name in names:  # it grows
        content = b"\n".join(path.read_bytes() for path in _files([SOURCE / name]))
        mentioned = {x.decode() for x in re.findall(rb"(?:\.\.|examples)/(\w+)", content)}
        names += [other for other in known if other in mentioned and other not in names]
    return names


def _files(folders: Iterable[Path]) -> list[Path]:
    paths = (path for folder in folders for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in paths if not any(map(path.match, _LEFT_OUT))]
