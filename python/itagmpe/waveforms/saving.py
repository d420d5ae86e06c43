"""Encodes a record as ESM's ASCII with 64 header lines, as plain columns, or as PEER's AT2."""

import hashlib
import math
import re
from dataclasses import replace

import numpy as np

from itagmpe.tabular.output import printable
from itagmpe.waveforms.options import Saving
from itagmpe.waveforms.reading.header import SIMULATED
from itagmpe.waveforms.reading.values import acceleration_unit
from itagmpe.waveforms.records import Component, Record, is_known, moment_of

_DEFAULT_CHANNELS = {"U": "HN1", "V": "HN2", "W": "HNZ"}
_LONGEST_NAME = 120


def file_stem(name: str) -> str:
    """A name that stays inside its folder on any system. Different names stay different."""
    safe = re.sub(r"[^A-Za-z0-9._+-]|^[.-]", "_", name)[:_LONGEST_NAME]
    if safe == name and name:
        return safe
    return f"{safe}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def encode_record(record: Record, saving: Saving | None = None) -> dict[str, bytes]:
    """Returns a file for each component, by name."""
    saving = saving or Saving()
    encode, suffix, usual_unit = _FORMATS[saving.save_format]
    unit = "".join((saving.save_units or usual_unit).split())
    files = {}
    channels = [re.sub("^(?=[ENZ]$)", "HN", each.channel) for each in record.components.values()]
    are_codes = len(set(channels)) == len(channels) and all(
        re.fullmatch("[A-Z0-9]{3}", channel) for channel in channels
    )
    for (letter, component), own in zip(record.components.items(), channels, strict=True):
        channel = own if are_codes else _DEFAULT_CHANNELS[letter]
        scaled = replace(component, samples=component.samples / acceleration_unit(unit))
        text = encode(record, scaled, channel, unit)
        files[f"{file_stem(record.id)}.{channel}.{suffix}"] = text.encode()
    return files


def _esm(record: Record, component: Component, channel: str, _unit: str) -> str:
    header = _event(record) | _station(record) | _series(record, component, channel)
    header |= _provenance(record, component)
    lines = "".join(f"{key}: {_text(value)}\n" for key, value in header.items())
    return lines + ("%.8e\n" * len(component.samples)) % tuple(component.samples.tolist())


def _columns(record: Record, component: Component, _channel: str, unit: str) -> str:
    """One line of header, then time from 0 and acceleration."""
    count = len(component.samples)
    rows = np.c_[np.arange(count) * record.dt, component.samples].ravel().tolist()
    return f"# time (s), acceleration ({unit})\n" + ("%.10g %.8e\n" * count) % tuple(rows)


def _at2(record: Record, component: Component, channel: str, unit: str) -> str:
    """Four lines of header, then five samples a line."""
    event, station = (_text(x)[:80] for x in (record.event.id, record.station.id))
    date = _clock(record.event.time, "%m/%d/%Y")
    azimuth = component.azimuth % 360
    names = [event.replace(",", " ") or "unknown", date, station or "unknown"]
    names.append(f"{channel} ({azimuth:g})" if is_known(azimuth) else channel)
    corners = {"HP": component.low, "LP": component.high}
    band = "".join(f", {name}={hz:.6g} Hz" for name, hz in corners.items() if is_known(hz))
    kind = SIMULATED if record.simulated else "processed"
    full, rest = divmod(len(component.samples), 5)
    layout = (" %14.7E" * 5 + "\n") * full + (" %14.7E" * rest + "\n" if rest else "")
    return (
        f"itagmpe {kind} record={_text(record.id)[:200]}\n"
        f"{', '.join(filter(None, names))}\n"
        f"ACCELERATION TIME SERIES IN UNITS OF {unit.upper() if unit.isascii() else unit}{band}\n"
        f"NPTS= {len(component.samples):6}, DT= {record.dt:.10g} SEC\n"
    ) + layout % tuple(component.samples.tolist())


# Each format's encoder, suffix and usual unit.
_FORMATS = {
    "esm": (_esm, "C.ACC.ASC", "cm/s2"),
    "columns": (_columns, "txt", "cm/s2"),
    "at2": (_at2, "AT2", "g"),
}


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return printable(" ".join(str(value).split()))


def _clock(time: float, pattern: str) -> str:
    return "" if math.isnan(time) else moment_of(time).strftime(pattern)


