"""`itagmpe hazard`, against `oq engine --run` on the job that it wrote. Both have the fast path.

Arguments choose among the cases: site, towns, map.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import print_header, print_row

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "umbria_marche"
SITE = "--site 12.89 43.03 --vs30 500 --models ita10 ita08 amb96"
MAP = "--sites grid.csv --models ita10 ita08 amb96 --param area_source_discretization=10"
GRID = [f"{12.2 + 0.07 * i:.2f},{42.5 + 0.05 * j:.2f}" for i in range(20) for j in range(20)]
CASES = {
    "site": ["--sources", EXAMPLE / "source_model.xml", *SITE.split()],
    "towns": [EXAMPLE / "job.ini"],
    "map": ["--sources", EXAMPLE / "source_model.xml", *MAP.split()],
}
ROUNDS = 3


def timed(words: list[object], home: Path, distribute: str) -> tuple[float, float]:
    """Wall and CPU seconds."""
    environment = {"HOME": str(home), "CI": "1", "ITAGMPE_FAST_HAZARD": "1"}
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", *map(str, words)],
        env=os.environ | environment | {"OQ_DISTRIBUTE": distribute},
        cwd=home,
        check=True,
        capture_output=True,
    )
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(case: str, home: Path) -> None:
    (home / "grid.csv").write_text("\n".join(["lon,lat", *GRID]))
    ours = ["itagmpe", "hazard", *CASES[case], "--out", "out"]
    oq = ["openquake.commands", "engine", "--run", "out/job/job.ini", "--exports", "csv"]
    rivals = {
        "hazard --no-report": ([*ours, "--no-report"], "no"),
        "hazard": ([*ours[:-1], "page"], "no"),
        "oq": ([*oq, "--param", "export_dir=exports"], "processpool"),
        "oq, one process": ([*oq, "--param", "export_dir=exports"], "no"),
    }
    if case == "site":  # whose job is a disaggregation
        curves = [*oq, "--param", "export_dir=exports,calculation_mode=classical"]
        rivals["oq, one process, curves only"] = (curves, "no")
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in rivals}
    for _ in range(ROUNDS):
        for name, (words, distribute) in rivals.items():
            times[name].append(timed(words, home, distribute))
    medians = {
        name: list(map(statistics.median, zip(*x, strict=True))) for name, x in times.items()
    }
    for name, (wall, cpu) in medians.items():
        ratio = wall / medians["hazard --no-report"][0]
        print_row(case, name, f"{wall:.1f}", f"{cpu:.1f}", f"{ratio:.2f}")


if __name__ == "__main__":
    print_header("Job", "Command", "Wall, s", "CPU, s", "Wall, over hazard --no-report")
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as home:
            compare(case, Path(home))
