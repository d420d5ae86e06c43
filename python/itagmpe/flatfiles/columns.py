"""Decides which of a file's columns feeds each of our quantities.

The file's own layout comes first. The other layouts' headers serve too, so that a table which
someone has trimmed, extended or joined is still read.
"""

import contextlib
import functools
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from itagmpe.flatfiles.cells import unit_of
from itagmpe.flatfiles.layouts import Column, Layout, Motion, Motions, layouts, recognise
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import Field, named_unit
from itagmpe.tabular.notes import listed
from itagmpe.tabular.sheet import Sheet, key_of, read_unpicked
from itagmpe.tabular.spelling import suggestion
from itagmpe.tabular.units import factor

# The 2018 ESM flatfile has 23,014 records (Lanzano et al. 2019): about 60 MB, at 2.5 kB each.
LIMIT_MB = 1000
_SHARED = {
    "event_id": aliases.EVENT,
    "station_id": aliases.STATION,
    "network_code": aliases.NETWORK,
    "lon": aliases.LON,
    "lat": aliases.LAT,
    "hypo_lon": aliases.EVENT_LON,
    "hypo_lat": aliases.EVENT_LAT,
    "vs30": aliases.VS30,
    "ec8": aliases.EC8,
}
# In a flatfile these could be the event's or the station's, or of another code's classes.
_AMBIGUOUS = ("lon", "longitude", "long", "lat", "latitude", "code", "site_class")


class MotionColumn(NamedTuple):
    key: str
    # By convention; several where the layout's rows differ.
    units: Sequence[str]
    layout: Layout


@dataclass(frozen=True)
class Columns:
    """A quantity with several columns takes, in each row, the first that has a value."""

    layout: Layout
    quantities: Mapping[str, Sequence[Column]]
    motions: Mapping[Motion, MotionColumn]

    def keys(self) -> set[str]:
        read = {column.key for columns in self.quantities.values() for column in columns}
        return read | {column.key for column in self.motions.values()}


def our_names() -> Collection[str]:
    return layouts()[0].columns


@functools.cache
def _names_by_key() -> dict[str, str]:
    pairs = [pair for layout in layouts() for pair in layout.columns.items()]
    return {column.key: name for name, columns in reversed(pairs) for column in columns}


def our_name(header: str) -> str:
    """The quantity that a header holds in some layout; otherwise its key."""
    key = key_of(header)
    return _names_by_key().get(key, key)


@functools.cache
def _motions_in_order(first: Layout) -> list[tuple[Motions, Layout]]:
    found: dict[Motions, Layout] = {}
    for layout in (first, *layouts()):
        for motions in layout.motions:
            found.setdefault(motions, layout)
    return list(found.items())


def _motion(key: str, layout: Layout) -> tuple[Motion, MotionColumn] | None:
    if key[:1].isalpha():
        for motions, home in _motions_in_order(layout):
            if motion := motions.read(key):
                kind = motion.measure.kind
                units = home.units.get(kind) or [motions.units[kind]]
                return motion, MotionColumn(key, units, home)
    return None


def read_columns(
    source: Any,
    renamed: Mapping[str, str] | None,
    inputs: Collection[str],
    queried: Collection[str],
    motions: bool,
) -> tuple[Sheet, Columns]:
    """`renamed` maps our names to the file's. The `queried` columns are picked as well."""
    plain = layouts()[0]
    names = {key_of(name): name for name in inputs} | {name: name for name in our_names()}
    asked = set(map(key_of, queried))
    renamed = {key_of(ours): theirs for ours, theirs in (renamed or {}).items()}
    for ours in renamed:
        if not (our_name(ours) in names or ours in asked or _motion(ours, plain)):
            raise ValueError(
                f"--column: {ours} is not a name that itagmpe reads; they are measures such as "
                f"PGA, SA(1.0) or W_pga, and {', '.join(our_names())}"
            )
    theirs = set(map(key_of, renamed.values()))
    known = {*_names_by_key(), *names, *asked, *theirs}
    sheet = read_unpicked(
        source, lambda key: key in known or (motions and bool(_motion(key, plain))), LIMIT_MB
    )
    keys = dict.fromkeys(map(key_of, sheet.all_headers))
    for header in renamed.values():
        if key_of(header) not in keys:
            raise ValueError(
                f"{sheet.name} has no column {header}{suggestion(header, sheet.all_headers)}"
            )
    if not len(sheet):
        raise lacking(sheet, "mag", "every model needs")

    layout = recognise(keys)
    # A column that was given a new meaning loses its old one.
    spent = (theirs - asked - set(map(key_of, inputs))) | set(map(key_of, layout.unread))
    free = [key for key in keys if key not in spent]
    quantities = {name: _find(name, layout, free) for name in names.values()}
    named: dict[Motion, MotionColumn] = {}
    for ours, header in renamed.items():
        if found := _motion(ours, layout):
            named[found[0]] = found[1]._replace(key=key_of(header))
        else:
            name = names.get(our_name(ours), ours)
            quantities[name] = [_renamed(name, header, sheet)]
    columns = Columns(
        layout,
        {name: found for name, found in quantities.items() if found},
        _motions(sheet, layout, free, named) if motions else {},
    )
    wanted = columns.keys() | asked
    missing = [word.lower() for word in layout.missing]
    return replace(sheet.picking(wanted.__contains__), missing=missing), columns


