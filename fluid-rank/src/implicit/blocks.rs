//! Small dense blocks in single precision. An entry has `K` parts: one if it is real, and two if it is complex.

/// Stored by columns.
pub(crate) type Block<const N: usize, const K: usize> = [[[f32; K]; N]; N];

#[inline(always)]
fn times<const K: usize>(a: [f32; K], b: [f32; K]) -> [f32; K] {
    let mut product = [a[0] * b[0]; K];
    if K == 2 {
        (product[0], product[K - 1]) = (product[0] - a[K - 1] * b[K - 1], a[0] * b[K - 1] + a[K - 1] * b[0]);
    }
    product
}

#[inline(always)]
fn subtract_multiple<const N: usize, const K: usize>(
    column: &mut [[f32; K]; N],
    factor: [f32; K],
    other: &[[f32; K]; N],
) {
    for row in 0..N {
        let term = times(factor, other[row]);
        for part in 0..K {
            column[row][part] -= term[part];
        }
    }
}

/// `target` −= `left`·`right`.
#[inline(always)]
pub(super) fn subtract_product<const N: usize, const K: usize>(
    target: &mut Block<N, K>,
    left: &Block<N, K>,
    right: &Block<N, K>,
) {
    for column in 0..N {
        for inner in 0..N {
            subtract_multiple(&mut target[column], right[column][inner], &left[inner]);
        }
    }
}

/// Gauss-Jordan by column operations, with pivoting.
#[inline(always)]
pub(super) fn inverse<const N: usize, const K: usize>(mut block: Block<N, K>) -> Block<N, K> {
    let square = |entry: [f32; K]| entry.iter().map(|part| part * part).sum::<f32>();
    let mut inverse = [[[0.0; K]; N]; N];
    (0..N).for_each(|k| inverse[k][k][0] = 1.0);
    for row in 0..N {
        let pivot = (row..N).max_by(|&a, &b| square(block[a][row]).total_cmp(&square(block[b][row]))).unwrap_or(row);
        block.swap(row, pivot);
        inverse.swap(row, pivot);
        let scale: [f32; K] =
            std::array::from_fn(|part| [1.0, -1.0][part] * block[row][row][part] / square(block[row][row]));
        let (unit, unit_inverse) = (block[row].map(|x| times(x, scale)), inverse[row].map(|x| times(x, scale)));
        for column in 0..N {
            let factor = block[column][row];
            subtract_multiple(&mut block[column], factor, &unit);
            subtract_multiple(&mut inverse[column], factor, &unit_inverse);
        }
        (block[row], inverse[row]) = (unit, unit_inverse);
    }
    inverse
}

/// A block times a vertex's values, which are padded to the `W` lanes of a register. Each column is read with whatever
/// follows it, which lands in the padding, so `blocks` needs a spare at its end.
#[inline(always)]
pub(super) fn wide_times<const N: usize, const K: usize, const W: usize>(
    blocks: &[Block<N, K>],
    index: usize,
    vector: &[f32; W],
) -> [f32; W] {
    let entries = blocks[index..index + 2].as_flattened().as_flattened().as_flattened();
    // Two sums: of the even and odd columns, or by the real and imaginary parts.
    let mut sums = [[0.0; W]; 2];
    for part in 0..N * K {
        for lane in 0..W {
            let term = entries[part / K * N * K + lane] * vector[part];
            sums[part % 2][lane] = if part < 2 { term } else { sums[part % 2][lane] + term };
        }
    }
    let mut product = sums[0];
    for lane in 0..W {
        product[lane] += if K == 1 { sums[1][lane] } else { [-1.0, 1.0][lane % 2] * sums[1][lane ^ 1] };
    }
    product
}
