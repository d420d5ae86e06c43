"""An invented fault model with the shape of a modern one of the central Apennines.

It has 85 simple faults with bent traces and floating ruptures, and 1,107 characteristic sources
of one small mesh each. The geometry and rates are random: it is a benchmark, not a hazard model.
"""

import numpy as np

SIMPLE_FAULTS = 85
CHARACTERISTIC_SOURCES = 1107
CENTRE = np.array([13.45, 42.25])
KM_PER_DEGREE = np.array([82.3, 111.2])
STRIKE = 140.0


def heading(azimuth: float) -> np.ndarray:
    return np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])


def geometry(rng: np.random.Generator, length: float, width: float) -> str:
    """A trace of four legs, each up to 20° off the strike."""
    start = rng.uniform(-55, 55) * heading(STRIKE) + rng.uniform(-25, 25) * heading(STRIKE + 90)
    legs = [length / 4 * heading(STRIKE + turn) for turn in rng.uniform(-20, 20, 4)]
    trace = CENTRE + np.cumsum([start, *legs], axis=0) / KM_PER_DEGREE
    dip = rng.uniform(50, 65)
    return (
        "<simpleFaultGeometry><gml:LineString><gml:posList>"
        + " ".join(f"{degrees:.5f}" for degrees in trace.ravel())
        + f"</gml:posList></gml:LineString><dip>{dip:.1f}</dip><upperSeismoDepth>0"
        f"</upperSeismoDepth><lowerSeismoDepth>{width * np.sin(np.radians(dip)):.2f}"
        "</lowerSeismoDepth></simpleFaultGeometry>"
    )


def simple_fault(rng: np.random.Generator, number: int) -> str:
    return (
        f'<simpleFaultSource id="s{number}" name="s{number}">'
        + geometry(rng, rng.uniform(6, 11.5), 12)
        + "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>"
        '<truncGutenbergRichterMFD aValue="2.2" bValue="1" minMag="5.0" maxMag="6.1"/>'
        "<rake>-90</rake></simpleFaultSource>"
    )


def characteristic_source(rng: np.random.Generator, number: int) -> str:
    return (
        f'<characteristicFaultSource id="c{number}" name="c{number}">'
        f'<incrementalMFD minMag="{rng.uniform(5.8, 7):.1f}" binWidth="0.1">'
        "<occurRates>1e-5</occurRates></incrementalMFD><rake>-90</rake>"
        f"<surface>{geometry(rng, rng.choice([4.2, 6.2, 8.2, 10.2]), 12)}</surface>"
        "</characteristicFaultSource>"
    )


def sources(share: float = 1.0) -> list[str]:
    """With this share of each kind of source."""
    rng = np.random.default_rng(0)
    simple, characteristic = round(share * SIMPLE_FAULTS), round(share * CHARACTERISTIC_SOURCES)
    faults = [simple_fault(rng, number) for number in range(simple)]
    return faults + [characteristic_source(rng, number) for number in range(characteristic)]
