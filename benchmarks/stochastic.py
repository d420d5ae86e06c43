"""Random vibration theory: exact against pyRVT, and interpolated against a regression."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pyrvt

from hazard_cases import CASES, write_job
from hazard_job import run
from itagmpe import _core, fit, predict
from kernels import OURS, computation, outputs
from records import italian_records
from timing import best_times, print_header, print_row

MODEL = "BindiEtAl2004RVT"
PRESET = "CentralApennines"
# It has Rjb, four classes of Vs30, and its own τ and φ.
REGIONAL = f'[WeakMotionRVT]\npreset = "{PRESET}"'
PERIODS = np.geomspace(0.01, 10, 20)
SCENARIOS = 2000


def exact() -> None:
    rng = np.random.default_rng(0)
    scenarios = {"mag": rng.uniform(4, 7, SCENARIOS), "rhypo": rng.uniform(5, 200, SCENARIOS)}
    imts = [f"SA({period})" for period in PERIODS]
    # pyRVT is handed its Fourier spectrum; ours is computed inside the timing.
    frequencies = np.geomspace(0.05, 200, 512)
    spectrum = predict(MODEL, [f"FAS({f})" for f in frequencies], mag=5.5, rhypo=20).median
    calculators = {
        "BJ84": pyrvt.peak_calculators.BooreJoyner1984(),
        "BT15-active": pyrvt.peak_calculators.BooreThompson2015("wna", 5.5, 20),
    }
    print_header("20 periods, exact", "pyRVT, µs a scenario", "Ours", "Speed-up")
    for name, calculator in calculators.items():
        motion = pyrvt.motions.RvtMotion(frequencies, spectrum, 4.0, calculator)
        theirs, ours = best_times(
            {
                "pyRVT": lambda motion=motion: motion.calc_osc_accels(1 / PERIODS, 0.05),
                "ours": lambda name=name: predict(MODEL, imts, rms_duration=name, **scenarios),
            }
        ).values()
        ours /= SCENARIOS
        print_row(name, f"{theirs * 1e6:,.0f}", f"{ours * 1e6:.1f}", f"{theirs / ours:.0f}×")


def interpolated() -> None:
    out = outputs(10**5)
    print_header("100,000 rows, 7 measures", "Rows", "First call, ms", "Then, ms", f"Over {OURS}")
    for label, model in ((MODEL, MODEL), (PRESET, REGIONAL)):
        for shape, one_magnitude in (("a magnitude each", False), ("one magnitude", True)):
            rivals = {name: computation(name, out, one_magnitude) for name in (model, OURS)}
            start = time.perf_counter()
            rivals[model]()
            first = time.perf_counter() - start
            rvt, regression = best_times(rivals).values()
            cells = f"{first * 1e3:.0f}", f"{rvt * 1e3:.1f}", f"{rvt / regression:.1f}×"
            print_row(label, shape, *cells)
    print(f"\nThe tables hold {_core.cached_bytes() / 1e6:.2f} MB.")


def in_a_job() -> None:
    """The central-Apennine job, tables and all."""
    print_header("Classical job", f"{OURS}, s", f"{PRESET}, s", "Ratio")
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for model in (OURS, REGIONAL):
            job = write_job(Path(folder), CASES["umbria"]._replace(models=[model]))
            runs.append(run(job, fast=True, workers=False).seconds)
    for part in ("computing mean_std", "total classical"):
        theirs, ours = (seconds[part] for seconds in runs)
        print_row(part, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.2f}×")


def fitting() -> None:
    records = italian_records()
    print_header("fit --form stochastic, 9 measures", "Alone, s", "With 40 resamples, s")
    seconds = []
    for resamples in (0, 40):
        start = time.perf_counter()
        fit(records, "stochastic", bootstrap=resamples)
        seconds.append(f"{time.perf_counter() - start:.1f}")
    print_row(f"{len(records):,} records", *seconds)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    exact()
    interpolated()
    in_a_job()
    fitting()
