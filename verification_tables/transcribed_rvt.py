"""Random vibration theory for one scenario, by brute-force sums. Shares no code with itagmpe."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from math import exp, hypot, log, pi, sqrt
from typing import Any

from transcribed_regressions import Measure, Result, ita10_deviation, records

G = 9.80665  # m/s²
DAMPING = 0.05

BINDI_2004 = {
    "stress_drop": 2.0,
    "shear_velocity": 3.5,
    "density": 2.8,
    "kappa": 0.01,
    "q": [[0.0, 49.0, 0.9], [8.0, 318.0, 0.0]],
    "spreading": [[1.0, -1.0], [5.0, -0.9]],
    "path_duration": [[0.0, 0.0], [1.0, 0.05]],
    "amplification": 2.5,
}


def line(points: Sequence[Sequence[float]], x: float, extend: bool = False) -> float:
    if not extend:
        x = min(max(x, points[0][0]), points[-1][0])
    segments = list(itertools.pairwise(points))
    (x0, y0), (x1, y1) = next((pair for pair in segments if x <= pair[1][0]), segments[-1])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def corner_and_moment(p: Mapping[str, Any], mag: float) -> tuple[float, float]:
    stress = p["stress_drop"]
    if not isinstance(stress, float):
        stress = exp(line([(m, log(mpa)) for m, mpa in stress], mag))
    moment = 10 ** (1.5 * mag + 9.05)
    return 0.4906 * p["shear_velocity"] * 1e3 * (stress * 1e6 / moment) ** (1 / 3), moment


def fourier(p: Mapping[str, Any], mag: float, r: float, f: float) -> float:
    """Acceleration, in m/s."""
    corner, moment = corner_and_moment(p, mag)
    beta, rho = p["shear_velocity"] * 1e3, p["density"] * 1e3
    a = 0.55 * 2 * 0.707 * moment / (4 * pi * rho * beta**3)
    a *= (2 * pi * f) ** 2 / (1 + (f / corner) ** 2) / 1000
    ends = [start for start, _ in p["spreading"][1:]] + [r]
    for (start, exponent), end in zip(p["spreading"], ends, strict=True):
        if r > start:
            a *= (min(r, end) / start) ** exponent
    _, q0, exponent = max([p["q"][0], *(piece for piece in p["q"] if piece[0] <= f)])
    a *= exp(-pi * f * r * 1e3 / (q0 * f**exponent * beta)) * exp(-pi * p["kappa"] * f)
    amplification = p["amplification"]
    if not isinstance(amplification, float):
        amplification = exp(line([(log(x), log(v)) for x, v in amplification], log(f)))
    return float(a * amplification / sqrt(1 + (f / p.get("fmax", 1e30)) ** 8))


def area(function: Callable[[float], float]) -> float:
    return sum(function(0.01 * (i + 0.5)) for i in range(1000)) * 0.01


def boore_thompson(crust: str, mag: float, r: float) -> dict[str, float]:
    rows = [{k: float(v) for k, v in row.items()} for row in records(f"rms_duration_bt15_{crust}")]
    distances = sorted({row["distance"] for row in rows})

    def at(name: str, distance: float) -> float:
        return line([(row["mag"], row[name]) for row in rows if row["distance"] == distance], mag)

    return {name: line([(log(d), at(name, d)) for d in distances], log(r)) for name in rows[0]}


def motions(
    p: Mapping[str, Any], measures: Sequence[Measure], mag: float, distance: float, floor: float = 1
) -> list[float]:
    r = max(hypot(distance, p.get("pseudo_depth", 0)), floor)
    duration = 1 / corner_and_moment(p, mag)[0] + line(p["path_duration"], r, extend=True)
    # Cells end where Q steps, since one astride a step would cost the sum its accuracy.
    steps = [piece[0] for piece in p["q"][1:]]
    cells = list(itertools.pairwise(sorted(steps + [1e-4 * exp(0.002 * i) for i in range(9000)])))
    frequencies = [(low + high) / 2 for low, high in cells]
    power = [2 * fourier(p, mag, r, (low + high) / 2) ** 2 * (high - low) for low, high in cells]
    method = p.get("rms_duration", "BJ84")
    c = boore_thompson(method[5:], mag, r) if method.startswith("BT15") else None

    def motion(measure: Measure) -> float:
        if isinstance(measure, str) and measure.startswith("FAS"):
            return fourier(p, mag, r, float(measure[4:-1])) / G
        m0 = m1 = m2 = m4 = 0.0
        for f, y in zip(frequencies, power, strict=True):
            w = 2 * pi * f
            if measure == "pgv":
                y /= w**2
            elif not isinstance(measure, str):
                y /= (1 - (f * measure) ** 2) ** 2 + (2 * DAMPING * f * measure) ** 2
            m0, m1, m2, m4 = m0 + y, m1 + y * w, m2 + y * w**2, m4 + y * w**4
        if measure == "ia":
            return pi / (2 * G) * m0
        delta = sqrt(1 - m1**2 / (m0 * m2))
        if c:  # Vanmarcke 1975
            crossings = max(duration / pi * sqrt(m2 / m0), 1.33)

            def exceeded(x: float) -> float:
                clumps = 1 - exp(-sqrt(pi / 2) * delta**1.2 * x)
                return 1 - (1 - exp(-x * x / 2)) * exp(-crossings * clumps / (exp(x * x / 2) - 1))

            peak_factor = area(exceeded)
        else:  # Cartwright & Longuet-Higgins 1956
            xi, extrema = m2 / sqrt(m0 * m4), max(duration / pi * sqrt(m4 / m2), 2)
            peak_factor = sqrt(2) * area(lambda z: 1 - (1 - xi * exp(-z * z)) ** extrema)
        if isinstance(measure, str):
            peak = peak_factor * sqrt(m0 / duration) * (c[f"{measure}_factor"] if c else 1)
            return peak * 100 if measure == "pgv" else peak / G
        eta, ringing = measure / duration, 1 / (2 * pi * DAMPING)
        if c:
            ratio = c["c1"] + c["c2"] * (1 - eta ** c["c3"]) / (1 + eta ** c["c3"])
            ratio *= 1 + c["c4"] * ringing * (eta / (1 + c["c5"] * eta ** c["c6"])) ** c["c7"]
        elif method == "LP99":
            ratio = 1 + ringing * eta / (1 + sqrt(2 * pi) * delta * eta**2)
        else:
            ratio = 1 + ringing * eta / (1 + eta**3 / 3)
        return peak_factor * sqrt(m0 / (duration * ratio)) / G

    return [motion(measure) for measure in measures]


def deviations(measure: Measure) -> Result:
    names = ("SigmaTot", "SigmaB", "SigmaW")
    if measure == "ia":
        scale = 0.397 * log(10) / ita10_deviation("SigmaTot", "pga")
        return tuple(scale * ita10_deviation(name, "pga") for name in names)
    if isinstance(measure, str) and measure.startswith("FAS"):
        measure = 1 / float(measure[4:-1])
    return tuple(ita10_deviation(name, measure) for name in names)
