"""`compute` on the engine's own record arrays, against hazardlib's BindiEtAl2011. One thread."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from openquake.hazardlib import valid
from openquake.hazardlib.contexts import simple_cmaker

from itagmpe import _core
from timing import best_times, print_header, print_row

IMTS = ["PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)"]
OURS = "BindiEtAl2011Horizontal"
OTHERS = [
    "ZonnoMontaldo2002",
    "AmbraseysEtAl1996Native",
    "BindiEtAl2010",
    "SabettaPugliese1996Native",
]


def computation(name: str, out: Any, one_magnitude: bool = False) -> Callable[[], None]:
    """Every row has its own distance, Vs30 and rake, and by default its own magnitude."""
    gsim = valid.gsim(name)
    maker = simple_cmaker([gsim], IMTS)
    rows = out.shape[2]
    ctx = maker.new_ctx(rows)
    rng = np.random.default_rng(0)
    ranges = {"mag": (5.5, 5.5) if one_magnitude else (4, 7), "vs30": (150, 1200)}
    ranges |= {"rake": (-180, 180)} | dict.fromkeys(("rjb", "repi", "rhypo"), (0, 200))
    for field in sorted(set(ranges) & set(ctx.dtype.names)):
        ctx[field] = rng.uniform(*ranges[field], rows)
    mean, sigma, tau, phi = out
    return lambda: gsim.compute(ctx, maker.imts, mean, sigma, tau, phi)


def outputs(rows: int) -> Any:
    return np.zeros((4, len(IMTS), rows))


def main() -> None:
    widths = _core.vector_widths()
    print_header("Rows", "Width", "hazardlib, µs", "Ours, µs", "Speed-up", "Over filling outputs")
    for rows in (100, 10**4, 10**6):
        out = outputs(rows)
        for width in reversed(widths):
            _core.use_vector_width(width)
            rivals = {name: computation(name, out) for name in ("BindiEtAl2011", OURS)}
            rivals["fill"] = lambda out=out: out.fill(0.5)
            theirs, ours, fill = best_times(rivals).values()
            cells = f"{theirs * 1e6:,.0f}", f"{ours * 1e6:,.1f}", f"{theirs / ours:.0f}×"
            print_row(f"{rows:,}", width, *cells, f"{ours / fill:.1f}×")
    _core.use_vector_width(widths[-1])

    print_header("Model, 10,000 rows", "Speed-up on hazardlib's BindiEtAl2011")
    out = outputs(10**4)
    times = best_times({name: computation(name, out) for name in ("BindiEtAl2011", *OTHERS)})
    for name in OTHERS:
        print_row(name, f"{times['BindiEtAl2011'] / times[name]:.0f}×")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
