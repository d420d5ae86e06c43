"""Chooses a raw record's corners and taper, and filters it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from itagmpe.waveforms import filtering
from itagmpe.waveforms.assembling import with_components
from itagmpe.waveforms.corners import LEAST_RATIO, Band, SignalAndNoise
from itagmpe.waveforms.instrument import USABLE_SHARE
from itagmpe.waveforms.options import Treatment
from itagmpe.waveforms.records import BadRecord, Record, doubt, is_known
from itagmpe.waveforms.screening import LOW_SIGNAL
from itagmpe.waveforms.windows import power

# With no noise to go by. Bindi et al. 2004 filter analogue records so; the other is our assumption.
ANALOGUE_BAND, DIGITAL_BAND = (0.5, 25.0), (0.2, 30.0)
_SHORTEST_TAPER = 0.5
# Of the peak power: where the shaking begins, and where it is strong.
_ONSET_POWER, _STRONG_POWER = 0.05**2, 0.5**2


def _label(scheme: str) -> str:
    return f"itagmpe ({scheme})"


def has_our_band_pass(record: Record) -> bool:
    """Whether its filter is the one whose gain `filtering.band_gain` gives, and can be undone."""
    return record.processing == _label("itaca")


def with_corners(
    record: Record,
    spectra: SignalAndNoise,
    table: Mapping[str, Band],
    treatment: Treatment,
    lowest: float = 0.0,
) -> Record:
    """From the table, the option, the header or else the noise, which the horizontals share.

    `lowest` is the frequency down to which the sensor was corrected.
    """
    components, notes = record.components, list(record.notes)
    horizontals = "".join(components).replace("W", "")
    default = ANALOGUE_BAND if record.analogue else DIGITAL_BAND
    for letter, component in record.components.items():
        clear = spectra.band(letter if letter == "W" else horizontals) if spectra.noise else None
        if spectra.noise and clear is None and LOW_SIGNAL not in treatment.keep:
            if letter != "W" or not horizontals:
                cause = f"low signal: in no octave is it {LEAST_RATIO:g} times the noise"
                raise BadRecord(LOW_SIGNAL, cause)
            notes.append(doubt("the vertical is too close to the noise, and is left out"))
            del components[letter]
            continue
        given = table.get(letter) or treatment.band
        if treatment.scheme == "zonno-montaldo":
            given = given or filtering.ZONNO_MONTALDO_BAND
        stated = given or (component.low, component.high)
        low, high = (x if x > 0 else y for x, y in zip(stated, clear or default, strict=True))
        if clear is None and not stated[0] > 0:
            notes.append(
                f"no noise before the earthquake shows the corners, so {default[0]:g} to "
                f"{default[1]:g} Hz is assumed; --band or --corners gives others"
            )
        if high >= 0.5 / record.dt:
            high = USABLE_SHARE * 0.5 / record.dt
            notes.append(f"the high corner is lowered to {high:g} Hz, below the Nyquist frequency")
        if low < 0.99 * lowest < high:
            low = float(f"{lowest:.2g}")
            notes.append(f"the low corner is raised to {low:g} Hz, below which the sensor is deaf")
        if not filtering.LOWEST_CORNER <= low < high:
            raise BadRecord("bad header", f"its corners, {low:g} and {high:g} Hz, are not a band")
        components[letter] = replace(component, low=low, high=high)
    return replace(with_components(record, components), notes=tuple(dict.fromkeys(notes)))


def is_band_forced(
    record: Record, spectra: SignalAndNoise, table: Mapping[str, Band], treatment: Treatment
) -> bool:
    """Whether the corners go by the noise, or by a sampling too slow for the band asked for."""
    stated = [
        table.get(letter) or treatment.band or (each.low, each.high)
        for letter, each in record.components.items()
    ]
    is_chosen = treatment.scheme != "itaca" or all(low > 0 for low, _ in stated)
    highest = max(high if high > 0 else DIGITAL_BAND[1] for _, high in stated)
    return (bool(spectra.noise) and not is_chosen) or highest >= 0.5 / record.dt


def _tapers(record: Record, p: float) -> tuple[int | None, int]:
    """5 % of the record at each end, unless that would reach the shaking.

    The first is None if there is no room for one.
    """
    usual, energy = math.floor(filtering.TAPER_SHARE * len(record)), power(record)
    shortest = round(_SHORTEST_TAPER / record.dt)
    is_steady = usual == 0 or energy[:usual].max() < 4 * energy[-usual:].max()
    calm_end = int(np.argmax(energy[::-1] > _STRONG_POWER * energy.max()))
    end = usual if energy[:usual].max(initial=0) > _STRONG_POWER * energy.max() else calm_end
    end = min(usual, max(end, shortest))
    if record.late_triggered:
        return None, end
    onset = int(np.argmax(energy > _ONSET_POWER * energy.max()))
    if onset >= usual or is_steady or p > 2 * usual * record.dt:
        return usual, end
    return onset if onset >= shortest else None, end


def filtered(
    record: Record, p: float, scheme: str, sensors: Mapping[str, tuple[float, float]]
) -> Record:
    """`sensors` has each component's natural frequency and damping, where a header gives them."""
    components, notes = record.components, record.notes
    taper, end = _tapers(record, p) if scheme == "itaca" else (None, 0)
    pad = filtering.pad_length(min(each.low for each in components.values()), record.dt, scheme)
    for letter, each in components.items():
        band = (each.low, each.high)
        if scheme == "itaca":
            samples = filtering.itaca(each.samples, record.dt, band, (taper, end), pad)
            if is_known(sensors[letter][0]) and sensors[letter][0] < 1.5 * each.high:
                notes += (
                    doubt(
                        "the sensor's own frequency is near the band; only --scheme zonno-montaldo "
                        "corrects for it"
                    ),
                )
        else:
            samples = filtering.zonno_montaldo(each.samples, record.dt, band, sensors[letter], pad)
        components[letter] = replace(each, samples=samples)
    return replace(
        with_components(record, components),
        start=record.start - (pad * record.dt if taper is None else 0),
        processing=_label(scheme),
        notes=tuple(dict.fromkeys(notes)),
    )


def from_sample(record: Record, first: int, p: float) -> Record:
    """A filtered record from this sample on, brought to rest there as its pads' ends were."""
    if not first:
        return record
    usual = math.floor(filtering.TAPER_SHARE * (len(record) - first))
    start = max(min(usual, round((p / record.dt - first) / 2)), 2)
    end = max(round(_SHORTEST_TAPER / record.dt), 2)
    components = {
        letter: replace(
            each, samples=filtering.compatible(each.samples[first:], record.dt, start, end)
        )
        for letter, each in record.components.items()
    }
    return replace(with_components(record, components), start=record.start + first * record.dt)
