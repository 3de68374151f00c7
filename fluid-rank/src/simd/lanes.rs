//! The one operation that differs between instruction sets.

use pulp::Simd;

use super::BATCH;

pub(crate) trait Lanes: Simd {
    const WIDTH: usize = size_of::<Self::f64s>() / size_of::<f64>();

    /// Transposes the square formed by the first [`Lanes::WIDTH`] vectors.
    fn transpose(self, square: &mut [Self::f64s; BATCH]);
}

impl Lanes for pulp::Scalar {
    #[inline(always)]
    fn transpose(self, _: &mut [f64; BATCH]) {}
}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {
    #[inline(always)]
    fn transpose(self, square: &mut [Self::f64s; BATCH]) {
        let [a, b]: [[f64; 2]; 2] = bytemuck::cast([square[0], square[1]]);
        [square[0], square[1]] = bytemuck::cast([[a[0], b[0]], [a[1], b[1]]]);
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn transpose(self, square: &mut [Self::f64s; BATCH]) {
        use bytemuck::cast;
        let avx = self.avx;
        let [a, b, c, d] = [cast(square[0]), cast(square[1]), cast(square[2]), cast(square[3])];
        let (even_ab, odd_ab) = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b));
        let (even_cd, odd_cd) = (avx._mm256_unpacklo_pd(c, d), avx._mm256_unpackhi_pd(c, d));
        square[0] = cast(avx._mm256_permute2f128_pd::<0x20>(even_ab, even_cd));
        square[1] = cast(avx._mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd));
        square[2] = cast(avx._mm256_permute2f128_pd::<0x31>(even_ab, even_cd));
        square[3] = cast(avx._mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd));
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V4 {
    #[inline(always)]
    fn transpose(self, square: &mut [Self::f64s; BATCH]) {
        let avx = self.avx512f;
        let mut rows: [std::arch::x86_64::__m512d; BATCH] = bytemuck::cast(*square);
        // Interleave single numbers between neighbouring rows, then pairs between rows two and four apart.
        for row in [0, 2, 4, 6] {
            let (a, b) = (rows[row], rows[row + 1]);
            (rows[row], rows[row + 1]) = (avx._mm512_unpacklo_pd(a, b), avx._mm512_unpackhi_pd(a, b));
        }
        for (first, second) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
            let (a, b) = (rows[first], rows[second]);
            (rows[first], rows[second]) =
                (avx._mm512_shuffle_f64x2::<0x88>(a, b), avx._mm512_shuffle_f64x2::<0xdd>(a, b));
        }
        *square = bytemuck::cast(rows);
    }
}
