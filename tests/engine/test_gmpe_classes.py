import copy
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from openquake.hazardlib import const, contexts, valid
from openquake.hazardlib.gsim.base import CoeffsTable, registry
from openquake.hazardlib.imt import PGA, PGV, SA

import itagmpe
from itagmpe import engine
from itagmpe.engine.gmpe import ItalianGMPE
from jobs import mean_stds
from support import (
    BENITO,
    ITA10,
    QUANTITIES,
    READY,
    REGRESSIONS,
    TABLE_OPTIONS,
    TABLES,
    random_scenarios,
    read_verification_table,
    scenarios_for,
)


def records(inputs, dtype="f8"):
    """Packed, so that the leading byte leaves every field unaligned."""
    fields = [("flag", "u1"), *((name, dtype) for name in inputs)]
    return np.rec.fromarrays([np.zeros(len(inputs["mag"])), *inputs.values()], dtype=fields)


def compute(gsim, context, imts=(SA(0.2),)):  # noqa: B008
    out = np.full((4, len(imts), np.size(context.rjb)), np.nan)
    assert gsim.compute(context, imts, *out) is None
    return out


def test_every_model_is_registered_and_replaces_none():
    for name in itagmpe.model_names():
        assert registry[name] is getattr(engine, name)
    ours = set(itagmpe.model_names())
    for module in (cls.__module__ for cls in ItalianGMPE.__base__.__subclasses__()):
        if module.startswith("openquake"):
            assert not ours & set(vars(__import__(module, fromlist=["_"])))


def test_a_name_that_hazardlib_takes_later_stays_hazardlibs():
    theirs = registry["BindiEtAl2011"]
    with pytest.warns(itagmpe.AssumptionWarning, match="not registered"):
        type("BindiEtAl2011", (ItalianGMPE,), {"MODEL": ITA10})
    assert registry["BindiEtAl2011"] is theirs


@pytest.mark.parametrize("case", TABLE_OPTIONS)
def test_verification_tables(case):
    name = case.split("/")[0]
    gsim = registry[name](**TABLE_OPTIONS[case])
    count = 4 if const.StdDev.INTER_EVENT in gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES else 2
    for index, suffix in enumerate(list(QUANTITIES)[:count]):
        inputs, imts, expected = read_verification_table(TABLES / f"{case}_{suffix}.csv")
        # One kind of measure at a time: the engine cannot sort FAS among the others.
        result = np.array([mean_stds(gsim, [imt], inputs)[index, 0] for imt in imts])
        tolerance = 5e-3 if "RVT" in name else 1e-7
        assert_allclose(np.exp(result) if index == 0 else result, expected, rtol=tolerance)


@given(seed=st.integers(0, 10_000), period=st.floats(0.04, 4))
def test_ita10_is_a_drop_in_for_hazardlibs(seed, period):
    inputs = random_scenarios(200, seed)
    inputs["vs30"][:5] = 0, 180, 360, 800, 799.999
    inputs["rake"][:7] = -180, -150, -30, 0, 30, 150, 180
    imts = [PGA(), PGV(), SA(period), SA(1.0)]
    ours, theirs = (compute(valid.gsim(n), records(inputs), imts) for n in (ITA10, "BindiEtAl2011"))
    assert_allclose(ours, theirs, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", sorted(set(REGRESSIONS) - {"BindiEtAl2004"}))
@given(share=st.floats(0, 1))
def test_predict_interpolates_as_coeffs_table_does(name, share):
    low, *_, high = itagmpe.describe(name).periods
    imt = SA(min(low * (high / low) ** share, high))
    gsim, inputs = valid.gsim(name), scenarios_for(name, 20)
    gsim.COEFFS[imt]  # as the engine's period check does; the table then stores that row
    mean, sigma, *_ = compute(gsim, records(inputs), [imt])
    result = itagmpe.predict(name, [imt], **inputs)
    assert_allclose([mean, sigma], [np.log(result.median), result.sigma], rtol=0, atol=1e-11)


@pytest.mark.parametrize("name", READY)
@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "i4", ">f8"])
@pytest.mark.parametrize("rows", [0, 1, 700])
def test_any_layout_gives_the_same_results(name, dtype, rows):
    gsim = valid.gsim(name)
    imts = [SA(0.2), SA(1.0)] if name in BENITO else [PGA()]
    inputs = {key: values.round() for key, values in scenarios_for(name, rows).items()}
    expected = compute(gsim, SimpleNamespace(**inputs), imts)
    context = records(inputs, dtype)
    context.flags.writeable = False
    larger = np.full((4, len(imts), 2 * rows + 3), 7.0)
    gsim.compute(context, imts, *larger[:, :, 3::2])
    assert_array_equal(larger[:, :, 3::2], expected)
    assert (larger[:, :, ::2] == 7).all()


