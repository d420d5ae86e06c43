"""Refits with one quantity held elsewhere, to show what the data cannot tell apart."""

from typing import NamedTuple

from itagmpe.calibration.parameters import INTEGRATIONS, LEVEL, PARAMETERS, SLOPE, SOURCE, Values
from itagmpe.calibration.spectrum.misfit import Misfit
from itagmpe.calibration.spectrum.spectral_fit import Fit, Fitter

BEST, FREE_LEVEL = "best fit", "level free"
SPREADING, KAPPA, MOMENT = "spreading held", "kappa held", "magnitudes shifted"
SCALING, AMPLIFIED = "stress drop scaled", "amplification doubled"
# Our choices of how far to go.
EXPONENTS = (-0.7, -1.0, -1.3)
KAPPA_STEP = 0.01
MAGNITUDE_STEP = 0.2


class Alternative(NamedTuple):
    kind: str
    fit: Fit
    magnitude_shift: float = 0.0


def alternatives(fitter: Fitter, misfit: Misfit, best: Fit) -> list[Alternative]:
    """With the level free, the path rests on the distance terms alone, as in the papers."""

    def refit(start: Values, free: list[str], held: Values, shift: float = 0.0) -> Fit:
        return fitter.refine(misfit, start | held, [x for x in free if x not in held], shift)

    free, values = list(best.free), best.values
    source = [name for name in free if name in SOURCE]
    loose = refit(values, [*free, LEVEL], {})
    found = [Alternative(BEST, best)]
    # Fitted moments, or a fitted amplification, leave no level to free.
    if LEVEL in loose.free:
        found.append(Alternative(FREE_LEVEL, loose))
    for exponent in EXPONENTS:
        held = {"spreading_near": exponent}
        if "hinge" in values:  # both sides turn together, or the far one would make up for it
            bend = values["spreading_far"] - values["spreading_near"]
            far = min(max(exponent + bend, -5), 3)
            held |= {"hinge": values["hinge"], "spreading_far": far}
        found.append(Alternative(SPREADING, refit(loose.values, [*free, LEVEL], held)))
    for step in (-KAPPA_STEP, KAPPA_STEP):
        held = {"kappa": max(values["kappa"] + step, PARAMETERS["kappa"].allowed[0])}
        found.append(Alternative(KAPPA, refit(values, source if fitter.level else free, held)))
    # A change of moment is no reason to change the path.
    for shift in (-MAGNITUDE_STEP, MAGNITUDE_STEP):
        found.append(Alternative(MOMENT, refit(values, source, {}, shift), shift))
    if not fitter.is_anchored:
        found.append(Alternative(AMPLIFIED, refit(values, source, {LEVEL: 2.0})))
    if "stress_drop" in free:
        found.append(Alternative(SCALING, refit(values, [*free, *fitter.level, SLOPE], {})))
    return found


def other_quantities(fitter: Fitter, misfit: Misfit, best: Fit) -> dict[str, float]:
    """The χ² if the amplitudes were not of acceleration."""
    return {
        name: fitter.refine(misfit, best.values | {INTEGRATIONS: count}, best.free).chi_square
        for count, name in enumerate(("velocity", "displacement"), start=1)
    }
