"""The linear response of soil profiles, beside what was measured at their stations."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.commands.results import (
    recorded,
    results_in,
    with_notes,
    write_frame,
)
from itagmpe.settings import frequency_range
from itagmpe.simulation.profile_file import chosen_profile, read_profiles
from itagmpe.simulation.site_curves import SiteCurve, read_hv, read_site_terms, station_named
from itagmpe.simulation.soil import Profile
from itagmpe.tabular.fields import ColumnNames
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.text_files import FilePath


@recorded
def soil(
    profile: Any,
    *,
    name: str | None = None,
    hv: Any = None,
    site_terms: Any = None,
    station: str | None = None,
    frequencies: Sequence[float] | str | None = None,
    columns: Mapping[str, str] | None = None,
    out: FilePath | None = None,
    report: bool = True,
) -> pd.DataFrame:
    """The transfer function of each profile in a file or a DataFrame, a row for each frequency.

    Parameters
    ----------
    profile
        A path or a DataFrame with a row for each layer from the top: thickness (m), vs (m/s),
        density (kg/m³ or g/cm³), and damping (a ratio) or q. The last row is the half-space.
    name
        One of the profiles in the column `profile`. By default, all.
    hv
        A table of H/V curves to draw the function over, such as that of `hv`.
    site_terms
        Likewise, the site_terms.csv of `calibrate`.
    station
        The station whose curves are meant. By default, the profile's name.
    frequencies
        In Hz: a list, or a range such as "0.5:20". By default 901, from 0.05 to 50 Hz.
    columns
        The tables' headers for our names, as {"thickness": "Spessore"}.
    out
        The folder for the tables and the page. Without it nothing is written.
    report
        Whether `out` gets the figures and the page.

    Returns
    -------
    DataFrame
        `amplification` and `phase` (radians) are of the surface over outcropping bedrock, and
        `within` over the motion at the column's foot. Its `attrs` hold the "notes", and the
        "summary": a dict for each profile, with its velocities (m/s) and resonance (Hz).
    """
    frequency = _checked(frequencies)
    notes, names = Notes(), ColumnNames(columns)
    profiles = read_profiles(profile, notes, names)
    if name is not None:
        profiles = {name: chosen_profile(profiles, name, profile)}
    curves = {} if hv is None else read_hv(hv, names)
    if site_terms is not None:
        curves["site term"] = read_site_terms(site_terms, names)
    names.check_all_used()
    measured = {kind: _matched(profiles, x, station, kind, notes) for kind, x in curves.items()}
    if measured and not any(measured.values()):
        known = list({each: None for stations in curves.values() for each in stations})
        raise ValueError(
            f"there is no curve of {station or listed(profiles, 3)}; "
            f"choose with --station among {listed(known, 30)}"
        )
    if station is not None and not measured:
        raise ValueError("--station chooses a curve of --hv or --site-terms, and neither was given")
    frame = pd.concat([_transfer(each, frequency) for each in profiles.values()], ignore_index=True)
    frame.attrs["summary"] = [_summary(each, measured, notes) for each in profiles.values()]
    if out is not None:
        summary = pd.DataFrame(frame.attrs["summary"])
        with results_in(out, notes) as written:
            write_frame(written.folder / "transfer.csv", frame)
            write_frame(written.folder / "summary.csv", summary)
            if report:
                from itagmpe.reports.soil_page import soil_report

                written.page = soil_report(list(profiles.values()), measured, summary)
    return with_notes(frame, notes)


def _checked(frequencies: Any) -> Array:
    if frequencies is None:
        return np.geomspace(0.05, 50, 901)
    if limits := frequency_range(frequencies):
        return np.geomspace(*limits, 901)
    try:
        values = np.array(frequencies, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        values = np.array([math.nan])
    if values.ndim != 1 or not values.size or not ((values >= 0) & (values <= 1e4)).all():
        raise ValueError("frequencies must be a list of numbers from 0 to 10,000 Hz")
    return values


def _matched(
    profiles: Mapping[str, Profile],
    curves: Mapping[str, SiteCurve],
    station: str | None,
    kind: str,
    notes: Notes,
) -> dict[str, SiteCurve]:
    """Each profile's curve: that of `station`, of the profile's own name, or the only one."""
    only = next(iter(curves)) if len(curves) == 1 and (station is None or "" in curves) else None
    found = {name: station_named(station or name, curves) or only for name in profiles}
    matched = {name: curves[each] for name, each in found.items() if each is not None}
    if lacking := [name for name in profiles if name not in matched]:
        notes.add(f"There is no {kind} of {station or listed(lacking, 10)}.")
    return matched


def _transfer(profile: Profile, frequency: Array) -> pd.DataFrame:
    outcrop, within = profile.transfer(frequency)
    curves = {"amplification": abs(outcrop), "phase": np.angle(outcrop), "within": abs(within)}
    return pd.DataFrame({"profile": profile.name, "frequency": frequency, **curves})


def _summary(
    profile: Profile, measured: Mapping[str, Mapping[str, SiteCurve]], notes: Notes
) -> dict[str, Any]:
    peaks = profile.resonances()
    if not peaks:
        notes.add(f"The transfer function of {profile.name} has no peak.")
    first, highest = (
        (peaks[0], max(peaks, key=lambda x: round(x[1], 2))) if peaks else [(math.nan,) * 2] * 2
    )
    row = {
        "profile": profile.name,
        "depth_m": profile.depth,
        "vs30": profile.vs30,
        "resonance_hz": first[0],
        "amplification": first[1],
        "highest_peak_hz": highest[0],
        "highest_amplification": highest[1],
    }
    for kind, curves in measured.items():
        curve = curves.get(profile.name)
        column = f"{kind.lower().replace('/', '').replace(' ', '_')}_peak_hz"
        row[column] = float(curve.frequency[curve.ratio.argmax()]) if curve else math.nan
    if 0 < profile.bedrock_depth < 30:
        notes.add(
            f"{profile.name} has bedrock at {profile.bedrock_depth:g} m. NTC 2018 classes it by "
            f"the mean velocity above that, {profile.vs_eq:.0f} m/s, and not by Vs30.",
            "bedrock",
            Weight.CHANGES,
        )
    return row | {"bedrock_depth_m": profile.bedrock_depth, "vs_eq": profile.vs_eq}
