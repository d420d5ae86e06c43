"""Writes the verification tables from the transcriptions: python verification_tables/generate.py"""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import transcribed_regressions as papers
import transcribed_rvt as rvt
from transcribed_regressions import Measure, Result

RESULT_TYPES = {
    "MEAN": "MEAN",
    "STD_TOTAL": "TOTAL_STDDEV",
    "STD_INTER": "INTER_EVENT_STDDEV",
    "STD_INTRA": "INTRA_EVENT_STDDEV",
}
MAGNITUDES = (4.2, 5.5, 7.0)
DISTANCES = (0.0, 15.0, 60.0, 250.0)


class Case(NamedTuple):
    model: str
    name: str
    options: Mapping[str, Any]
    measures: Sequence[Measure]
    columns: Sequence[str]
    scenarios: Sequence[tuple[float, ...]]
    evaluate: Callable[..., list[Result]]


def regression(
    model: str,
    function: Callable[..., Result],
    measures: Sequence[Measure],
    distance: str,
    sites: Sequence[float],
    name: str = "DEFAULT",
    distances: Sequence[float] = DISTANCES,
    **options: Any,
) -> Case:
    return Case(
        model,
        name,
        options,
        measures,
        ("rup_mag", f"dist_{distance}", "site_vs30"),
        list(itertools.product(MAGNITUDES, distances, sites)),
        lambda *scenario: [function(measure, *scenario) for measure in measures],
    )


def converted(function: Callable[..., Result], ms_from: float) -> Callable[..., Result]:
    def with_mps04(measure: Measure, mw: float, *others: float) -> Result:
        mag = (mw - 1.938) / 0.673 if mw >= ms_from else (mw - 1.145) / 0.812
        return function(measure, mag, *others)

    return with_mps04


def classic_cases() -> Iterator[Case]:
    # Each class limit is taken from both sides. The last number is the Mw from which Ms applies.
    for model, function, table, distance, sites, ms_from in (
        ("ZonnoMontaldo2002", papers.zonno_montaldo, "zonno_montaldo_2002", "repi", (751, 750), 99),
        ("BindiEtAl2004", papers.bindi_2004, "bindi_2004", "rhypo", (751, 750), 99),
        (
            "SabettaPugliese1996Native",
            papers.sabetta_pugliese,
            "sabetta_pugliese_1996",
            "repi",
            (800, 799, 400, 399),
            5.5,
        ),
        (
            "AmbraseysEtAl1996Native",
            papers.ambraseys,
            "ambraseys_1996",
            "rjb",
            (751, 750, 361, 360),
            0,
        ),
        ("BindiEtAl2010", papers.bindi_2010, "bindi_2010", "rjb", (800, 799, 400, 399), None),
    ):
        measures = list(papers.table(table))
        yield regression(model, function, measures, distance, sites)
        if ms_from is not None:
            mps04 = converted(function, ms_from)
            yield regression(
                model, mps04, measures, distance, [900], "MPS04", [15], magnitude_conversion="mps04"
            )


def ita10_cases() -> Iterator[Case]:
    sites = ((800, -90), (799, -30), (360, 31), (359, 150), (180, -149), (179, 149), (0, -150))
    for component in ("horizontal", "vertical"):
        model = f"BindiEtAl2011{component.title()}"
        measures = list(papers.table(f"bindi_2011_{component}"))
        function = partial(papers.bindi_2011, component)
        yield Case(
            model,
            "DEFAULT",
            {},
            measures,
            ("rup_mag", "dist_rjb", "site_vs30", "rup_rake"),
            [(m, r, *site) for m, r, site in itertools.product(MAGNITUDES, DISTANCES, sites)],
            lambda *scenario, f=function, each=measures: [f(one, *scenario) for one in each],
        )
        unknown = partial(function, rake=None)
        yield regression(
            model, unknown, measures, "rjb", [500], "UNKNOWN", [15], mechanism="unknown"
        )


def benito_cases() -> Iterator[Case]:
    sites = {"rock": [751], "intermediate": [750, 360], "soft": [359]}
    for suffix, name in (
        ("Friuli", "friuli_psa"),
        ("FriuliPSV", "friuli_psv"),
        ("Irpinia", "irpinia"),
    ):
        model = f"BenitoEtAl1992{suffix}"
        for site_class, vs30 in sites.items():
            if periods := list(papers.table(f"benito_1992_{name}", site_class)):
                label = site_class.upper()
                guarded, printed = (partial(papers.benito, name, on) for on in (True, False))
                yield regression(model, guarded, periods, "rhypo", vs30, label)
                label += "_AS_PRINTED"
                yield regression(
                    model, printed, periods, "rhypo", vs30, label, [3, 250], as_printed=True
                )


def stochastic_cases() -> Iterator[Case]:
    measures = ["pga", "pgv", "ia", 0.01, 0.05, 0.2, 1.0, 3.0, 10.0, "FAS(0.5)", "FAS(12.0)"]

    def case(model: str, name: str, options: Any, parameters: Any, floor: float) -> Case:
        def evaluate(mag: float, distance: float) -> list[Result]:
            medians = rvt.motions(parameters, measures, mag, distance, floor)
            return [(y, *rvt.deviations(one)) for y, one in zip(medians, measures, strict=True)]

        scenarios = list(itertools.product((3.1, 5.5, 7.3), DISTANCES))
        return Case(model, name, options, measures, ("rup_mag", "dist_rhypo"), scenarios, evaluate)

    yield case("BindiEtAl2004RVT", "DEFAULT", {}, rvt.BINDI_2004, 5)
    # Made up, to reach every option.
    invented = {
        "stress_drop": [[4.0, 2.0], [6.0, 12.0]],
        "shear_velocity": 3.2,
        "density": 2.6,
        "kappa": 0.02,
        "fmax": 30.0,
        "q": [[1.0, 130.0, 0.1], [10.0, 160.0, 0.4]],
        "spreading": [[1.0, -0.9], [30.0, 0.0], [80.0, -0.5]],
        "path_duration": [[0.0, 0.5], [40.0, 6.0], [100.0, 9.0]],
        "amplification": [[0.2, 1.0], [3.0, 2.4], [20.0, 1.5]],
        "pseudo_depth": 4.0,
    }
    for method in ("BJ84", "LP99", "BT15-active", "BT15-stable"):
        parameters = {**invented, "rms_duration": method}
        yield case("WeakMotionRVT", method.upper().replace("-", "_"), parameters, parameters, 1)


def write(case: Case, root: Path) -> None:
    results = [case.evaluate(*scenario) for scenario in case.scenarios]
    header = [*case.columns, "result_type", "damping", *map(str, case.measures)]
    (root / case.model).mkdir(parents=True, exist_ok=True)
    for index, (suffix, result_type) in enumerate(list(RESULT_TYPES.items())[: len(results[0][0])]):
        lines = [",".join(header)]
        for scenario, row in zip(case.scenarios, results, strict=True):
            # No deviation depends on magnitude or distance, so one of each is enough.
            if index == 0 or scenario[:2] == case.scenarios[0][:2]:
                values = [f"{result[index]:.7e}" for result in row]
                lines.append(",".join([*(f"{x:g}" for x in scenario), result_type, "5", *values]))
        (root / case.model / f"{case.name}_{suffix}.csv").write_text("\n".join(lines) + "\n")


def main(root: Path) -> None:
    cases = [*classic_cases(), *ita10_cases(), *benito_cases(), *stochastic_cases()]
    for case in cases:
        write(case, root)
    lines = [f'  "{case.model}/{case.name}": {json.dumps(case.options)}' for case in cases]
    (root / "options.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(__file__).parent)
