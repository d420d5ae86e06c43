"""A calibration's results as tables. Terms are given as amplitudes and factors, not logarithms."""

import math
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.parameters import (
    LEVEL,
    PARAMETERS,
    SLOPE,
    SPECTRAL,
    Values,
    model_options,
    spectrum_of,
    stress_drop_at,
)
from itagmpe.calibration.results.curves import median_motion, modelled_path
from itagmpe.calibration.study import Study
from itagmpe.models.options import is_number


def region_options(study: Study) -> dict[str, Any]:
    """What parameters.toml holds. It has no range of magnitude, being made to go beyond one."""
    nodes = study.inversion.scheme.nodes
    return model_options(study.values) | {"distance_range": [nodes[0], nodes[-1]]}


def uncertainties(study: Study) -> pd.DataFrame:
    rows, draws = [], study.resamples.parameters
    for name, parameter in PARAMETERS.items():
        value, status = study.values.get(name), "assumed"
        if name in study.settings.held:
            status = "fixed"
        elif name in study.fitted:
            status = "at its limit" if name in study.fit.at_limit else "fitted"
        elif value is None:
            status = "no hinge"
        spread = [math.nan] * 3
        if name in draws:
            spread = [draws[name].std(), *draws[name].quantile([0.05, 0.95])]
        rows.append(
            [name, value if is_number(value) else math.nan, *spread, parameter.unit, status]
        )
    return pd.DataFrame(
        rows, columns=["parameter", "value", "std", "low", "high", "unit", "status"]
    )


def correlations(study: Study) -> pd.DataFrame:
    """Of the resamples; for stress drop, Q0 and the hinge, of their logarithms."""
    draws = study.resamples.parameters
    scaled = pd.DataFrame({name: draws[name].map(PARAMETERS[name].scaled) for name in draws})
    return scaled.corr().rename_axis("parameter").reset_index()


def tradeoffs(study: Study) -> pd.DataFrame:
    best = study.fit.chi_square
    return pd.DataFrame(
        {
            "case": each.kind,
            **{name: each.fit.values.get(name, math.nan) for name in (*SPECTRAL, LEVEL, SLOPE)},
            "magnitude_shift": each.magnitude_shift,
            "extra_chi_square": each.fit.chi_square - best,
            "pga_ratio": pga_ratio(study, each.fit.values),
        }
        for each in study.alternatives
    )


def pga_ratio(study: Study, values: Values) -> float:
    """Of Mw 6 at the records' median distance, over the best fit's."""
    return _pga(study, values) / _pga(study, study.values)


def _pga(study: Study, values: Values) -> float:
    timed = values | {"path_duration": study.values["path_duration"]}
    timed["stress_drop"] = float(stress_drop_at(values, 6.0))
    return float(median_motion(timed, "PGA", 6.0, np.median(study.data.distances)) * values[LEVEL])


def _long(keys: dict[str, Array], frequencies: Array, keep: Array, **cells: Array) -> pd.DataFrame:
    rows, columns = np.nonzero(keep)
    return pd.DataFrame(
        {name: values[rows] for name, values in keys.items()}
        | {"frequency": frequencies[columns]}
        | {name: values[rows, columns] for name, values in cells.items()}
    )


def _counts(data: Amplitudes, groups: Array) -> Array:
    return np.array([np.bincount(groups, column) for column in data.present.T], int).T


def _errors(study: Study, counts: Array) -> Array:
    """Of a mean of so many records."""
    errors: Array = study.inversion.scatter(study.residuals) / np.sqrt(np.maximum(counts, 1))
    return errors


def _peaks(study: Study, name: str, part: str) -> dict[str, Array]:
    if study.peaks is None:
        return {}
    terms = getattr(study.peaks.recorded, part)
    return {name: np.where(np.isnan(study.peaks.bias), np.nan, np.exp(terms))}


def source_terms(study: Study) -> pd.DataFrame:
    data = study.data
    counts = _counts(data, data.events)
    reference = np.full(len(counts), study.reference_distance)
    return _long(
        {"event_id": data.event_ids, "mag": data.magnitudes, "rhypo": reference},
        data.frequencies,
        counts > 0,
        fourier=np.exp(study.terms.source),
        ln_std=_errors(study, counts),
        records=counts,
        **_peaks(study, "peak_velocity", "source"),
    )


def site_errors(study: Study) -> Array:
    """Resampling cannot move a term of one or two records as far as it may be wrong."""
    anchors, counts = study.inversion.scheme.anchors, _counts(study.data, study.data.stations)
    errors: Array = np.fmax(study.resamples.site, _errors(study, counts))
    if len(anchors) == 1:
        errors[anchors] = 0
    return errors


def path_errors(study: Study) -> Array:
    least = study.inversion.path_errors(study.terms, study.inversion.scatter(study.residuals))
    errors: Array = np.fmax(study.resamples.path, least)
    return errors


def site_terms(study: Study) -> pd.DataFrame:
    data, counts = study.data, _counts(study.data, study.data.stations)
    return _long(
        {"station_id": data.station_ids},
        data.frequencies,
        counts > 0,
        amplification=np.exp(study.terms.site),
        ln_std=site_errors(study),
        records=counts,
        **_peaks(study, "peak_amplification", "site"),
    )


def distance_terms(study: Study) -> pd.DataFrame:
    inversion, nodes = study.inversion, study.inversion.scheme.nodes
    counts = inversion.node_records()
    peaks = _peaks(study, "peak_attenuation", "path")
    if study.peaks:
        peaks["peak_model"] = np.exp(study.peaks.predicted.path)
    return _long(
        {"rhypo": nodes},
        study.data.frequencies,
        counts >= 1e-9,
        attenuation=np.exp(study.terms.path),
        ln_std=path_errors(study),
        records=counts.round(2),
        model=np.exp(modelled_path(study, nodes)),
        **peaks,
    )


def events(study: Study) -> pd.DataFrame:
    data, sources = study.data, study.sources
    return pd.DataFrame(
        {
            "event_id": data.event_ids,
            "mag": data.magnitudes,
            "mag_type": data.magnitude_types,
            "records": np.bincount(data.events),
            "moment": spectrum_of(study.values).moment(data.magnitudes),
            "corner_frequency": sources.corners,
            "stress_drop": sources.stress_drops,
            "resolved": sources.is_resolved.astype(int),
        }
    )


def tables(study: Study) -> dict[str, pd.DataFrame]:
    """By the name of their file."""
    makers = (
        uncertainties,
        correlations,
        tradeoffs,
        source_terms,
        site_terms,
        distance_terms,
        events,
    )
    return {maker.__name__: maker(study) for maker in makers}
