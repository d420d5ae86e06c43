"""Loads a record's channels, and puts them on one clock and one set of axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.grouping import Channel, Pending
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.reading import sac, scanning, streams, values
from itagmpe.waveforms.reading.header import Header, Series, check_length
from itagmpe.waveforms.records import BadRecord, Component, Record, doubt, is_known
from itagmpe.waveforms.screening import GAP

# Axes within this many degrees of square are used as they are.
_SQUARE = 3.0


@dataclass(frozen=True, eq=False)
class Loaded:
    channel: Channel
    series: Series

    @property
    def name(self) -> str:
        return self.channel.header.source.name


def load(pending: Pending) -> list[Loaded]:
    if len(pending.channels) > 3:
        names = ", ".join(channel.header.channel for channel in pending.channels)
        raise BadRecord("components", f"one sensor has more than three channels: {names}")
    return [Loaded(channel, _series(channel, pending.span)) for channel in pending.channels]


def _series(channel: Channel, span: tuple[float, float]) -> Series:
    header = channel.header
    if not header.is_stream:
        return scanning.read_series(header)
    try:
        check_length((span[1] - span[0]) / header.dt)
    except BadRecord as error:
        cause = f"{header.source.name}: {error}; --events cuts continuous data into records"
        raise BadRecord(error.reason, cause) from None
    pieces = streams.read_pieces(channel.headers, span)
    if len(pieces) > 1:
        jump, at = pieces[1].start - pieces[0].end, pieces[0].end - pieces[0].start
        kind = "a gap" if jump > 0 else "an overlap, with different samples,"
        cause = f"{kind} of {abs(jump):.2f} s after {at:.2f} s"
        if jump <= 0 or len(pieces[0].samples) < 2:
            raise BadRecord(GAP, f"{header.source.name}: {cause}")
        return replace(pieces[0], fault=BadRecord(GAP, cause))
    if not pieces or len(pieces[0].samples) < 2:
        raise BadRecord(GAP, f"{header.source.name}: it has no samples at the record's time")
    return pieces[0]


def response_of(channel: Channel, samples: Array, units: str) -> Response | None:
    """What the samples now are, which need not be what the sensor measures. None if unknown."""
    header, response = channel.header, channel.response
    if not header.is_stream:
        return Response.of_unit(1.0, 2)
    if units == values.COUNTS:
        return response
    is_whole = bool((samples == np.round(samples))[np.isfinite(samples)].all())
    if units:
        note = ""
        if response is not None and is_whole:
            note = f"its samples are whole, and yet --units says {units}: no response is removed"
        elif _states_another_unit(header, units):
            note = f"its file states {header.unit}, and yet it is taken in the {units} of --units"
        return replace(Response.of_unit(*values.unit_of(units)), note=doubt(note))
    if header.unit and not (response is not None and is_whole):
        return replace(Response.of_unit(*values.unit_of(header.unit)), note=header.unit_note)
    if response is None or is_whole or _steps_by_counts(samples):
        return response
    # Fractions of a count are corrected data, whose unit the file does not state.
    raise BadRecord(
        "unknown units",
        f"{header.source.name}: its samples are not counts; give --units, or --units counts if "
        "the response is still in them",
    )


def _states_another_unit(header: Header, units: str) -> bool:
    """SAC's is passed over: it is often wrong, and its own note offers the flag."""
    is_stated = bool(header.unit) and header.format != sac.FORMAT
    return is_stated and not np.allclose(values.unit_of(header.unit), values.unit_of(units), atol=0)


def _steps_by_counts(samples: Array) -> bool:
    """Counts less their mean or their trend still have whole second differences."""
    steps = np.abs(np.diff(samples, 2))
    # Single precision holds no fraction of a large number.
    steps = steps[(steps > 0.5) & (np.abs(samples[1:-1]) < 2**15) & (steps < 2**15)]
    return len(steps) >= 50 and bool(np.mean(np.abs(steps - np.round(steps)) < 0.02) > 0.6)


