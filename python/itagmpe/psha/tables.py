"""A hazard result's tables, a row for each value."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.codes.spectra import CodeSpectra
from itagmpe.psha.results import MEAN, OUTSIDE, Hazard
from itagmpe.tabular.output import csv_lines

Columns = dict[str, Array]
_SPECTRA = ["site_id", "lon", "lat", "model", "return_period", "imt", "period", "motion", "unit"]


def _long(axes: Sequence[Mapping[str, Any]], values: Mapping[str, Array]) -> pd.DataFrame:
    """`axes` has the columns that label each axis of the `values`."""
    shape = next(iter(values.values())).shape
    places = np.indices(shape, np.int32).reshape(len(shape), -1)
    labels = {
        name: np.asarray(column)[place]
        for axis, place in zip(axes, places, strict=True)
        for name, column in axis.items()
    }
    return pd.DataFrame(labels | {name: each.ravel() for name, each in values.items()})


def _words(words: Sequence[str]) -> Array:
    return np.array(words, object)


def _of_sites(hazard: Hazard) -> Columns:
    return {"site_id": hazard.sites.ids, "lon": hazard.sites.lons, "lat": hazard.sites.lats}


def _of_years(hazard: Hazard) -> Columns:
    years = np.array(hazard.return_periods)
    return {"return_period": years.astype(int) if (years % 1 == 0).all() else years}


def _of_measures(hazard: Hazard) -> Columns:
    return {"imt": _words(hazard.imts), "period": hazard.periods}


def code_motions(hazard: Hazard, codes: CodeSpectra | None) -> dict[str, Array]:
    """Each code's values at the job's measures, as (sites, measures, return periods)."""
    names = codes.settings.code if codes else ()
    return {
        name: codes.shape(name, hazard.is_vertical).at(hazard.periods).swapaxes(1, 2)
        for name in names
        if codes
    }


def spectra_table(hazard: Hazard, codes: CodeSpectra | None) -> pd.DataFrame:
    """A model's motion may be blank. A code has no row where it has no value."""
    of_codes = code_motions(hazard, codes)
    motions = np.concatenate([hazard.spectra, *(x[:, None] for x in of_codes.values())], axis=1)
    models = {"model": _words([*hazard.labels, *of_codes])}
    measures = _of_measures(hazard) | {"unit": _words(hazard.units)}
    axes = _of_sites(hazard), models, _of_years(hazard), measures
    table = _long(axes, {"motion": motions.swapaxes(2, 3)})[_SPECTRA]
    is_kept = table["motion"].notna() | ~table["model"].isin(list(of_codes))
    return table[is_kept].reset_index(drop=True)


def shares_table(hazard: Hazard) -> pd.DataFrame | None:
    if hazard.shares is None:
        return None
    values = {"share_of_mean": hazard.shares}
    if hazard.outside is not None:
        values |= zip(OUTSIDE, np.moveaxis(hazard.outside, -1, 0), strict=True)
    labels, regions, *_ = zip(*hazard.models, strict=True)
    models = {"model": _words(labels)} | ({"region": _words(regions)} if any(regions) else {})
    axes = _of_sites(hazard), models, _of_years(hazard), _of_measures(hazard)
    return _long(axes, {name: each.swapaxes(2, 3) for name, each in values.items()})


def disaggregation_table(hazard: Hazard) -> pd.DataFrame | None:
    """The bins that have any share, each at its centre."""
    if (found := hazard.disaggregation) is None:
        return None
    rates = found.rates.swapaxes(1, 2)
    site, p, m, *bins = places = np.nonzero(rates)
    columns = {name: values[site] for name, values in _of_sites(hazard).items()}
    columns["model"] = np.full(len(site), MEAN, object)
    columns |= {name: values[p] for name, values in _of_years(hazard).items()}
    columns |= {name: values[m] for name, values in _of_measures(hazard).items()}
    columns |= {"motion": hazard.spectra[site, -1, m, p], "unit": _words(hazard.units)[m]}
    edges = found.mag_edges, found.distance_edges, found.epsilon_edges
    for name, each, place in zip(("mag", "distance", "epsilon"), edges, bins, strict=True):
        columns[name] = ((each[1:] + each[:-1]) / 2)[place]
    rate = rates[places]
    columns["share"] = rate / rates.sum(axis=(3, 4, 5))[site, p, m]
    return pd.DataFrame(columns | {"annual_rate": rate, "poe": -np.expm1(-rate * hazard.years)})


def controlling_rows(hazard: Hazard) -> list[dict[str, Any]]:
    if (found := hazard.disaggregation) is None:
        return []
    ids, [years] = hazard.sites.ids.tolist(), (x.tolist() for x in _of_years(hazard).values())
    return [
        {"site_id": ids[site], "return_period": years[p], "imt": hazard.imts[m]} | earthquake
        for site, p, m in np.ndindex(len(ids), len(years), len(hazard.imts))
        if (earthquake := found.controlling((site, m, p)))
    ]


def code_table(hazard: Hazard, codes: CodeSpectra) -> pd.DataFrame:
    parts = []
    for name in codes.settings.code:
        values = codes.parameters(name, hazard.is_vertical)
        axes = _of_sites(hazard), {"model": _words([name])}, _of_years(hazard)
        parts.append(_long(axes, {key: each[:, None] for key, each in values.items()}))
    return pd.concat(parts).dropna(subset="ag")


def write_table(path: Path, table: pd.DataFrame) -> None:
    lines = csv_lines([table[name].to_numpy() for name in table])
    path.write_text("\n".join([",".join(table), *lines, ""]), encoding="utf-8")


def write_curves(path: Path, hazard: Hazard) -> None:
    """Each label is spelt once, since a map's curves have millions of rows."""
    count = hazard.levels.shape[1]
    measures = [np.repeat(each, count) for each in _of_measures(hazard).values()]
    levels = csv_lines([*measures, hazard.levels.ravel(), np.repeat(_words(hazard.units), count)])
    models = csv_lines([_words(hazard.labels[-hazard.curves.shape[1] :])])
    # One call formats a whole site's curves under a model.
    template = "".join(
        f"@,%.6g,{x.replace('%', '%%')},%.7g,%.7g,{hazard.years:g}\n" for x in levels
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*_SPECTRA, "annual_rate", "poe", "investigation_time"]) + "\n")
        for site, curves in zip(
            csv_lines([*_of_sites(hazard).values()]), hazard.curves, strict=True
        ):
            rates = hazard.annual_rates(curves)
            with np.errstate(divide="ignore"):
                numbers = np.stack([1 / rates, rates, curves], axis=-1).reshape(len(models), -1)
            for model, values in zip(models, numbers.tolist(), strict=True):
                text = (template % tuple(values)).replace(",inf,", ",,")
                text = text.replace(",nan,", ",,").replace(",nan,", ",,")
                file.write(text.replace("@,", f"{site},{model},"))
