"""Computes the hazard at Colfiorito with four models, beside the building code's spectrum."""

import shlex
import sys
from pathlib import Path

from itagmpe.cli import main

EXAMPLE = Path(__file__).resolve().parent / "umbria_marche"
DEFAULT_RESULTS = EXAMPLE.parents[1] / "build" / "demo"
# NTC's parameters there for 475 and 2,475 years, interpolated in the code's grid.
CODE = "--code ntc2018 --ag 0.238 0.396 --f0 2.40 2.43 --tc-star 0.317 0.344"


def shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def demo(results: Path) -> int:
    words = ["hazard", "--sources", shown(EXAMPLE / "source_model.xml")]
    words += ["--logic-tree", shown(EXAMPLE / "gmpe_logic_tree.xml")]
    words += f"--site 12.89 43.03 --vs30 800 --return-periods 475 2475 {CODE}".split()
    words += ["--out", shown(results)]
    print("The hazard on rock at Colfiorito, from a simplified source model: not for design.\n")
    print(shlex.join(["itagmpe", *words]), end="\n\n", flush=True)
    return main(words)


if __name__ == "__main__":
    sys.exit(demo(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else DEFAULT_RESULTS))
