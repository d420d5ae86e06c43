"""The speed of station terms: their fit, and what they add to a model and to a job.

Arguments choose among fit, scaling, model and jobs. The peer of the fit is lme4 if Rscript has it,
and otherwise statsmodels, which takes a minute.
"""

import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import itagmpe
from itagmpe.models.stations.model import PRESETS
from itagmpe.statistics.crossed_effects import fit_crossed
from station_preset import FLATFILE
from timing import best_times, print_header, print_row

ITA10, WITH_TERMS = "BindiEtAl2011Horizontal", '[StationTermsGMPE]\n  preset = "Italy"'
IMTS = ["PGA", *(f"SA({period})" for period in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0))]
LME4 = """
suppressMessages(library(lme4))
d <- read.csv(commandArgs(TRUE)[1])
fit <- function() lmer(y ~ 1 + (1 | event) + (1 | station), d)
cat(min(replicate(7, system.time(fit())[["elapsed"]])), sigma(fit()))
"""
SOURCES = Path(__file__).parents[1] / "examples/umbria_marche"
JOB = f"""[general]
calculation_mode = classical
source_model_logic_tree_file = source_model_logic_tree.xml
investigation_time = 50
truncation_level = 3
maximum_distance = 200
site_model_file = sites.csv
intensity_measure_types_and_levels = {{{", ".join(f'"{x}": logscale(0.005, 3, 20)' for x in IMTS)}}}
"""


def italian_residuals() -> pd.DataFrame:
    table = itagmpe.residuals(FLATFILE, "ita10", "PGA", columns={"mag": "mw_ita18"})
    event, station = (pd.factorize(table[name])[0] for name in ("event_id", "station_id"))
    return pd.DataFrame({"y": table["total"], "event": event, "station": station})


def ours(data: pd.DataFrame) -> Any:
    return fit_crossed(np.ones((1, len(data))), *(data[x].to_numpy() for x in data))


def peer(data: pd.DataFrame) -> tuple[str, float, float]:
    """Its name, its time in seconds, and its φ₀."""
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            data.to_csv(path := Path(folder, "data.csv"))
            done = subprocess.run(["Rscript", "-e", LME4, path], capture_output=True, text=True)
        if not done.returncode:
            seconds, phi_0 = map(float, done.stdout.split())
            return "lme4", seconds, phi_0
    from statsmodels.api import MixedLM

    terms = {name: f"0 + C({name})" for name in ("event", "station")}
    model = MixedLM.from_formula("y ~ 1", data, vc_formula=terms, groups=np.zeros(len(data)))
    start = time.perf_counter()
    phi_0 = model.fit().scale ** 0.5
    return "statsmodels", time.perf_counter() - start, phi_0


def fit_speed() -> None:
    data = italian_residuals()
    name, theirs, phi_0 = peer(data)
    [own] = best_times({"ours": lambda: ours(data)}).values()
    print_header("PGA of 4,949 records", "ms", "Ours, ms", "Speed-up", "Difference in φ₀")
    difference = f"{abs(phi_0 - ours(data).phi_0):.0e}"
    print_row(name, f"{theirs * 1e3:,.0f}", f"{own * 1e3:.0f}", f"{theirs / own:,.1f}×", difference)


def scaling() -> None:
    """Ten copies of the records, each with stations of its own."""
    data = italian_residuals()
    events, stations = data[["event", "station"]].max() + 1
    shared = pd.concat(data.assign(station=data["station"] + i * stations) for i in range(10))
    apart = shared.assign(event=shared["event"] + events * (np.arange(len(shared)) // len(data)))
    mixed = apart.assign(station=np.random.default_rng(0).permutation(apart["station"]))
    cases = {"as they are": data, "the same events": shared, "in ten regions": apart}
    print_header("", "Records", "Stations", "Events", "ms", "Times the first", "Peak memory, MB")
    times = []
    for name, many in (cases | {"every event linked at random": mixed}).items():
        times += best_times({"ours": lambda many=many: ours(many)}, rounds=2).values()
        tracemalloc.start()
        ours(many)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        sizes = (f"{x:,}" for x in (len(many), many["station"].nunique(), many["event"].nunique()))
        cost = f"{times[-1] * 1e3:,.0f}", f"{times[-1] / times[0]:.1f}", f"{peak:.1f}"
        print_row(name, *sizes, *cost)


def site_sets() -> dict[str, pd.DataFrame]:
    def grid(side: int) -> pd.DataFrame:
        lon, lat = np.meshgrid(np.linspace(12.2, 13.6, side), np.linspace(42.5, 43.5, side))
        return pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "vs30": 500.0}).round(5)

    terms = pd.read_csv(PRESETS["Italy"], comment="#")[["lon", "lat", "vs30"]]
    stations = terms.dropna().round(5).drop_duplicates(["lon", "lat"])
    return {"a grid": grid(30), "all at stations": stations, "a fine grid": grid(317)}


def model_cost() -> None:
    """`compute` alone, on 200,000 rows of a job's contexts, with the sites already matched."""
    from openquake.hazardlib import valid
    from openquake.hazardlib.contexts import simple_cmaker

    gsims = {"base": valid.gsim(ITA10), "terms": valid.gsim(WITH_TERMS)}
    random, rows = np.random.default_rng(0), 200_000
    print_header("Sites", "Count", "ITA10, ns a value", "With terms", "Added")
    for name, sites in site_sets().items():
        rivals = {}
        for key, gsim in gsims.items():
            maker = simple_cmaker([gsim], IMTS)
            context = maker.new_ctx(rows)
            context.mag, context.rjb = 5.5, random.uniform(0, 200, rows)
            context.sids = np.arange(rows) % len(sites)
            for field in set(sites) & set(context.dtype.names):
                context[field] = sites[field].to_numpy()[context.sids]
            rivals[key] = lambda m=maker, c=context, g=gsim: m.get_4MN([c], g)
        base, terms = (1e9 * x / rows / len(IMTS) for x in best_times(rivals).values())
        print_row(name, f"{len(sites):,}", f"{base:.1f}", f"{terms:.1f}", f"{terms / base - 1:.0%}")


def job_cost() -> None:
    """The CPU time of a whole classical job with 7 measures, in one process, less its imports."""
    from hazard_job import run

    print_header("Sites", "Count", "Fast path", "ITA10, s", "With terms, s", "Added")
    for name, sites in site_sets().items():
        is_large = len(sites) > 10_000
        for is_fast in (True,) if is_large else (False, True):
            seconds = []
            for model in (ITA10, WITH_TERMS):
                with tempfile.TemporaryDirectory() as folder:
                    shutil.copytree(SOURCES, folder, dirs_exist_ok=True)
                    sites.to_csv(Path(folder, "sites.csv"), index=False)
                    # Fewer ruptures keep the fine grid within half a minute.
                    km, step = (50, 1.0) if is_large else (15, 0.2)
                    spacing = f"area_source_discretization = {km}\nwidth_of_mfd_bin = {step}"
                    (job := Path(folder, "job.ini")).write_text(f"{JOB}{spacing}\ngsim = {model}")
                    seconds.append(run(job, is_fast, workers=False).cpu)
            cells = *(f"{x:.2f}" for x in seconds), f"{seconds[1] / seconds[0] - 1:.0%}"
            print_row(name, f"{len(sites):,}", "on" if is_fast else "off", *cells)


CASES = {"fit": fit_speed, "scaling": scaling, "model": model_cost, "jobs": job_cost}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for case in sys.argv[1:] or CASES:
        CASES[case]()
