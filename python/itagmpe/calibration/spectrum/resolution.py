"""Decides how much of the path the records' distances can tell, and assumes the rest."""

import math

import numpy as np

from itagmpe.calibration.parameters import NUDGE, PARAMETERS, PATH, Values, usual_values
from itagmpe.calibration.spectrum.misfit import Misfit, Scatter, path_equations
from itagmpe.calibration.spectrum.spectral_fit import Fit, Fitter
from itagmpe.calibration.terms.inversion import Inversion, Terms
from itagmpe.calibration.wording import path_text
from itagmpe.tabular.notes import Notes, Weight

# Our limits. Nine records in ten must span this factor in distance to tell spreading from Q,
_NARROW_SPAN = 3.0
# and the standard error of one exponent of r must be below these to tell spreading, or any decay.
_VAGUE_EXPONENT = 0.25
_UNKNOWN_EXPONENT = 1.0
# Exponents of r and of f past which, together, a fit describes no crust.
# Where Q rises faster than f, high frequencies outlast low ones.
_STEEP_SPREADING, _FALLING_Q, _SOARING_Q = -1.5, -0.2, 1.2
# The standard error of ln Q0 past which it is lost, whatever its value.
_VAGUE_Q = 0.6
_BODY_WAVES = -1.0


def path_assumptions(
    inversion: Inversion, terms: Terms, scatter: Scatter, held: Values, notes: Notes
) -> tuple[Values, bool]:
    """The values to assume, and whether a hinge may be sought."""
    low, high = np.percentile(inversion.data.distances, [5, 95])
    shape = np.log(inversion.scheme.nodes)
    information = float((path_equations(terms, scatter)[0] @ shape @ shape).sum())
    error = 1 / math.sqrt(max(information, 1e-12))
    if high >= _NARROW_SPAN * low and error <= _VAGUE_EXPONENT:
        return {}, True
    cause = f"nine records in ten lie from {low:.3g} to {high:.3g} km"
    if high >= _NARROW_SPAN * low:
        cause += ", but each station or event has nearly one distance, so its term takes the decay"
    if error > _UNKNOWN_EXPONENT and not {"q0", "q_exponent"} <= held.keys():
        raise ValueError(
            f"the range of distance is too narrow to measure any decay: {cause}. Add records, or "
            "hold the path with --fix q0=VALUE --fix q_exponent=VALUE"
        )
    assumed = {} if "spreading_near" in held else {"spreading_near": _BODY_WAVES}
    remedy = "Spreading is assumed to be 1/r. " if assumed else ""
    notes.add(
        f"The range of distance is too narrow to tell spreading from Q: {cause}. {remedy}"
        "No hinge is sought, and Q and κ hold for that spreading and those distances alone.",
        "path",
        Weight.CHANGES,
    )
    return assumed, False


def _q_error(misfit: Misfit, fit: Fit) -> float:
    """The standard error of ln Q0, from the slopes J of the residuals: (JᵀJ)⁻¹."""
    names = [name for name in fit.free if name in PATH]
    centre = misfit.residuals(fit.values)
    moved = [misfit.residuals(fit.values | {x: PARAMETERS[x].nudged(fit.values[x])}) for x in names]
    slopes = (np.array(moved) - centre) / NUDGE
    place = names.index("q0")
    return math.sqrt(abs(np.linalg.pinv(slopes @ slopes.T, 1e-14)[place, place]))


def _is_implausible(misfit: Misfit, fit: Fit) -> bool:
    """A free spreading has taken all the decay, and left Q without meaning."""
    exponents = [fit.values[name] for name in fit.free if name.startswith("spreading")]
    is_q_lost = bool({"q0", "q_exponent"} & set(fit.at_limit)) or (
        "q_exponent" in fit.free and not _FALLING_Q <= fit.values["q_exponent"] <= _SOARING_Q
    )
    # Fitted moments follow the spreading back to 1 km, so a steep one must be surer.
    if fit.magnitudes is not None and "q0" in fit.free:
        is_q_lost = is_q_lost or _q_error(misfit, fit) > _VAGUE_Q
    return is_q_lost and min(exponents, default=0) < _STEEP_SPREADING


def plausible_fit(
    fitter: Fitter, misfit: Misfit, held: Values, may_hinge: bool, notes: Notes
) -> Fit:
    """The best fit; or else that with no hinge; or else that with 1/r."""
    fit = freest = fitter.search(misfit, usual_values() | held, held, may_hinge)
    remedy = "No hinge is sought"
    if _is_implausible(misfit, fit):
        fit = fitter.search(misfit, usual_values() | held, held, may_hinge=False)
    if _is_implausible(misfit, fit) and "spreading_near" not in held:
        held = held | {"spreading_near": _BODY_WAVES}
        fit = fitter.search(misfit, usual_values() | held, held, may_hinge=False)
        remedy = "Spreading is assumed to be 1/r"
    if fit.free != freest.free:
        notes.add(
            "Q is not resolved apart from spreading: left free, they go to "
            f"{path_text(freest.values)}. {remedy} (see --fix).",
            "path",
            Weight.CHANGES,
        )
    return fit
