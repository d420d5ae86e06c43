"""Copies the files of a job into one folder, so that it runs wherever that folder is put."""

import ast
import html
import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from itagmpe.models.specification import Specification, files_in, parse_specification, with_files
from itagmpe.tabular.reads import note_input
from itagmpe.tabular.text_files import read_text
from itagmpe.tabular.xml_files import parse_xml

_TREE_MB = 200
_REGION = re.compile(rb"""tectonicRegion\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_YEARS = re.compile(rb"""<(?:\w+:)?sourceModel\b[^>]*\binvestigation_time\s*=\s*["']([\d.]+)""")


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(source, target)
    except OSError as error:
        raise ValueError(f"cannot read {source}: {error.strerror}") from None
    note_input(source)


def whole(path: Path) -> Path:
    """As the engine takes it: from the root, with links left as they are."""
    return Path(os.path.normpath(path.absolute()))


def copy_together(files: Sequence[Path], folder: Path, *also_under: Path) -> Path:
    """Keeps their places beside each other. Returns the folder that `folder` stands for."""
    # A path may climb out of a folder and back into it, and must still do so in the copy.
    passed = [whole(parent) for file in files for parent in file.parents if parent.name == ".."]
    root = Path(os.path.commonpath([*(whole(file).parent for file in files), *passed, *also_under]))
    for place, file in {whole(file): file for file in files}.items():
        copy(file, folder / place.relative_to(root))
    return root


def opening(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(100_000)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def is_logic_tree(path: Path) -> bool:
    return bool(re.search(rb"<(\w+:)?logicTree\b", opening(path)))


def with_data(source_model: Path) -> list[Path]:
    """Gridded and multi-fault sources keep their numbers in an HDF5 file of the same name."""
    return [source_model, *filter(Path.is_file, [source_model.with_suffix(".hdf5")])]


def files_of_tree(path: Path) -> list[Path]:
    """The source models, or the models' tables, that a logic tree names."""
    files: list[Path] = []
    for branches in parse_xml(read_text(path, _TREE_MB), path).iterfind(".//{*}logicTreeBranchSet"):
        kind = branches.get("uncertaintyType")
        for model in branches.iterfind(".//{*}uncertaintyModel"):
            if kind in ("sourceModel", "extendModel"):
                files += [
                    x for name in (model.text or "").split() for x in with_data(path.parent / name)
                ]
            elif kind == "gmpeModel":
                options = _specification(model.text or "").options
                files += _tables({**options, **model.attrib}, path.parent)
    return list(dict.fromkeys(files))


def _specification(text: str) -> Specification:
    try:
        return parse_specification(text)
    except ValueError:  # the engine will say what is wrong with it, if anything is
        return Specification("", {})


def _tables(options: Mapping[str, object], folder: Path) -> list[Path]:
    """The engine cuts an absolute path to its base name. Some tables come with hazardlib."""
    paths = (Path(name) for name in files_in(options))
    return list(filter(Path.is_file, (folder / (x.name if x.is_absolute() else x) for x in paths)))


def regions_and_years(source_models: Iterable[Path]) -> tuple[list[str], float | None]:
    """The tectonic regions, and the time for which any non-Poisson source has its chances."""
    regions: dict[str, None] = {}
    years = None
    for path in (path for path in source_models if path.suffix != ".hdf5"):
        text = path.read_bytes()
        live = re.sub(rb"<!--.*?-->", b"", text, flags=re.DOTALL)
        for found in dict.fromkeys(_REGION.findall(live)):
            regions[html.unescape(b"".join(found).decode(errors="replace"))] = None
        if b"probs_occur" in live and (stated := _YEARS.search(live)):
            years = float(stated[1])
    return list(regions), years


def copy_job(path: Path, settings: Mapping[str, str], folder: Path) -> dict[str, str]:
    """Copies what a job.ini names. Returns its settings, with the paths from `folder`."""
    home = whole(path).parent
    named = {key: names for key in settings if (names := _names(key, settings[key]))}
    files = []
    for key, names in named.items():
        for file in (home / name for name in names):
            if not file.is_file():
                raise ValueError(f"{path} gives {file} as its {key}, and there is no such file")
            files += [file, *_companions(key, file)]
    model = _specification(settings.get("gsim", ""))
    files += _tables(model.options, home)
    root = copy_together(files, folder, home)
    note_input(path)

    def moved(name: str, _: bool = False) -> str:
        return Path(os.path.relpath(home / name, root)).as_posix()

    changed = dict(settings)
    for key, names in named.items():
        if settings[key].startswith("{"):
            changed[key] = repr({k: moved(x) for k, x in ast.literal_eval(settings[key]).items()})
        else:
            changed[key] = " ".join(map(moved, names))
    if root != home and _tables(model.options, home):
        changed["gsim"] = Specification(model.name, with_files(model.options, moved)).toml()
    return changed


def _names(key: str, value: str) -> list[str]:
    """The files in one setting, by the engine's rules."""
    if key.rpartition("_")[0] in ("site_model", "source_model", "exposure"):
        return value.split() if key.endswith(("_file", "_csv")) else []
    # The tables of a [reqv] section go by their regions' names.
    is_table = value.endswith(".hdf5") and key != "description"
    if not (value and (is_table or key.endswith(("_file", "_csv", "_hdf5")))):
        return []
    try:
        return [*map(str, ast.literal_eval(value).values())] if value.startswith("{") else [value]
    except (ValueError, SyntaxError, AttributeError):
        raise ValueError(f"{key} is {value[:100]!r}, which names no files") from None


def _companions(key: str, file: Path) -> list[Path]:
    if file.suffix == ".zip":  # the engine unpacks the copy
        return []
    if key.endswith("logic_tree_file"):
        return files_of_tree(file)
    if key == "exposure_file" and file.suffix == ".xml":
        assets = parse_xml(read_text(file, _TREE_MB), file).findtext(".//{*}assets") or ""
        return [file.parent / name for name in assets.split()]
    return with_data(file) if key == "source_model_file" else []
