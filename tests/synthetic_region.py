"""Amplitudes and records of a known region. It imports nothing from itagmpe.

The spectrum is written in cgs units, as is usual for the stochastic method, and the records are
windowed Gaussian noise given that spectrum.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

FREQUENCIES = np.geomspace(0.5, 20, 14)
BETA, RHO = 3.5, 2.8


@dataclass(frozen=True)
class Region:
    stress_drop: float = 5.0
    kappa: float = 0.03
    q0: float = 140.0
    q_exponent: float = 0.45
    spreading_near: float = -1.0
    spreading_far: float = -0.5
    hinge: float = 50.0
    path_duration: float = 0.05

    def corner(self, mag):
        return 4.906e6 * BETA * (10 * self.stress_drop / 10 ** (1.5 * mag + 16.05)) ** (1 / 3)

    def duration(self, mag, r):
        return 1 / self.corner(mag) + self.path_duration * r

    def fourier(self, mag, r, f):
        """Of one horizontal acceleration, in m/s."""
        constant = 0.55 * 2 * 0.707 / (4 * np.pi * RHO * BETA**3) * 1e-20
        source = constant * 10 ** (1.5 * mag + 16.05) / (1 + (f / self.corner(mag)) ** 2)
        near, far = np.minimum(r, self.hinge), np.maximum(r / self.hinge, 1)
        spreading = near**self.spreading_near * far**self.spreading_far
        seconds = self.kappa + r / (BETA * self.q0 * f**self.q_exponent)
        return 0.01 * source * (2 * np.pi * f) ** 2 * spreading * np.exp(-np.pi * f * seconds)

    def pga(self, mag, r):
        """In g, with the peak factor of Cartwright and Longuet-Higgins."""
        f, z = np.geomspace(0.02, 300, 1500), np.linspace(0, 8, 800)
        power, duration = self.fourier(mag, r, f) ** 2, self.duration(mag, r)
        m0, m2, m4 = (2 * trapezoid((2 * np.pi * f) ** k * power, f) for k in (0, 2, 4))
        extrema, width = duration * np.sqrt(m4 / m2) / np.pi, m2 / np.sqrt(m0 * m4)
        factor = np.sqrt(2) * trapezoid(1 - (1 - width * np.exp(-(z**2))) ** extrema, z)
        return factor * np.sqrt(m0 / duration) / 9.80665


@dataclass(frozen=True)
class Survey:
    events: int = 150
    stations: int = 45
    magnitudes: tuple = (2.8, 5.2)
    # The side of the square in which events and stations lie, in km.
    side: float = 160.0
    # The chance that a station records an event.
    coverage: float = 0.45
    # In ln units: of events, sites and records.
    scatter: tuple = (0.35, 0.35, 0.35)
    # The share of each variance that is common to all frequencies.
    shared: float = 0.6
    # The share of the side that the epicentres cover.
    zone: float = 1.0
    # Of the events' ln stress drops, in tables of amplitudes.
    stress_scatter: float = 0.0


def _layout(survey, rng):
    """A row per record."""
    epicentres = survey.side * (0.5 + survey.zone * rng.uniform(-0.5, 0.5, (survey.events, 2)))
    places = rng.uniform(0, survey.side, (survey.stations, 2))
    depths = rng.uniform(4, 14, survey.events).round(1)
    magnitudes = rng.uniform(*survey.magnitudes, survey.events).round(2)
    event, station = np.nonzero(rng.random((survey.events, survey.stations)) < survey.coverage)
    repi = np.hypot(*(epicentres[event] - places[station]).T)
    return pd.DataFrame(
        {
            "event": event,
            "station": station,
            "event_id": [f"E{i:03}" for i in event],
            "station_id": [f"S{i:02}" for i in station],
            "mag": magnitudes[event],
            "depth": depths[event],
            "repi": repi,
            "rhypo": np.hypot(repi, depths[event]),
        }
    )


def _scatter(survey, records, width, rng):
    """The ln factor of each record, and of each station. The stations' average is the region's."""

    def draw(count, deviation):
        common, own = rng.normal(size=(count, 1)), rng.normal(size=(count, width))
        return deviation * (np.sqrt(survey.shared) * common + np.sqrt(1 - survey.shared) * own)

    events, sites, own = map(draw, (survey.events, survey.stations, len(records)), survey.scatter)
    sites -= sites[records["station"].unique()].mean(axis=0)
    return events[records["event"]] + sites[records["station"]] + own, sites


def amplitudes(region=None, survey=None, seed=0, frequencies=FREQUENCIES):
    """The table, with the true ln site term beside each row."""
    region, survey, rng = region or Region(), survey or Survey(), np.random.default_rng(seed)
    records = _layout(survey, rng)
    factors, sites = _scatter(survey, records, len(frequencies), rng)
    table = records.loc[records.index.repeat(len(frequencies))].reset_index(drop=True)
    table["frequency"] = np.tile(frequencies, len(records))
    drops = region.stress_drop * np.exp(survey.stress_scatter * rng.normal(size=survey.events))
    region = replace(region, stress_drop=drops[table["event"]])
    median = region.fourier(table["mag"], table["rhypo"], table["frequency"])
    table["fourier"] = median * np.exp(factors.ravel())
    table["true_site"] = sites[records["station"]].ravel()
    return table.drop(columns=["event", "station", "depth", "repi"])


def _burst(time, start, duration, spectrum, rng, is_steady):
    since = np.maximum(time - start, 0)
    # An envelope: it falls to 5 % at twice the duration, and peaks at a fifth of that.
    x, power = since / (0.4 * duration), 1.253
    envelope = (since > 0) * (since < duration) if is_steady else (x * np.exp(1 - x)) ** power
    noise = np.fft.rfft(envelope * rng.normal(size=len(time)))
    noise /= np.sqrt(np.mean(np.abs(noise) ** 2))
    return np.fft.irfft(noise * np.append(0, spectrum), len(time)) / (time[1] - time[0])


def accelerograms(region, survey, seed=0, dt=0.01, noise=2e-7, is_steady=False, before=12.0):
    """Yields each record's row, and its E, N and Z in m/s², from `before` s before the origin."""
    rng, knots = np.random.default_rng(seed), np.log(np.geomspace(0.3, 30, 6))
    records = _layout(survey, rng)
    factors, _ = _scatter(survey, records, len(knots), rng)
    for record, factor in zip(records.itertuples(), factors, strict=True):
        r, duration = record.rhypo, region.duration(record.mag, record.rhypo)
        time = dt * np.arange(2 * round((before + r / BETA + 3 * duration + 15) / dt / 2))
        f = np.fft.rfftfreq(len(time), dt)[1:]
        spectrum = region.fourier(record.mag, r, f) * np.exp(np.interp(np.log(f), knots, factor))
        yield (
            record,
            [
                _burst(time, before + r / BETA, duration, share * spectrum, rng, is_steady)
                + _burst(time, before + r / 6.0, duration / 2, 0.15 * spectrum, rng, is_steady)
                + noise * rng.normal(size=len(time))
                for share in (1, 1, 0.5)
            ],
        )


