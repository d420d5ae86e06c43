"""The choices of a scenario, and its limits."""

from dataclasses import dataclass

from itagmpe.settings import Checked, number

# In km from the fault. Our limit: few crustal models have data beyond it.
REACH = 300.0
# In m/s, for a site that has no other.
DEFAULT_VS30 = 800.0
MOST_SITES = 100_000
MOST_STATIONS = 3_000
# The engine's conditioned job holds two matrices of sites by sites for each model, in 8 GiB.
MOST_CONDITIONED_SITES = 10_000
ENGINE_BYTES = 8 * 2**30


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    vs30: float | None = number(
        None, 10, 10_000, "m/s", "of the grid, and of sites and stations with none (default: 800)"
    )
    radius: float | None = number(
        None, 1, 200, "km", "of the grid, around the fault (default: by the magnitude)"
    )
    spacing: float | None = number(
        None, 0.01, 100, "km", "of the grid (default: about 60 sites across)"
    )
