//! Every vector width against the scalar library functions.

use std::f64::consts::FRAC_1_SQRT_2;

use itagmpe_core::math::{exp, ln, normal_survival};
use itagmpe_core::simd::{Task, Width};

enum Function {
    Ln,
    Exp,
    NormalSurvival,
}

struct Apply<'a>(&'a Function, Vec<f64>);

impl Task for Apply<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<const FMA: bool>(mut self) -> Vec<f64> {
        for x in &mut self.1 {
            *x = match self.0 {
                Function::Ln => ln::<FMA>(*x),
                Function::Exp => exp::<FMA>(*x),
                Function::NormalSurvival => f64::from(normal_survival::<FMA>(*x as f32)),
            };
        }
        self.1
    }
}

fn between(low: f64, high: f64) -> impl Iterator<Item = f64> {
    (0..=100_003).map(move |i| low + (high - low) * f64::from(i) / 100_003.0)
}

fn assert_close(function: &Function, at: &[f64], tolerance: f64, error: fn(f64, f64) -> f64) {
    for width in Width::available() {
        for (&x, value) in at.iter().zip(width.dispatch(Apply(function, at.to_vec()))) {
            assert!(
                error(x, value).abs() < tolerance,
                "{width:?} at {x}: {value}"
            );
        }
    }
}

#[test]
fn logarithm() {
    let at: Vec<_> = between(-700.0, 700.0)
        .map(f64::exp)
        .chain(between(0.5, 2.0))
        .collect();
    assert_close(&Function::Ln, &at, 1e-13, |x, value| {
        (value - x.ln()) / x.ln().abs().max(1.0)
    });
}

#[test]
fn exponential() {
    let at: Vec<_> = between(-200.0, 700.0).collect();
    assert_close(&Function::Exp, &at, 1e-13, |x, value| value / x.exp() - 1.0);
}

#[test]
fn normal_tail() {
    let at: Vec<_> = between(-12.0, 8.3).collect();
    assert_close(&Function::NormalSurvival, &at, 3e-5, |z, value| {
        value / (0.5 * libm::erfc(z * FRAC_1_SQRT_2)) - 1.0
    });
}
