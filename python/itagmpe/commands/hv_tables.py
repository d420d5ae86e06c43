"""The tables of `hv`, from each curve's sums."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.waveforms import sesame
from itagmpe.waveforms.hv import LEAST_PEAK, Ratios, peak_of
from itagmpe.waveforms.hv_curves import Curve

_MOST_NAMED = 8


class Tables(NamedTuple):
    curves: pd.DataFrame
    peaks: pd.DataFrame
    criteria: pd.DataFrame


def hv_tables(
    sums: Mapping[Curve, Ratios], grids: Mapping[str, Array], window: float, notes: Notes
) -> Tables:
    judged = {
        curve: sesame.criteria(ratios, grids["noise"], window)
        for curve, ratios in sums.items()
        if curve.method == "noise"
    }
    criteria = [(x.name, *each, int(each.is_met)) for x, own in judged.items() for each in own]
    peaks = [_peak(x, each, grids[x.method]) | _verdicts(judged.get(x)) for x, each in sums.items()]
    _note_peaks(peaks, notes)
    return Tables(
        pd.concat(
            [_curve(x, each, grids[x.method]) for x, each in sums.items()], ignore_index=True
        ),
        pd.DataFrame(peaks),
        pd.DataFrame(criteria, columns=["station_id", *sesame.Criterion._fields, "met"]),
    )


def _curve(curve: Curve, sums: Ratios, frequencies: Array) -> pd.DataFrame:
    mean, sigma = sums.mean_and_sigma()
    columns = {
        "station_id": curve.name,
        "method": curve.method,
        "frequency": frequencies,
        "hv": mean,
    }
    columns |= {"ln_std": sigma, "hv_low": mean / np.exp(sigma), "hv_high": mean * np.exp(sigma)}
    return pd.DataFrame(columns | {"windows": sums.count})[sums.count > 0]


def _peak(curve: Curve, sums: Ratios, frequencies: Array) -> dict[str, Any]:
    mean, sigma = sums.mean_and_sigma()
    # Where few records reach, one of them would make the peak.
    mean = np.where(2 * sums.count >= len(sums.peaks), mean, np.nan)
    frequency, amplitude = peak_of(mean, frequencies)
    own = np.log([peak for peak in sums.peaks if math.isfinite(peak)])
    return {
        "station_id": curve.name,
        "method": curve.method,
        "peak_frequency": frequency,
        "peak_amplitude": amplitude,
        "amplitude_ln_std": float(np.interp(frequency, frequencies, sigma)),
        "frequency_ln_std": float(np.std(own, ddof=1)) if len(own) > 1 else math.nan,
        "windows": len(sums.peaks),
        "windows_rejected": sums.faulty + sums.disturbed,
    }


def _verdicts(criteria: list[sesame.Criterion] | None) -> dict[str, float]:
    """Blank for earthquakes, to which the criteria do not apply."""
    met = {x: sum(y.is_met for y in criteria or () if y.group == x) for x in sesame.NEEDED}
    verdicts = {
        "reliable": int(met[sesame.RELIABILITY] >= sesame.NEEDED[sesame.RELIABILITY]),
        "clear": int(met[sesame.CLARITY] >= sesame.NEEDED[sesame.CLARITY]),
    }
    return dict.fromkeys(verdicts, math.nan) if criteria is None else dict(verdicts)


def _note_peaks(peaks: list[dict[str, Any]], notes: Notes) -> None:
    low = [each for each in peaks if not each["peak_amplitude"] >= LEAST_PEAK]
    peaked = [each for each in peaks if each["peak_amplitude"] >= LEAST_PEAK]
    findings = {
        f"no clear resonance: its H/V has no peak that reaches {LEAST_PEAK:g}": low,
        "by SESAME's criteria the curve is not reliable; see criteria.csv": [
            each for each in peaked if each["reliable"] == 0
        ],
        "by SESAME's criteria the peak is not clear; see criteria.csv": [
            each for each in peaked if each["clear"] == 0
        ],
    }
    for text, found in findings.items():
        if found:
            names = listed((each["station_id"] for each in found), _MOST_NAMED)
            notes.add(f"{names}: {text}.", "peak", Weight.VERDICT)
