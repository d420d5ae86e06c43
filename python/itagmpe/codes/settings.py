"""The options that ask for a building code's spectrum."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from itagmpe.settings import Check, Checked, choice, number, number_within, one_of, option, path
from itagmpe.tabular.notes import listed

NTC, EC8 = "NTC2018", "EC8"
GROUNDS = ("A", "B", "C", "D", "E")
PARAMETERS = ("ag", "f0", "tc_star")
_TOPOGRAPHY = {"T1": 1.0, "T2": 1.2, "T3": 1.2, "T4": 1.4}
_OTHER_NAMES = {"ntc": NTC, "ntc18": NTC, "eurocode8": EC8, "eurocode 8": EC8}
_MANY: dict[str, Any] = {"nargs": "+", "action": "extend"}


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _codes(name: str, given: Any) -> tuple[str, ...]:
    words = (_OTHER_NAMES.get(str(word).lower(), word) for word in _several(given))
    return tuple(dict.fromkeys(one_of(name, word, (NTC, EC8)) for word in words))


def _numbers(low: float, high: float, unit: str) -> Check:
    """Our limits, wide about the grid's values: past them a number is a slip of unit or place."""
    return lambda name, given: tuple(
        number_within(name, each, low, high, unit) for each in _several(given)
    )


def _topography(name: str, given: Any) -> float:
    word = str(given).strip().upper()
    try:
        return _TOPOGRAPHY.get(word) or number_within(name, float(word), 1, 2)
    except ValueError:
        raise ValueError(
            f"{name} is {given!r}; it must be T1, T2, T3, T4 or a factor from 1 to 2"
        ) from None


def _ec8_type(name: str, given: Any) -> int:
    return int(one_of(name, given, ("1", "2")))


@dataclass(frozen=True, kw_only=True)
class CodeSettings(Checked):
    code: Any = option(None, _codes, "ntc2018, ec8 or both", metavar="CODE", **_MANY)
    code_grid: Any = path("NTC's table of ag, F0 and Tc* at each node")
    ag: Any = option(
        None,
        _numbers(0.001, 1, "g (the decree's table has it in g/10)"),
        "in place of the grid: in g, one for each return period",
        type=float,
        metavar="G",
        **_MANY,
    )
    f0: Any = option(None, _numbers(1.5, 4, ""), "NTC's F0, likewise", type=float, **_MANY)
    tc_star: Any = option(
        None, _numbers(0.05, 1, "s"), "NTC's Tc*, likewise", type=float, metavar="S", **_MANY
    )
    ground: str | None = choice(None, GROUNDS, "the code's ground (default: from Vs30)")
    topography: Any = option("T1", _topography, "T1 to T4, or the factor", metavar="T")
    damping: float = number(5.0, 0.5, 100, "per cent", "of the code's spectrum, per cent")
    ec8_type: int = option(1, _ec8_type, "1 or 2", type=int, metavar="N")
    importance: float = number(1.0, 0.5, 3, "", "EC8's factor γI")

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [name for name in PARAMETERS if getattr(self, name) is not None]
        if not self.code:  # NTC is meant, if only its parameters or its grid are given
            object.__setattr__(self, "code", (NTC,) if given or self.code_grid is not None else ())
        of_ec8 = (self.ec8_type, self.importance) != (1, 1)
        if not self.code:
            if self.ground or of_ec8 or (self.topography, self.damping) != (1, 5):
                raise ValueError(
                    "--ground, --topography, --damping, --ec8-type and --importance apply to a "
                    "code's spectrum: add --code. The models take the site from its Vs30"
                )
            return
        if self.code_grid is not None and given:
            raise ValueError("give the code's grid, or --ag, --f0 and --tc-star, but not both")
        needed = PARAMETERS if NTC in self.code else PARAMETERS[:1]
        if self.code_grid is None and set(needed) - set(given):
            flags = listed(f"--{name.replace('_', '-')}" for name in needed)
            raise ValueError(f"the spectrum of {listed(self.code)} needs {flags}, or --code-grid")
        if set(given) - set(needed):
            raise ValueError("--f0 and --tc-star are NTC's: EC8 takes --ag alone")
        if len({len(getattr(self, name)) for name in given}) > 1:
            raise ValueError("--ag, --f0 and --tc-star must have as many values as each other")
        if of_ec8 and EC8 not in self.code:
            raise ValueError(
                "--ec8-type and --importance are EC8's; NTC takes a longer return period instead"
            )
