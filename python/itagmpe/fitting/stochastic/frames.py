"""The fit's results as tables. A term is a factor on the model's median of one measure."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.fitting.stochastic.observations import ln_medians
from itagmpe.fitting.stochastic.study import Study, alternatives
from itagmpe.fitting.stochastic.unknowns import WIDTHS, model_options
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import PGA
from itagmpe.models.stochastic.rvt import WeakMotionRVT
from itagmpe.models.stochastic.site_classes import SCALE, TABLE

# The edges of the distance terms' bins, in km.
_EDGES = np.array([0, 5, 10, 15, 20, 30, 40, 50, 70, 100, 140, 200, 300, 500, 1000, 20_001.0])


def deviations(done: Study) -> pd.DataFrame:
    data, (tau, phi) = done.problem.data, done.best.scatter
    columns = {"imt": list(map(str, data.measures)), "records": data.usable.sum(axis=1)}
    columns |= {"bias": np.nanmean(done.best.residuals, axis=1), "tau": tau, "phi": phi}
    return pd.DataFrame(columns | {"sigma": np.hypot(tau, phi)})


def tradeoffs(done: Study) -> pd.DataFrame:
    """`pga_ratio` is for Mw 6 on rock at the records' median distance."""
    rows, problem = [], done.problem
    scenario = np.array([6.0]), np.median(problem.data.distance, keepdims=True)
    for kind, changed, found in alternatives(done):
        ln_pga = ln_medians(model_options(found.values, problem.options), [PGA], *scenario)
        rows.append(
            {"case": kind}
            | {
                name: found.values[name]
                for name in WIDTHS
                if name != SCALE or TABLE in problem.options
            }
            | {"magnitude_shift": changed.magnitude_shift}
            | {"extra_chi_square": changed.misfit(found) - problem.misfit(done.best)}
            | {"pga_ratio": math.exp(ln_pga.item())}
        )
    table = pd.DataFrame(rows)
    return table.assign(pga_ratio=table["pga_ratio"] / table["pga_ratio"][0])


def _parts(done: Study) -> Iterator[tuple[str, Array, Array, Array]]:
    """For each measure: its usable records, and their between-event and within-event residuals."""
    data = done.problem.data
    for measure, row, usable, tau, phi in zip(
        data.measures, done.best.residuals, data.usable, *done.best.scatter, strict=True
    ):
        events = data.event[usable]
        sizes, sums = np.bincount(events)[events], np.bincount(events, row[usable])[events]
        between = tau**2 * sums / (sizes * tau**2 + phi**2)
        yield str(measure), usable, between, row[usable] - between


def _terms(done: Study, keys: dict[str, Any], of_events: bool = False) -> pd.DataFrame:
    """Means by the first key, with the other keys' means beside them."""
    frames, (first, *others) = [], keys
    for (imt, usable, between, within), tau, phi in zip(
        _parts(done), *done.best.scatter, strict=True
    ):
        table = pd.DataFrame(keys)[usable].assign(term=between if of_events else within)
        groups = table.groupby(first)
        sizes, means = groups.size(), groups.mean()
        errors = tau * phi / np.sqrt(sizes * tau**2 + phi**2) if of_events else phi / np.sqrt(sizes)
        columns = {"imt": imt, "factor": np.exp(means["term"]), "ln_std": errors, "records": sizes}
        frames.append(means[others].assign(**columns).reset_index())
    return pd.concat(frames, ignore_index=True)


def _site_keys(done: Study, records: Flatfile) -> dict[str, Any]:
    """Stations; failing those, the model's classes of site."""
    data, stations = done.problem.data, records.identifiers("station_id")
    vs30 = {} if data.vs30 is None else {"vs30": data.vs30}
    if stations is not None:
        return {"station_id": stations[data.rows], **vs30}
    model = WeakMotionRVT(done.options())
    names = np.array(list(model.description.site_classes.values()) or ["all"])
    number = np.zeros(len(data.rows), int)
    for lowest, _ in model.parameters["site_classes"][:-1]:
        number += data.vs30 < lowest
    return {"site_class": names[number], **vs30}


def tables(done: Study, records: Flatfile) -> dict[str, pd.DataFrame]:
    """By the name of their file."""
    data, ids = done.problem.data, records.identifiers("event_id")
    labels = data.event if ids is None else ids[data.rows]
    sources = _terms(done, {"number": data.event, "mag": data.magnitude}, of_events=True)
    sources.insert(
        0, "event_id", labels[np.unique(data.event, return_index=True)[1]][sources.pop("number")]
    )
    bins = _EDGES[np.digitize(data.distance, _EDGES) - 1]
    return {
        "uncertainties": done.estimates.uncertainties(),
        "deviations": deviations(done),
        "correlations": done.estimates.correlations(),
        "tradeoffs": tradeoffs(done),
        "source_terms": sources,
        "site_terms": _terms(done, _site_keys(done, records)),
        "distance_terms": _terms(
            done, {"from_km": bins, done.problem.options["distance"]: data.distance}
        ),
    }
