"""A user's sites: a table, or the engine's site model as CSV or XML."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles import cells
from itagmpe.flatfiles.layouts import Column
from itagmpe.flatfiles.scenarios import CLASS_VS30
from itagmpe.models.description import SLOWEST_VS30
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, Field, Table, read_fields
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.rows import Content, is_path
from itagmpe.tabular.text_files import decode, read_bytes
from itagmpe.tabular.xml_files import parse_xml

LIMIT_MB = 50
FASTEST_VS30 = 10_000.0

_FIELDS = (
    # An id seeds a site's simulated records, so which of several columns gives it must not change.
    aliases.SITE.preferring(
        "station_id", "custom_site_id", "station_code", "station", "site_id", "id", "name", "site"
    ),
    aliases.NETWORK,
    aliases.LON.required(),
    aliases.LAT.required(),
    replace(aliases.VS30, limits=(SLOWEST_VS30, FASTEST_VS30)),
    aliases.EC8,
)
_BARE_COORDINATES = re.compile(r"\s*-?[\d.]+ *, *-?[\d.]+ *(, *-?[\d.]+ *)?(\n|$)")


@dataclass(frozen=True, kw_only=True)
class SiteTable:
    """`labels` are as given, or blank. `ids` are distinct. `places` spell the coordinates."""

    table: Table
    labels: list[str]
    ids: list[str]
    places: list[str]
    lons: Array
    lats: Array

    def vs30(self, notes: Notes, default: float | None, needed: Array | None = None) -> Array:
        """In m/s: a site's own, or else that of its EC8 class. NaN where there is neither.

        Only the `needed` sites take their class's. Class E has none, so it needs the `default`.
        """
        vs30 = self.table["vs30"]
        lacking = np.isnan(vs30) if needed is None else np.isnan(vs30) & needed
        if "ec8" not in self.table or not lacking.any():
            return vs30
        part = self.table.where(lacking)
        classes = cells.classes(part.sheet, Column(part.keys["ec8"]))
        is_special = ~np.isin(classes, list(CLASS_VS30)) & (part["ec8"] != "")
        if default is None and is_special.any():
            cause = "this class has no typical Vs30; give the site's vs30, or --vs30"
            raise part.error("ec8", int(is_special.argmax()), cause)
        vs30[lacking] = [CLASS_VS30.get(each, np.nan) for each in classes]
        if used := [each for each in CLASS_VS30 if each in classes]:
            values = listed(f"{CLASS_VS30[each]:g} m/s for {each.decode()}" for each in used)
            sites = counted(int(np.isin(classes, used).sum()), "site")
            notes.add(f"At {sites} the EC8 class gives vs30: {values}.", "vs30", Weight.CHANGES)
        return vs30


def read_site_table(
    source: Any,
    notes: Notes,
    columns: ColumnNames | Mapping[str, str] | None = None,
    more: Sequence[Field] = (),
) -> SiteTable:
    """`more` are the fields that the command reads beside a site's id, place and ground."""
    table = read_fields(_as_table(source), (*_FIELDS, *more), LIMIT_MB, columns)
    table.note_unread(notes)
    lons, lats = table["lon"], table["lat"]
    lons = np.where(lons > 180, lons - 360, lons)
    places = [_place(lon, lat) for lon, lat in zip(lons, lats, strict=True)]
    labels = _labels(table)
    ids = _ids(table, labels, places)
    return SiteTable(table=table, labels=labels, ids=ids, places=places, lons=lons, lats=lats)


def _as_table(source: Any) -> Any:
    """The engine also takes XML, and bare coordinates with no header."""
    if isinstance(source, Mapping):
        import pandas as pd

        # One site's numbers, or a list for each column.
        is_one = not any(np.ndim(value) for value in source.values())
        return pd.DataFrame([source] if is_one else source)
    if not is_path(source):
        return source
    data = read_bytes(source, LIMIT_MB)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        text = decode(data, source)
        if text.lstrip().startswith("<"):
            data = _site_model_as_csv(text, source).encode()
        elif bare := _BARE_COORDINATES.match(text):
            data = f"lon,lat{',depth' if bare[1] else ''}\n{text}".encode()
    return Content(str(source), data)


def _site_model_as_csv(text: str, path: object) -> str:
    sites = [node.attrib for node in parse_xml(text, path).iterfind(".//{*}site")]
    if not sites:
        raise ValueError(f"{path} is not the engine's site model: it has no <site>")
    table = io.StringIO()
    writer = csv.DictWriter(table, list({key: 0 for site in sites for key in site}))
    writer.writeheader()
    writer.writerows(sites)
    return table.getvalue()


def _place(lon: float, lat: float) -> str:
    return f"{abs(lon):.5f}{'W' if lon < 0 else 'E'}_{abs(lat):.5f}{'S' if lat < 0 else 'N'}"


def _labels(table: Table) -> list[str]:
    """A code that several networks use takes its network's prefix."""
    codes = table["station_id"].tolist()
    counts = Counter(codes)
    return [
        f"{network}.{code}" if code and network and counts[code] > 1 else code
        for network, code in zip(table["network"], codes, strict=True)
    ]


def _ids(table: Table, labels: Sequence[str], places: Sequence[str]) -> list[str]:
    """A site without an id is named by its place, so that its name does not depend on the order."""
    ids = []
    repeats = Counter[str]()
    for label, place in zip(labels, places, strict=True):
        repeats[place] += not label
        ids.append(label or (f"{place}_{repeats[place]}" if repeats[place] > 1 else place))
    table.refuse_repeats(ids, "site")
    return ids
