"""Takes one record from its files to its processed acceleration, screening it on the way."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from itagmpe.waveforms import assembling, gain, screening, windows
from itagmpe.waveforms.assembling import Loaded
from itagmpe.waveforms.channel_screens import (
    before_any_break,
    before_any_fill,
    believed,
    screen_part,
    screen_whole,
)
from itagmpe.waveforms.corners import signal_and_noise
from itagmpe.waveforms.examination import Examination
from itagmpe.waveforms.grouping import Pending, rejection
from itagmpe.waveforms.instrument import Response, ground_acceleration
from itagmpe.waveforms.own_time import OwnTime, cut, lead_start, own_time
from itagmpe.waveforms.processing import filtered, from_sample, is_band_forced, with_corners
from itagmpe.waveforms.records import BadRecord, Component, Record, is_known

# A record must last this many seconds after S is due.
_SHORTEST_S = 2.0


def examine(pending: Pending) -> Examination:
    found = Examination(pending, pending.record)
    try:
        with np.errstate(all="ignore"):
            _examine(found)
    except BadRecord as error:
        found.rejection = rejection(pending.record, error)
    except (ValueError, ArithmeticError, IndexError, OSError) as error:
        # One odd record must not stop a run of thousands.
        cause = f"it could not be processed ({type(error).__name__}: {error})"
        found.rejection = rejection(pending.record, BadRecord("failed", cause))
    return found


def _examine(found: Examination) -> None:
    pending = found.pending
    headers = [channel.header for channel in pending.channels]
    letters = assembling.by_letter(pending.channels) if len(headers) <= 3 else {}
    loaded = assembling.load(pending)
    units = pending.treatment.units
    responses = [assembling.response_of(x.channel, x.series.samples, units) for x in loaded]
    is_simulated = all(header.simulated for header in headers)
    is_processed = all(
        header.processing and response and not response.is_counts and response.order == 2
        for header, response in zip(headers, responses, strict=True)
    )
    found.record = replace(
        _built(found.record, loaded, letters),
        late_triggered=any(header.late_triggered for header in headers),
        analogue=any(header.analogue for header in headers),
        simulated=is_simulated,
        processing=headers[0].processing if is_processed else "",
    )
    found.unit = "as recorded" if headers[0].is_stream else found.unit
    for each in loaded:
        found.note(each.series.note)
    loaded = before_any_break(found, loaded, may_cut=not is_processed)
    if not is_simulated:
        screen_whole(found, loaded, responses)
        loaded = before_any_fill(found, loaded, may_cut=not is_processed)
    loaded = assembling.on_one_clock(loaded)
    used = [believed(found, *pair) for pair in zip(loaded, responses, strict=True)]
    corrected = [_corrected(*pair) for pair in zip(loaded, used, strict=True)]
    ground = _built(found.record, corrected, letters)
    own = OwnTime(slice(0, len(ground))) if is_processed else own_time(ground, headers[0].is_stream)
    if not is_simulated:
        screen_part(found, zip(loaded, corrected, used, strict=True), ground, own.samples)
    dips = {letter: pending.channels[index].dip for letter, index in letters.items()}
    found.record = assembling.squared(replace(ground, notes=found.record.notes), dips)
    found.unit = "cm/s²"
    if len(loaded) < 3 and not is_simulated:
        lacking = [letter for letter in "UVW" if letter not in found.record.components]
        found.note(f"it has no {' or '.join(lacking)} component, so those columns are blank")
    if not is_processed:
        _keep_own_time(found, own)
        _process(found, letters, max(response.lowest for response in used))
    elif pending.treatment.band or pending.corners or pending.treatment.scheme != "itaca":
        found.note("it is processed already, and is not filtered again")
    if not is_simulated:
        _screen_size(found, is_processed)


def _built(record: Record, loaded: Sequence[Loaded], letters: dict[str, int]) -> Record:
    def component(each: Loaded) -> Component:
        header = each.channel.header
        azimuth = math.nan if abs(each.channel.dip) > 87 else each.channel.azimuth
        return Component(each.series.samples, header.channel, azimuth, header.low, header.high)

    components = {letter: component(loaded[index]) for letter, index in letters.items()}
    series = loaded[0].series
    return replace(assembling.with_components(record, components), dt=series.dt, start=series.start)


def _corrected(loaded: Loaded, response: Response) -> Loaded:
    samples = ground_acceleration(loaded.series.samples, loaded.series.dt, response)
    return replace(loaded, series=replace(loaded.series, samples=samples))


def _keep_own_time(found: Examination, own: OwnTime) -> None:
    is_stream = found.pending.channels[0].header.is_stream
    found.whole = whole = found.record
    found.record = cut(whole, own.samples)
    found.first = own.samples.start
    found.doubt(own.doubt)
    if own.is_interrupted:
        found.note("other shaking follows its earthquake, and is cut off")
    if own.samples.stop == len(whole):
        found.screen("", screening.check_ending, windows.power(found.record), whole.dt)
    if windows.is_clock_wrong(found.record):
        if is_stream:
            cause = "low signal: stronger shaking comes before its time, and it does not stand out"
            found.refuse(screening.LOW_SIGNAL, cause)
    elif (short := windows.timed_arrivals(whole)[1] + _SHORTEST_S - len(whole) * whole.dt) > 0:
        cause = f"it is cut short: it ends {short:.0f} s too soon to hold the S waves"
        found.refuse(screening.CUT_SHORT, cause)


def _process(found: Examination, letters: dict[str, int], lowest: float) -> None:
    treatment, headers = found.pending.treatment, [x.header for x in found.pending.channels]
    if all(header.late_triggered is None for header in headers) and _starts_shaking(found.record):
        found.record = replace(found.record, late_triggered=True)
        found.note("it starts during the shaking, and is treated as late-triggered")
    found.spectra = spectra = signal_and_noise(found.record)
    cornered = with_corners(found.record, spectra, found.pending.corners, treatment, lowest)
    found.is_band_forced = is_band_forced(found.record, spectra, found.pending.corners, treatment)
    sensors = {x: (headers[i].natural_frequency, headers[i].damping) for x, i in letters.items()}
    found.record = record = filtered(cornered, spectra.p, treatment.scheme, sensors)
    pad = (len(record) - len(cornered)) / 2 * record.dt
    first = lead_start(record, spectra.p + pad, spectra.s + pad) if spectra.noise_window else 0
    found.own = from_sample(record, first, spectra.p + pad)
    found.lead = pad - first * record.dt


def _starts_shaking(record: Record) -> bool:
    if windows.arrivals(record)[0] >= 0.5:
        return False
    energy, count = windows.power(record), max(round(0.5 / record.dt), 5)
    start, coda = energy[:count].mean(), energy[-max(len(energy) // 10, 1) :].mean()
    return bool(start > max(1e-3 * energy.max(), 4 * coda))


def _screen_size(found: Examination, is_processed: bool) -> None:
    record = found.measured
    found.screen("", gain.check_level, record)
    found.screen("", gain.check_components, record)
    found.size_ratio = ratio = gain.size_ratio(record)
    # A provider has looked at its processed record, so the metadata are as likely to be wrong.
    if not is_processed:
        found.screen("", gain.check_size, record, ratio)
    if is_known(ratio) and not 1 / gain.DOUBTFUL < ratio < gain.DOUBTFUL:
        side = "large" if ratio > 1 else "small"
        found.doubt(
            f"its PGV is over {gain.DOUBTFUL:g} times too {side} for its magnitude and distance; "
            "check its unit, gain, magnitude and coordinates"
        )
