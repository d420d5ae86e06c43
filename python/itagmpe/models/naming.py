"""Every way in which a user names one model: by name, short name, file, folder or result."""

import os
import re
from pathlib import Path
from typing import Any

from itagmpe.models.specification import Specification, parse_specification
from itagmpe.models.stations.terms_file import FILE_NAME, is_terms_file

# The names by which the models are known in Italy. The engine does not take them.
SHORT_NAMES = {
    "ita10": "BindiEtAl2011Horizontal",
    "ita10_stations": 'StationTermsGMPE(preset="Italy")',
    "ita08": "BindiEtAl2010",
    "ita18": "LanzanoEtAl2019_RJB_OMO",
    "sp96": "SabettaPugliese1996Native",
    "amb96": "AmbraseysEtAl1996Native",
    "zm02": "ZonnoMontaldo2002",
}
TREE_FILE = "gmpe_logic_tree.xml"
# The files of `fit` and `calibrate`, each with the model that reads it and that model's option.
_FILES = {
    "coefficients.csv": ("FittedGMPE", "coefficients_file"),
    "parameters.toml": ("WeakMotionRVT", "parameters_file"),
    "station_terms.csv": ("StationTermsGMPE", "terms_file"),
}
_BY_SUFFIX = {Path(name).suffix: reader for name, reader in reversed(_FILES.items())}
_WITH_OPTIONS = re.compile(r"\[|\w+\s*\(.*\)\Z", re.DOTALL)


def specification_of(given: Any) -> Specification:
    """One model, from anything that names one."""
    if is_tree(given):
        named = "the result of rank" if is_result(given) else given
        raise ValueError(
            f"{named} is a logic tree, and one model is needed here; for a tree, use "
            "predict_table, compare or rank"
        )
    if is_result(given):
        if "model" not in given.attrs:
            raise ValueError("this table holds no model; those that fit and calibrate return do")
        name, options = given.attrs["model"]
        return Specification(name, options)
    if (path := path_in(given)) is not None:
        return _from_path(path)
    name, options = parse_specification(given)
    if name.lower() not in SHORT_NAMES:
        return Specification(name, options)
    full_name, implied = parse_specification(SHORT_NAMES[name.lower()])
    return Specification(full_name, {**implied, **options})


def is_result(given: Any) -> bool:
    """Whether it is a DataFrame, asked without importing pandas."""
    return hasattr(given, "attrs") and hasattr(given, "columns")


def is_tree(given: Any) -> bool:
    """Whether it is a tree's file, or the folder or the result of `rank`."""
    if is_result(given):
        return "branches" in given.attrs and "model" not in given.attrs
    path = path_in(given)
    if path is None or not (_exists(path) and path.is_dir()):
        return path is not None and path.suffix.lower() == ".xml"
    return (path / TREE_FILE).is_file() and not _model_files(path)


def path_in(given: Any) -> Path | None:
    """The path that names a model, or None for a name.

    A bare word is a folder only if that folder holds a model, and the word is no model's name:
    after `--out ita10`, `ita10` still means ITA10.
    """
    if isinstance(given, os.PathLike):
        return Path(given)
    if not isinstance(given, str) or not (text := given.strip()):
        return None
    if re.fullmatch(r"[A-Za-z_]\w*", text):
        folder = Path(text)
        has_model = _exists(folder) and (_model_files(folder) or (folder / TREE_FILE).exists())
        return folder if has_model and not _is_a_name(text) else None
    if _exists(Path(text)):
        return Path(text)
    looks_like_one = re.search(r"[/\\]|\.(csv|toml|xml)\Z", text, re.IGNORECASE)
    return Path(text) if looks_like_one and not _WITH_OPTIONS.match(text) else None


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):  # a model's text may be too long for a file's name
        return False


def _is_a_name(word: str) -> bool:
    # hazardlib's names cannot be listed without the engine, but they are an author and a year.
    return word.lower() in SHORT_NAMES or bool(re.match(r"[A-Z]\w*(\d{4}|GMPE|RVT)", word))


def _model_files(folder: Path) -> list[Path]:
    return [folder / name for name in _FILES if (folder / name).is_file()]


def _from_path(path: Path) -> Specification:
    if not _exists(path):
        raise ValueError(f"there is no file or folder {path}, and no model of that name")
    if path.is_dir():
        found = _model_files(path)
        if len(found) > 1:
            raise ValueError(f"{path} holds two models; name {found[0]} or {found[1]}")
        if not found:
            raise ValueError(
                f"{path} holds no model: it has no {', '.join(_FILES)} or {TREE_FILE}, which fit, "
                "calibrate and rank write"
            )
        [path] = found
    if path.suffix.lower() not in _BY_SUFFIX:
        raise ValueError(
            f"{path} names no model; give coefficients (.csv), parameters (.toml) or a logic "
            "tree (.xml)"
        )
    name, option = _FILES[FILE_NAME] if is_terms_file(path) else _BY_SUFFIX[path.suffix.lower()]
    return Specification(name, {option: str(path)})
