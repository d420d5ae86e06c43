"""A calibration's results as tables. Terms are given as amplitudes and factors, not logarithms."""

import math
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import (
    LEVEL,
    SLOPE,
    SPECTRAL,
    model_options,
    spectrum_of,
)
from itagmpe.calibration.results.curves import modelled_path, pga_ratio
from itagmpe.calibration.study import Study


def region_options(study: Study) -> dict[str, Any]:
    """What parameters.toml holds, besides the verdict."""
    nodes, magnitudes = study.inversion.scheme.nodes, study.data.magnitudes
    low, high = np.round(10 * np.array([magnitudes.min(), magnitudes.max()]), 6)
    return model_options(study.values) | {
        "magnitude_range": [math.floor(low) / 10, math.ceil(high) / 10],
        "distance_range": [nodes[0], nodes[-1]],
    }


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


def _long(keys: dict[str, Array], frequencies: Array, keep: Array, **cells: Array) -> pd.DataFrame:
    rows, columns = np.nonzero(keep)
    return pd.DataFrame(
        {name: values[rows] for name, values in keys.items()}
        | {"frequency": frequencies[columns]}
        | {name: values[rows, columns] for name, values in cells.items()}
    )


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
    counts = data.counts_by_event()
    reference = np.full(len(counts), study.reference_distance)
    return _long(
        {"event_id": data.event_ids, "mag": study.given_magnitudes, "rhypo": reference},
        data.frequencies,
        counts > 0,
        fourier=np.exp(study.terms.source),
        ln_std=_errors(study, counts),
        records=counts,
        **_peaks(study, "peak_velocity", "source"),
    )


def site_errors(study: Study) -> Array:
    """Resampling cannot move a term of one or two records as far as it may be wrong."""
    anchors, counts = study.inversion.scheme.anchors, study.data.counts_by_station()
    errors: Array = np.fmax(study.site_deviations, _errors(study, counts))
    if len(anchors) == 1:
        errors[anchors] = 0
    return errors


def path_errors(study: Study) -> Array:
    least = study.inversion.path_errors(study.terms, study.inversion.scatter(study.residuals))
    errors: Array = np.fmax(study.path_deviations, least)
    return errors


def site_terms(study: Study) -> pd.DataFrame:
    data, counts = study.data, study.data.counts_by_station()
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
            "mag": study.given_magnitudes,
            "mag_type": data.magnitude_types,
            "records": np.bincount(data.events),
            "moment": spectrum_of(study.values).moment(data.magnitudes),
            "corner_frequency": sources.corners,
            "stress_drop": sources.stress_drops,
            "resolved": sources.is_resolved.astype(int),
            "mw": data.magnitudes,
            "mw_fitted": study.is_fitted.astype(int),
        }
    )


def tables(study: Study) -> dict[str, pd.DataFrame]:
    """By the name of their file."""
    makers = (tradeoffs, source_terms, site_terms, distance_terms, events)
    return {
        "uncertainties": study.estimates.uncertainties(),
        "correlations": study.estimates.correlations(),
    } | {maker.__name__: maker(study) for maker in makers}
