"""An invented national model: 52 zones laid over Italy, each with its own seismicity.

A zone has 22 to 28 magnitudes, two nodal planes and two depths. The geometry and rates are
random: it is a benchmark, not a hazard model.
"""

import itertools

import numpy as np

# Lines of longitudes and latitudes, each with the zones along it and across it, and their width
# in km: the Alps, the peninsula, and Calabria with Sicily.
BELTS = [
    ([(6.9, 44.6), (8.2, 45.7), (11.0, 46.1), (13.9, 46.1)], 6, 2, 65),
    ([(9.3, 44.7), (12.0, 43.7), (14.0, 41.9), (16.7, 40.3)], 10, 3, 70),
    ([(16.4, 40.0), (16.2, 38.5), (14.8, 37.6), (12.4, 37.7)], 5, 2, 60),
]
KM_PER_DEGREE = np.array([82.3, 111.2])


def outlines(rng: np.random.Generator) -> list[np.ndarray]:
    found = []
    for line, along, across, width in BELTS:
        stations = np.linspace(0, len(line) - 1, along + 1)
        axis = np.column_stack(
            [np.interp(stations, range(len(line)), c) for c in np.transpose(line)]
        )
        ahead = np.gradient(axis * KM_PER_DEGREE, axis=0)
        aside = ahead[:, ::-1] * [1, -1] / np.hypot(*ahead.T)[:, None]
        offsets = width * (np.arange(across + 1) - across / 2)
        km = aside[:, None] * offsets[:, None] + rng.uniform(-10, 10, (along + 1, across + 1, 2))
        nodes = axis[:, None] + km / KM_PER_DEGREE
        for i, j in itertools.product(range(along), range(across)):
            found.append(nodes[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]])
    return found


def zone(rng: np.random.Generator, number: int, outline: np.ndarray) -> str:
    b_value, bottom, share = rng.uniform(0.85, 1.2), rng.integers(14, 26), rng.integers(5, 9) / 10
    planes = "".join(
        f'<nodalPlane strike="{rng.integers(360)}" dip="{rng.integers(30, 91)}" '
        f'rake="{rng.choice([-90, 0, 90])}" probability="{probability:.1f}"/>'
        for probability in (share, 1 - share)
    )
    return (
        f'<areaSource id="z{number}" name="z{number}"><areaGeometry><gml:Polygon><gml:exterior>'
        f"<gml:LinearRing><gml:posList>{' '.join(f'{each:.4f}' for each in outline.ravel())}"
        "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"
        f"<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>{bottom}</lowerSeismoDepth>"
        "</areaGeometry><magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>"
        f'<truncGutenbergRichterMFD aValue="{4.5 * b_value + rng.uniform(-1.5, -0.5):.2f}" '
        f'bValue="{b_value:.2f}" minMag="4.5" maxMag="{rng.integers(67, 74) / 10}"/>'
        f"<nodalPlaneDist>{planes}</nodalPlaneDist><hypoDepthDist>"
        f'<hypoDepth depth="{rng.integers(4, 8)}" probability="0.6"/>'
        f'<hypoDepth depth="{rng.integers(9, 14)}" probability="0.4"/></hypoDepthDist></areaSource>'
    )


def sources() -> list[str]:
    rng = np.random.default_rng(0)
    return [zone(rng, number, outline) for number, outline in enumerate(outlines(rng))]
