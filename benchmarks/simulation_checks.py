"""Simulations with the central-Apennine model, against its own medians and L'Aquila's records."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import itagmpe
from itagmpe.geometry.sphere import displaced
from itagmpe.measures import GRAVITY_CM_S2
from presets import REGIONS, stochastic
from records import FLATFILE, italian_records
from timing import print_header, print_row

PERIODS = [0.1, 0.3, 1.0, 3.0]
IMTS = ["PGA", "PGV", *(f"SA({period})" for period in PERIODS)]
COLUMNS = [f"rotD50_{name}" for name in ("pga", "pgv", "T0_100", "T0_300", "T1_000", "T3_000")]
TO_CM = np.array([GRAVITY_CM_S2, 1, *[GRAVITY_CM_S2] * len(PERIODS)])
LAQUILA, LAQUILA_ID = FLATFILE.parents[1] / "waveforms/laquila_2009", "IT-2009-0009"


def ln_predicted(model: Any, rows: pd.DataFrame) -> np.ndarray:
    inputs = {"mag": rows.Mw, "rjb": rows.JB_dist, "vs30": rows.vs30_m_sec, "rake": rows.es_rake}
    return np.log(itagmpe.predict(model, IMTS, **inputs).median.T * TO_CM)


def against_its_medians() -> None:
    """Simulated RotD50 over the preset's median, at sites all round a normal fault."""
    around = np.outer([3, 9, 18, 30, 60, 110], np.exp(1j * np.radians(np.arange(10, 360, 45))))
    lon, lat = displaced(13, 42.5, around.real.ravel(), around.imag.ravel())
    sites = pd.DataFrame({"lon": lon, "lat": lat, "vs30": 800})
    source = {"hypocentre": (13, 42.5, 9), "strike": 140, "dip": 50, "rake": -90}
    ways = {
        "point": {"method": "point"},
        "exsim, matched": {"subfault_distances": "matched"},
        "exsim, own": {"subfault_distances": "own"},
        "dsm, matched": {"method": "dsm"},
    }
    print_header("Mw", "Method", "PGA, Rjb under 10 km", "Beyond", "SA(1.0), under 10 km", "Beyond")
    for mag in (5.0, 6.0, 6.5):
        for name, way in ways.items():
            keywords = {"mag": mag, "trials": 6, "periods": PERIODS, **source, **way}
            rows = itagmpe.simulate(sites=sites, preset="CentralApennines", **keywords).flatfile
            medians = ln_predicted(("WeakMotionRVT", {"preset": "CentralApennines"}), rows)
            excess, near = np.log(rows[COLUMNS]) - medians, rows.JB_dist < 10
            means = [excess[part][COLUMNS[i]].mean() for i in (0, 4) for part in (near, ~near)]
            print_row(mag, name, *(f"{np.exp(mean):.2f}" for mean in means))


def against_laquila() -> None:
    """ln(recorded / simulated) of RotD50: its mean over the stations, and their deviation."""
    region = italian_records().query(REGIONS["CentralApennines"].events)
    others = region[region.esm_event_id != LAQUILA_ID]
    print(f"\nThe refit leaves out {len(region) - len(others)} of {len(region):,} records.")
    model = stochastic(others, None)
    rupture = LAQUILA / "laquila_rupture.xml"
    recorded = itagmpe.process(LAQUILA, rupture=rupture, periods=PERIODS).set_index("station_code")
    sites = recorded[["st_longitude", "st_latitude", "vs30_m_sec"]].reset_index()

    def simulated(**keywords: Any) -> pd.DataFrame:
        rows = itagmpe.simulate(rupture, sites, model[1], trials=50, periods=PERIODS, **keywords)
        return np.log(rows.flatfile.set_index("station_code")[COLUMNS]).groupby(level=0).mean()

    rivals = {method: simulated(method=method) for method in ("exsim", "dsm", "point")}
    rivals["exsim at ITA18's Mw 6.1"] = simulated(mag=6.1)
    rivals["The model itself"] = ln_predicted(model, recorded)
    residuals = {name: np.log(recorded[COLUMNS]) - each for name, each in rivals.items()}
    print_header("", *IMTS)
    for name, each in residuals.items():
        print_row(name, *(f"{each[x].mean():+.2f} ± {each[x].std():.2f}" for x in COLUMNS))
    print_header("exsim", "Rjb, km", *IMTS)
    for station, rjb in recorded.JB_dist.sort_values().items():
        print_row(station, f"{rjb:.0f}", *(f"{x:+.2f}" for x in residuals["exsim"].loc[station]))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    against_its_medians()
    against_laquila()
