"""The parameters of the fit, what is believed of them beforehand, and the model that they make."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from itagmpe.calibration import parameters as shared
from itagmpe.calibration.parameters import Parameter, Values
from itagmpe.models.stochastic.doubts import DOUBTFUL
from itagmpe.models.stochastic.naming import options_named_by
from itagmpe.models.stochastic.site_classes import SCALE, SCALE_RANGE, TABLE
from itagmpe.models.stochastic.spectrum import Spectrum
from itagmpe.models.table import Table

SMALL, LARGE = "stress_drop_4", "stress_drop_6.5"
STRESS_MAGNITUDES = {SMALL: 4.0, LARGE: 6.5}
_OWN = {
    "pseudo_depth": Parameter("km", 6.0, (0, 30), (0, 200)),
    SCALE: Parameter("", 1.0, SCALE_RANGE, SCALE_RANGE),
}
PARAMETERS = {
    **dict.fromkeys(
        STRESS_MAGNITUDES, shared.PARAMETERS["stress_drop"]._replace(sought=(0.01, 1000))
    ),
    **{name: each for name, each in shared.PARAMETERS.items() if name != "stress_drop"},
    **_OWN,
}
# Our assumption of how far a region may lie from the usual value: one standard deviation, of the
# logarithm where the fit takes that. LARGE's is of its ratio to SMALL.
WIDTHS = {
    SMALL: 2.0,
    LARGE: 1.2,
    "kappa": 0.03,
    "q0": 1.0,
    "q_exponent": 0.4,
    "spreading_near": 0.4,
    "spreading_far": 0.5,
    "hinge": 0.5,
    "pseudo_depth": 5.0,
    SCALE: 0.7,
}
# Our assumption: another region's fit is this many times nearer than the usual values are.
_NEARER = 4.0


class Prior(NamedTuple):
    values: Values
    narrowing: float = 1.0
    # The τ and φ that the fit's own are drawn towards.
    deviations: Table = Table({})
    # The keys that are kept as they are, as the values have their meaning with those alone.
    options: Mapping[str, Any] = {}
    # Its own, unless that is usable.
    verdict: str = ""


def usual_prior() -> Prior:
    return Prior({name: each.usual for name, each in PARAMETERS.items()})


def prior_of(given: Any) -> Prior:
    """From a preset's name, or an earlier result: its folder, file, DataFrame or "model"."""
    if given is None:
        return usual_prior()
    try:
        spectrum = Spectrum(options_named_by(given))
    except ValueError as error:
        raise ValueError(f"--prior: {error}") from None
    keys, parameters = spectrum.model.options.given, spectrum.parameters
    if len(parameters["q"]) > 1 or len(parameters["spreading"]) > 2:
        raise ValueError("--prior: the fit's form has one law for Q, and one hinge in spreading")
    values = usual_prior().values
    values |= {name: float(spectrum.stress_drop(mag)) for name, mag in STRESS_MAGNITUDES.items()}
    values |= {x: parameters[x] for x in ("kappa", "pseudo_depth", "shear_velocity", "density")}
    [(_, values["q0"], values["q_exponent"])] = parameters["q"]
    values["spreading_near"] = parameters["spreading"][0][1]
    hinge, values["spreading_far"] = parameters["spreading"][-1]
    values["hinge"] = hinge if hinge > 1 else values["hinge"]
    values["amplification"] = keys.get("amplification", 1.0)
    values["path_duration"] = float(spectrum.path_duration(100)) / 100
    values[SCALE] = keys.get(SCALE, 1.0)
    kept = {name: keys[name] for name in ("rms_duration", "fmax", TABLE) if name in keys}
    kept["distance"] = spectrum.distance
    verdict = str(keys.get("verdict", DOUBTFUL)) if spectrum.model.doubt else ""
    return Prior(values, _NEARER, spectrum.model.own_deviations, kept, verdict)


def held_values(fix: Mapping[str, Any] | None) -> Values:
    """`stress_drop` holds it at every magnitude, unless that magnitude's own is given."""
    held = shared.held_parameters(fix, {"stress_drop": PARAMETERS[SMALL]} | PARAMETERS)
    if "stress_drop" in held:
        return dict.fromkeys(STRESS_MAGNITUDES, held.pop("stress_drop")) | held
    return held


def model_options(values: Values, others: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of WeakMotionRVT. `others` has the distance, and any Vs30 table."""
    stress_drop = [[mag, values[name]] for name, mag in STRESS_MAGNITUDES.items()]
    options = shared.model_options(values | {"stress_drop": stress_drop})
    options |= {"pseudo_depth": values["pseudo_depth"], **others}
    return options | ({SCALE: values[SCALE]} if TABLE in others else {})
