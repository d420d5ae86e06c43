"""The engine's job.ini."""

import configparser
from collections.abc import Mapping
from pathlib import Path

from itagmpe.tabular.text_files import FilePath, read_text


def _value(value: object) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Path):
        return value.as_posix()
    if isinstance(value, list | tuple):
        return " ".join(map(_value, value))
    if isinstance(value, Mapping):
        return "{\n" + ",\n".join(f'"{key}": {each}' for key, each in value.items()) + "}"
    return str(value)


def write_ini(path: Path, settings: Mapping[str, object], comment: str = "") -> Path:
    """Writes a job. None is left out, a list is joined by spaces, and a mapping has its values
    written as they are, so that `{"PGA": "logscale(0.01, 2, 20)"}` works."""
    lines = [*(f"# {line}" for line in comment.splitlines()), "[general]"]
    for key, value in settings.items():
        if value is not None:
            lines.append(f"{key} = " + _value(value).replace("\n", "\n    "))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def read_ini(path: FilePath) -> dict[str, str]:
    """The settings of all sections, which mean nothing to the engine."""
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(read_text(path, limit_mb=64), source=str(path))
    except configparser.Error as error:
        raise ValueError(f"{path} is not a job.ini: {' '.join(str(error).split())[:200]}") from None
    settings: dict[str, str] = {}
    for section in parser.sections():
        for key, value in parser.items(section):
            if key in settings and key not in parser.defaults():
                raise ValueError(f"{path} sets {key} in two sections")
            settings[key] = value
    return settings
