//! Measures one core's peak rates of arithmetic and of reading memory, to set the flow kernel beside.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

/// Enough independent chains to fill the pipelines.
const CHAINS: usize = 12;

/// Each returns how many operations or bytes it got through.
struct MultiplyAdds;
struct Reads<'a>(&'a [f64]);

impl WithSimd for MultiplyAdds {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (rounds, factor) = (5_000_000, simd.splat_f64s(black_box(0.5)));
        let mut sums = black_box([factor; CHAINS]);
        for _ in 0..rounds {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, factor, factor);
            }
        }
        black_box(sums);
        2.0 * (rounds * CHAINS * size_of::<S::f64s>() / size_of::<f64>()) as f64
    }
}

impl WithSimd for Reads<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut sums = [simd.splat_f64s(0.0); CHAINS];
        for run in S::as_simd_f64s(self.0).0.as_chunks::<CHAINS>().0 {
            for chain in 0..CHAINS {
                sums[chain] = simd.add_f64s(sums[chain], run[chain]);
            }
        }
        black_box(sums);
        size_of_val(self.0) as f64
    }
}

/// The best of several tries, in thousands of millions a second.
fn rate(work: impl Fn() -> f64) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work() / start.elapsed().as_secs_f64() / 1e9
    };
    (0..7).map(once).fold(0.0, f64::max)
}

fn main() {
    let (arch, memory) = (Arch::new(), vec![1.0; 50_000_000]);
    println!("Fused multiply-adds: {:.0} GFLOP/s", rate(|| arch.dispatch(MultiplyAdds)));
    println!("Reading 400 MB: {:.0} GB/s", rate(|| arch.dispatch(Reads(&memory))));
}
