"""A calibration's data, its parameters one frequency or event at a time, and its predictions."""

import numpy as np
from matplotlib.figure import Figure

from itagmpe.calibration.parameters import spectrum_of
from itagmpe.calibration.results import curves
from itagmpe.calibration.spectrum import peaks
from itagmpe.calibration.study import Study
from itagmpe.reports.drawing.style import log_x_axis, panels
from itagmpe.reports.term_plots import DISTANCE, FREQUENCY, MODEL, POINTS, log_axes, spread_out

_CLOUD = POINTS | {"markersize": 1.8, "alpha": 0.4, "markeredgewidth": 0, "rasterized": True}
_MOST_POINTS = 5000


def data_figure(study: Study) -> Figure:
    data, nodes = study.data, study.inversion.scheme.nodes
    rows = spread_out(len(data), _MOST_POINTS)
    figure, [[coverage, counts, residuals]] = panels(1, 3, {})
    coverage.plot(data.distances[rows], data.magnitudes[data.events[rows]], **_CLOUD)
    coverage.plot(nodes, [0] * len(nodes), "k|", transform=coverage.get_xaxis_transform())
    coverage.set(xlabel=DISTANCE, ylabel="Mw")
    counts.plot(data.frequencies, data.present.sum(axis=0), **POINTS)
    counts.set(xlabel=FREQUENCY, ylabel="Records", ylim=(0, 1.05 * len(data)))
    residuals.plot(data.distances[rows], np.nanmean(study.residuals[rows], axis=1), **_CLOUD)
    residuals.set(xlabel=DISTANCE, ylabel="Mean residual, ln")
    for axes, x in ((coverage, nodes), (counts, data.frequencies), (residuals, nodes)):
        log_x_axis(axes, x[-1] / x[0])
    return figure


def attenuation_figure(study: Study) -> Figure:
    frequencies, values, each = study.data.frequencies, study.values, curves.by_frequency(study)
    far = MODEL | {"linestyle": "--"}
    legend = {"Each frequency alone": POINTS, "Model": MODEL}
    legend |= {"Beyond the hinge": far} if "hinge" in values else {}
    figure, [[spreading, quality]] = panels(1, 2, legend)
    spreading.errorbar(frequencies, each.exponent, each.exponent_error, elinewidth=0.8, **POINTS)
    spreading.axhline(values["spreading_near"], **MODEL)
    if "hinge" in values:
        spreading.axhline(values["spreading_far"], **far)
    spreading.set(xlabel=FREQUENCY, ylabel="Exponent of r")
    log_x_axis(spreading, frequencies[-1] / frequencies[0])
    quality.plot(frequencies, each.q, **POINTS)
    quality.plot(frequencies, values["q0"] * frequencies ** values["q_exponent"], **MODEL)
    quality.set(xlabel=FREQUENCY, ylabel="Q")
    log_axes(quality, frequencies)
    return figure


def corners_figure(study: Study) -> Figure:
    data, sources, spectrum = study.data, study.sources, spectrum_of(study.values)
    hollow = POINTS | {"markerfacecolor": "none", "color": "0.5", "markeredgewidth": 0.5}
    legend = {"An event": POINTS, "Its corner is beyond the band": hollow, "Model": MODEL}
    figure, [[corners, drops]] = panels(1, 2, legend)
    ends = np.array([data.magnitudes.min() - 0.1, data.magnitudes.max() + 0.1])
    for axes, values, model, label in (
        (corners, sources.corners, spectrum.corner_frequency(ends), "Corner frequency, Hz"),
        (drops, sources.stress_drops, spectrum.stress_drop(ends), "Stress drop, MPa"),
    ):
        for shown, style in ((sources.is_resolved, POINTS), (~sources.is_resolved, hollow)):
            axes.plot(data.magnitudes[shown], values[shown], **style)
        axes.plot(ends, model, **MODEL)
        log_axes(axes, None)
        axes.set(xlabel="Mw", ylabel=label)
    return figure


def durations_figure(study: Study) -> Figure:
    data, values = study.data, study.values
    rows, nodes = spread_out(len(data), _MOST_POINTS), study.inversion.scheme.nodes
    figure, [[bands, path]] = panels(1, 2, {"Records": POINTS, "Model": MODEL})
    for column in spread_out(len(data.frequencies), 4):
        durations = data.measures["duration"][:, column]
        nearest = np.abs(data.distances[:, None] - nodes).argmin(axis=1)
        groups = [durations[(nearest == i) & (durations > 0)] for i in range(len(nodes))]
        medians = [np.median(each) if len(each) > 2 else np.nan for each in groups]
        bands.plot(nodes, medians, ".-", linewidth=0.8, label=f"{data.frequencies[column]:.3g} Hz")
    bands.legend(fontsize=6.5, ncols=2, columnspacing=0.8, handlelength=1.2)
    bands.set(xlabel=DISTANCE, ylabel="Median 5 to 75 % duration, s", ylim=(0, None))
    rest = peaks.path_durations(data, study.durations, values)
    path.plot(data.distances[rows], rest[rows], **_CLOUD)
    path.plot([0, nodes[-1]], spectrum_of(values).path_duration([0, nodes[-1]]), **MODEL)
    path.set(xlabel=DISTANCE, ylabel="Path duration, s")
    return figure


def magnitudes_figure(study: Study) -> Figure:
    given, mw, is_fitted = study.given_magnitudes, study.data.magnitudes, study.is_fitted
    measured = POINTS | {"color": "C1", "marker": "s", "markersize": 3.5}
    legend = {"Fitted to the spectrum": POINTS, "Equal": MODEL}
    if not is_fitted.all():
        legend["Measured Mw, which anchors the level"] = measured
    figure, [[both, difference]] = panels(1, 2, legend)
    ends = np.array([given.min() - 0.1, given.max() + 0.1])
    for axes, less, label in ((both, 0, "Mw"), (difference, 1, "Mw less the given magnitude")):
        axes.plot(ends, (1 - less) * ends, **MODEL)
        for shown, style in ((is_fitted, POINTS), (~is_fitted, measured)):
            axes.plot(given[shown], (mw - less * given)[shown], **style)
        axes.set(xlabel="Given magnitude", ylabel=label)
    return figure
