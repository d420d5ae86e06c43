"""Draws BindiEtAl2004RVT beside the same paper's rock relation, and prints their ratios."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from itagmpe import predict


def main() -> None:
    distances = np.geomspace(5, 40, 30)
    figure = Figure((7.4, 3.3), layout="constrained")
    for axes, imt, unit in zip(figure.subplots(1, 2), ("PGA", "PGV"), ("g", "cm/s"), strict=True):
        for colour, mag in enumerate((4, 5, 6)):
            printed = predict("BindiEtAl2004", imt, mag=mag, rhypo=distances, site_class="rock")
            stochastic = predict("BindiEtAl2004RVT", imt, mag=mag, rhypo=distances)
            axes.loglog(distances, stochastic.median, f"C{colour}", label=f"RVT, M {mag}")
            axes.loglog(distances, printed.median, f"C{colour}--", label=f"Equation 7, M {mag}")
            ratios = printed.median / stochastic.median
            print(
                f"{imt}, M {mag}: equation 7 over RVT is {ratios.min():.2f} to {ratios.max():.2f}"
            )
        axes.set(xlabel="Hypocentral distance (km)", ylabel=f"{imt} ({unit})")
        axes.set_xticks([5, 10, 20, 40], ["5", "10", "20", "40"])
        axes.set_xticks([], minor=True)
        axes.grid(color="#dddddd")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
