"""Screens a record's channels and their responses, before the components are joined."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from itagmpe.waveforms import screening, windows
from itagmpe.waveforms.assembling import Loaded
from itagmpe.waveforms.clipping import check_clipping
from itagmpe.waveforms.examination import Examination
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.own_time import expected_end
from itagmpe.waveforms.records import BadRecord, Record

_FEWEST_SAMPLES = 50
# The second letter of a channel's code, in SEED. G, a gravimeter's, is given to accelerometers too.
_ACCELEROMETERS, _VELOCIMETER = ("N", "G"), "H"


def screen_whole(
    found: Examination, loaded: Sequence[Loaded], responses: Sequence[Response | None]
) -> None:
    """Finds what spoils a channel wherever it lies."""
    for each, response in zip(loaded, responses, strict=True):
        samples = each.series.samples
        if len(samples) < _FEWEST_SAMPLES:
            raise BadRecord("too short", f"{each.name}: it has only {len(samples)} samples")
        found.screen(each.name, screening.check_markers, samples, each.series.dt)
        found.screen(
            each.name, screening.check_alive, samples, bool(response and response.is_counts)
        )


def before_any_break(found: Examination, loaded: Sequence[Loaded], may_cut: bool) -> list[Loaded]:
    """The channels up to samples that are missing after the earthquake. Others are refused."""
    breaks = [
        (each, len(each.series.samples), each.series.fault) for each in loaded if each.series.fault
    ]
    return _before(found, loaded, breaks, may_cut)


def before_any_fill(found: Examination, loaded: Sequence[Loaded], may_cut: bool) -> list[Loaded]:
    """The channels up to a filled gap that follows the earthquake. Any other gap is refused."""
    fills = ((each, screening.first_fill(each.series.samples, each.series.dt)) for each in loaded)
    return _before(found, loaded, [(each, *fill) for each, fill in fills if fill], may_cut)


def _before(
    found: Examination,
    loaded: Sequence[Loaded],
    faults: Sequence[tuple[Loaded, int, BadRecord]],
    may_cut: bool,
) -> list[Loaded]:
    """Each fault has its channel, and the first sample that it spoils."""
    record, kept = found.record, []
    for each, place, error in faults:
        time = each.series.start - record.start + place * each.series.dt
        if not (may_cut and time > expected_end(record, windows.timed_arrivals(record)[1])):
            raise BadRecord(error.reason, f"{each.name}: {error}")
        found.note("a gap follows its earthquake, and it is cut there")
        kept.append(time)
    return [_until(each, record.start + min(kept)) for each in loaded] if kept else list(loaded)


def _until(loaded: Loaded, time: float) -> Loaded:
    series = loaded.series
    count = max(round((time - series.start) / series.dt), 2)
    return replace(loaded, series=replace(series, samples=series.samples[:count]))


def believed(found: Examination, loaded: Loaded, response: Response | None) -> Response:
    """The response to remove, once it is held against the channel's code."""
    header = loaded.channel.header
    if response is None:
        raise BadRecord(
            "no response",
            f"{loaded.name}: no file has the response of {header.station.id} "
            f"{header.channel} at this time; give it with --stations, or give --units if these "
            "are not counts",
        )
    found.note(response.note)
    if response.fault:
        hint = "--keep wrong-gain takes the overall sensitivity"
        found.refuse(screening.WRONG_GAIN, f"{header.channel}: {response.fault}; {hint}")
        found.doubt(f"{response.fault}, and the overall sensitivity is used")
    kind = header.channel[1] if len(header.channel) == 3 and response.is_counts else ""
    if kind in _ACCELEROMETERS and response.order < 2 and response.is_flat_to_zero:
        stated = "displacement" if response.order == 0 else "velocity"
        conflict = f"its code is an accelerometer's, but its response is stated from {stated}"
        # A bare gain has no shape to bear out the code.
        if (response.gains == response.gains[0]).all():
            found.refuse(
                screening.WRONG_GAIN, f"{header.channel}: {conflict}; check its input unit"
            )
            found.doubt(f"{conflict}, and is used so; check its input unit")
        else:
            found.doubt(f"{conflict}; it is flat to 0 Hz, and is taken as from acceleration")
            return replace(response, order=2)
    if kind == _VELOCIMETER and response.order == 2 == response.in_own_quantity.order:
        found.doubt(
            "its code is a velocimeter's, but its response is flat in acceleration, and is used "
            "so; check its input unit"
        )
    return response


def screen_part(
    found: Examination,
    channels: Iterable[tuple[Loaded, Loaded, Response]],
    ground: Record,
    part: slice,
) -> None:
    """Finds spikes and clipping in the part that is kept: each channel, raw and corrected."""
    dt, start = ground.dt, part.start * ground.dt
    p = windows.timed_arrivals(ground)[0]
    # A foreshock's clipping is not this earthquake's.
    is_timed = p > windows.LOOK_BACK and found.record.processing == ""
    is_timed = is_timed and not windows.is_clock_wrong(ground)
    own = slice(round((p - windows.LOOK_BACK) / dt), part.stop) if is_timed else part
    for raw, corrected, response in channels:
        found.screen(raw.name, screening.check_spikes, raw.series.samples[part], dt, start)
        found.screen(raw.name, check_clipping, raw.series.samples[own], response.is_counts)
        if raw.channel.header.is_stream:
            samples = corrected.series.samples[part]
            found.screen(f"{raw.name}, once corrected", screening.check_spikes, samples, dt, start)
