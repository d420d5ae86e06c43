"""The page of `simulate`."""

import numpy as np
import pandas as pd

from itagmpe.reports.drawing.maps import CREDIT
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.motion_plots import decay_figure, spectra_figure, traces_figure
from itagmpe.reports.rupture_plots import fault_figure, map_figure
from itagmpe.simulation.results import Run

_METHODS = {"point": "a point source", "exsim": "EXSIM", "dsm": "DSM, as we reconstruct it"}
_SITES_DRAWN, _SITES_LISTED = 6, 100


def simulation_report(run: Run) -> Page:
    scenario, table = run.worker.scenario, run.medians()
    method, source = scenario.settings.method, scenario.source
    page = Page(f"Simulated records of Mw {source.mag:g}, by {_METHODS[method]}")
    strongest = table.loc[table["PGA (cm/s²)"].idxmax()]
    page.answer(
        f"The strongest median PGA is {strongest['PGA (cm/s²)']:.4g} cm/s², "
        f"at {strongest['site']}, "
        f"{strongest['Rjb (km)']:g} km from the fault. These motions are simulated, not recorded."
    )

    by_distance = np.argsort(table["Rjb (km)"].to_numpy(), kind="stable")
    spread = np.linspace(0, len(table) - 1, min(_SITES_DRAWN, len(table))).round().astype(int)
    drawn = by_distance[spread].tolist()
    which = (
        "" if len(drawn) == len(table) else f"{len(drawn)} of the sites, from nearest to farthest. "
    )
    with styled():
        caption = (
            "The median of one horizontal component. The fault is seen from above, with its top "
            "edge heavy, and the star is the first trial's epicentre."
        )
        figure, has_borders = map_figure(source, run.places, table)
        page.figure("map", figure, f"{caption} {CREDIT}" if has_borders else caption)
        page.section("The fault and the motion")
        page.table(pd.DataFrame(_facts(run).items(), columns=["Input", "Value"]))
        if method != "point":
            caption = (
                "The first trial's slip, seen from the hanging wall, with the seconds that rupture "
                "takes from the hypocentre."
            )
            page.figure("fault", fault_figure(source), caption)
        caption = (
            "Each site's median, with its 16th to 84th percentile over trials, beside ITA10's "
            "median and one sigma for the sites' median Vs30. Trials leave out most of the scatter "
            "of real motions: that of stress drop, path and site."
        )
        page.figure("decay", decay_figure(run), caption)
        page.section("Traces")
        caption = f"{which}The first trial's two components. Time runs from the start of rupture."
        page.figure("traces", traces_figure(run, drawn), caption)
        if run.worker.measurer.periods:
            page.section("Response spectra")
            caption = (
                f"{which}The median of one component with its 16th to 84th percentile, at "
                f"{100 * run.worker.measurer.damping:g} % damping. ITA10 is for 5 % and each "
                "site's Rjb and Vs30, with one sigma; its data span Mw 4 to 6.9 and 200 km."
            )
            page.figure("spectra", spectra_figure(run, drawn), caption)
    rest = f" The first {_SITES_LISTED} are here." if len(table) > _SITES_LISTED else ""
    page.section("Sites", f"Medians of one component; summary.csv has every measure.{rest}")
    page.table(
        table[:_SITES_LISTED], ".4g", "summary.csv", ["D5-95 (s)", "corner (Hz)", "capped (%)"]
    )
    return page


def _facts(run: Run) -> dict[str, str]:
    scenario = run.worker.scenario
    source, settings = scenario.source, scenario.settings
    event, spectrum = scenario.record(run.places[0], 1).event, source.spectrum
    place = f"lon {event.lon:.4f}, lat {event.lat:.4f}, {event.depth:.3g} km deep"
    angles = {"strike": event.strike, "dip": event.dip, "rake": event.rake}
    facts = {
        "Fault": f"{source.fault.length:.3g} by {source.fault.width:.3g} km, "
        + "".join(f"{name} {x:.0f}°, " for name, x in angles.items() if not np.isnan(x))
        + f"top at {event.z_top:.3g} km",
        "Hypocentre": "random in each trial" if settings.random_hypocentre else place,
    }
    if settings.method != "dsm":
        stress = float(spectrum.stress_drop(source.mag))
        facts["Source"] = f"stress drop {stress:.3g} MPa, corner {source.corner:.3g} Hz"
    if settings.method != "point":
        given = source.given_slip
        slip = "random in each trial" if given is None else "given" if given.size > 1 else "uniform"
        facts["Rupture"] = f"at {source.rupture_velocity:.3g} km/s; the slip is {slip}"
    if settings.method == "exsim":
        rows, columns = source.subfaults.shape
        facts["Subfaults"] = f"{columns} along strike by {rows}, {settings.pulsing:g} % pulsing"
    if settings.method == "dsm":
        facts["Cap on the corner"] = f"{settings.corner_cap:g}".replace("inf", "none")
    sites, trials = run.values.shape[:2]
    facts["Records"] = f"{sites:,} × {trials:,} trials, seed {settings.seed}, every {settings.dt} s"
    return facts
