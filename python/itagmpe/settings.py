"""How an option is declared once: its default, limits, unit and help, its check and its flag.

The parser loads every module of settings, so these import nothing heavy.
"""

import dataclasses
import math
import numbers
import re
from argparse import Namespace, _ActionsContainer
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from itagmpe.tabular.numerals import read_number
from itagmpe.tabular.spelling import suggestion

# At this many, chance moves a deviation by 2 %.
MOST_RESAMPLES = 1000

Check = Callable[[str, Any], Any]


def number_within(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        raise ValueError(f"{name} is {value!r}; it must be {span(low, high, unit)}")
    return float(value)


def whole_within(name: str, value: Any, least: int, most: float = math.inf) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (is_whole and least <= value <= most):
        allowed = f" from {least} to {most:,}" if most < math.inf else f", {least} or more"
        raise ValueError(f"{name} is {value!r}; it must be a whole number{allowed}")
    return int(value)


def one_of(name: str, value: Any, words: Collection[str]) -> str:
    """Letter case and the separator between words are free."""
    for word in words:
        if _plain(word) == _plain(value):
            return word
    hint = suggestion(str(value), words)
    raise ValueError(f"{name} is {value!r}{hint}; it must be one of {', '.join(words)}")


def resample_count(name: str, value: Any) -> int:
    """One resample has no spread."""
    if not isinstance(value, numbers.Integral) or not (
        value == 0 or 2 <= int(value) <= MOST_RESAMPLES
    ):
        raise ValueError(
            f"{name} must be 0, or a whole number from 2 to {MOST_RESAMPLES}; not {value!r}"
        )
    return int(value)


def increasing(
    name: str, given: Any, low: float, high: float, fewest: int, most: int
) -> list[float]:
    """The distinct numbers of a list, in order."""
    values = list(given) if isinstance(given, Iterable) else [given]
    try:
        distinct = sorted({number_within(name, each, low, high) for each in values})
    except ValueError:
        raise ValueError(
            f"{name} must be numbers from {low:g} to {high:g}, not {given!r}"
        ) from None
    if not fewest <= len(distinct) <= most:
        raise ValueError(f"{name} takes {fewest} to {most} different values")
    return distinct


def frequency_range(given: Any) -> tuple[float, float] | None:
    """The two ends of "LOW:HIGH", in Hz, alone or as a list's one item. None for anything else."""
    words = list(given) if isinstance(given, list | tuple) else [given]
    if not any(isinstance(word, str) and ":" in word for word in words):
        return None
    try:
        [text] = words
        low, high = (
            read_number(end.strip(), "," if "," in end else ".") for end in text.split(":")
        )
    except ValueError:
        low = high = math.nan
    if not 0 < low < high <= 1e4:
        raise ValueError(f"frequencies is {given!r}; a range is LOW:HIGH in Hz, such as 0.5:20")
    return low, high


def span(low: float, high: float, unit: str) -> str:
    if high < math.inf:
        return f"from {low:g} to {high:g} {unit}".strip()
    return f"at least {low:g} {unit}".strip() if low > -math.inf else "a number"


def _plain(word: object) -> str:
    return re.sub(r"[-_ ]", "", str(word)).lower()


def option(default: Any, check: Check | None, text: str, *also: str, **flag: Any) -> Any:
    """A field of a `Checked` class. `check(name, value)` returns the value to keep, or raises.

    None passes unchecked where it is the default. `also` are other spellings of the flag, and
    `flag` goes to argparse. With no `text`, the field has no flag.
    """
    if default is not None and default is not False and "default:" not in text and text:
        text += (
            f" (default: {default:g})" if isinstance(default, float) else f" (default: {default})"
        )
    details = {"check": check, "also": also, "flag": {"help": text, **flag}}
    return dataclasses.field(default=default, metadata=details)


def number(
    default: float | None, low: float, high: float, unit: str, text: str, *also: str, **flag: Any
) -> Any:
    def check(name: str, value: Any) -> float:
        return number_within(name, value, low, high, unit)

    shown = unit.upper() if re.fullmatch(r"[\w/]+", unit) else "X"
    return option(default, check, text, *also, **{"type": float, "metavar": shown, **flag})


def whole_number(default: int | None, least: int, most: float, text: str, *also: str) -> Any:
    def check(name: str, value: Any) -> int:
        return whole_within(name, value, least, most)

    return option(default, check, text, *also, type=int, metavar="N")


def resamples(default: int, text: str) -> Any:
    return option(default, resample_count, text, type=int, metavar="N")


def choice(default: str | None, words: Collection[str], text: str, *also: str) -> Any:
    def check(name: str, value: Any) -> str:
        return one_of(name, value, words)

    return option(default, check, text, *also, metavar=f"{{{','.join(words)}}}")


def flag(text: str, *also: str) -> Any:
    def check(name: str, value: Any) -> bool:
        if value not in (True, False, None):
            raise ValueError(f"{name} is {value!r}; it must be True or False")
        return bool(value)

    return option(False, check, text, *also, action="store_true")


def path(text: str, *also: str, metavar: str = "FILE", many: bool = False) -> Any:
    """A file, or what stands for one from Python. Its reader checks it."""
    several = {"nargs": "+", "action": "extend"} if many else {}
    return option(None, None, text, *also, metavar=metavar, **several)


@dataclass(frozen=True, kw_only=True)
class Checked:
    """Subclass it as a frozen, keyword-only dataclass, whose fields are made by `option`."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            check, value = field.metadata.get("check"), getattr(self, field.name)
            if check and not (value is None and field.default is None):
                object.__setattr__(self, field.name, check(field.name, value))


def _flagged(settings: type[Checked]) -> list[dataclasses.Field[Any]]:
    return [x for x in dataclasses.fields(settings) if x.metadata and x.metadata["flag"]["help"]]


def add_flags(command: _ActionsContainer, settings: type[Checked]) -> None:
    for field in _flagged(settings):
        spellings = (f"--{field.name.replace('_', '-')}", *field.metadata["also"])
        command.add_argument(*spellings, default=None, **field.metadata["flag"])


def given(options: Namespace, settings: type[Checked]) -> dict[str, Any]:
    """The flags that were given, as keywords."""
    values = {field.name: getattr(options, field.name) for field in _flagged(settings)}
    return {name: value for name, value in values.items() if value is not None}


def held_values(
    fix: Mapping[str, Any] | None,
    allowed: Mapping[str, tuple[float, float, str]],
    aliases: Mapping[str, str] | None = None,
    worded: Collection[str] = (),
) -> dict[str, Any]:
    """Reads `--fix`. `allowed` has each name's lowest and highest value, and its unit.

    Either decimal mark serves. The `worded` names may also hold what is no number, which the
    caller checks.
    """
    names = {_plain(name): name for name in allowed}
    names |= {_plain(alias): name for alias, name in (aliases or {}).items() if name in allowed}
    held: dict[str, Any] = {}
    for written, value in (fix or {}).items():
        name = names.get(_plain(written))
        if name is None:
            hint = suggestion(str(written), allowed)
            raise ValueError(f"--fix: {written}{hint} is not one of {', '.join(allowed)}")
        try:
            found = read_number(str(value).strip(), "," if "," in str(value) else ".")
        except ValueError:
            if name in worded:
                held[name] = value
                continue
            found = math.nan
        low, high, unit = allowed[name]
        if not low <= found <= high:
            must = f"it must be a number {span(low, high, unit)}"
            raise ValueError(f"--fix: {name} = {value} is not allowed; {must}")
        held[name] = found
    return held