def _find(name: str, layout: Layout, keys: Collection[str]) -> list[Column]:
    if name not in our_names():
        return [Column(name)] if key_of(name) in keys else []
    own = [column for column in layout.columns.get(name, ()) if column.key in keys]
    others = [
        column
        for each in layouts()
        for column in each.columns.get(name, ())
        if column.key in keys and not column.private
    ]
    # A column under our own name is one that the user added, and means to be read.
    ours = [x for x in others[:1] if x.key == name and (not own or own[0].key != name)]
    found = ours or [x for x in own if not x.last_resort]
    found = found or sorted(others, key=lambda column: column.last_resort)[:1]
    return found or _by_alias(name, keys)


def _by_alias(name: str, keys: Collection[str]) -> list[Column]:
    """Under a header that other tables know it by, or one that ends in a unit, as rjb_m does."""
    unit = unit_of(name)
    headers = _SHARED[name].headers if name in _SHARED else ()
    field = Field(name, (name, *(x for x in headers if x not in _AMBIGUOUS)), unit or None)
    matches = sorted((found, key) for key in keys if (found := field.match(key)))
    for (_, units), key in matches:
        if key not in _names_by_key() and len(units) < 2:
            with contextlib.suppress(ValueError):  # the header is then noted as unread
                stated = units[0] if units else unit
                return [Column(key, unit=stated, factor=factor(stated, unit))]
    return []


def _renamed(name: str, header: str, sheet: Sheet) -> Column:
    """It keeps its codes, if some layout has it for the same quantity."""
    known = (column for layout in layouts() for column in layout.columns.get(name, ()))
    column = next((x for x in known if x.key == key_of(header)), None)
    if column is None:
        unit = unit_of(name)
        stated = named_unit(Field(name, (), unit), header, sheet) or unit if unit else ""
        column = Column(header, unit=stated, factor=factor(stated, unit))
    return replace(column, after_network=False)


def _motions(
    sheet: Sheet, layout: Layout, keys: Sequence[str], named: Mapping[Motion, MotionColumn]
) -> dict[Motion, MotionColumn]:
    # A named column with no component displaces all the file's horizontal ones.
    plain = {motion.measure for motion in named if not motion.channel}
    found: dict[Motion, MotionColumn] = {}
    candidates = filter(None, (_motion(key, layout) for key in keys))
    # The file's own layout wins over another that has a header for the same motion.
    for motion, column in sorted(candidates, key=lambda pair: pair[1].layout is not layout):
        if motion in named or (motion.measure in plain and motion.channel != "w"):
            continue
        first = found.setdefault(motion, column)
        if first != column and first.layout is column.layout:
            both = [x for x in sheet.all_headers if key_of(x) in (first.key, column.key)]
            raise ValueError(f"{sheet.name}: {' and '.join(both)} hold the same measure")
    return found | dict(named)


# What an unknown header may hold, by its look.
_LOOKS = {
    "event_id": r"^(ev(en)?t?|eq|earthquake|terremoto)_?(id|no|num|code)",
    "mag": r"magn|^m_?w",
    "rake": r"rake|mechanism|faulting",
    "hypo_depth": r"(hyp|ev|foc).*depth|depth.*hyp",
    "ztor": r"z_?to[pr]|top.*(depth|rup)|depth.*top.*(fault|rup)",
    "repi": r"epi.*dist|dist.*epi|^[rd]_?epi|^ep_dist",
    "rhypo": r"hyp.*dist|dist.*hyp|^[rd]_?hyp",
    "rjb": r"(?<!c)(?<!cr)jb|joyner",
    "rrup": r"rup.*dist|dist.*rup|^[rd]_?rup",
    "ry0": r"^r_?y",
    "vs30": r"vs_?,?30",
    "ec8": r"ec8|site_?class|soil_?(class|type)",
    "z1pt0": r"z_?1([._]?0|pt0)?$",
    "z2pt5": r"z_?2([._]|pt)?5$",
    "u_hp": r"high_?pass|(^|_)hpf?(_|$)|low_?cut",
    "lowest_frequency": r"^f_?min|(low|min).*freq",
    "longest_period": r"(?<!shortest_)usable|^t_?max|max.*period",
    "inside_structure": r"hou?n?sing|proximity|building",
    "below_surface": r"borehole|sensor_?depth",
    "late_trigger": r"late.*trig",
}
_ASIDES = re.compile(r"(_ref|_method|_std|_type|var|_unc)$|^(q_|sigma)|uncert|sample|based_on_vs30")
_MOTION_LOOK = re.compile(r"(^|_)(pga|pgv|p?sa[_(\d]|t\d+[._]\d|arias)")


def look_alikes(sheet: Sheet, columns: Columns) -> dict[str, str]:
    """The unread headers that look as if they matter, and what each may hold."""
    read = columns.keys() | set(map(key_of, columns.layout.unread))
    found = {}
    for header in sheet.all_headers:
        key = key_of(header)
        if key in read or _ASIDES.search(key):
            continue
        if name := next((name for name, look in _LOOKS.items() if re.search(look, key)), None):
            found[header] = name
        elif _MOTION_LOOK.search(key) and not re.search("sigma|rotd00", key):
            found[header] = "a motion"
    return found


def lacking(sheet: Sheet, name: str, reason: str) -> ValueError:
    shown = listed((header[:30] for header in sheet.all_headers), 12)
    return ValueError(
        f"{sheet.name} has no values for {name}, which {reason}; name the column with "
        f"--column {name}=COLUMN (the file has: {shown})"
    )