def on_one_clock(loaded: Sequence[Loaded]) -> list[Loaded]:
    """Cut to their common span. Without times, they are taken to start together."""
    dt = loaded[0].series.dt
    for each in loaded:
        if not math.isclose(each.series.dt, dt, rel_tol=1e-5):
            raise BadRecord(
                "components",
                f"{each.name} is sampled every {each.series.dt:g} s, and {loaded[0].name} {dt:g} s",
            )
    starts = np.array([each.series.start for each in loaded])
    skips = (
        np.zeros(len(loaded)) if np.isnan(starts).any() else np.round((starts.max() - starts) / dt)
    )
    count = int(min(len(x.series.samples) - skip for x, skip in zip(loaded, skips, strict=True)))
    # A made-up clock is of use only to picks.
    headers = [each.channel.header for each in loaded]
    has_clock = any(x.is_dated or is_known(x.p_time) or is_known(x.s_time) for x in headers)
    cut = []
    for each, skip in zip(loaded, skips.astype(int).tolist(), strict=True):
        series = each.series
        samples = series.samples[skip : skip + max(count, 0)]
        if count < 2 or np.ptp(samples) < 0.7 * np.ptp(series.samples):
            shortest = min(loaded, key=lambda x: len(x.series.samples)).name
            cause = f"the components share too little time to hold the peak; see {shortest}"
            raise BadRecord("components", cause)
        start = series.start + skip * dt if has_clock else math.nan
        cut.append(replace(each, series=replace(series, samples=samples, start=start)))
    return cut


def by_letter(channels: Sequence[Channel]) -> dict[str, int]:
    """Which is U, V and W. As in ESM, U is east and V north; numbered ones keep their order."""

    def steepness(index: int) -> float:
        return abs(channels[index].dip) if is_known(channels[index].dip) else 0.0

    def eastness(index: int) -> tuple[float, str]:
        channel = channels[index]
        name = channel.header.channel
        is_numbered = name[-1] in "123" and (len(name) == 1 or not name.isdigit())
        if is_numbered or not is_known(channel.azimuth):
            return 0, name
        if name[-1] in "EN" and name.isalpha():
            return -1 if name[-1] == "E" else 1, name
        return -round(abs(math.sin(math.radians(channel.azimuth))), 6), name

    indices = list(range(len(channels)))
    steepest = max(indices, key=steepness)
    is_vertical = steepness(steepest) > (0 if len(channels) == 3 else 45)
    level = sorted((i for i in indices if i != steepest or not is_vertical), key=eastness)
    if len(level) > 2:
        names = ", ".join(channel.header.channel for channel in channels)
        raise BadRecord("components", f"nothing says which of {names} is the vertical")
    is_north = len(level) == 1 and channels[level[0]].header.channel[-1] == "N"
    letters = dict(zip("V" if is_north else "UV", level, strict=False))
    return letters | ({"W": steepest} if is_vertical else {})


def with_components(record: Record, components: dict[str, Component]) -> Record:
    first, second, vertical = (components.get(letter) for letter in "UVW")
    return replace(record, first=first, second=second, vertical=vertical)


def squared(record: Record, dips: dict[str, float]) -> Record:
    """With W up, and the axes at right angles; skew or tilted ones become east, north and up."""
    components = record.components
    if "W" in components and dips["W"] > 90 - _SQUARE:
        components["W"] = replace(components["W"], samples=-components["W"].samples)
        dips = dips | {"W": -90.0}
    is_tilted = any(abs(dip + 90 * (letter == "W")) > _SQUARE for letter, dip in dips.items())
    letters = "UVW" if is_tilted else "UV"
    azimuths = np.array([getattr(components.get(x), "azimuth", math.nan) for x in letters])
    is_skew = abs((azimuths[0] - azimuths[1]) % 180 - 90) > _SQUARE
    if not (is_tilted or is_skew):
        return with_components(record, components)
    slopes = np.radians([dips.get(letter, math.nan) if is_tilted else 0 for letter in letters])
    turns = np.radians(np.where(np.abs(slopes) > 1.57, 0, azimuths))
    axes = np.c_[np.cos(slopes) * np.sin(turns), np.cos(slopes) * np.cos(turns), -np.sin(slopes)]
    axes = axes[:, : len(letters)]
    if np.isnan(axes).any() or abs(np.linalg.det(axes)) < 0.5:
        angles = ", ".join(
            f"{x.channel} {x.azimuth:g}° dip {dips[k]:g}°" for k, x in components.items()
        )
        raise BadRecord("components", f"its axes cannot be set at right angles: {angles}")
    solved = np.linalg.solve(axes, np.array([components[letter].samples for letter in letters]))
    for letter, samples, name, azimuth in zip(
        letters, solved, "ENZ", (90, 0, math.nan), strict=False
    ):
        old = components[letter]
        channel = (
            old.channel[:2] if old.channel[:2].isalpha() and len(old.channel) == 3 else ""
        ) + name
        components[letter] = replace(old, samples=samples, channel=channel, azimuth=float(azimuth))
    note = "its axes were not square or not level, and were rotated to east, north and up"
    return replace(with_components(record, components), notes=(*record.notes, note))