def _event(record: Record) -> dict[str, object]:
    event = record.event
    return {
        "EVENT_NAME": event.name,
        "EVENT_ID": event.id,
        "EVENT_DATE_YYYYMMDD": _clock(event.time, "%Y%m%d"),
        "EVENT_TIME_HHMMSS": _clock(event.time, "%H%M%S"),
        "EVENT_LATITUDE_DEGREE": event.lat,
        "EVENT_LONGITUDE_DEGREE": event.lon,
        "EVENT_DEPTH_KM": event.depth,
        "HYPOCENTER_REFERENCE": "",
        "MAGNITUDE_W": event.mw,
        "MAGNITUDE_W_REFERENCE": "",
        "MAGNITUDE_L": event.ml,
        "MAGNITUDE_L_REFERENCE": "",
        "FOCAL_MECHANISM": event.mechanism,
    }


def _station(record: Record) -> dict[str, object]:
    station = record.station
    return {
        "NETWORK": station.network,
        "STATION_CODE": station.code,
        "STATION_NAME": station.name,
        "STATION_LATITUDE_DEGREE": station.lat,
        "STATION_LONGITUDE_DEGREE": station.lon,
        "STATION_ELEVATION_M": station.elevation,
        "LOCATION": station.location,
        "SENSOR_DEPTH_M": station.sensor_depth,
        "VS30_M/S": station.vs30,
        "SITE_CLASSIFICATION_EC8": station.ec8,
        "MORPHOLOGIC_CLASSIFICATION": "",
        "EPICENTRAL_DISTANCE_KM": record.distances.repi,
        "EARTHQUAKE_BACKAZIMUTH_DEGREE": round((record.distances.azimuth + 180) % 360, 1),
    }


def _series(record: Record, component: Component, channel: str) -> dict[str, object]:
    peak = int(np.argmax(np.abs(component.samples)))
    is_itacas = is_known(component.low) and re.search("itaca|Paolucci", record.processing)
    return {
        "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": _clock(record.start, "%Y%m%d_%H%M%S.%f")[:-3],
        "DATE_TIME_FIRST_SAMPLE_PRECISION": "milliseconds" if is_known(record.start) else "",
        "SAMPLING_INTERVAL_S": float(record.dt),
        "NDATA": len(component.samples),
        "DURATION_S": float(len(component.samples) * record.dt),
        "STREAM": channel,
        "UNITS": "cm/s^2",
        "INSTRUMENT": "",
        "INSTRUMENT_ANALOG/DIGITAL": "A" if record.analogue else "D",
        "INSTRUMENTAL_FREQUENCY_HZ": "",
        "INSTRUMENTAL_DAMPING": "",
        "FULL_SCALE_G": "",
        "N_BIT_DIGITAL_CONVERTER": "",
        "PGA_CM/S^2": float(component.samples[peak]),
        "TIME_PGA_S": float(peak * record.dt),
        "BASELINE_CORRECTION": "BASELINE NOT REMOVED" if record.simulated else "BASELINE REMOVED",
        "FILTER_TYPE": "BUTTERWORTH" if is_itacas else "",
        "FILTER_ORDER": 2 if is_itacas else "",
        "LOW_CUT_FREQUENCY_HZ": component.low,
        "HIGH_CUT_FREQUENCY_HZ": component.high,
        "LATE/NORMAL_TRIGGERED": "LT" if record.late_triggered else "NT",
    }


def _provenance(record: Record, component: Component) -> dict[str, object]:
    """The lines for the user hold, as `name=value`, what the format has no key for."""

    def pairs(values: dict[str, float]) -> str:
        return " ".join(f"{name}={value:.14g}" for name, value in values.items() if is_known(value))

    event, distances = record.event, record.distances
    fault = ("strike", "dip", "rake", "z_top", "length", "width", "ms", "other_magnitude")
    blank = ("DATA_TIMESTAMP_YYYYMMDD_HHMMSS", "DATA_LICENSE", "DATA_CITATION", "DATA_CREATOR")
    credit = ("MEDIATOR_CITATION", "MEDIATOR", "CREATOR_CITATION", "CREATOR")
    return {
        "DATABASE_VERSION": "itagmpe",
        "HEADER_FORMAT": "DYNA 1.2",
        "DATA_TYPE": "ACCELERATION",
        "PROCESSING": SIMULATED if record.simulated else record.processing or "processed",
        **dict.fromkeys([*blank, *(f"ORIGINAL_DATA_{key}" for key in credit)], ""),
        "USER1": f"record={record.id}",
        "USER2": pairs({name: getattr(event, name) for name in fault}),
        "USER3": pairs(vars(distances)),
        "USER4": pairs(
            {"origin_time": event.time, "p_time": record.p_time, "s_time": record.s_time}
        ),
        "USER5": pairs({"sensor_azimuth": component.azimuth}),
    }
