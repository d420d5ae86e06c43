"""The units of recorded motions: from the header, the user, or the layout's convention."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from itagmpe.flatfiles.columns import MotionColumn
from itagmpe.measures import GRAVITY_M_S2
from itagmpe.tabular.sheet import Sheet, split_unit
from itagmpe.tabular.units import spelled, units_within

_ACCELERATIONS = {"g": 1.0, "%g": 0.01, "cm/s2": 0.01 / GRAVITY_M_S2, "m/s2": 1 / GRAVITY_M_S2}
TO_HAZARDLIB = {
    "PGA": _ACCELERATIONS,
    "SA": _ACCELERATIONS,
    "PGV": {"cm/s": 1.0, "m/s": 100.0},
    "IA": {"m/s": 1.0, "cm/s": 0.01},
}
# The units of PGV and IA that go with each unit of acceleration.
_SYSTEMS = {
    "g": ("cm/s", "m/s"),
    "%g": ("cm/s", "m/s"),
    "cm/s2": ("cm/s", "cm/s"),
    "m/s2": ("m/s", "m/s"),
}


def _system(acceleration: str) -> dict[str, str]:
    units = (acceleration, acceleration, *_SYSTEMS[acceleration])
    return dict(zip(TO_HAZARDLIB, units, strict=True))


def _checked(kind: str, unit: object, where: str) -> str:
    if kind not in TO_HAZARDLIB:
        raise ValueError(f"{where}: {kind} is not one of {', '.join(TO_HAZARDLIB)}")
    if spelled(unit) not in TO_HAZARDLIB[kind]:
        allowed = ", ".join(TO_HAZARDLIB[kind])
        raise ValueError(f"{where}: {unit!r} is not a unit of {kind}; they are {allowed}")
    return spelled(unit)


class Unit(NamedTuple):
    """Several `names` mean that the rows differ. `reason` is empty for a unit that was stated."""

    names: Sequence[str]
    reason: str
    is_certain: bool


class StatedUnits:
    """`given` is a unit of acceleration, or units by measure, where "" stands for all."""

    def __init__(self, given: str | Mapping[str, str] | None) -> None:
        given = {"": given} if isinstance(given, str) else dict(given or {})
        self.implied = _system(_checked("PGA", given.pop(""), "--units")) if "" in given else {}
        self.stated = {kind: unit for kind, unit in self.implied.items() if kind in ("PGA", "SA")}
        for kind, unit in given.items():
            self.stated[kind.upper()] = _checked(kind.upper(), unit, "--units")

    def of(self, kind: str, column: MotionColumn, sheet: Sheet) -> Unit:
        header = sheet.headers[column.key]
        where = f"{sheet.name}, column {header}"
        within = units_within(header, next(iter(TO_HAZARDLIB[kind])))
        in_header = within[-1] if within else split_unit(header)[1]
        in_header = in_header and _checked(kind, in_header, where)
        if in_header and self.stated.get(kind, in_header) != in_header:
            raise ValueError(f"{where}: --units says {self.stated[kind]}; change one of the two")
        if stated := in_header or self.stated.get(kind):
            return Unit([stated], "", is_certain=True)
        if kind in self.implied and len(column.units) == 1:
            return Unit([self.implied[kind]], "to match --units", is_certain=False)
        reason = f"as in the {column.layout.title} layout (see --units)"
        return Unit(column.units, reason, column.layout.units_are_certain)
