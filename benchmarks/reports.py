"""The time that a report takes to draw, against the first release's way of drawing.

That release is built into build/, once. To use a copy that is built already, name its folder.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from records import italian_records
from timing import print_header, print_row

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "9ff0dae"
MODELS = ["BindiEtAl2011Horizontal", "BindiEtAl2010", "ZonnoMontaldo2002", "BindiEtAl2004RVT"]
IMTS = ["PGA", "SA(0.2)", "SA(1.0)", "SA(2.0)"]
ROUNDS = 2
# Prints the time to import matplotlib, and then what the process's first report adds to a command.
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


def release(commit: str = RELEASE) -> Path:
    folder = ROOT / "build" / f"release-{commit}"
    if not folder.exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*install, "--target", folder, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return folder


def seconds(package: Path, *arguments: str) -> tuple[float, float]:
    environment = {**os.environ, "PYTHONPATH": str(package)}
    command = [sys.executable, "-c", TIMER, *arguments]
    printed = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    drawing, loading = map(float, printed.splitlines()[-1].split())
    return drawing, loading


def main(earlier: Path) -> None:
    print_header("Report", "Figures", f"At {RELEASE}, s", "Now, s", "Faster by", "With the import")
    with tempfile.TemporaryDirectory() as folder:
        flatfile = str(Path(folder, "records.csv"))
        italian_records().to_csv(flatfile, index=False)
        commands = {
            "`rank`: 4 models, 4 measures": ["rank", flatfile, *MODELS, "--imts", *IMTS],
            "`rank`: 1 model, 1 measure": ["rank", flatfile, MODELS[0]],
            "`compare`: 4 models": ["compare", *MODELS],
        }
        for name, command in commands.items():
            outs = {each: tempfile.mkdtemp(dir=folder) for each in (earlier, ROOT / "python")}
            rounds = [
                [seconds(package, *command, "--out", out) for package, out in outs.items()]
                for _ in range(ROUNDS)
            ]
            before, now = map(min, zip(*rounds, strict=True))
            figures = (str(len(list(Path(out).glob("*.png")))) for out in outs.values())
            print_row(
                name,
                " → ".join(dict.fromkeys(figures)),
                *(f"{before[0]:.1f}", f"{now[0]:.1f}"),
                *(f"{before[0] / now[0]:.1f}×", f"{sum(before) / sum(now):.1f}×"),
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else release())
