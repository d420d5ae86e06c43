"""A channel's epoch: where it is, how it points, and its response."""

import copy
import math
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.instrument import Response, response_frequencies
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.traces import using_obspy
from itagmpe.waveforms.records import NAN, BadRecord, Station, doubt

# How far the stages' gain may be from the overall sensitivity before a note, and a fault.
_NOTED_MISMATCH, _MOST_MISMATCH = 1.05, 2.0
# What a stage's frequencies are multiplied by to give Laplace's s.
_ANALOGUE = {"LAPLACE (RADIANS/SECOND)": 2j * math.pi, "LAPLACE (HERTZ)": 1j}


class Stages(Protocol):
    def evaluated(self, frequencies: Array) -> Response: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Epoch:
    """A channel over a time; or, with no `channel`, a station."""

    station: Station
    channel: str
    start: float = -math.inf
    end: float = math.inf
    azimuth: float = NAN
    dip: float = NAN
    stages: Stages | None = None
    _by_interval: dict[float, Response] = field(default_factory=dict)

    def response(self, dt: float) -> Response | None:
        if self.stages is None:
            return None
        if dt not in self._by_interval:
            with np.errstate(all="ignore"):
                response = self.stages.evaluated(response_frequencies(dt))
            if not (np.isfinite(response.gains).all() and np.any(response.gains)):
                raise BadRecord("no response", "its response is zero or not finite")
            self._by_interval[dt] = response
        return self._by_interval[dt]


def ratio_of_roots(s: Array, zeros: Any, poles: Any) -> Array:
    """∏(s − zero) / ∏(s − pole)."""
    above, below = (np.prod(s[:, None] - np.array(x, complex), axis=1) for x in (zeros, poles))
    return np.asarray(above / below)


@dataclass(frozen=True)
class Sensitivity:
    """Counts for each `unit`, at every frequency."""

    counts: float
    unit: str

    def evaluated(self, frequencies: Array) -> Response:
        size, order = values.unit_of(self.unit)
        note = "only its sensitivity is given, so the response is taken as flat"
        flat = np.full(len(frequencies), self.counts / size, dtype=complex)
        return Response(frequencies, flat, order, note=note if order < 2 else "")


@dataclass(frozen=True, eq=False)
class ObsPyStages:
    """An ObsPy Response: a chain of stages, an overall sensitivity, or both."""

    chain: Any

    def evaluated(self, frequencies: Array) -> Response:
        stages, overall = self.chain.response_stages, self.chain.instrument_sensitivity
        overall = overall if overall is not None and overall.value else None
        if not stages:
            if overall is None:
                raise BadRecord("no response", "its response has no stages and no sensitivity")
            return Sensitivity(overall.value, overall.input_units or "").evaluated(frequencies)
        unit = stages[0].input_units or (overall and overall.input_units) or ""
        size, order = values.unit_of(unit)
        at = float(overall.frequency or 0) if overall else 1.0
        try:
            gains, failure = _by_evalresp(self.chain, np.r_[frequencies, at]), None
        except BadRecord as error:
            gains, failure = _analogue_shape(stages, np.r_[frequencies, at]), error
        gains, reference = gains[:-1] / size, abs(gains[-1]) / size
        if overall is None or not 0 < reference < math.inf:
            if failure:
                raise failure
            return Response(frequencies, gains, order)

        stated_size, stated_order = values.unit_of(overall.input_units or unit)
        stated = abs(overall.value) / stated_size * (math.tau * at or 1) ** (stated_order - order)
        mismatch = max(stated / reference, reference / stated)
        note = fault = ""
        if failure:
            note = "its stages cannot be evaluated, so their poles and zeros are used, with the "
            note += "overall sensitivity"
            gains = gains * math.copysign(stated / reference, overall.value)
        elif mismatch > _MOST_MISMATCH:
            fault = f"its response's stages and overall sensitivity differ {mismatch:.3g} times"
            gains = gains * stated / reference
        elif mismatch > _NOTED_MISMATCH:
            note = "its response's stages, which are used, differ from its sensitivity by over 5 %"
        return Response(frequencies, gains, order, note=doubt(note), fault=fault)


def _by_evalresp(chain: Any, frequencies: Array) -> Array:
    """ObsPy converts some units and not others, so it is told that there is none to convert."""
    from obspy.core.inventory import InstrumentSensitivity

    # The evaluation would fail on these too, and print its complaint.
    for stage in chain.response_stages:
        is_digital = getattr(stage, "cf_transfer_function_type", "DIGITAL") == "DIGITAL"
        weights = getattr(stage, "coefficients", None) or getattr(stage, "numerator", None)
        if is_digital and weights and not stage.decimation_factor:
            raise BadRecord("no response", "a digital stage of its response has no decimation")
    plain = copy.copy(chain)
    first = copy.copy(chain.response_stages[0])
    first.input_units = "M/S"
    plain.response_stages = [first, *chain.response_stages[1:]]
    if chain.instrument_sensitivity is None or not chain.instrument_sensitivity.value:
        # The evaluation needs one, though only its frequency matters.
        product = math.prod(stage.stage_gain or 1 for stage in plain.response_stages)
        at = first.stage_gain_frequency or 1.0
        plain.instrument_sensitivity = InstrumentSensitivity(product, at, "M/S", "COUNTS")
    with using_obspy():
        try:
            gains = plain.get_evalresp_response_for_frequencies(
                frequencies, "VEL", hide_sensitivity_mismatch_warning=True
            )
        except Exception as error:  # evalresp's errors have no common type
            raise BadRecord("no response", f"its response cannot be evaluated: {error}") from None
    return np.asarray(gains)


def _analogue_shape(stages: Any, frequencies: Array) -> Array:
    """The analogue poles and zeros, unscaled; NaN unless they describe the sensor itself.

    The digital filters that this leaves out are flat over the band that is used.
    """
    shape = np.ones(len(frequencies), complex)
    for stage in stages:
        if factor := _ANALOGUE.get(getattr(stage, "pz_transfer_function_type", "")):
            shape *= ratio_of_roots(factor * frequencies, stage.zeros, stage.poles)
            shape *= math.copysign(1, stage.normalization_factor or 1)
        elif stage is stages[0]:
            shape *= NAN
    return shape
