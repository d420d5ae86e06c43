//! Exceedance rates at every width against the truncated normal's definition.

use std::f64::consts::FRAC_1_SQRT_2;

use itagmpe_core::hazard::Exceedance;
use itagmpe_core::simd::Width;

fn survival(z: f64, limit: f64) -> f64 {
    let tail = |z: f64| 0.5 * libm::erfc(z * FRAC_1_SQRT_2);
    ((tail(z) - tail(limit)) / (1.0 - 2.0 * tail(limit))).clamp(0.0, 1.0)
}

#[test]
fn rates_add_up_by_site_and_leave_their_neighbours_alone() {
    // 21 levels fill one register and part of another; a site's 22nd rate is another measure's.
    let levels: Vec<_> = (0..21).map(|i| -7.0 + 0.4 * f64::from(i)).collect();
    let mean: Vec<_> = (0..700).map(|i| -6.0 + 0.007 * f64::from(i)).collect();
    let site: Vec<_> = (0..700).map(|i| i % 3).collect();
    for width in Width::available() {
        for truncation in [1e-9, 0.5, 3.0, 99.0] {
            let mut rates = [0.0; 3 * 22];
            Exceedance {
                levels: &levels,
                truncation,
                mean: &mean,
                sigma: &[0.7; 700],
                weight: &[0.01; 700],
                site: &site,
                rates: &mut rates,
                site_stride: 22,
            }
            .accumulate(width);
            for (i, &rate) in rates.iter().enumerate() {
                let expected = levels.get(i % 22).map_or(0.0, |level| {
                    let rows = mean.iter().skip(i / 22).step_by(3);
                    rows.map(|mean| 0.01 * survival((level - mean) / 0.7, truncation))
                        .sum()
                });
                let error = (f64::from(rate) - expected).abs();
                assert!(
                    error <= 1e-4 * expected + 1e-9,
                    "{width:?}, {truncation}, rate {i}"
                );
            }
        }
    }
}
