//! SIMD lanes, chosen when the program runs: the nodes of a cluster differ.
//!
//! Everything that a [`Kernel`] calls must be `#[inline(always)]`, or it is compiled for the baseline processor.

mod gather;
mod lanes;
mod pack;

pub(crate) use gather::{Index, Record, Table};
pub(crate) use lanes::Lanes;
pub(crate) use pack::{Pack, Row};
use pulp::Simd;

/// Edges are stored in batches of this many, the widest lanes in use.
pub(crate) const BATCH: usize = 8;

/// One number for each edge of a batch.
pub(crate) type Batched = [f64; BATCH];

/// A loop that is compiled once for each instruction set.
pub(crate) trait Kernel {
    fn run<L: Lanes>(self, lanes: L);
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum InstructionSet {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl InstructionSet {
    /// What this processor has, the fastest last.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            Some(Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
        ];
        sets.into_iter().flatten()
    }

    /// The fastest, unless `AEROLACE_SIMD` names another that is available.
    pub fn chosen() -> Self {
        let wanted = std::env::var("AEROLACE_SIMD").unwrap_or_default();
        let named = Self::available().find(|set| set.name().eq_ignore_ascii_case(&wanted));
        named.or_else(|| Self::available().last()).unwrap_or(Self::Scalar)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "AVX-512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "NEON",
        }
    }

    /// Lets the compiler vectorise plain loops with these instructions. Mark the closure `#[inline(always)]`.
    pub fn compile(self, work: impl FnOnce()) {
        self.run(Plain(work));
    }

    pub fn run(self, kernel: impl Kernel) {
        match self {
            Self::Scalar => kernel.run(pulp::Scalar),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(lanes) => Simd::vectorize(lanes, Call(kernel, lanes)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(lanes) => Simd::vectorize(lanes, Call(kernel, lanes)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(lanes) => Simd::vectorize(lanes, Call(kernel, lanes)),
        }
    }
}

struct Plain<F>(F);

impl<F: FnOnce()> Kernel for Plain<F> {
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        self.0();
    }
}

struct Call<K, L>(K, L);

impl<K: Kernel, L: Lanes> pulp::WithSimd for Call<K, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.0.run(self.1);
    }
}
