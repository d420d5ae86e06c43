"""What a process's first report adds to a command."""

import subprocess
import sys
import tempfile
from pathlib import Path

from records import italian_records
from timing import print_header, print_row

MODELS = ["BindiEtAl2011Horizontal", "BindiEtAl2010", "ZonnoMontaldo2002", "BindiEtAl2004RVT"]
IMTS = ["PGA", "SA(0.2)", "SA(1.0)", "SA(2.0)"]
ROUNDS = 2
# Prints what the report adds, and the time to import matplotlib.
TIMER = """
import sys, time
from itagmpe.cli import main

def timed(step):
    start = time.perf_counter()
    assert not step()
    return time.perf_counter() - start

without = min(timed(lambda: main([*sys.argv[1:], "--no-report"])) for _ in "ab")
loading = timed(lambda: exec("from matplotlib.backends import backend_agg, backend_pdf"))
whole = timed(lambda: main(sys.argv[1:]))
print(whole - without, loading)
"""


def seconds(*arguments: str) -> tuple[float, float]:
    command = [sys.executable, "-c", TIMER, *arguments]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    drawing, loading = map(float, printed.splitlines()[-1].split())
    return drawing, loading


def main() -> None:
    print_header("Report", "Figures", "Drawing, s", "Importing matplotlib, s")
    with tempfile.TemporaryDirectory() as folder:
        flatfile = str(Path(folder, "records.csv"))
        italian_records().to_csv(flatfile, index=False)
        commands = {
            "`rank`: 4 models, 4 measures": ["rank", flatfile, *MODELS, "--imts", *IMTS],
            "`rank`: 1 model, 1 measure": ["rank", flatfile, MODELS[0]],
            "`compare`: 4 models": ["compare", *MODELS],
        }
        for name, command in commands.items():
            out = tempfile.mkdtemp(dir=folder)
            drawing, loading = min(seconds(*command, "--out", out) for _ in range(ROUNDS))
            figures = len(list(Path(out).glob("*.png")))
            print_row(name, str(figures), f"{drawing:.1f}", f"{loading:.1f}")


if __name__ == "__main__":
    main()
