"""Draws three regions' PGA against distance, for Mw 5 and 6.

It follows Figure 8 of the chapter "Prediction of High-Frequency Ground Motion Parameters Based on
Weak Motion Data". That also has PGV, to which these presets were not fitted.
"""

import sys
import warnings

import numpy as np
from matplotlib.figure import Figure

from itagmpe import predict

# Which region each table describes is our inference.
REGIONS = {"MPS04REG1": "western Alps", "MPS04REG2": "eastern Alps", "MPS04REG3": "Apennines"}


def main(path: str = "regions.png") -> None:
    distances, ticks = np.geomspace(10, 200, 100), [10, 20, 50, 100, 200]
    figure = Figure((7.4, 3.6), layout="constrained")
    for axes, mag in zip(figure.subplots(1, 2, sharey=True), (5, 6), strict=True):
        for preset, region in REGIONS.items():
            pga = predict("WeakMotionRVT", "PGA", preset=preset, mag=mag, repi=distances).median
            axes.loglog(distances, pga, label=f"{preset} ({region})")
        ita10 = predict("ita10", "PGA", mag=mag, rjb=distances, vs30=800).median
        axes.loglog(distances, ita10, "--", color="0.4", label="ITA10, class A")
        axes.set(title=f"Mw {mag}", xlabel="Epicentral distance, km", ylabel="PGA, g")
        axes.set_xticks(ticks, map(str, ticks))
        axes.set_xticks([], minor=True)
        axes.grid(color="#dddddd")
        axes.label_outer()
    legend = axes.get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=130)
    print(f"The figure is in {path}")


if __name__ == "__main__":
    # Only medians are drawn, so the borrowed sigma is of no account.
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
