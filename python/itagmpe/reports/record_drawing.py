"""The panels on which one record is judged: its motion, its spectra and its place in its file."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from itagmpe.arrays import Array
from itagmpe.reports.svg_panels import BOTTOM, TOP, WIDTH, Box, decades, panel, round_ticks, text
from itagmpe.waveforms.corners import SignalAndNoise, signal_and_noise
from itagmpe.waveforms.examination import Examination
from itagmpe.waveforms.oscillators import response_spectrum
from itagmpe.waveforms.records import Record
from itagmpe.waveforms.usable import Usable
from itagmpe.waveforms.windows import energy_index, power

_PERIODS = np.geomspace(0.01, 10, 55)
_COLUMNS, _OVERVIEW_COLUMNS = 300, 200
# The view holds all but these shares of the energy, and this many seconds more on each side.
_OUTSIDE_VIEW, _MARGINS = 0.003, (8.0, 12.0)
_MOST_DECADES, _AXIS = 6, 36


def record_drawing(found: Examination, usable: Mapping[str, Usable]) -> str:
    """Of a record that was rejected before its filter, there are fewer."""
    record, spectra = found.measured, found.spectra
    if found.unit != "cm/s²" or not record.processing or len(set(_lengths(record))) > 1:
        return "".join(_unfiltered(found))
    if spectra is None and found.rejection is None:
        spectra = signal_and_noise(record)
    # Times count from the file's first sample.
    zero = found.first * record.dt
    start, view = zero - found.lead, _view(record)
    picks = {"P": zero + spectra.p, "S": zero + spectra.s} if spectra and spectra.p > 0 else {}
    motion, traces = _samples(record), []
    for title in ("Acceleration (cm/s²)", "Velocity (cm/s)", "Displacement (cm)"):
        traces.append(_traces(title, record, motion, start, view, picks))
        motion = {letter: _integral(each, record.dt) for letter, each in motion.items()}
    others = [_fourier(record, spectra), _response(record, usable)]
    is_whole = found.whole is None and view == slice(0, len(record))
    others.append("" if is_whole else _overview(found, (start, start + len(record) * record.dt)))
    return "".join(left + right for left, right in zip(traces, others, strict=True))


def _lengths(record: Record) -> list[int]:
    return [len(each.samples) for each in record.components.values()]


def _samples(record: Record) -> dict[str, Array]:
    every = record.components.items()
    return {letter: np.nan_to_num(each.samples, posinf=0, neginf=0) for letter, each in every}


def _integral(samples: Array, dt: float) -> Array:
    """By trapezoids from zero, as the peaks are measured."""
    return np.asarray(dt * (np.cumsum(samples) - (samples + samples[0]) / 2))


def _view(record: Record) -> slice:
    energy = power(record)
    first = energy_index(energy, _OUTSIDE_VIEW) - round(_MARGINS[0] / record.dt)
    last = energy_index(energy, 1 - _OUTSIDE_VIEW) + round(_MARGINS[1] / record.dt)
    return slice(max(first, 0), min(last, len(record)))


def _unfiltered(found: Examination) -> Iterator[str]:
    record = found.whole or found.record
    yield _overview(found, None)
    yield _fourier(found.record, found.spectra)
    samples = _samples(record)
    # Clipping and spikes show only close up.
    widest = max(samples.values(), key=np.ptp)
    peak, reach = int(np.argmax(np.abs(widest - np.median(widest)))), 150
    view = slice(max(peak - reach, 0), peak + reach)
    if found.spectra is None and min(_lengths(record)) > view.start + 1:
        yield _traces(f"About the extreme ({found.unit})", record, samples, 0, view, {})


def _overview(found: Examination, measured: tuple[float, float] | None) -> str:
    record = found.whole or found.record
    spans = {"measured": measured} if measured else {}
    if found.spectra and (noise := found.spectra.noise_window):
        spans["noise"] = (
            (found.first + noise.start) * record.dt,
            (found.first + noise.stop) * record.dt,
        )
    title = f"The whole file{'' if record.processing else ', unfiltered'} ({found.unit})"
    view = slice(0, max(_lengths(record)))
    return _traces(title, record, _samples(record), 0, view, {}, spans.items())


def _traces(
    title: str,
    record: Record,
    motion: Mapping[str, Array],
    start: float,
    view: slice,
    picks: Mapping[str, float],
    spans: Iterable[tuple[str, tuple[float, float]]] = (),
) -> str:
    """A row for each component, each on its own scale. `start` is the first sample's time."""
    times = start + record.dt * np.arange(view.start, view.stop)
    across, height = (times[0], times[-1] + record.dt), (BOTTOM - TOP) / len(motion)
    whole = Box(across=across, up=(0, 1))
    parts = [whole.shade(*span, name) for name, span in spans]
    columns = _OVERVIEW_COLUMNS if parts else _COLUMNS
    parts += [whole.axis_below(round_ticks(*across), "Time in the file (s)")]
    parts += [whole.uprights(picks.values(), "pick")]
    for row, (letter, samples) in enumerate(motion.items()):
        shown, top = samples[view], TOP + row * height
        low, high = float(shown.min()), float(shown.max())
        margin = 0.04 * (high - low) or max(abs(high), 1)
        # The label must not hide a flat top.
        headroom = margin if record.processing else 7 * margin
        box = Box(across=across, up=(low - margin, high + headroom), top=top, height=height)
        size = (
            f"peak {np.abs(samples).max():.4g}" if record.processing else f"{low:.4g} to {high:.4g}"
        )
        label = f"{letter} {record.components[letter].channel}: {size}"
        parts.append(box.trace(times[: len(shown)], shown, letter, columns))
        parts.append(text(WIDTH - 6, top + 12, label, "end halo"))
    parts += [
        text(whole.x(time) + (-6 if name == "P" else 6), BOTTOM - 3, name, "middle pick halo")
        for name, time in picks.items()
        if across[0] < time < across[1]
    ]
    return panel(title, parts)


