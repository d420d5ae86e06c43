"""`itagmpe rank` on 10 models and 20 measures: the whole command, without the report."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from records import IMTS, italian_records
from timing import print_header, print_row

MODELS = [
    *("BindiEtAl2011Horizontal", "BindiEtAl2010", "ZonnoMontaldo2002", "SabettaPugliese1996Native"),
    *("AmbraseysEtAl1996Native", "BindiEtAl2004RVT", "WeakMotionRVT(preset=Raoof1999)"),
    *(f"BenitoEtAl1992{name}(site_class=rock)" for name in ("Friuli", "FriuliPSV", "Irpinia")),
]


def run(*arguments: str) -> tuple[float, float]:
    """Wall time in s, and peak memory in MB."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *arguments], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(arguments)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main() -> None:
    print_header("Records", "Wall, s", "Peak memory, MB", "Over pandas reading the file")
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            records, path = italian_records(copies), str(Path(folder, "records.csv"))
            records.to_csv(path, index=False)
            command = ["-m", "itagmpe", "rank", path, "--models", *MODELS, "--imts", *IMTS]
            seconds, memory = min(
                run(*command, "--out", folder + "/out", "--no-report") for _ in "ab"
            )
            peer = min(run("-c", f"import pandas; pandas.read_csv({path!r})") for _ in "ab")[0]
            print_row(
                f"{len(records):,}", f"{seconds:.1f}", f"{memory:.0f}", f"{seconds / peer:.1f}×"
            )
    print(
        f"\n`itagmpe models` takes {min(run('-m', 'itagmpe', 'models') for _ in 'abc')[0]:.2f} s."
    )


if __name__ == "__main__":
    main()
