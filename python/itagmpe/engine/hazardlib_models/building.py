"""Builds one of hazardlib's models, on the very files that its options name.

hazardlib's own `valid.gsim` would cut an absolute path to its base name.
"""

import filecmp
import tomllib
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import GMPE, gsim_aliases, registry
from openquake.hazardlib.gsim.gmpe_table import GMPETable

from itagmpe.engine.hazardlib_models.wrappers import family
from itagmpe.models import MODELS, build
from itagmpe.models.specification import (
    ENGINE_OPTIONS,
    Specification,
    files_in,
    parse_specification,
    with_files,
)


def built(specification: Specification) -> tuple[Any, Specification]:
    """The model, and a specification of it that does not depend on the working folder."""
    name, options = specification
    if not options:
        return valid.gsim(name), specification
    if name in gsim_aliases:
        name, preset = parse_specification(gsim_aliases[name])
        options = {**preset, **options}
    # hazardlib 3.23 would ignore them.
    if set(options) - {"mixture_model"} and registry[name].__init__ is GMPE.__init__:
        raise ValueError("it takes no options")
    options = _with_content(with_files(options, _absolute))
    portable = Specification(name, options)
    # Through text, for plain values, and for a copy: the wrappers take their options apart.
    gsim = registry[name](**tomllib.loads(portable.toml())[name])
    tables = [each for each in family(gsim) if isinstance(each, GMPETable)]
    for table in tables:
        _check_file(table, files_in(options))
        # hazardlib caches a table's values under this text, which has only the file's base name.
        table._toml = f"[{type(table).__name__}]\n# {uuid.uuid4()}"
    return gsim, portable


def _absolute(path: str, is_nested: bool) -> str:
    """A name that is no file here may be that of a table which comes with hazardlib."""
    return str(Path(path).resolve()) if Path(path).exists() else path


def _with_content(options: Mapping[str, Any]) -> dict[str, Any]:
    """Our own models, wherever they are nested, hold their files' content."""
    result = dict(options)
    for key, value in options.items():
        if isinstance(value, Mapping) and key in MODELS and files_in(value):
            own = {name: each for name, each in value.items() if name not in ENGINE_OPTIONS}
            others = {name: each for name, each in value.items() if name not in own}
            result[key] = build(key, own).without_files(own) | others
        elif isinstance(value, Mapping):
            result[key] = _with_content(value)
    return result


def _check_file(table: Any, named: list[str]) -> None:
    read = Path(table.filename)
    alike = [path for path in map(Path, named) if path.name == read.name and path.exists()]
    if alike and not any(filecmp.cmp(path, read, shallow=False) for path in alike):
        raise ValueError(
            f"{type(table).__name__} takes only the name of {alike[0]}, and reads hazardlib's own "
            "table of that name; for your file, use GMPETable"
        )
