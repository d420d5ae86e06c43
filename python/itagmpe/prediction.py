"""Predictions from plain Python, without the engine."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from itagmpe.alerts import AssumptionWarning, CalibrationWarning
from itagmpe.arrays import Array
from itagmpe.measures import Measure, is_single, parse_measures, with_periods
from itagmpe.models import build
from itagmpe.models.description import DISTANCES, INPUTS, SLOWEST_VS30, cautions_of, component_of
from itagmpe.models.macroseismic import mcs, mcs_deviation
from itagmpe.models.model import Columns, Model
from itagmpe.models.naming import specification_of

Floats = NDArray[np.float64]

# Fewer rows than this are not worth a thread's start.
_ROWS_PER_THREAD = 256


@dataclass(frozen=True, eq=False)
class Prediction:
    """Medians in `units`, and standard deviations in ln units.

    Each array has the inputs' broadcast shape, after a first axis for the measures if they were
    given as a list, or as "SA". For an intensity, the deviations are in degrees.

    Attributes
    ----------
    imts, units : tuple of str
        Each measure's name, and the unit of its median: g, cm/s, m/s, g*s or degrees.
    median, sigma : ndarray
        The median, and the total standard deviation.
    tau, phi : ndarray or None
        The between-event and within-event deviations; None for a model with a total sigma alone.
    """

    imts: tuple[str, ...]
    units: tuple[str, ...]
    median: Floats
    sigma: Floats
    tau: Floats | None
    phi: Floats | None


def predict(model: Any, imts: str | Iterable[str], **given: Any) -> Prediction:
    """For one of our own models. The public `predict` also takes ITA18."""
    return predict_for_caller(model, imts, 1, given)


def predict_for_caller(
    named: Any, imts: object, threads: int, given: Mapping[str, Any]
) -> Prediction:
    """Warns at the line that called this function's caller."""
    inputs = {key: value for key, value in given.items() if key in INPUTS and value is not None}
    name, options = specification_of(named)
    model = build(name, {**options, **{key: x for key, x in given.items() if key not in INPUTS}})
    asked = parse_measures(imts)
    measures = each_with_periods(asked, model.name, model.periods)
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise ValueError(f"threads = {threads!r} is not allowed; it must be a whole number from 1")
    arrays = _read_inputs(model, inputs)
    shape = common_shape(model.name, arrays)
    flat = {key: np.broadcast_to(array, shape).reshape(-1) for key, array in arrays.items()}
    results = _evaluate(model, measures, flat, threads)

    said = [model.warning(), *cautions_of(model.description, [x.source for x in measures])]
    if doubts := list(filter(None, [*said, *_site_doubts(model, inputs, arrays)])):
        warnings.warn("; ".join(doubts), AssumptionWarning, stacklevel=3)
    if message := outside_ranges(model.name, model.ranges, arrays):
        warnings.warn(message, CalibrationWarning, stacklevel=3)
    return shaped(results, measures, shape, is_single(imts) and not asked[0].is_spectrum)


def each_with_periods(
    asked: Sequence[Measure], name: str, periods: Sequence[float]
) -> list[Measure]:
    """A measure that is asked for twice stays twice, so that the result's rows match."""
    if not periods and any(each.is_spectrum for each in asked):
        raise ValueError(f"{name} has no spectrum")
    return [measure for each in asked for measure in with_periods([each], periods)]


def shaped(
    results: Iterable[Floats], measures: Sequence[Measure], shape: tuple[int, ...], is_one: bool
) -> Prediction:
    """From the median, sigma, and tau and phi if there are any, each as (measures, rows)."""
    full_shape = shape if is_one else (len(measures), *shape)
    median, sigma, *split = (result.reshape(full_shape)[()] for result in results)
    tau, phi = split or (None, None)
    names, units = tuple(map(str, measures)), tuple(measure.unit for measure in measures)
    return Prediction(names, units, median, sigma, tau, phi)


def ranges_exceeded(ranges: Mapping[str, tuple[float, float]], inputs: Mapping[str, Array]) -> str:
    """In words; empty if every input is within its range."""
    beyond = [
        f"{key} {low:.3g} to {high:.3g}{' km' if key in DISTANCES else ''}"
        for key, (low, high) in ranges.items()
        if inputs[key].size and (inputs[key].min() < low or inputs[key].max() > high)
    ]
    return ", ".join(beyond)


