"""The page of `soil`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import colours, log_x_axis, panels, styled
from itagmpe.simulation.site_curves import SiteCurve
from itagmpe.simulation.soil import Profile

_MOST_FIGURES = 20
_HEADERS = {
    "profile": "profile",
    "vs30": "Vs30 (m/s)",
    "vs_eq": "Vs,eq (m/s)",
    "resonance_hz": "resonance (Hz)",
    "amplification": "its height",
    "depth_m": "depth (m)",
    "bedrock_depth_m": "bedrock (m)",
    "highest_peak_hz": "highest peak (Hz)",
    "highest_amplification": "the highest's height",
}


def soil_report(
    profiles: Sequence[Profile],
    measured: Mapping[str, Mapping[str, SiteCurve]],
    summary: pd.DataFrame,
) -> Page:
    page = Page("Linear response of the soil")
    page.answer(_answer(summary))
    caption = "The velocity profile, and its transfer function with the resonance marked."
    if measured:
        caption += (
            " H/V shows the frequency of a resonance better than its height, and a site term is "
            "relative to its calibration's reference, which need not be this bedrock. Bands are "
            "one standard deviation, as the file gives it."
        )
    with styled():
        for number, profile in enumerate(profiles[:_MOST_FIGURES], start=1):
            curves = {kind: x[profile.name] for kind, x in measured.items() if profile.name in x}
            if len(profiles) > 1:
                page.section(profile.name)
            page.figure(f"profile_{number}", _figure(profile, curves), caption)
    if len(profiles) > _MOST_FIGURES:
        page.section("The other profiles", "They are not drawn: choose one with --name.")
    page.section(
        "Summary",
        "Vertical shear waves in flat layers, at small strain. The resonance is the lowest peak of "
        "the surface's motion over that of outcropping bedrock. Vs,eq is the mean velocity down to "
        "bedrock of 800 m/s, or to 30 m where the bedrock lies deeper.",
    )
    shown = summary[[*_HEADERS, *(name for name in summary if name not in _HEADERS)]]
    minor = list(_HEADERS.values())[5:]
    page.table(shown.rename(columns=_HEADERS), ".4g", "summary.csv", minor)
    return page


def _answer(summary: pd.DataFrame) -> str:
    if len(summary) > 1:
        slowest, fastest = summary["vs30"].min(), summary["vs30"].max()
        return f"The {len(summary)} profiles have a Vs30 of {slowest:.0f} to {fastest:.0f} m/s."
    row = summary.iloc[0]
    resonance = "no resonance"
    if np.isfinite(row["resonance_hz"]):
        resonance = (
            f"resonates at {row['resonance_hz']:.3g} Hz, where it amplifies "
            f"{row['amplification']:.2g} times"
        )
    return f"{row['profile']} has a Vs30 of {row['vs30']:.0f} m/s, and {resonance}."


def _figure(profile: Profile, curves: Mapping[str, SiteCurve]) -> Figure:
    colour = colours(["column", *curves])
    legend = {"Surface over outcropping bedrock": {"color": colour["column"]}}
    legend |= {f"{x.station} {kind}".strip(): {"color": colour[kind]} for kind, x in curves.items()}
    figure, axes = panels(1, 3, legend)
    column, response, spare = axes[0]
    response.set_subplotspec(response.get_gridspec()[0, 1:])
    spare.remove()

    depths = np.r_[0, np.cumsum(profile.thickness), max(1.2 * profile.depth, 30)]
    column.plot(np.repeat(profile.vs, 2), np.repeat(depths, 2)[1:-1], color="black")
    column.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(depths[-1], 0))
    column.set(xlim=(0, 1.08 * profile.vs.max()), title=f"Vs30 {profile.vs30:.0f} m/s")

    peaks = profile.resonances()
    first = peaks[0][0] if peaks else 1.0
    frequency = np.geomspace(min(0.1, first / 3), max(30, 2 * first), 1500)
    for kind, curve in curves.items():
        spread = np.exp(curve.ln_std)
        low, high = curve.ratio / spread, curve.ratio * spread
        response.fill_between(curve.frequency, low, high, color=colour[kind], alpha=0.2, lw=0)
        marker = "o" if len(curve.frequency) < 40 else ""
        response.plot(curve.frequency, curve.ratio, color=colour[kind], marker=marker, ms=2.5)
    response.plot(frequency, np.abs(profile.transfer(frequency)[0]), color=colour["column"])
    if peaks:
        response.plot(*peaks[0], "v", color="black", ms=4)
        response.set_title(f"Resonance at {first:.3g} Hz")
    log_x_axis(response, 100)
    response.set(xlabel="Frequency (Hz)", ylabel="Amplification", xlim=frequency[[0, -1]])
    response.set_ylim(bottom=0)
    return figure
