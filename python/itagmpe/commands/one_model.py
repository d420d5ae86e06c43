"""`predict` and `describe`: one model, from plain Python."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from itagmpe import models
from itagmpe.alerts import AssumptionWarning
from itagmpe.measures import is_single, parse_measures
from itagmpe.models.description import Description
from itagmpe.models.naming import SHORT_NAMES, specification_of
from itagmpe.models.specification import Specification
from itagmpe.models.stations import model as stations
from itagmpe.prediction import (
    Prediction,
    common_shape,
    each_with_periods,
    predict_for_caller,
    shaped,
)


def predict(model: Any, imts: str | Iterable[str], *, threads: int = 1, **given: Any) -> Prediction:
    """Predicts ground motion with one model, on arrays that broadcast like numpy's.

    Parameters
    ----------
    model : str, path, tuple or DataFrame
        A name, such as "BindiEtAl2011Horizontal"; a short name in any case, such as "ita10";
        "Name(option=value)" or a (name, options) pair; the folder, parameters.toml or
        coefficients.csv that `fit` or `calibrate` wrote; or the DataFrame that they returned.
        "ita18" is hazardlib's, and needs OpenQuake. For its other models, use `predict_table`.
    imts : str or list of str
        "PGA" and "SA(period in s)", in g; "PGV" and "PSV(period)", in cm/s; "IA", in m/s;
        "FAS(frequency in Hz)", in g·s; "MCS" (from PGA) and "MCS(PGV)", in degrees. "SA" or "PSV"
        alone gives the model's own periods.
    threads : int
        The threads that share the rows, for one of our models.
    **given
        The inputs: `mag`; `repi`, `rhypo`, `rjb` or `rrup`, in km; `vs30` in m/s, or `ec8` with
        `site_class="ec8"`; `rake` in degrees, without which the mechanism is unknown; `lon` and
        `lat` in degrees, for station terms. Inputs that the model does not read are ignored, so
        that one scenario serves several models. Any other keyword is one of the model's options,
        which `describe` lists.

    Returns
    -------
    Prediction
        The medians, and the deviations in ln units.

    Examples
    --------
    >>> round(float(predict("ita10", "PGA", mag=6, rjb=10, vs30=800, rake=-90).median), 4)
    0.1041
    """
    specification = specification_of(model)
    if specification.name == stations.NAME:
        names = stations.StationTermsGMPE.description.options
        options = {name: given.pop(name) for name in names if name in given}
        specification = Specification(stations.NAME, {**specification.options, **options})
    elif not _is_hazardlibs(specification.name):
        unplaced = {name: value for name, value in given.items() if name not in ("lon", "lat")}
        return predict_for_caller(specification, imts, threads, unplaced)
    return _predict_as_candidate(specification, imts, given)


def describe(model: Any, **options: object) -> Description:
    """A model's citation, measures, inputs, calibrated ranges and caveats.

    Parameters
    ----------
    model : str, path, tuple or DataFrame
        One model, named as for `predict`.
    **options
        The model's options. They matter where they change its description, as `preset` does.

    Returns
    -------
    Description
        Distances are in km, and periods in s.
    """
    name, own = specification_of(model)
    # The base model of station terms may be one of hazardlib's.
    if not (_is_hazardlibs(name) or (name == stations.NAME and (own or options))):
        return models.describe((name, own), **options)
    from itagmpe.selection.candidates import relation_of

    return relation_of(Specification(name, {**own, **options})).description


def _is_hazardlibs(name: str) -> bool:
    """Only those with a short name, so that a mistyped name does not wait for the engine."""
    return name in SHORT_NAMES.values() and name not in models.MODELS


def _predict_as_candidate(
    specification: Specification, imts: object, given: Mapping[str, Any]
) -> Prediction:
    from itagmpe.comparison.predictions import medians_of, predicted_by, scenarios_of
    from itagmpe.selection.candidates import flag_mixtures, load_candidates
    from itagmpe.tabular.notes import Notes

    notes = Notes()
    [candidate] = load_candidates(specification, None, None, notes)
    asked = parse_measures(imts)
    measures = each_with_periods(asked, candidate.label, candidate.relation.periods)
    arrays = {name: np.asarray(value) for name, value in given.items() if value is not None}
    shape = common_shape(candidate.label, arrays)
    flat = {name: np.broadcast_to(array, shape).reshape(-1) for name, array in arrays.items()}
    flag_mixtures([candidate], measures, notes)
    out = predicted_by(candidate, measures, measures, scenarios_of(flat, candidate, notes))
    if notes:
        warnings.warn("\n".join(notes), AssumptionWarning, stacklevel=3)
    split = out[2:] if candidate.relation.description.splits_sigma else ()
    results = [medians_of(out[0], measures), out[1], *split]
    return shaped(results, measures, shape, is_single(imts) and not asked[0].is_spectrum)