def write_records(folder, region, survey, seed=0, dt=0.01, before=12.0, **choices):
    """As ESM's ASCII files, marked as processed."""
    folder.mkdir(parents=True, exist_ok=True)
    for record, components in accelerograms(region, survey, seed, dt, before=before, **choices):
        origin = datetime(2020, 1, 1, 12) + timedelta(days=record.event)
        start = origin - timedelta(seconds=before)
        for letter, samples in zip("ENZ", components, strict=True):
            header = {
                "EVENT_NAME": "SYNTHETIC",
                "EVENT_ID": record.event_id,
                "EVENT_DATE_YYYYMMDD": f"{origin:%Y%m%d}",
                "EVENT_TIME_HHMMSS": f"{origin:%H%M%S}",
                "EVENT_DEPTH_KM": record.depth,
                "MAGNITUDE_W": record.mag,
                "NETWORK": "XX",
                "STATION_CODE": record.station_id,
                "EPICENTRAL_DISTANCE_KM": f"{record.repi:.3f}",
                "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": f"{start:%Y%m%d_%H%M%S}.000",
                "SAMPLING_INTERVAL_S": dt,
                "NDATA": len(samples),
                "STREAM": f"HN{letter}",
                "UNITS": "cm/s^2",
                "DATA_TYPE": "ACCELERATION",
                "PROCESSING": "manual (Paolucci et al., 2011)",
            }
            lines = [f"{key}: {value}" for key, value in header.items()]
            name = f"XX.{record.station_id}..HN{letter}.D.{record.event_id}.ACC.MP.ASC"
            (folder / name).write_text(
                "\n".join([*lines, *map("{:.5e}".format, 100 * samples), ""])
            )
    return folder
