"""The files that one of our models' options name, when the engine builds it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from itagmpe.engine import callers
from itagmpe.engine.job_log import current_job, warn_once
from itagmpe.engine.pitfalls import warn_of_cache
from itagmpe.models import build
from itagmpe.models.model import Model
from itagmpe.models.specification import ENGINE_OPTIONS, Specification, files_in, with_files


def build_for_engine(class_name: str, name: str, options: Mapping[str, Any]) -> Model:
    """The engine finds and stores only the outermost model's files, so an inner one must."""
    if not files_in(options):
        return build(name, options)
    source = callers.source()
    entry = next(_entries(source.options, class_name, options), None) if source else None
    if source and entry:
        options = with_files(options, lambda path, _: _located(name, path, source.folder))
    paths = [Path(path).absolute() for path in files_in(options)]
    try:
        model = build(name, options)
    except ValueError as error:
        if source is None or all(path.exists() for path in paths):
            raise
        raise ValueError(
            f"{error}. Write the path from the folder of the logic tree or job: of an absolute "
            "one, the engine may keep only the file's name"
        ) from None
    if entry:
        kept = {key: entry[key] for key in ENGINE_OPTIONS if key in entry}
        entry.clear()
        entry.update(with_content(model, options) | kept)
    # As a warning, which every log shows: the engine may have changed the path that was written.
    for path in paths if current_job() is not None else ():
        warn_once(f"{class_name} read {path}")
        warn_of_cache(class_name, path)
    return model


def with_content(model: Model, options: Mapping[str, Any]) -> dict[str, Any]:
    """With no path, and in values that the engine's TOML can both write and read."""
    return Specification(model.name, model.without_files(options)).plain_options()


def _entries(wrapper: dict[str, Any], name: str, options: Mapping[str, Any]) -> Iterator[Any]:
    """Where this model, with these options, stands among a wrapper's."""
    for key, value in wrapper.items():
        if isinstance(value, dict):
            own = {option: each for option, each in value.items() if option not in ENGINE_OPTIONS}
            if key == name and own == options:
                yield value
            yield from _entries(value, name, options)


def _located(name: str, path: str, folder: Path) -> str:
    if (folder / path).exists() or not Path(path).exists():
        return str(folder / path)
    warn_once(f"{name}: {folder / path} does not exist, so {Path(path).absolute()} is read")
    return path
