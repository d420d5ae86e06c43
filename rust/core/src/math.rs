//! Branch-free elementary functions, which vectorise where the library's do not.
//!
//! The fitted polynomials interpolate their function at Chebyshev points of the stated interval.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// `a * b + c`. Without the instruction, `mul_add` would be a slow library call.
#[inline(always)]
pub fn fma<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

#[inline(always)]
pub fn fma32<const FMA: bool>(a: f32, b: f32, c: f32) -> f32 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

/// One instruction, where `f64::max` spends three on NaN, which validation has already excluded.
#[inline(always)]
pub fn max<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn min<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// A polynomial as cubics in x, combined in x⁴: short dependency chains keep the processor busy.
#[inline(always)]
fn polynomial<const FMA: bool, const N: usize>(x: f64, cubics: &[[f64; 4]; N]) -> f64 {
    let x2 = x * x;
    let x4 = x2 * x2;
    let mut sum = 0.0;
    for i in (0..N).rev() {
        let c = &cubics[i];
        let cubic = fma::<FMA>(fma::<FMA>(c[3], x, c[2]), x2, fma::<FMA>(c[1], x, c[0]));
        sum = if i == N - 1 {
            cubic
        } else {
            fma::<FMA>(sum, x4, cubic)
        };
    }
    sum
}

/// ln(1 + x) / x for 1 + x from √½ to √2, to 1e-13.
#[allow(clippy::unreadable_literal)]
const LN_1P_OVER_X: [[f64; 4]; 4] = [
    [
        1.00000000000006,
        -0.5000000000011265,
        0.3333333332712003,
        -0.24999999953162405,
    ],
    [
        0.20000001028450964,
        -0.1666667259432037,
        0.14285652602292326,
        -0.12499662457504469,
    ],
    [
        0.11112751201216327,
        -0.10009844142643493,
        0.0907272607199673,
        -0.08183037252742005,
    ],
    [
        0.07701877299236076,
        -0.08239791265706153,
        0.07907444340206332,
        -0.03879937721476473,
    ],
];

const TWO_TO_52: f64 = 4_503_599_627_370_496.0;

/// The natural logarithm of a positive, normal number, to 1e-13.
#[inline(always)]
pub fn ln<const FMA: bool>(x: f64) -> f64 {
    const SQRT_HALF: u64 = FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - SQRT_HALF);
    // AVX2 cannot convert 64-bit integers, so the exponent is read through a float's mantissa.
    let exponent = f64::from_bits((bits >> 52) | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let reduced = f64::from_bits((bits & ((1 << 52) - 1)) + SQRT_HALF) - 1.0;
    fma::<FMA>(
        reduced,
        polynomial::<FMA, 4>(reduced, &LN_1P_OVER_X),
        exponent * LN_2,
    )
}

const EXP_SERIES: [[f64; 4]; 3] = [
    [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5_040.0],
    [
        1.0 / 40_320.0,
        1.0 / 362_880.0,
        1.0 / 3_628_800.0,
        1.0 / 39_916_800.0,
    ],
];

/// Arguments stop here, so that products of the result never reach the slow subnormal numbers.
const EXP_FLOOR: f64 = -200.0;

/// The exponential of a number below 700, to a relative 1e-13.
#[inline(always)]
pub fn exp<const FMA: bool>(x: f64) -> f64 {
    // Adding this rounds to an integer, and leaves it in the low bits.
    const ROUND: f64 = 1.5 * TWO_TO_52;
    let x = max(x, EXP_FLOOR);
    let shifted = fma::<FMA>(x, LOG2_E, ROUND);
    let reduced = fma::<FMA>(shifted - ROUND, -LN_2, x);
    let mantissa = polynomial::<FMA, 3>(reduced, &EXP_SERIES);
    f64::from_bits(mantissa.to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// Beyond this many deviations, the normal distribution function is 1 in double precision.
pub const NORMAL_TAIL_END: f32 = 8.3;

/// log2 of the normal survival function from 0 to `NORMAL_TAIL_END`.
#[allow(clippy::unreadable_literal)]
const LOG2_NORMAL_TAIL: [f32; 9] = [
    -0.99998146,
    -1.1514784,
    -0.45781413,
    -0.05469872,
    0.008932388,
    -0.0010658891,
    8.5887055e-5,
    -4.1299127e-6,
    8.882354e-8,
];

/// 2^x from -½ to ½.
#[allow(clippy::unreadable_literal)]
const EXP2: [f32; 6] = [
    1.0000001,
    std::f32::consts::LN_2,
    0.24022107,
    0.05550357,
    0.009676032,
    0.0013390863,
];

#[inline(always)]
fn horner32<const FMA: bool, const N: usize>(x: f32, coefficients: &[f32; N]) -> f32 {
    let mut sum = coefficients[N - 1];
    for i in (0..N - 1).rev() {
        sum = fma32::<FMA>(sum, x, coefficients[i]);
    }
    sum
}

/// The probability that a standard normal variable exceeds `z`, to a relative 3e-5.
#[inline(always)]
pub fn normal_survival<const FMA: bool>(z: f32) -> f32 {
    const ROUND: f32 = 1.5 * 8_388_608.0;
    let log2 = horner32::<FMA, 9>(min(z.abs(), NORMAL_TAIL_END), &LOG2_NORMAL_TAIL);
    let shifted = log2 + ROUND;
    let mantissa = horner32::<FMA, 6>(log2 - (shifted - ROUND), &EXP2);
    let tail = f32::from_bits(mantissa.to_bits().wrapping_add(shifted.to_bits() << 23));
    if z < 0.0 { 1.0 - tail } else { tail }
}
