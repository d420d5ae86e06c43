"""A model with its options, as text: `Name`, `Name(option=value)`, or the engine's TOML."""

import ast
import importlib
import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

_NAME = r"[A-Za-z_]\w*"
# Among a model's options, these are for the engine's wrappers and calculators.
ENGINE_OPTIONS = ("weight", "mixture_model")

# A file's option, and its value: in quotes, or bare up to the next option or the last bracket.
_PATH_OPTION = re.compile(
    r"""(?P<key>_(?:file|table)(?:\s*=|['"]\s*:)\s*)"""
    r"""(?P<path>'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|"""
    r"""(?![rR]?['"])[^\s{}][^{}]*?(?=\s*,\s*\w+\s*=|\s*,?\s*\)\Z))"""
)

ModelText: TypeAlias = str | tuple[str, Mapping[str, Any]]


class Specification(NamedTuple):
    name: str
    options: Mapping[str, Any]

    def __str__(self) -> str:
        pairs = ", ".join(f"{key}={value}" for key, value in _flattened(self.options))
        return f"{self.name}({pairs})" if pairs else self.name

    def toml(self) -> str:
        lines = (f"{key} = {value}" for key, value in _flattened(self.options))
        return "\n".join([f"[{self.name}]", *lines])

    def plain_options(self) -> dict[str, Any]:
        """In values that both TOML and JSON can hold."""
        plain: dict[str, Any] = tomllib.loads(Specification("it", self.options).toml())["it"]
        return plain


def _flattened(options: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in options.items():
        name = prefix + (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(key))
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{name}.")
        elif value is not None:
            yield name, _value(value)


def _value(value: Any, in_array: bool = False) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_value(each, in_array=True) for each in value) + "]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {text}" for key, text in _flattened(value)) + "}"
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    # The engine's TOML reader refuses an array that mixes integers and floats.
    return repr(float(value) if in_array else value)


def _is_file(key: str, value: Any) -> bool:
    return key.endswith(("_file", "_table")) and isinstance(value, str | os.PathLike)


def files_in(options: Mapping[str, Any]) -> list[str]:
    """The paths among the options, and among those of inner models."""
    own = [os.fspath(value) for key, value in options.items() if _is_file(key, value)]
    return own + [path for x in options.values() if isinstance(x, Mapping) for path in files_in(x)]


def with_files(
    options: Mapping[str, Any], change: Callable[[str, bool], str], is_nested: bool = False
) -> dict[str, Any]:
    """The options with each path changed. `change` is also told if it is an inner model's."""
    changed = dict(options)
    for key, value in options.items():
        if _is_file(key, value):
            changed[key] = change(os.fspath(value), is_nested)
        elif isinstance(value, Mapping):
            changed[key] = with_files(value, change, is_nested=True)
    return changed


def _is_pair(given: Any) -> bool:
    """A list is a pair that has been through JSON."""
    return isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[1], Mapping)


def as_list(models: Any) -> list[Any]:
    """From None, one model, or several."""
    is_one = isinstance(models, str | os.PathLike) or _is_pair(models)
    # A hazardlib instance, or a command's DataFrame.
    if is_one or hasattr(models, "compute") or hasattr(models, "attrs"):
        return [models]
    return [] if models is None else list(models)


def parse_specification(given: Any) -> Specification:
    """Also takes a (name, options) pair, or a hazardlib instance."""
    if _is_pair(given):
        return Specification(str(given[0]), given[1])
    if hasattr(given, "compute") and hasattr(given, "kwargs") and not given._toml:
        return Specification(type(given).__name__, given.kwargs)
    name, options = _parsed(str(given).strip())
    return Specification(name, _with_paths_of(getattr(given, "kwargs", {}), options))


def _with_paths_of(whole: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """An instance's text has only its files' base names; its `kwargs` have their paths."""
    restored = dict(options)
    for key in set(options) & set(whole):
        if _is_file(key, whole[key]):
            restored[key] = whole[key]
        elif isinstance(options[key], Mapping) and isinstance(whole[key], Mapping):
            restored[key] = _with_paths_of(whole[key], options[key])
    return restored


def _parsed(text: str) -> Specification:
    try:
        if re.fullmatch(_NAME, text):
            return Specification(text, {})
        if match := re.fullmatch(rf"({_NAME})\s*(\(.*\))", text, re.DOTALL):
            return Specification(match[1], _keywords(match[2]))
        # The engine lets the first option share the name's line.
        [(name, options)] = _loads(re.sub(rf"^\[{_NAME}\]", "\\g<0>\n", text)).items()
        return Specification(name, dict(options))
    except (ValueError, SyntaxError, TypeError, RecursionError) as error:
        raise ValueError(
            f"cannot read the model {text[:200]!r} ({error}); write Name, "
            'Name(option=1.0, other="word"), or the engine\'s TOML'
        ) from None


def _loads(text: str) -> dict[str, Any]:
    """The engine's reader, where it is installed, allows more: `x = {}` and then `x.key = 1`."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        try:
            loose: dict[str, Any] = importlib.import_module("toml").loads(text)
        except Exception:  # it is absent, or fails in one of many ways
            raise error from None
        return loose


def _as_typed(match: re.Match[str]) -> str:
    """A path as a Python literal. Its backslashes are Windows', unless all come in pairs."""
    key, path = match["key"], match["path"].strip()
    if path[0] not in "'\"":
        return match[0] if path == "None" else f"{key}{path!r}"
    is_escaped = "\\" not in re.sub(r"""\\[\\'"]""", "", path)
    return match[0] if is_escaped else f"{key}{path[1:-1]!r}"


def _keywords(arguments: str) -> dict[str, Any]:
    arguments = _PATH_OPTION.sub(_as_typed, arguments)
    call = ast.parse(f"model{arguments}", "options", mode="eval").body
    if not isinstance(call, ast.Call) or call.args or not all(each.arg for each in call.keywords):
        raise ValueError("each option needs its name")
    options: dict[str, Any] = {}
    for each in call.keywords:
        if each.arg in options:
            raise ValueError(f"{each.arg} is given twice")
        try:
            options[str(each.arg)] = ast.literal_eval(each.value)
        except ValueError:
            # A shell strips quotes, so a bare word or path is text.
            word = ast.get_source_segment(f"model{arguments}", each.value) or ""
            options[str(each.arg)] = {"true": True, "false": False}.get(word, word)
    return options
