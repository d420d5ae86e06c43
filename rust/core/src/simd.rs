//! Chooses the vector width at run time.
//!
//! Kernels are plain loops. Each is inlined into one entry point per width, where the compiler
//! vectorises it for that width's instructions.

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Baseline,
    Avx2,
    Avx512,
}

/// Work to compile once per width. `run`, and every loop below it, must be `#[inline(always)]`.
pub trait Task {
    type Output;
    /// `FMA` says whether the processor fuses multiply and add.
    fn run<const FMA: bool>(self) -> Self::Output;
}

impl Width {
    /// The widths that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        [
            Some(Self::Baseline),
            #[cfg(target_arch = "x86_64")]
            V3::try_new().map(|_| Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            V4::try_new().map(|_| Self::Avx512),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// Runs the task at this width, or at the baseline if the processor lacks it.
    pub fn dispatch<T: Task>(self, task: T) -> T::Output {
        #[cfg(target_arch = "x86_64")]
        match (self, V3::try_new(), V4::try_new()) {
            (Self::Avx512, _, Some(simd)) => return simd.vectorize(Fused(task)),
            (Self::Avx2, Some(simd), _) => return simd.vectorize(Fused(task)),
            _ => {}
        }
        task.run::<{ cfg!(target_arch = "aarch64") }>()
    }
}

#[cfg(target_arch = "x86_64")]
struct Fused<T>(T);

#[cfg(target_arch = "x86_64")]
impl<T: Task> pulp::NullaryFnOnce for Fused<T> {
    type Output = T::Output;

    #[inline(always)]
    fn call(self) -> T::Output {
        self.0.run::<true>()
    }
}
