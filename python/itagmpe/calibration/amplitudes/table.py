"""Reads the table of amplitudes, which has a row per record and frequency."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.magnitudes import CONVERTED, is_converted, is_measured_mw
from itagmpe.calibration.wording import MOST_NAMED
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, Field, Table, read_fields
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.numerals import is_missing
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.sheet import key_of
from itagmpe.waveforms.reading.objects import is_obspy

LIMIT_MB = 500
_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_OPENING_BYTES = 8000
REQUIRED = ("event_id", "station_id", "mag", "rhypo", "frequency", "fourier")
_SCALES = {"mw": "Mw", "ml": "ML", "md": "Md", "ms": "Ms", "mb": "mb"}
# The limits are ours, and meant to catch a wrong unit or column.
_MAGNITUDES, _POSITIVE = (-2.0, 9.5), (0.0, 1e4)
_FIELDS = (
    aliases.EVENT.required(may_be_blank=True),
    aliases.STATION.required(may_be_blank=True),
    Field("mag", ("mag", "magnitude"), "", _MAGNITUDES, remarks=tuple(_SCALES)),
    Field("rhypo", ("rhypo", "hypo_dist", "hyp_dist", "rhyp"), "km", (0.01, 2000), True),
    replace(aliases.FREQUENCY, limits=(0, 1000), is_required=True),
    Field("fourier", ("fourier", "fas"), "m/s", _POSITIVE, True),
    Field("peak_velocity", ("peak_velocity",), "m/s", _POSITIVE),
    Field("duration", ("duration",), "s", _POSITIVE),
    Field("vertical", ("vertical",), "m/s", _POSITIVE),
    Field("mag_type", ("mag_type", "magnitude_type")),
    aliases.NETWORK,
    *(Field(key, (key,), "", _MAGNITUDES) for key in ("mw", "ml", "md")),
)
_AS_WE_WRITE = {field.name: field for field in _FIELDS[:10]}


def is_table(source: Any, columns: Any = None) -> bool:
    """Rather than a record, a folder or an archive. `columns` may rename the amplitudes' own."""
    if not is_path(source):
        return not is_obspy(source)
    path = Path(source)
    if not path.is_file():
        return not path.is_dir() and (path.exists() or path.suffix.lower() in _SUFFIXES)
    if path.suffix.lower() in _SUFFIXES or "fourier" in map(key_of, columns or ()):
        return True
    with path.open("rb") as file:
        start = file.read(_OPENING_BYTES).replace(b"\0", b"").lower()
    is_workbook = start.startswith(b"pk") and b"xl/" in start and b".xml" in start
    return is_workbook or re.search(rb"freq.*(fourier|fas)|(fourier|fas).*freq", start) is not None


def read_rows(source: Any, notes: Notes, columns: ColumnNames | None = None) -> pd.DataFrame:
    """The usable rows, under our names and in our units."""
    if not (columns and columns.given) and (plain := _plain_rows(source)) is not None:
        return plain
    table = read_fields(source, _FIELDS, LIMIT_MB, columns)
    table.note_unread(notes)
    _refuse_logarithms(table)
    names = [name for name in _AS_WE_WRITE if name in table and not name.startswith("mag")]
    rows = pd.DataFrame({name: table[name] for name in names}, copy=False)
    # 0 is how programs write an amplitude that they lack.
    numbers = [name for name in names if _AS_WE_WRITE[name].unit]
    rows[numbers] = rows[numbers].where(rows[numbers] > 0)
    if "network" in table:
        rows["station_id"] = _with_networks(table["network"], table["station_id"])
    rows["mag"], rows["mag_type"] = _magnitudes(table, rows["event_id"])
    is_complete = _complete(rows, table, notes)
    return rows if is_complete.all() else rows[is_complete]


def _refuse_logarithms(table: Table) -> None:
    is_negative = table.sheet.numbers(table.keys["fourier"]) < 0
    if is_negative.any():
        cause = "it is negative; give the amplitude in m/s, not its logarithm"
        raise table.error("fourier", int(is_negative.argmax()), cause)


