//! The sum of a site term and a mechanism term, looked up for each row's category.

use crate::rows::{CATEGORIES, MECHANISMS};
use crate::simd::Width;

/// In ln units; NaN marks a category that is not covered.
#[derive(Clone, Debug)]
pub struct Offsets([f64; CATEGORIES]);

impl Offsets {
    pub fn new(site_terms: &[Option<f64>], mechanism_terms: [Option<f64>; MECHANISMS]) -> Self {
        Self(std::array::from_fn(|category| {
            let site = site_terms.get(category / MECHANISMS).copied().flatten();
            site.unwrap_or(f64::NAN) + mechanism_terms[category % MECHANISMS].unwrap_or(f64::NAN)
        }))
    }

    /// The set of covered categories.
    pub fn covered(&self) -> u32 {
        (0..CATEGORIES).fold(0, |set, i| set | u32::from(!self.0[i].is_nan()) << i)
    }

    #[inline(always)]
    pub fn of(&self, category: u8) -> f64 {
        self.0[usize::from(category) % CATEGORIES]
    }

    #[inline(always)]
    pub fn look_up(&self, width: Width, categories: &[u8], out: &mut [f64]) {
        let done = if width == Width::Avx512 {
            self.permute(categories, out)
        } else {
            0
        };
        for (out, &category) in out[done..].iter_mut().zip(&categories[done..]) {
            *out = self.of(category);
        }
    }

    /// Returns how many rows it did. The compiler would gather from memory, which is several
    /// times slower than picking from registers.
    #[inline(always)]
    #[cfg_attr(
        not(target_arch = "x86_64"),
        allow(unused_variables, clippy::unused_self)
    )]
    fn permute(&self, categories: &[u8], out: &mut [f64]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V4::try_new() {
            use std::arch::x86_64::__m512d;
            let avx = simd.avx512f;
            let [a, b, c, d]: [__m512d; 4] = pulp::cast(self.0);
            let groups = out.as_chunks_mut::<8>().0;
            for (out, &eight) in groups.iter_mut().zip(categories.as_chunks::<8>().0) {
                let index = avx._mm512_cvtepu8_epi64(pulp::cast([eight, [0; 8]]));
                let upper = avx._mm512_test_epi64_mask(index, avx._mm512_set1_epi64(16));
                let low = avx._mm512_permutex2var_pd(a, index, b);
                let high = avx._mm512_permutex2var_pd(c, index, d);
                *out = pulp::cast(avx._mm512_mask_blend_pd(upper, low, high));
            }
            return 8 * groups.len();
        }
        0
    }
}
