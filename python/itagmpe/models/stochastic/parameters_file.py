"""Reads and writes a stochastic model's parameters as TOML."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from itagmpe.tabular.output import printable
from itagmpe.tabular.text_files import FilePath, read_text

FILE_NAME = "parameters.toml"
VERSION_KEY = "format_version"
# Version 2 added Rjb and Repi, the Vs30 term, τ and φ, the ranges and the component.
# Version 3 added the verdict and its doubt.
VERSION = 3
_NEW_IN_3 = {"verdict", "doubt"}
_WIDEST_LINE = 100


def without_version(where: str, content: Mapping[str, object]) -> dict[str, object]:
    """Refuses a version that is not known, before its unknown keys can mislead."""
    version = content.get(VERSION_KEY, 1)
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or version % 1
        or version < 1
    ):
        raise ValueError(
            f"{where} has {VERSION_KEY} = {version!r}; it must be a whole number, such as {VERSION}"
        )
    if version > VERSION:
        raise ValueError(
            f"{where} is version {version}, and this itagmpe reads versions up to {VERSION}; "
            "upgrade itagmpe"
        )
    return {key: value for key, value in content.items() if key != VERSION_KEY}


def read_parameters_file(model: str, path: FilePath) -> dict[str, object]:
    where = f"{model}: parameters_file"
    try:
        content = tomllib.loads(read_text(path, limit_mb=1))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"{where}: {path} is not TOML: {error}") from None
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None
    parameters = without_version(f"{where}: {path}", content)
    # A branch copied from a logic tree keeps its [Name] line.
    section = parameters.get(model)
    if isinstance(section, dict) and len(parameters) == 1:
        parameters = without_version(f"{where}: {path}", section)
    if not parameters:
        raise ValueError(f"{where}: {path} has no parameters")
    return parameters


def rounded(value: Any) -> Any:
    """A parameter as the file holds it. The engine refuses arrays that mix integers and floats."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [rounded(each) for each in value]
    return value if isinstance(value, str) else float(f"{value:.6g}")


def _entry(key: str, value: object) -> str:
    line = f"{key} = {json.dumps(value, allow_nan=False)}"
    if len(line) <= _WIDEST_LINE or not isinstance(value, list):
        return line
    return "\n".join([f"{key} = [", *(f"    {json.dumps(row)}," for row in value), "]"])


def parameters_text(parameters: Mapping[str, object], comments: Iterable[str] = ()) -> str:
    lines = [f"# {line}".rstrip() for each in comments for line in printable(each).splitlines()]
    stated = {key: value for key, value in parameters.items() if value is not None}
    # The oldest version that has these keys, so that more releases can read the file.
    lines.append(f"{VERSION_KEY} = {VERSION if stated.keys() & _NEW_IN_3 else 2}")
    lines += [_entry(key, rounded(value)) for key, value in stated.items()]
    return "\n".join(lines) + "\n"
