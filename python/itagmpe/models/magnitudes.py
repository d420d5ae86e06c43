"""From the engine's moment magnitude to the scales of the older relations."""

from typing import NamedTuple


class Conversion(NamedTuple):
    """M = (Mw - offset) / slope, with one (offset, slope) below `switch` and another from it."""

    switch: float
    below: tuple[float, float]
    above: tuple[float, float]

    def moment_magnitude(self, magnitude: float) -> float:
        offset, slope = self.below
        if offset + slope * magnitude >= self.switch:
            offset, slope = self.above
        return offset + slope * magnitude


UNCHANGED = Conversion(0.0, (0.0, 1.0), (0.0, 1.0))

# The conversions of the 2004 national hazard map, MPS04.
_LOCAL, _SURFACE_WAVE = (1.145, 0.812), (1.938, 0.673)
MPS04 = {
    "ML": Conversion(0.0, _LOCAL, _LOCAL),
    "Ms": Conversion(0.0, _SURFACE_WAVE, _SURFACE_WAVE),
    "ML/Ms": Conversion(5.5, _LOCAL, _SURFACE_WAVE),
}