def _log_box(across: tuple[float, float], curves: Iterable[Array]) -> Box | None:
    values = np.concatenate(list(curves))
    if not len(values := values[np.isfinite(values)]):
        return None
    highest = values.max() + 0.2
    lowest = min(max(values.min() - 0.1, highest - _MOST_DECADES), highest - 2)
    return Box(across=across, up=(lowest, highest), left=_AXIS)


def _key(letters: Iterable[str]) -> str:
    return "".join(text(_AXIS + 6 + 16 * i, TOP + 13, x, f"key {x}") for i, x in enumerate(letters))


def _fourier(record: Record, spectra: SignalAndNoise | None) -> str:
    if spectra is None or len(spectra.frequencies) < 2:
        return ""
    at = np.log10(spectra.frequencies)
    curves = {f"{x} dotted": np.log10(each) for x, each in spectra.noise.items()}
    curves |= {x: np.log10(each) for x, each in spectra.signal.items()}
    corners = {x: (each.low, each.high) for x, each in record.components.items()}
    known = [math.log10(x) for pair in corners.values() for x in pair if x > 0]
    if not (
        box := _log_box(
            (min(at[0], *known, 0) - 0.1, max(at[-1], *known, -1) + 0.1), curves.values()
        )
    ):
        return ""
    parts = [
        box.axis_left(decades(*box.up)),
        box.axis_below(decades(*box.across), "Frequency (Hz)"),
    ]
    parts += [box.curve(at, each, kind) for kind, each in curves.items()]
    parts += [box.uprights(np.log10(pair), f"corner {x}") for x, pair in reversed(corners.items())]
    title = "Fourier: signal, and noise dotted" if spectra.noise else "Fourier spectrum"
    return panel(f"{title} (cm/s per √s)", [*parts, _key(spectra.signal)])


def _response(record: Record, usable: Mapping[str, Usable]) -> str:
    at = np.log10(_PERIODS)
    curves = {
        letter: np.log10(response_spectrum(each.samples, record.dt, _PERIODS))
        for letter, each in record.components.items()
    }
    if not (box := _log_box((at[0], at[-1]), curves.values())):
        return ""
    parts = []
    if limits := usable.get("horizontal" if record.horizontals else "vertical"):
        if limits.shortest_period > 0:
            parts.append(box.shade(at[0], math.log10(limits.shortest_period), "unusable"))
        if limits.longest_period > 0:
            parts.append(box.shade(math.log10(limits.longest_period), at[-1], "unusable"))
    parts += [box.axis_left(decades(*box.up)), box.axis_below(decades(*box.across), "Period (s)")]
    parts += [box.curve(at, each, letter) for letter, each in curves.items()]
    return panel("Response spectrum, 5 % (cm/s²)", [*parts, _key(curves)])
