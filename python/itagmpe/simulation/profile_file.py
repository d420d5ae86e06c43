"""Reads layered soil profiles from a table, a row for each layer from the top."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import GRAVITY_M_S2
from itagmpe.simulation.soil import Profile
from itagmpe.tabular.fields import ColumnNames, Field, Table, read_fields
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.spelling import suggestion

LIMIT_MB = 20
MOST_LAYERS = 2000

_FIELDS = (
    Field("thickness", ("thickness", "h"), "m").required(may_be_blank=True),
    Field("vs", ("vs", "shear_velocity"), "m/s", (10, 6000)).required(),
    Field("density", ("density", "rho"), "kg/m³").filled(),
    Field("unit_weight", ("unit_weight",), "kN/m³", (8, 40)).filled(),
    Field("damping", ("damping", "damping_ratio", "xi"), ""),
    Field("q", ("q", "qs"), "", (1.01, np.inf)),
    Field("profile", ("profile", "profile_id", "profile_name"), is_code=True).filled(),
)
_HALF_SPACE = ("inf", "+inf", "infinity", "∞", "halfspace", "half-space", "half space")


def read_profiles(
    source: Any, notes: Notes, columns: ColumnNames | None = None
) -> dict[str, Profile]:
    """By name: that in the column `profile`, or else the file's."""
    table = read_fields(source, _FIELDS, LIMIT_MB, columns)
    for usual, other in (("density", "unit_weight"), ("damping", "q")):
        if other not in table:
            table.require(usual)
        elif usual in table:
            text = f"{table.sheet.name} has both {usual} and {other}; {other} is not used."
            notes.add(text, "unread", Weight.CHANGES)
    table.note_unread(notes)
    names = table["profile"]
    if "profile" not in table:
        names[:] = Path(source).stem if is_path(source) else "profile"
    return {
        name: _profile(name, table.where(names == name), notes) for name in dict.fromkeys(names)
    }


def chosen_profile(profiles: Mapping[str, Profile], name: str, source: object) -> Profile:
    if name not in profiles:
        raise ValueError(f"{source} has no profile {name!r}{suggestion(name, profiles)}")
    return profiles[name]


def _profile(name: str, table: Table, notes: Notes) -> Profile:
    if len(table) > MOST_LAYERS:
        limit = f"{len(table):,} layers pass the limit of {MOST_LAYERS:,}"
        raise ValueError(f"{table.sheet.name}: {limit}")
    return Profile(name, _thickness(table), table["vs"], _density(table), _damping(table, notes))


def _thickness(table: Table) -> Array:
    is_worded = table.as_written("thickness")[-1].lower() in _HALF_SPACE
    is_layer = np.arange(len(table)) < len(table) - 1
    if not is_worded and np.nan_to_num(table.where(~is_layer)["thickness"][0]):
        cause = "the last row is the half-space, and must have a blank thickness, or 0"
        raise table.error("thickness", len(table) - 1, cause)
    return table.check("thickness", table.where(is_layer).filled("thickness"), 0.001, 50_000, "m")


def _density(table: Table) -> Array:
    if "density" not in table:
        return np.asarray(table["unit_weight"] * 1000 / GRAVITY_M_S2)
    density = table["density"]
    # No ground has a density that could be in either unit.
    if "density" not in table.units and density[0] < 100:
        unit = "g/cm³ (for kN/m³, name it unit_weight)"
        return table.check("density", density, 0.8, 4, unit) * 1000
    return table.check("density", density, 800, 4000, "kg/m³")


def _damping(table: Table, notes: Notes) -> Array:
    name = "damping" if "damping" in table else "q"
    is_elastic = len(table) > 1 and np.isnan(table[name][-1])
    if is_elastic:
        notes.add(f"{table.sheet.name} gives the half-space no damping: it is taken as elastic.")
        table = table.where(np.arange(len(table)) < len(table) - 1)
    values = table.filled(name)
    if name == "q":
        values = 0.5 / values
    else:
        table.check(name, values, 0, 0.4999, "(a ratio; for per cent, name it damping_percent)")
    return np.r_[values, 0.0] if is_elastic else values
