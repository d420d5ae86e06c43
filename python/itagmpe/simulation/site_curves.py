"""Curves against frequency that were measured at stations: calibrated site terms, and H/V."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, Field, Table, read_fields
from itagmpe.tabular.sheet import key_of

LIMIT_MB = 100

_SITE_TERM = Field("amplification", ("amplification",), "")
_HV = Field("hv", ("hv", "h/v", "hvsr", "mean", "hv_mean", "ratio"), "")
_FIELDS = (
    aliases.STATION.filled(),
    aliases.NETWORK,
    aliases.FREQUENCY.also("f"),
    Field("ln_std", ("ln_std",), ""),
    Field("method", ("method",)),
)


@dataclass(frozen=True, eq=False)
class SiteCurve:
    """`ln_std` is NaN where the file has none."""

    station: str
    frequency: Array
    ratio: Array
    ln_std: Array

    def ln_ratio(self, frequency: Array) -> Array:
        """Straight between the points on logarithmic axes, and level beyond them."""
        held = np.clip(frequency, self.frequency[0], self.frequency[-1])
        return np.asarray(np.interp(np.log(held), np.log(self.frequency), np.log(self.ratio)))


def read_site_terms(source: Any, columns: ColumnNames | None = None) -> dict[str, SiteCurve]:
    """By station, which is "" in a table without any."""
    table = read_fields(source, (_SITE_TERM, *_FIELDS), LIMIT_MB, columns)
    if "frequency" not in table and {"imt", "vs30"} & set(map(key_of, table.unread)):
        raise ValueError(
            f"{table.sheet.name} has terms by measure or by Vs30, as fit writes them. Those of a "
            "stochastic fit are in its parameters.toml already; --site-terms takes the "
            "site_terms.csv of calibrate, which has each station's spectrum"
        )
    return _curves(table, _SITE_TERM.name)


def read_hv(source: Any, columns: ColumnNames | None = None) -> dict[str, dict[str, SiteCurve]]:
    """By what they are called, as a table may hold those of noise and of earthquakes."""
    table = read_fields(source, (_HV, *_FIELDS), LIMIT_MB, columns)
    methods = table["method"]
    if len(set(methods)) == 1:
        return {"H/V": _curves(table, "hv")}
    return {f"{x} H/V": _curves(table.where(methods == x), "hv") for x in dict.fromkeys(methods)}


def _curves(table: Table, value: str) -> dict[str, SiteCurve]:
    table.require("frequency", value)
    table = table.where(~np.isnan(table[value]) & (table["frequency"] != 0))
    if not len(table):
        raise ValueError(f"{table.sheet.name} has no values of {value}")
    frequency, ln_std = table.filled("frequency"), table["ln_std"]
    ratio = table.check(value, table[value], 1e-4, 1e4, "(a plain factor, not its logarithm)")
    rows_of: dict[str, list[int]] = {}
    for row, (network, code) in enumerate(zip(table["network"], table["station_id"], strict=True)):
        name = f"{network}.{code}" if network and code and "." not in code else code
        rows_of.setdefault(name, []).append(row)
    curves = {}
    for name, listed in rows_of.items():
        rows = np.array(listed)[np.argsort(frequency[listed], kind="stable")]
        repeats = rows[1:][np.diff(frequency[rows]) == 0]
        if len(repeats):
            cause = f"{name or 'the curve'} has {frequency[repeats[0]]:g} Hz twice"
            raise table.error("frequency", repeats[0], cause)
        curves[name] = SiteCurve(name, frequency[rows], ratio[rows], ln_std[rows])
    return curves


def station_named(name: str, stations: Iterable[str]) -> str | None:
    """The station of that id or, failing it, the only one that differs by a network's prefix."""
    known = list(stations)
    if name in known:
        return name
    close = [each for each in known if name == each.partition(".")[2] != ""]
    close += [each for each in known if each == name.partition(".")[2] != ""]
    return close[0] if len(close) == 1 else None
