"""Reads the table of amplitudes, which has a row per record and frequency."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import MEASURES
from itagmpe.calibration.wording import listed
from itagmpe.measures import GRAVITY_M_S2
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.numerals import is_missing
from itagmpe.tabular.rows import Content, is_path
from itagmpe.tabular.sheet import Sheet, key_of, read_sheet, split_unit
from itagmpe.tabular.text_files import read_bytes

LIMIT_MB = 500
_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_OPENING_BYTES = 8000
REQUIRED = ("event_id", "station_id", "mag", "rhypo", "frequency", "fourier")
_ALIASES = {
    "event_id": ("evt_id", "eqid", "event"),
    "station_id": ("sta_id", "station_code", "station"),
    "mag": ("mw", "magnitude", "ml", "md"),
    "rhypo": ("hypo_dist", "hyp_dist", "rhyp"),
    "frequency": ("freq",),
    "fourier": ("fas",),
    "mag_type": ("magnitude_type",),
    **dict.fromkeys(MEASURES[1:], ()),
}
_KEYS = {*_ALIASES, *(alias for aliases in _ALIASES.values() for alias in aliases)}
_VELOCITIES = {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001}
_SPECTRA = _VELOCITIES | {"gs": GRAVITY_M_S2, "m/s2/hz": 1.0, "cm/s2/hz": 0.01}
_UNITS = {
    "rhypo": {"km": 1.0, "m": 0.001},
    "frequency": {"hz": 1.0},
    "fourier": _SPECTRA,
    "vertical": _SPECTRA,
    "peak_velocity": _VELOCITIES,
    "duration": {"s": 1.0},
}
# Our limits, meant to catch a wrong unit or column.
_RANGES = {
    "mag": (-2.0, 9.5, "a moment magnitude"),
    "rhypo": (0.01, 2000.0, "a distance in km"),
    "frequency": (0.0, 1000.0, "a frequency in Hz"),
    "fourier": (0.0, 1e4, "an amplitude in m/s (not its logarithm)"),
    "vertical": (0.0, 1e4, "an amplitude in m/s (not its logarithm)"),
    "peak_velocity": (0.0, 1e4, "a velocity in m/s"),
    "duration": (0.0, 1e4, "a duration in s"),
}


def is_table(source: Any) -> bool:
    """Rather than a record, a folder or an archive."""
    if not is_path(source):
        return True
    path = Path(source)
    if not path.is_file():
        return not path.is_dir() and (path.exists() or path.suffix.lower() in _SUFFIXES)
    if path.suffix.lower() in _SUFFIXES:
        return True
    with path.open("rb") as file:
        start = file.read(_OPENING_BYTES).replace(b"\0", b"").lower()
    is_workbook = start.startswith(b"pk") and b"xl/" in start and b".xml" in start
    return is_workbook or re.search(rb"rhypo.*fourier|fourier.*rhypo", start) is not None


def read_rows(source: Any, notes: Notes) -> pd.DataFrame:
    """The usable rows, under our names and in our units."""
    if is_path(source):
        source = Content(str(source), read_bytes(source, LIMIT_MB))
    plain = _plain_rows(source)
    return _any_rows(source, notes) if plain is None else plain


def _plain_rows(source: Any) -> pd.DataFrame | None:
    """The quick way, for a table just as we write it. None if anything needs care, or a message."""
    kinds = {name: "float64" if name in _RANGES else "object" for name in (*REQUIRED, *_ALIASES)}
    frame = _plain_csv(source.data, kinds) if isinstance(source, Content) else source
    if not isinstance(frame, pd.DataFrame) or frame.empty or not frame.columns.is_unique:
        return None
    names = [name for name in frame.columns if key_of(str(name)) in _KEYS]
    if not set(REQUIRED) <= set(names) <= kinds.keys():
        return None
    rows = {"mag_type": np.full(len(frame), "", dtype=object)}
    for name in names:
        if name in _RANGES:
            if frame[name].dtype not in (np.dtype("float64"), np.dtype("int64")):
                return None
            rows[name], (low, high, _) = frame[name].to_numpy(float), _RANGES[name]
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


def _plain_csv(data: bytes, kinds: dict[str, str]) -> pd.DataFrame | None:
    commas = data[: data.find(b"\n")].count(b",")
    is_even = data.count(b",") == commas * data.count(b"\n")
    if not (is_even and data.isascii()) or any(mark in data for mark in (b'"', b"#", b"\0")):
        return None
    header = data[: data.find(b"\n")].strip().split(b",")
    blanks = {name: [""] for name in _RANGES}
    try:
        with warnings.catch_warnings(action="error"):
            frame = pd.read_csv(
                io.BytesIO(data),
                dtype=kinds,
                index_col=False,
                keep_default_na=False,
                na_values=blanks,
                float_precision="round_trip",
            )
    except (ValueError, Warning):
        return None
    return frame if len(set(header)) == len(header) else None


def _any_rows(source: Any, notes: Notes) -> pd.DataFrame:
    sheet = read_sheet(source, _KEYS.__contains__, LIMIT_MB)
    keys = {
        name: key
        for name, aliases in _ALIASES.items()
        if (key := next((each for each in (name, *aliases) if each in sheet), None))
    }
    if missing := [name for name in REQUIRED if name not in keys]:
        raise ValueError(
            f"{sheet.name} has no column {', '.join(missing)}; a table of amplitudes needs "
            f"{', '.join(REQUIRED)} (it has: {listed(each[:30] for each in sheet.all_headers)})"
        )
    rows = pd.DataFrame(
        {
            name: _numbers(sheet, name, key) if name in _RANGES else _text(sheet, key)
            for name, key in keys.items()
        }
    )
    if "mag_type" not in rows:
        scale = split_unit(sheet.headers[keys["mag"]])[1] or keys["mag"]
        rows["mag_type"] = {"mw": "Mw", "ml": "ML", "md": "Md", "ms": "Ms", "mb": "mb"}.get(
            scale, ""
        )
    # A magnitude that was typed once serves all the rows of its event.
    rows["mag"] = rows["mag"].fillna(rows.groupby("event_id")["mag"].transform("first"))
    usable = np.ones(len(rows), bool)
    for name in REQUIRED:
        lacking = usable & (rows[name].isna() | (rows[name] == "")).to_numpy()
        if lacking.any():
            notes.add(
                f"{sheet.name}: left out {counted(int(lacking.sum()), 'row')} with {name} blank"
                f"{' or 0' * (name in ('frequency', 'fourier'))}: {listed(sheet.rows[lacking])}."
            )
            usable &= ~lacking
        if not usable.any():
            raise ValueError(f"{sheet.name} has no row with all of {', '.join(REQUIRED)}")
    return rows[usable]


def _text(sheet: Sheet, key: str) -> Array:
    # Our own CSV guards text that a spreadsheet would take for a formula.
    codes, distinct = pd.factorize(sheet.text(key))
    plain = [re.sub(r"^'(?=[=+@-])", "", text) for text in distinct]
    cells: Array = np.array(plain, dtype=object)[codes]
    return cells


def _numbers(sheet: Sheet, name: str, key: str) -> Array:
    values = sheet.numbers(key)
    unit = split_unit(sheet.headers[key])[1]
    if unit and name in _UNITS:
        spelling = re.sub(r"[\s^*·.]", "", unit).replace("²", "2").replace("sec", "s")
        if spelling not in _UNITS[name]:
            raise ValueError(
                f"{sheet.name}, column {sheet.headers[key]}: {unit!r} is not a unit of {name}; "
                f"they are {', '.join(_UNITS[name])}"
            )
        values = values * _UNITS[name][spelling]
    low, high, meaning = _RANGES[name]
    for index in np.flatnonzero((values < low) | (values > high))[:1]:
        raise sheet.error(key, index, f"{values[index]:g} is not {meaning}, {low:g} to {high:g}")
    return values if low else np.where(values == 0, np.nan, values)
