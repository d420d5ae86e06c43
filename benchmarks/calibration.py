"""The sparse inversion against dense least squares, and how it and the whole command scale."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.amplitudes.gathering import gathered
from itagmpe.calibration.terms.inversion import Inversion, Scheme
from itagmpe.calibration.terms.nodes import linear_weights, suitable_nodes
from itagmpe.tabular.notes import Notes
from timing import best_times, print_header, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from synthetic_region import Survey, amplitudes

# Events and stations, with 20 records an event.
SIZES = ((500, 100), (5000, 300), (5000, 1000))
PEAK_MEMORY = """
import re, sys
from pathlib import Path
from itagmpe.cli import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def table_of(events: int, stations: int, missing: float) -> pd.DataFrame:
    survey = Survey(events, stations, coverage=20 / stations)
    table = amplitudes(survey=survey, frequencies=np.geomspace(0.5, 20, 20))
    kept = np.random.default_rng(0).random(len(table)) >= missing
    return table[kept].drop(columns="true_site")


def sparse(data: Amplitudes, nodes: np.ndarray) -> np.ndarray:
    scheme = Scheme(nodes=nodes, smoothing=0.0)
    return Inversion(data, scheme).solve(data.logarithm()).path


def dense(data: Amplitudes, nodes: np.ndarray) -> np.ndarray:
    """The last station's and the first node's columns are dropped, as the two constraints."""
    events, stations = np.eye(len(data.event_ids)), np.eye(len(data.station_ids))[:, :-1]
    path = linear_weights(data.distances, nodes).toarray()[:, 1:]
    design = np.hstack([events[data.events], stations[data.stations], path])
    solutions = [
        np.linalg.lstsq(design[rows], values[rows], rcond=None)[0][1 - len(nodes) :]
        for rows, values in zip(data.present.T, data.logarithm().T, strict=True)
    ]
    return np.vstack([np.zeros(len(solutions)), np.array(solutions).T])


def inversions() -> None:
    print_header("Records", "Stations", "Missing", "Ours", "Memory", "Dense", "Faster by", "Differ")
    for missing in (0, 0.1):
        for size in SIZES:
            data = gathered(table_of(*size, missing).assign(mag_type=""), Notes())
            nodes = suitable_nodes(data.distances, None)
            ours = best_times({"": lambda d=data, n=nodes: sparse(d, n)}, rounds=2)[""]
            tracemalloc.start()
            path = sparse(data, nodes)
            memory = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            rival = ["", "", ""]
            if size == SIZES[0]:
                start = time.perf_counter()
                difference = np.abs(dense(data, nodes) - path).max()
                theirs = time.perf_counter() - start
                rival = [f"{theirs:.1f} s", f"{theirs / ours:.0f}×", f"{difference:.0e}"]
            cells = (f"{missing:.0%}", f"{1e3 * ours:.0f} ms", f"{memory / 1e6:.0f} MB")
            print_row(f"{len(data):,}", size[1], *cells, *rival)


def commands() -> None:
    print_header("Rows", "Stations", "The whole command", "Peak memory")
    for size in SIZES[:2]:
        with tempfile.TemporaryDirectory() as folder:
            table, path = table_of(*size, 0), Path(folder, "amplitudes.csv")
            table.to_csv(path, index=False, float_format="%.5g")
            words = ["calibrate", str(path), "--no-report", "--out", f"{folder}/out"]
            start = time.perf_counter()
            printed = subprocess.check_output(
                [sys.executable, "-c", PEAK_MEMORY, *words], stderr=subprocess.DEVNULL
            )
            seconds, memory = time.perf_counter() - start, int(printed.split()[-1]) / 1e3
            print_row(f"{len(table):,}", size[1], f"{seconds:.1f} s", f"{memory:.0f} MB")


if __name__ == "__main__":
    inversions()
    commands()