def within_band(rows: pd.DataFrame, limits: tuple[float, float]) -> pd.DataFrame:
    kept = rows[rows["frequency"].between(*limits)]
    if kept.empty:
        raise ValueError("the table has no frequency from {:g} to {:g} Hz".format(*limits))
    return kept


def _plain_rows(frame: Any) -> pd.DataFrame | None:
    """The quick way, for a DataFrame as we write it. None if anything needs care, or a message."""
    if not isinstance(frame, pd.DataFrame) or frame.empty or not frame.columns.is_unique:
        return None
    names = [x for x in frame.columns if any(field.match(key_of(str(x))) for field in _FIELDS)]
    if not set(REQUIRED) <= set(names) <= _AS_WE_WRITE.keys():
        return None
    rows = {"mag_type": np.full(len(frame), "", dtype=object)}
    for name in names:
        if _AS_WE_WRITE[name].unit is not None:
            if frame[name].dtype not in (np.dtype("float64"), np.dtype("int64")):
                return None
            rows[name], (low, high) = frame[name].to_numpy(float), _AS_WE_WRITE[name].limits
            is_plain = (low < rows[name]) & (rows[name] <= high)
            if not (is_plain if name in REQUIRED else is_plain | np.isnan(rows[name])).all():
                return None
        else:
            codes, distinct = pd.factorize(frame[name])
            texts = [str(each) for each in distinct]
            if codes.min() < 0 or any(x != x.strip(" \t'") or is_missing(x) for x in texts):
                return None
            rows[name] = np.array(texts, dtype=object)[codes]
    return pd.DataFrame(rows, copy=False)


def _with_networks(networks: Array, stations: Array) -> Array:
    """Only a code that two networks share takes its network, so other ids stay as they are."""
    pairs = pd.DataFrame({"network": networks, "station": stations})
    stated = pairs[(networks != "") & (stations != "")].drop_duplicates()
    is_shared = pairs["station"].isin(stated["station"][stated["station"].duplicated()])
    return np.where(is_shared & (networks != ""), networks + "." + stations, stations)


def _magnitudes(table: Table, events: pd.Series) -> tuple[Array, Array]:
    """Each row's magnitude and its type: that of the column mag, or else Mw, ML or Md."""
    names = [name for name in ("mag", "mw", "ml", "md") if name in table]
    if not names:
        raise ValueError(f"{table.sheet.name} has no column mag; name it with --column mag=COLUMN")

    def by_event(name: str) -> Array:
        """A magnitude that was typed once serves all the rows of its event."""
        values = pd.Series(table[name])
        return np.array(values.fillna(values.groupby(events).transform("first")))

    magnitudes, types = np.full(len(table), np.nan), np.full(len(table), "", dtype=object)
    for name in reversed(names):
        values = by_event(name)
        is_stated = ~np.isnan(values)
        scale = table.units.get(name) or table.keys[name]
        magnitudes[is_stated], types[is_stated] = values[is_stated], _SCALES.get(scale, "")
    if "mag_type" in table:
        stated = pd.Series(table["mag_type"]).where(lambda each: each != "")
        stated = stated.fillna(stated.groupby(events).transform("first"))
        types = np.where(stated.isna(), types, stated.to_numpy(object))
    if "ml" in table and names[0] != "ml":
        is_mw = pd.Series(types).map({x: is_measured_mw(x) for x in set(types)}).to_numpy(bool)
        types[is_converted(by_event("ml"), np.where(is_mw, magnitudes, np.nan))] = CONVERTED
    return magnitudes, types


def _complete(rows: pd.DataFrame, table: Table, notes: Notes) -> Array:
    usable, sheet = np.ones(len(rows), bool), table.sheet
    for name in REQUIRED:
        lacking = usable & (rows[name].isna() | (rows[name] == "")).to_numpy()
        if lacking.any():
            blank = "blank or 0" if name in ("frequency", "fourier") else "blank"
            notes.add(
                f"{sheet.name}: left out {counted(int(lacking.sum()), 'row')} with {name} {blank}: "
                f"{listed(sheet.rows[lacking], MOST_NAMED)}.",
                "left out",
                Weight.CHANGES,
            )
            usable &= ~lacking
        if not usable.any():
            raise ValueError(f"{sheet.name} has no row with all of {', '.join(REQUIRED)}")
    return usable
