"""What a model is, stated once for its GMPE class, `predict` and the command line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from itagmpe.measures import Measure

GEOMETRIC_MEAN = "geometric mean"
LARGER_HORIZONTAL = "larger horizontal"
ROTD50 = "RotD50"
ROTD100 = "RotD100"
VERTICAL = "vertical"
COMPONENTS = (GEOMETRIC_MEAN, LARGER_HORIZONTAL, ROTD50, ROTD100, VERTICAL)

DISTANCES = ("repi", "rhypo", "rjb", "rrup")
INPUTS = ("mag", *DISTANCES, "vs30", "ec8", "rake")
# In m/s. Our assumption: a slower one is a slip, such as km/s.
SLOWEST_VS30 = 10.0


@dataclass(frozen=True, kw_only=True)
class Description:
    """A model's source, inputs and limits.

    `ranges` holds the calibrated magnitudes, in `magnitude_scale`, and distances in km, by input
    name. `periods` are the tabulated ones, in seconds; any period between them is allowed.
    `site_classes` gives each class's Vs30. `peak_component` is set where PGA, PGV and IA are not
    for the same component as the spectrum. `cautions` pair a kind of measure with the warning that
    asking for it brings.
    """

    name: str
    title: str
    citation: str
    measures: tuple[str, ...]
    periods: tuple[float, ...] = ()
    inputs: tuple[str, ...]
    magnitude_scale: str
    ranges: Mapping[str, tuple[float, float]]
    component: str
    peak_component: str | None = None
    site_classes: Mapping[str, str] = field(default_factory=dict)
    splits_sigma: bool = False
    options: tuple[str, ...]
    caveats: tuple[str, ...] = ()
    verified: bool = True
    cautions: tuple[tuple[str, str], ...] = ()


def cautions_of(description: Description, measures: Iterable[Measure]) -> list[str]:
    kinds = {measure.kind for measure in measures}
    texts = dict.fromkeys(text for kind, text in description.cautions if kind in kinds)
    return [f"{description.name}: {text}" for text in texts]


def component_of(description: Description, measure: Measure) -> str:
    is_peak = measure.kind in ("PGA", "PGV", "IA")
    return (description.peak_component if is_peak else None) or description.component
