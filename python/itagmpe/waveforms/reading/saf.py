"""SESAME's ASCII format for noise: `KEY = value` lines, a rule, then three samples a line."""

import contextlib
import re
from collections.abc import Sequence

from itagmpe.arrays import Array
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source, remembered
from itagmpe.waveforms.reading.text import check_count, check_series, read_columns, whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Station, is_known

FORMAT = "SAF"
# A logo's lines may start with #### too, so the dashes count.
_RULE = re.compile(r"^[ \t]*####[ \t]*-{2,}.*\n(?:[ \t]*(?:#.*)?\n)*", re.M)


def is_saf(text: str) -> bool:
    return text.lstrip()[:40].lower().startswith("sesame ascii data format")


def _split(text: str) -> tuple[dict[str, str], int]:
    """The header, and where the samples start."""
    rule = _RULE.search(text)
    if rule is None:
        raise BadRecord("bad header", "no line of #### and dashes ends its header")
    lines = (line.partition("#")[0].partition("=") for line in text[: rule.start()].split("\n"))
    return {key.strip().upper(): value.strip() for key, _, value in lines}, rule.end()


def read_headers(source: Source, text: str) -> list[Header]:
    """Each file is one point, named after the file: STA_CODE is often the instrument's name."""
    keys, _ = _split(text)
    rate, count, turn = (
        values.number_of(keys.get(key, ""), key) for key in ("SAMP_FREQ", "NDAT", "NORTH_ROT")
    )
    dt = 1 / rate if rate else NAN
    check_series(count, dt)
    start, unit = NAN, ""
    with contextlib.suppress(BadRecord):
        if date := re.fullmatch(
            r"(\d{4})" + r" +(\d\d?)" * 5 + r"([.,]\d*)?", keys.get("START_TIME", "")
        ):
            written = "{}-{:0>2}-{:0>2} {:0>2}:{:0>2}:{:0>2}{}".format(*date.groups(""))
            start = values.time_of(written, "START_TIME")
    with contextlib.suppress(BadRecord):
        values.unit_of(keys.get("UNITS", ""))
        unit = keys["UNITS"]
    first = start if is_known(start) else 0.0
    names = [keys.get(f"CH{column}_ID", "") for column in range(3)]
    axes = [values.orientation_of(name) for name in names]
    if len({channel for channel, _, _ in axes if channel}) < 3:
        raise BadRecord("bad header", f"CH0_ID to CH2_ID must name three components, not {names}")
    return [
        Header(
            source=source,
            format=FORMAT,
            channel=channel,
            station=Station(code=source.stem, name=keys.get("STA_CODE", "")),
            part=column,
            is_stream=True,
            group=source.name,
            start=first,
            end=first + (count - 1) * dt,
            is_dated=is_known(start),
            dt=dt,
            azimuth=(azimuth + (turn if is_known(turn) else 0)) % 360,
            dip=dip,
            unit=unit,
        )
        for column, (channel, azimuth, dip) in enumerate(axes)
    ]


@remembered
def _samples(source: Source) -> Array:
    text = whole_text(source)
    keys, start = _split(text)
    samples = read_columns(text, start, 3)
    check_count(len(samples), values.number_of(keys.get("NDAT", ""), "NDAT"))
    return samples


def read_pieces(headers: Sequence[Header], _span: tuple[float, float]) -> list[Series]:
    return [Series(_samples(x.source)[:, x.part], x.dt, x.start) for x in headers]
