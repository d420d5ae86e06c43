"""What every model does: check a request, build its Rust kernel, and explain a refused row."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.description import Description
from itagmpe.models.options import Options
from itagmpe.models.table import Table

Columns: TypeAlias = tuple[Array, Array, Array | None, Array | None]
Deviations: TypeAlias = tuple[float, float, float]

_ALLOWED = {
    "mag": f"a finite magnitude, within ±{_core.MAGNITUDE_LIMIT:g}",
    "vs30": "finite and not negative, in m/s",
    "ec8": "one of the letters A to E",
    "rake": "from -180 to 180 degrees, or from 0 to 360",
}
_ALLOWED_DISTANCE = f"finite and not negative, in km (at most {_core.DISTANCE_LIMIT:g})"


class Fields(NamedTuple):
    """The inputs that a model reads, given its options, by their role in the kernel."""

    magnitude: str
    distance: str
    site: str | None = None
    rake: str | None = None


class Model(ABC):
    """A relation with its options. It holds no Rust object, so it can be pickled."""

    description: Description
    table: Table
    fields: Fields
    converts_magnitude = False

    def __init__(self, given: Mapping[str, object]) -> None:
        self.options = Options(self.name, given, self.description.options)
        self.sigma = self.options.sigma()

    @classmethod
    def create(cls, given: Mapping[str, object]) -> "Model":
        return cls(given)

    @property
    def name(self) -> str:
        return self.description.name

    @property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        """The calibrated ranges, in terms of the inputs as they are given."""
        return self.description.ranges

    @property
    def periods(self) -> list[float]:
        """Those of its table. A stochastic model has any period, and gives those of its sigmas."""
        return sorted({*self.description.periods, *self.table.periods})

    def assumptions(self) -> list[str]:
        """The defaults in use that can mislead, each naming the option that changes it."""
        return []

    def warning(self) -> str | None:
        assumptions = self.assumptions()
        return f"{self.name}: {'; '.join(assumptions)}" if assumptions else None

    def without_files(self, given: Mapping[str, object]) -> dict[str, object]:
        """The same options, with a file's content in the place of its path."""
        return dict(given)

    def check(self, measure: Measure, table: Table | None = None) -> None:
        table = table or self.table
        if not table.covers(measure):
            raise self.unsupported(measure, table.summary())

    def unsupported(self, measure: Measure, allowed: str) -> ValueError:
        known = measure.kind in self.description.measures
        cause = "is out of range" if known else "is not supported"
        return ValueError(f"{self.name}: {measure} {cause}; the model gives {allowed}")

    @abstractmethod
    def kernel(
        self, measures: Sequence[Measure], table: Table | None = None, in_job: bool = False
    ) -> _core.Kernel:
        """Checks the measures and prepares them. `table` stands in for the model's own."""

    def rescaled(self, sigma: float, tau: float, phi: float) -> Deviations:
        """Applies the `sigma` option to all three: simulations read τ and φ, not the total."""
        if self.sigma is None:
            return sigma, tau, phi
        scale = self.sigma / math.hypot(tau, phi) if tau or phi else 0.0
        return self.sigma, scale * tau, scale * phi

    def explain(
        self, error: ValueError, measures: Sequence[Measure], first_row: int | None = 0
    ) -> ValueError:
        """Puts a kernel's refusal in the user's terms. With no `first_row`, it names no row."""
        if isinstance(error, _core.InvalidRow):
            role, row, value = error.args
            name = getattr(self.fields, role)
            shown = repr(chr(int(value)).strip("\0")) if name == "ec8" else f"{value:g}"
            place = "" if first_row is None else f" in row {first_row + row}"
            return ValueError(
                f"{self.name}: {name} is {shown}{place}; "
                f"it must be {_ALLOWED.get(name, _ALLOWED_DISTANCE)}"
            )
        if isinstance(error, _core.UncoveredRow):
            index, row, site_class, mechanism = error.args
            cause = self.why_uncovered(measures[index], site_class, mechanism)
            place = "" if first_row is None else f", row {first_row + row}"
            return ValueError(f"{self.name}{place}: {cause}")
        return ValueError(f"{self.name}: {error}")

    def why_uncovered(self, measure: Measure, site_class: int, mechanism: int) -> str:
        return f"the model has no coefficients for {measure} there"
