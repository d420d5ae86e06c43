"""Whole hazard jobs on the stock engine and on the fast path, each in a process of its own.

Arguments choose among the cases of hazard_cases.py; without any, its first six run. With
--workers the jobs use the engine's pool of workers, and only the wall time means anything.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from hazard_cases import CASES, TABLE, write_job
from timing import print_header, print_row

RESULTS = ("hcurves-stats", "disagg-rlzs/Mag_Dist_Eps", "mean_rates_by_src/array")
# The engine's monitors of each part of the fast path's time.
PARTS = {
    "models": ("computing mean_std",),
    "rates": ("get_poes",),
    "contexts": ("itagmpe contexts: points", "itagmpe contexts: faults", "iter_ruptures"),
}


class Run(NamedTuple):
    cpu: float
    wall: float
    peak_mb: float
    seconds: dict[str, float]
    results: list[Any]


def measure(job: str) -> None:
    """Runs the job in this process. The imports, and making the engine's database, come first."""
    from openquake.calculators.base import run_calc
    from openquake.commonlib import datastore, logs

    Path(datastore.get_datadir()).mkdir(exist_ok=True)
    logs.dbcmd("upgrade_db")
    start = time.process_time()
    store = run_calc(job).datastore
    store.close()
    cpu = time.process_time() - start
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    Path.home().joinpath("measured.json").write_text(json.dumps([cpu, peak_mb, store.filename]))


def run(job: Path, fast: bool, workers: bool) -> Run:
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {
            "HOME": home,
            "CI": "1",
            "ITAGMPE_FAST_HAZARD": str(int(fast)),
            "OQ_DISTRIBUTE": "processpool" if workers else "no",
        }
        command = [sys.executable, __file__, "--measure", str(job)]
        start = time.perf_counter()
        process = subprocess.run(command, env=environment, capture_output=True, text=True)
        wall = time.perf_counter() - start
        if process.returncode:
            sys.exit(process.stdout + process.stderr)
        cpu, peak_mb, filename = json.loads(Path(home, "measured.json").read_text())
        with h5py.File(filename) as store:
            seconds: dict[str, float] = {}
            for row in store["performance_data"][:]:
                name = row["operation"].decode()
                seconds[name] = seconds.get(name, 0) + row["time_sec"]
            results = [store[name][:] for name in RESULTS if name in store]
        return Run(cpu, wall, peak_mb, seconds, results)


def main(names: list[str], workers: bool) -> None:
    print_header(
        *("Case", "Sites", "CPU, s", "Faster by", "Wall with the start, s", "Peak memory, MB"),
        *(f"Left: {', '.join(PARTS)}, the rest", "Worst difference, of the tolerance"),
    )
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            job = write_job(Path(folder), CASES[name])
            off, on = run(job, False, workers), run(job, True, workers)
        whole = max(seconds for part, seconds in on.seconds.items() if part.endswith("lator.run"))
        shares = [sum(on.seconds.get(each, 0) for each in part) / whole for part in PARTS.values()]
        worst = max(
            (abs(found - expected) / np.maximum(1e-3 * expected, 1.2e-7)).max()
            for found, expected in zip(on.results, off.results, strict=True)
        )
        print_row(
            name,
            f"{len(on.results[0]):,}",
            "" if workers else f"{off.cpu:.1f} → {on.cpu:.2f}",
            f"{off.wall / on.wall if workers else off.cpu / on.cpu:.1f}×",
            f"{off.wall:.0f} → {on.wall:.1f}",
            "" if workers else f"{off.peak_mb:,.0f} → {on.peak_mb:,.0f}",
            "" if workers else ", ".join(f"{share:.0%}" for share in (*shares, 1 - sum(shares))),
            f"{worst:.1%}",
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2])
    else:
        chosen = [argument for argument in sys.argv[1:] if argument != "--workers"]
        if unknown := set(chosen) - set(CASES):
            sys.exit(f"No case is named {', '.join(unknown)}. There are: {', '.join(CASES)}")
        main(chosen or list(TABLE), "--workers" in sys.argv)
