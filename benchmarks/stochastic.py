"""Random vibration theory: exact against pyRVT, and interpolated against a regression."""

import time
import warnings

import numpy as np
import pyrvt

from itagmpe import _core, predict
from kernels import OURS, computation, outputs
from timing import best_times, print_header, print_row

MODEL = "BindiEtAl2004RVT"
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
    print_header("100,000 rows, 7 measures", "First call, ms", "Then, ms", f"Over {OURS}")
    for label, one_magnitude in (("a magnitude per row", False), ("one magnitude", True)):
        rivals = {name: computation(name, out, one_magnitude) for name in (MODEL, OURS)}
        start = time.perf_counter()
        rivals[MODEL]()
        first = time.perf_counter() - start
        rvt, regression = best_times(rivals).values()
        print_row(label, f"{first * 1e3:.0f}", f"{rvt * 1e3:.1f}", f"{rvt / regression:.1f}×")
    print(f"\nThe tables hold {_core.cached_bytes() / 1e6:.2f} MB.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    exact()
    interpolated()
