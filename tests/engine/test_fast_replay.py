"""Models replayed from a recording, against the models themselves."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import valid
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.gsim import get_available_gsims

from itagmpe.engine.fast.replay import models
from itagmpe.engine.fast.replay.models import Columns, Model

COMMON = [
    "AbrahamsonEtAl2014",
    "AkkarEtAlRjb2014",
    "BindiEtAl2011",
    "BindiEtAl2014Rjb",
    "BooreEtAl2014",
    "CampbellBozorgnia2014",
    "CauzziEtAl2014",
    "ChiouYoungs2008",
    "ChiouYoungs2014",
    "LanzanoEtAl2019_RJB_OMO",
    "ZhaoEtAl2006Asc",
]
RANGES = {
    "vs30": (150, 1600),
    "z1pt0": (10, 700),
    "z2pt5": (0.2, 5),
    "dip": (20, 90),
    "rake": (-180, 180),
    "ztor": (0, 20),
    "width": (2, 25),
    "hypo_depth": (2, 60),
    "rx": (-60, 60),
    "lon": (10, 15),
    "lat": (40, 45),
}
SITE = {"vs30", "z1pt0", "z2pt5", "vs30measured", "backarc", "region"}


@pytest.fixture(autouse=True)
def record_at_once(monkeypatch):
    monkeypatch.setattr(models, "ROWS_PER_RECORDING", 1)


def batch(maker, rng, magnitude, constant=(), count=600):
    contexts = maker.new_ctx(count)
    for name in contexts.dtype.names:
        size = 1 if name in constant else count
        if contexts.dtype[name].kind in "biu":
            contexts[name] = rng.integers(2, size=size)
        elif name in RANGES:
            contexts[name] = rng.uniform(*RANGES[name], size)
        elif contexts.dtype[name].kind == "f":
            contexts[name] = 300 * rng.random(size) ** 3
    contexts["mag"] = magnitude
    return contexts


def replayed_batches(gsim):
    """How many of 12 were replayed. Each recording also meets rows that it has not seen."""
    maker, rng, count = (
        simple_cmaker([gsim], ["PGA", "SA(0.2)", "SA(1.0)"]),
        np.random.default_rng(0),
        0,
    )
    for constant in (SITE, ()):
        model = Model()
        for magnitude in (4.6, 6.0, 7.4):
            first, second = (batch(maker, rng, magnitude, constant) for _ in range(2))
            for name in SITE.intersection(constant, first.dtype.names):
                second[name] = first[name]
            for contexts in (first, second):
                try:
                    expected = maker.get_4MN([contexts.copy()], gsim)[:2]
                except Exception:
                    continue
                found = model.motion(maker, gsim, Columns(contexts))
                if found is not None:
                    assert_allclose(found, expected, rtol=0, atol=1e-11, err_msg=str(gsim))
                    count += 1
    return count


@pytest.mark.parametrize("name", COMMON)
def test_common_models_are_replayed_exactly(name):
    assert replayed_batches(valid.gsim(name)) == 12


def test_every_model_is_replayed_exactly_or_not_at_all(request):
    names = sorted(
        name
        for name, kind in get_available_gsims().items()
        if isinstance(kind, type) and "hazardlib" in kind.__module__
    )
    counts = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name in names if request.config.getoption("all_engine_cases") else names[::25]:
            try:
                gsim = valid.gsim(name)
                maker = simple_cmaker([gsim], ["PGA", "SA(0.2)", "SA(1.0)"])
                maker.get_4MN([batch(maker, np.random.default_rng(0), 6.0)], gsim)
            except Exception:
                # It needs options, or lacks these measures.
                continue
            counts[name] = replayed_batches(gsim)
    print(f"{sum(count > 0 for count in counts.values())} of {len(counts)} models are replayed")
    assert np.mean([count > 0 for count in counts.values()]) > 0.5


class Invented:
    """Not a subclass of hazardlib's GMPE, which would register it."""

    def __init__(self, formula):
        self.formula = formula

    def compute(self, ctx, imts, mean, sig, tau, phi):
        mean[0], sig[0] = self.formula(ctx), 0.5


def motions(formula, *distances):
    maker, model = simple_cmaker([valid.gsim("BindiEtAl2011")], ["PGA"]), Model()
    for each in distances:
        contexts = batch(maker, np.random.default_rng(0), 6.0, count=len(each))
        contexts["rjb"] = each
        found = model.motion(maker, Invented(formula), Columns(contexts))
        assert (contexts["rjb"] == each).all()
        yield None if found is None else found[0, 0].tolist()


def clipped_in_place(ctx):
    ctx.rjb[ctx.rjb < 2] = 2
    return ctx.rjb


def forgiving(ctx):
    try:
        return ctx.rjb - float(ctx.rjb[0]) * (ctx.rjb > 1e3)
    except Exception:
        return ctx.rjb


@pytest.mark.parametrize(
    "formula",
    [
        lambda ctx: ctx.rjb - ctx.rjb.mean(),
        lambda ctx: ctx.rjb * ctx.rake[0],
        lambda ctx: np.cumsum(ctx.rjb),
        lambda ctx: ctx.rjb[::-1],
        lambda ctx: ctx.rjb / len(ctx),
        lambda ctx: ctx.rjb + np.arange(len(ctx)),
        clipped_in_place,
        forgiving,
    ],
)
def test_a_model_whose_rows_are_not_apart_is_not_replayed(formula):
    assert list(motions(formula, [1.0, 2.0, 5.0])) == [None]


def test_a_decision_of_the_model_is_checked_on_each_batch():
    def formula(ctx):
        return np.where(ctx.rjb > 10, 7.0, ctx.rjb) if np.any(ctx.rjb > 10) else ctx.rjb

    assert list(motions(formula, [1.0, 2.0], [3.0, 20.0], [4.0, 5.0])) == [[1, 2], [3, 7], [4, 5]]


def test_a_constant_is_checked_on_each_batch():
    found = motions(lambda ctx: 2 * ctx.rjb, [1.0, 1.0], [3.0, 3.0], [1.0, 4.0])
    assert list(found) == [[2, 2], [6, 6], [2, 8]]


def test_a_change_in_place_reaches_an_alias_but_not_a_copy():
    def formula(ctx):
        first = ctx.rjb + 1
        alias, other = first[:], first[first > 0]
        alias[ctx.rjb > 1] *= 10
        total = np.zeros_like(first)
        total[ctx.rjb + 1 > 0] = other
        return first + total

    assert list(motions(formula, [1.0, 2.0])) == [[4, 33]]
