"""How the codes' spectra look, on any page."""

from typing import Any

from itagmpe.codes.settings import EC8, NTC

CODE_LINES: dict[str, dict[str, Any]] = {
    NTC: {"color": "#b0005a", "linewidth": 1.8, "linestyle": "-."},
    EC8: {"color": "#00707a", "linewidth": 1.8, "linestyle": ":"},
}
