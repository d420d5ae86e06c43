"""How a result was made: the release, the command, its options and its inputs."""

import contextlib
import functools
import hashlib
import inspect
import numbers
import os
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import itagmpe
from itagmpe.commands.folders import check_folder
from itagmpe.tabular.output import printable
from itagmpe.tabular.reads import Reads, checksum, remembering_reads

P = ParamSpec("P")
T = TypeVar("T")

FORMAT_VERSION = 1
# A longer list is given by its checksum.
_MOST_VALUES = 2000


@dataclass(frozen=True)
class Call:
    command: str
    options: Mapping[str, Any]
    reads: Reads


_call: ContextVar[Call] = ContextVar("call")
_typed: ContextVar[Sequence[str]] = ContextVar("typed", default=())


@contextlib.contextmanager
def typed_as(words: Sequence[str]) -> Iterator[None]:
    """The command line, for the results that are made within."""
    token = _typed.set(words)
    try:
        yield
    finally:
        _typed.reset(token)


def recorded(function: Callable[P, T]) -> Callable[P, T]:
    """Marks a command that takes `out`. Its arguments, and the files it reads, go to run.toml."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def recording(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError:
            return function(*args, **kwargs)  # for Python's own message
        bound.apply_defaults()
        if bound.arguments["out"] is None:
            return function(*args, **kwargs)
        check_folder(bound.arguments["out"], function.__name__)
        for name, value in bound.arguments.items():
            if isinstance(value, Iterator):  # which could be read only once
                bound.arguments[name] = list(value)
        with remembering_reads() as reads:
            token = _call.set(Call(function.__name__, dict(bound.arguments), reads))
            try:
                return function(*bound.args, **bound.kwargs)
            finally:
                _call.reset(token)

    return recording


def current_call() -> Call:
    return _call.get()


def description(call: Call, details: Mapping[str, Any]) -> dict[str, Any]:
    """The content of run.toml."""
    made = {
        "format_version": FORMAT_VERSION,
        "release": itagmpe.__version__,
        "command": call.command,
    }
    if words := _typed.get():
        made["command_line"] = printable(shlex.join(["itagmpe", *words]))
    inputs = [
        {"name": printable(name), "sha256": value or checksum(Path(name))}
        for name, value in call.reads.items()
        if value or Path(name).is_file()
    ]
    in_memory: list[dict[str, str]] = []
    options = {name: _plain(value, name, in_memory) for name, value in call.options.items()}
    return made | _plain(details, "", []) | {"options": options, "inputs": inputs + in_memory}  # type: ignore[no-any-return]


def _plain(value: Any, name: str, in_memory: list[dict[str, str]]) -> Any:
    """As TOML can hold it. Data that came from no file are added to `in_memory`."""
    if value is None:
        return ""
    if isinstance(value, str | bytes | os.PathLike):
        return printable(os.fsdecode(value))
    if isinstance(value, bool):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, Mapping):
        return {printable(key): _plain(each, name, in_memory) for key, each in value.items()}
    if hasattr(value, "tolist") and getattr(value, "size", 0) <= _MOST_VALUES:
        return _plain(value.tolist(), name, in_memory)
    if isinstance(value, list | tuple | range | set | frozenset):
        ordered = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return [_plain(each, name, in_memory) for each in ordered]
    if (content := _content(value)) is not None:
        label = f"{type(value).__name__} in memory"
        in_memory.append(
            {"name": f"{name}: {label}", "sha256": hashlib.sha256(content).hexdigest()}
        )
        return label
    # hazardlib's models and measures write themselves as a job would name them.
    if hasattr(value, "compute") or hasattr(value, "string"):
        return printable(value)
    return type(value).__name__


def _content(value: Any) -> bytes | None:
    """Of a DataFrame, an array, or ObsPy's Stream, Inventory or Catalog."""
    if hasattr(value, "itertuples"):
        import pandas as pd

        try:
            rows = pd.util.hash_pandas_object(value, index=False)
        except TypeError:  # cells that hold lists
            rows = pd.util.hash_pandas_object(value.astype(str), index=False)
        return bytes(repr(list(value.columns)).encode() + rows.to_numpy().tobytes())
    if hasattr(value, "tolist"):
        return repr(value.tolist()).encode()
    if type(value).__module__.startswith("obspy."):
        import pickle

        # A digest for each trace, so that a long stream is never held twice.
        parts = value.traces if hasattr(value, "traces") else [value]
        return b"".join(hashlib.sha256(pickle.dumps(part)).digest() for part in parts)
    return None
