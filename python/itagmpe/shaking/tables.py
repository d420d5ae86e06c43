"""A scenario's results, as tables and in a sentence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.macroseismic import mcs, mcs_deviation
from itagmpe.selection.candidates import Candidate
from itagmpe.shaking.study import Study, shares
from itagmpe.tabular.notes import counted

MEAN = "mean"


class _Map(NamedTuple):
    """In ln units, or in degrees for an intensity. `observed` is at the stations."""

    mean: Array
    sigma: Array
    prior_mean: Array
    prior_sigma: Array
    observed: Array | None


def _map_of(study: Study, candidate: Candidate, measure: Measure) -> _Map:
    field = study.fields[candidate, measure.source]

    def level(ln_motion: Array) -> Array:
        if measure.is_mcs:
            return mcs(measure.source, candidate.component(measure.source), ln_motion)
        return ln_motion + measure.ln_factor

    def spread(sigma: Array) -> Array:
        return mcs_deviation(measure.source, sigma) if measure.is_mcs else sigma

    observed = None if field.observed is None else level(field.observed)
    prior = level(field.prior_mean), spread(field.prior_sigma)
    return _Map(level(field.mean), spread(field.sigma), *prior, observed)


def _maps(study: Study) -> Iterator[tuple[str, Measure, _Map]]:
    """Each model's, then their mean. Its variance adds that between the models' medians."""
    for measure in study.measures:
        maps = [_map_of(study, candidate, measure) for candidate in study.candidates]
        for candidate, each in zip(study.candidates, maps, strict=True):
            yield candidate.label, measure, each
        weights = np.array(list(shares(study.candidates, measure).values()))
        if len(maps) == 1 or not np.isclose(weights.sum(), 1):
            continue
        moments = []
        for first in (0, 2):
            means, sigmas = (np.array([x[i] for x in maps]) for i in (first, first + 1))
            mean = weights @ means
            moments += [mean, np.sqrt(weights @ (sigmas**2 + (means - mean) ** 2))]
        seen = [each.observed for each in maps if each.observed is not None]
        observed = weights @ np.array(seen) if len(seen) == len(maps) else None
        yield MEAN, measure, _Map(moments[0], moments[1], moments[2], moments[3], observed)


def _value(measure: Measure, level: Array) -> Array:
    return level if measure.is_intensity else np.exp(level)


def _place_columns(study: Study, rows: Array) -> dict[str, Array]:
    return {"vs30": study.site_model.columns["vs30"][rows], "rjb": study.rjb[rows].round(3)}


def shaking_table(study: Study) -> pd.DataFrame:
    sites, rows = study.sites, study.site_model.of_sites
    frames = []
    for label, measure, each in _maps(study):
        columns = {"site_id": sites.ids, "lon": sites.lon, "lat": sites.lat, "model": label}
        columns |= {"imt": str(measure), "median": _value(measure, each.mean[rows])}
        columns |= {"unit": measure.unit, "sigma": each.sigma[rows], **_place_columns(study, rows)}
        if study.stations is not None:
            columns["unconditioned_median"] = _value(measure, each.prior_mean[rows])
            columns["unconditioned_sigma"] = each.prior_sigma[rows]
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def station_table(study: Study) -> pd.DataFrame | None:
    if study.stations is None:
        return None
    places, rows = study.stations.places, study.site_model.of_stations
    frames = []
    for label, measure, each in _maps(study):
        if each.observed is None:
            continue
        columns = {"station_id": places.ids, "lon": places.lon, "lat": places.lat, "model": label}
        columns |= {
            "imt": str(measure),
            "observed": _value(measure, each.observed),
            "median": _value(measure, each.mean[rows]),
            "unconditioned_median": _value(measure, each.prior_mean[rows]),
            "unit": measure.unit,
            "residual": each.observed - each.prior_mean[rows],
            **_place_columns(study, rows),
        }
        frames.append(pd.DataFrame(columns).dropna(subset="observed"))
    return pd.concat(frames, ignore_index=True)


def summary_table(study: Study, shaking: pd.DataFrame) -> pd.DataFrame:
    """Each map's largest median, and what the records say of the earthquake as a whole."""
    peaks = shaking.loc[shaking.groupby(["imt", "model"], sort=False)["median"].idxmax()]
    table = peaks[["model", "imt", "median", "unit", "sigma", "site_id", "lon", "lat"]]
    table = table.rename(columns={"median": "largest_median"}).reset_index(drop=True)
    if study.stations is not None:
        terms = {
            (candidate.label, str(measure)): study.fields[candidate, measure.source].event_term
            for candidate in study.candidates
            for measure in study.measures
            if not measure.is_intensity
        }
        keys = zip(table["model"], table["imt"], strict=True)
        table.insert(5, "event_term", [terms.get(key, np.nan) for key in keys])
    return table


def leading_model(table: pd.DataFrame) -> str:
    """The mean, if there is one."""
    return MEAN if (table["model"] == MEAN).any() else str(table["model"].iloc[0])


def answer(study: Study, summary: pd.DataFrame) -> str:
    label = leading_model(summary)
    rows = list(summary[summary["model"] == label].itertuples())
    first, by = rows[0], f"the mean of {len(study.candidates)} models" if label == MEAN else label
    text = f"By {by}, this Mw {study.rupture.mag:g} earthquake"
    if study.stations is not None:
        text += f", conditioned on {counted(len(study.stations.places), 'station')},"
    text += f" gives a median {first.imt} of up to {first.largest_median:.3g} {first.unit}"
    for row in rows[1:]:
        if row.unit == "degrees":
            text += f", and {row.imt} up to {row.largest_median:.1f}"
    vs30 = np.unique(study.sites.ground["vs30"])
    if not all("vs30" in each.relation.inputs for each in study.candidates):
        return f"{text}."
    return text + (f", on ground of {vs30[0]:g} m/s." if len(vs30) == 1 else ", at these sites.")
