"""The sites of a hazard job."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from itagmpe.arrays import Array
from itagmpe.flatfiles.site_tables import FASTEST_VS30, read_site_table
from itagmpe.geometry.places import checked_place
from itagmpe.models.description import SLOWEST_VS30
from itagmpe.selection.grounds import class_letters
from itagmpe.settings import number_within
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import Field
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.output import csv_lines

ROCK_VS30 = 800.0
# What else the engine's models read of a site.
OTHERS = (
    Field("z1pt0", ("z1pt0",), "m", (0, 20_000)),
    Field("z2pt5", ("z2pt5",), "km", (0, 50)),
    Field("h800", ("h800",), "m", (0, 20_000)),
    Field("xvf", ("xvf",), "km"),
    Field("f0", ("f0",), "Hz", (0, 1000)),
    Field("kappa0", ("kappa0",), "s", (0, 1)),
    Field("slope", ("slope",), "", (0, 100)),
    aliases.EC8,
    *(Field(name, (name,)) for name in ("vs30measured", "backarc", "region", "soiltype")),
    *(Field(name, (name,)) for name in ("ec8_p18", "geology", "siteclass")),
)
_TRUTHS = {"true": "1", "false": "0", "measured": "1", "inferred": "0", "yes": "1", "no": "0"}


@dataclass(frozen=True, kw_only=True)
class Sites:
    """`ids` are text, or count from 0 as the engine's do. A Vs30 may be NaN."""

    ids: Array
    lons: Array
    lats: Array
    vs30: Array
    others: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lons)

    @property
    def places(self) -> Array:
        return np.column_stack([self.lons, self.lats])

    @property
    def classes(self) -> Array:
        """EC8's letters, blank where none is stated."""
        return class_letters(self.others.get("ec8", np.full(len(self), "")))

    def name(self, index: int) -> str:
        lon, lat = self.lons[index], self.lats[index]
        place = f"{abs(lon):g}°{'W' if lon < 0 else 'E'} {abs(lat):g}°{'S' if lat < 0 else 'N'}"
        return place if self.ids.dtype.kind in "iu" else str(self.ids[index])

    def names(self, which: ArrayLike) -> str:
        return listed([self.name(index) for index in np.flatnonzero(which).tolist()], most=3)


def read_sites(
    site: Any,
    table: Any,
    vs30: float | None,
    settings: Mapping[str, Any] | None,
    columns: Mapping[str, str] | None,
    notes: Notes,
) -> Sites:
    """Places, or a table of them. `vs30` and `settings` fill what the table leaves out."""
    if (site is None) == (table is None):
        raise ValueError("give one site as --site LON LAT, or a table of them as --sites")
    settings = dict(settings or {})
    if table is not None:
        sites = _from_table(table, vs30, columns, notes)
    elif columns:
        raise ValueError("--column names a column of --sites, and no table was given")
    else:
        is_several = isinstance(site, list | tuple) and all(np.ndim(each) == 1 for each in site)
        lons, lats = np.round(
            list(map(checked_place, site if is_several and site else [site])), 5
        ).T
        sites = Sites(ids=np.arange(len(lons)), lons=lons, lats=lats, vs30=lons * np.nan)
        if len(np.unique(sites.places, axis=0)) < len(sites):
            raise ValueError("--site has one place twice; for another Vs30 there, run it again")
    lacks = np.isnan(sites.vs30)
    if vs30 is not None:
        number_within("vs30", vs30, SLOWEST_VS30, FASTEST_VS30, "m/s")
        if not lacks.any():
            notes.add("--vs30 is not used: every site has its own.", weight=Weight.CHANGES)
    elif lacks.any():
        where = "" if lacks.all() else f" at {counted(int(lacks.sum()), 'site')}"
        text = f"No Vs30 was given{where}, so rock of {ROCK_VS30:g} m/s is taken (see --vs30)."
        notes.add(text, weight=Weight.CHANGES)
    speeds = np.where(lacks, vs30 or ROCK_VS30, sites.vs30)
    return replace(sites, vs30=speeds, others=_with_settings(sites, settings))


def _from_table(
    source: Any, vs30: float | None, columns: Mapping[str, str] | None, notes: Notes
) -> Sites:
    read = read_site_table(source, notes, columns, [x for x in OTHERS if x is not aliases.EC8])
    table, lons, lats = read.table, np.round(read.lons, 5), np.round(read.lats, 5)
    # The engine rounds places so, and takes each once.
    table.refuse_repeats(zip(lons.tolist(), lats.tolist(), strict=True), "place")
    ids = np.array(read.ids, object) if any(read.labels) else np.arange(len(table))
    others = {each.name: table[each.name] for each in OTHERS if each.name in table}
    return Sites(ids=ids, lons=lons, lats=lats, vs30=read.vs30(notes, vs30), others=others)


def _with_settings(sites: Sites, settings: Mapping[str, Any]) -> dict[str, Array]:
    fields, others = {each.name: each for each in OTHERS}, dict(sites.others)
    for name, given in settings.items():
        if name not in fields:
            raise ValueError(
                f"--set takes a site's {listed(fields)}, and not {name}; see --vs30 and --param"
            )
        unit = fields[name].unit
        try:
            value = str(given) if unit is None else float(given)
        except (TypeError, ValueError):
            raise ValueError(f"{name} is {given!r}; it must be a number") from None
        if name == "ec8" and not class_letters(np.array([value]))[0]:
            raise ValueError(f"ec8 is {given!r}; it must be one of the letters A to E")
        if unit is not None:
            number_within(name, value, *fields[name].limits, unit)
        own = others.get(name, np.full(len(sites), value, object if unit is None else float))
        others[name] = np.where(is_blank(own), value, own)
    for name in {"vs30measured", "backarc"} & set(others):
        others[name] = np.array([_TRUTHS.get(x.lower(), x) for x in others[name]], object)
    if "ec8" in others:  # the engine takes the bare capital
        others["ec8"] = class_letters(others["ec8"]).astype(object)
    return others


def is_blank(values: Array) -> Array:
    blank: Array = np.isnan(values) if values.dtype.kind == "f" else values == ""
    return blank


def write_site_model(path: Path, sites: Sites, others: Mapping[str, Array]) -> None:
    columns = {"lon": sites.lons, "lat": sites.lats, "vs30": sites.vs30, **others}
    # The engine keeps 8 plain letters of a name.
    if sites.ids.dtype == object and all(re.fullmatch(r"\w[\w-]{0,7}", x, re.A) for x in sites.ids):
        columns = {"custom_site_id": sites.ids} | columns
    lines = [",".join(columns), *csv_lines(list(columns.values())), ""]
    path.write_text("\n".join(lines), encoding="utf-8")


def sites_of_engine(records: Array) -> Sites:
    """From the array of its SiteCollection."""
    names = records.dtype.names or ()
    ids = records["sids"].astype(int)
    if "custom_site_id" in names:
        ids = np.array([x.decode(errors="replace") for x in records["custom_site_id"]], object)
    vs30 = records["vs30"].astype(float) if "vs30" in names else np.full(len(ids), np.nan)
    lons, lats = (np.round(records[name].astype(float), 5) for name in ("lon", "lat"))
    others = {"ec8": records["ec8"]} if "ec8" in names else {}
    return Sites(ids=ids, lons=lons, lats=lats, vs30=vs30, others=others)