def test_one_array_for_all_deviations_receives_the_total():
    mean, shared = np.zeros((2, 1, 9))
    valid.gsim(ITA10).compute(records(random_scenarios(9)), [PGA()], mean, shared, shared, shared)
    assert_allclose(shared, 0.337 * np.log(10))


def test_a_bad_row_or_measure_is_a_value_error():
    inputs = random_scenarios(9)
    with pytest.raises(ValueError, match="10 % damping is not supported"):
        compute(valid.gsim(ITA10), records(inputs), [SA(1.0, 10)])
    inputs["vs30"][4] = np.nan
    with pytest.raises(ValueError, match=f"{ITA10}: vs30 is nan in row 4"):
        compute(valid.gsim(ITA10), records(inputs))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (ITA10, {"site_class": "B", "mechanism": "unknown", "sigma": 0.6}),
        ("BenitoEtAl1992Irpinia", {"as_printed": True, "site_class": "rock"}),
        ("BindiEtAl2004RVT", {"q": ((0, 60, 0.8),), "stress_drop": np.float64(3)}),
    ],
)
def test_a_model_survives_pickling_and_its_own_text(name, options):
    gsim, context = registry[name](**options), records(random_scenarios(300))
    size = len(pickle.dumps(gsim))
    expected = compute(gsim, context)
    assert len(pickle.dumps(gsim)) == size, "a cache was pickled"
    for rebuilt in (pickle.loads(pickle.dumps(gsim)), valid.gsim(str(gsim)), copy.deepcopy(gsim)):
        assert rebuilt == gsim != registry[name]()
        assert_array_equal(compute(rebuilt, context), expected)


def test_options_change_what_is_required():
    gsim = engine.BindiEtAl2011Horizontal(site_class="ec8", mechanism="normal")
    assert gsim.requires() == ("ec8", "mag", "rjb")
    assert engine.BindiEtAl2004RVT(distance="rrup").requires() == ("mag", "rrup")
    assert engine.BindiEtAl2011Horizontal().requires() == ("mag", "rake", "rjb", "vs30")


def test_only_single_source_models_are_marked_unverified():
    marked = {name for name in READY if registry[name].non_verified}
    assert marked == {"BindiEtAl2011Vertical", *BENITO}


def test_a_subclass_may_override_or_edit_its_coefficients():
    class Doubled(engine.ZonnoMontaldo2002):
        COEFFS = CoeffsTable(
            sa_damping=5,
            table=f"IMT a b c h e sigma\npga {-1.632 + np.log10(2)} 0.304 -1 2.7 0 0.275",
        )

    context = records(random_scenarios(9))
    base = compute(engine.ZonnoMontaldo2002(), context, [PGA()])[0]
    variant = Doubled()
    assert_allclose(compute(variant, context, [PGA()])[0] - base, np.log(2))
    variant.COEFFS[PGA()]["a"] = -0.632
    assert_allclose(compute(variant, context, [PGA()])[0] - base, np.log(10))
    with pytest.raises(ValueError, match=r"the model gives PGA$"):
        compute(variant, context, [PGV()])


def test_inside_modifiable_gmpe_and_avg_gmpe():
    inputs = random_scenarios(50)
    ita10 = mean_stds(f'[{ITA10}]\nsite_class = "B"', ["PGA"], inputs)
    zm02 = mean_stds("ZonnoMontaldo2002", ["PGA"], inputs)
    scaled = f"""[ModifiableGMPE]
        gmpe.{ITA10}.site_class = "B"
        set_scale_median_scalar.scaling_factor = 2.0"""
    assert_allclose(mean_stds(scaled, ["PGA"], inputs)[0], ita10[0] + np.log(2))
    averaged = f"""[AvgGMPE]
        b1.{ITA10}.site_class = "B"
        b1.{ITA10}.weight = 0.75
        b2.ZonnoMontaldo2002.weight = 0.25"""
    assert_allclose(mean_stds(averaged, ["PGA"], inputs)[0], 0.75 * ita10[0] + 0.25 * zm02[0])


def test_component_conversion_never_shrinks_the_zm02_spectrum():
    context = records(random_scenarios(9))

    def mean(name, convert):
        gsim = valid.gsim(name)
        return contexts.get_mean_stds(gsim, context, [SA(1.0)], horiz_comp_to_geom_mean=convert)[0]

    assert_allclose(mean("ZonnoMontaldo2002", True), mean("ZonnoMontaldo2002", False))
    assert (mean("BindiEtAl2010", True) < mean("BindiEtAl2010", False)).all()