def outside_ranges(
    name: str, ranges: Mapping[str, tuple[float, float]], inputs: Mapping[str, Array]
) -> str | None:
    beyond = ranges_exceeded(ranges, inputs)
    return f"{name} is used outside its calibrated range: {beyond}" if beyond else None


def _site_doubts(
    model: Model, given: Mapping[str, Any], read: Mapping[str, Array]
) -> Iterator[str]:
    if "vs30" not in read:
        return
    if "ec8" in given and "E" in model.description.site_classes:
        yield f'{model.name} reads vs30, not ec8, unless you set site_class="ec8"'
    # Exactly 0 is how hazardlib asks for ITA10's class E.
    if ((read["vs30"] > 0) & (read["vs30"] < SLOWEST_VS30)).any():
        yield f"{model.name} takes vs30 in m/s, and was given less than {SLOWEST_VS30:g}"


def _read_inputs(model: Model, inputs: Mapping[str, Any]) -> dict[str, Array]:
    arrays = {}
    for key in filter(None, model.fields):
        if key in inputs:
            arrays[key] = (
                _letters(model, inputs[key]) if key == "ec8" else _numbers(model, key, inputs[key])
            )
        elif key != "rake":
            alternative = ", or the option site_class" if key == "vs30" else ""
            raise ValueError(f"{model.name} needs {key}{alternative}")
    return arrays


def _numbers(model: Model, key: str, value: Any) -> Array:
    try:
        if np.iscomplexobj(value):
            raise TypeError("complex values are not allowed")
        if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{model.name}: {key} must be numbers ({error})") from None


def _letters(model: Model, value: Any) -> Array:
    # Archives mark a class that was inferred from geology with an asterisk.
    letters = np.char.strip(np.asarray(value).astype(str), " *")
    valid = np.isin(letters, list("ABCDEabcde"))
    if not valid.all():
        row = int(np.argmin(valid))
        raise ValueError(
            f"{model.name}: ec8 is {str(letters.flat[row])!r} in row {row}; "
            "it must be one of the letters A to E"
        )
    return np.asarray(letters, dtype="S1")


def common_shape(name: str, arrays: Mapping[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{key} {array.shape}" for key, array in arrays.items())
        raise ValueError(f"{name}: these shapes do not broadcast: {shapes}") from None


def _evaluate(
    model: Model, measures: Sequence[Measure], inputs: Mapping[str, Array], threads: int
) -> list[Floats]:
    """The median and each deviation that the model has, as (measures, rows)."""
    predicted = [measure.source for measure in measures]
    kernel = model.kernel(predicted)
    rows = len(inputs["mag"])
    count = 4 if model.description.splits_sigma else 2
    results = [np.empty((len(measures), rows)) for _ in range(count)]

    def fill(start: int, stop: int) -> None:
        part: dict[str | None, Array] = {key: array[start:stop] for key, array in inputs.items()}
        columns = tuple(map(part.get, model.fields))
        mean, sigma, *split = (result[:, start:stop] for result in results)
        tau, phi = split or (None, None)
        try:
            kernel.evaluate(cast(Columns, columns), (mean, sigma, tau, phi))
        except ValueError as error:
            raise model.explain(error, predicted, start) from None
        for measure, values in zip(measures, mean, strict=True):
            if measure.ln_factor:
                values += measure.ln_factor
        try:
            with np.errstate(over="raise", under="ignore"):
                np.exp(mean, out=mean)
        except FloatingPointError:
            row = start + int(np.isinf(mean).any(axis=0).argmax())
            raise ValueError(
                f"{model.name}: the median overflows in row {row}, far outside the model's range "
                "(are the distances in km?)"
            ) from None

    parts = min(threads, math.ceil(rows / _ROWS_PER_THREAD))
    if parts <= 1:
        fill(0, rows)
    else:
        spans = itertools.pairwise(rows * part // parts for part in range(parts + 1))
        with ThreadPoolExecutor(parts) as pool:
            list(pool.map(lambda span: fill(*span), spans))
    for index, measure in enumerate(measures):
        if measure.is_mcs:
            _to_mcs(model, measure.source, *(result[index] for result in results))
    return results


def _to_mcs(model: Model, peak: Measure, median: Floats, sigma: Floats, *split: Floats) -> None:
    """In place."""
    with np.errstate(divide="ignore"):
        median[:] = mcs(peak, component_of(model.description, peak), np.log(median))
    for deviation, with_scatter in zip((sigma, *split), (True, False, True), strict=False):
        deviation[:] = mcs_deviation(peak, deviation, with_scatter)
