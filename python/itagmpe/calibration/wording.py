"""Numbers for the notes."""

from collections.abc import Mapping

# In a list of events, stations or records.
MOST_NAMED = 20


def short(value: float, digits: int = 3) -> str:
    """With no exponent for thousands."""
    return f"{float(f'{value:.{digits}g}'):g}"


def path_text(values: Mapping[str, float]) -> str:
    text = f"Q = {short(values['q0'])}·f^{values['q_exponent']:.2f} with "
    text += f"r^{values['spreading_near']:.2g}"
    if "hinge" in values:
        text += f" to {values['hinge']:.0f} km and r^{values['spreading_far']:.2g} beyond"
    return text
