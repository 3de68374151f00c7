//! One cycle of GMRES over the ranks. The basis is single precision, so a cycle is good for a few digits.

use aerolace_common::comm::Comm;
use nalgebra::Complex;

use crate::simd::InstructionSet;

type Scalar = Complex<f64>;

/// `K` is 1 for real vectors, and 2 for complex ones, whose real and imaginary parts alternate.
pub(crate) struct Gmres<const K: usize> {
    set: InstructionSet,
    length: usize,
    basis: Vec<f32>,
    /// By columns.
    triangle: Vec<Vec<Scalar>>,
    rotations: Vec<(Scalar, f64)>,
    right_side: Vec<Scalar>,
    sums: Vec<[f64; K]>,
}

impl<const K: usize> Gmres<K> {
    /// Memory is touched only as far as the iterations go.
    pub fn new(set: InstructionSet, length: usize, most_iterations: usize) -> Self {
        Self {
            set,
            length,
            basis: vec![0.0; (most_iterations + 1) * length],
            triangle: (0..most_iterations).map(|column| vec![Scalar::default(); column + 2]).collect(),
            rotations: vec![Default::default(); most_iterations],
            right_side: vec![Scalar::default(); most_iterations + 1],
            sums: vec![[0.0; K]; most_iterations],
        }
    }

    /// Replaces `vector`, of unit norm, by x with |A x − vector| ≤ `tolerance` if it can.
    pub fn solve(
        &mut self,
        comm: &Comm,
        vector: &mut [f32],
        tolerance: f64,
        mut operator: impl FnMut(&[f32], &mut [f32]),
    ) {
        let Self { set, length, .. } = *self;
        let Self { basis, triangle, rotations, right_side, sums, .. } = self;
        right_side.fill(Scalar::default());
        right_side[0].re = 1.0;
        basis[..length].copy_from_slice(vector);

        let mut size = 0;
        while size < triangle.len() && right_side[size].norm_sqr() > tolerance * tolerance {
            let (known, rest) = basis.split_at_mut((size + 1) * length);
            let (next, column) = (&mut rest[..length], &mut triangle[size]);
            let direction = |index: usize| &known[index * length..][..length];
            operator(direction(size), next);

            // Classical Gram-Schmidt needs one reduction for all the products.
            (0..=size).for_each(|index| sums[index] = dot(set, direction(index), next));
            comm.sum_each(sums[..=size].as_flattened_mut());
            for index in (0..=size).rev() {
                column[index] = Scalar::new(sums[index][0], sums[index].get(1).copied().unwrap_or(0.0));
                add_multiple::<K>(set, next, -column[index], direction(index));
            }
            let norm = comm.sum(dot::<1>(set, next, next)[0]).sqrt();
            let scale = (1.0 / norm.max(1e-30)) as f32;
            next.iter_mut().for_each(|entry| *entry *= scale);

            (0..size).for_each(|row| rotate(column, row, rotations[row]));
            let radius = (column[size].norm_sqr() + norm * norm).sqrt();
            (rotations[size], column[size + 1]) = ((column[size] / radius, norm / radius), norm.into());
            rotate(column, size, rotations[size]);
            rotate(right_side, size, rotations[size]);
            size += 1;
        }

        vector.fill(0.0);
        for index in (0..size).rev() {
            let weight = right_side[index] / triangle[index][index];
            (0..index).for_each(|row| right_side[row] -= weight * triangle[index][row]);
            add_multiple::<K>(set, vector, weight, &basis[index * length..][..length]);
        }
    }
}

fn rotate(values: &mut [Scalar], row: usize, (cosine, sine): (Scalar, f64)) {
    let (upper, lower) = (values[row], values[row + 1]);
    (values[row], values[row + 1]) = (cosine.conj() * upper + sine * lower, cosine * lower - sine * upper);
}

const LANES: usize = 32;

/// āᵀb. Short runs are summed in independent lanes, which vectorises, and the runs in double precision.
fn dot<const K: usize>(set: InstructionSet, a: &[f32], b: &[f32]) -> [f64; K] {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let sign = |part: usize, lane: usize| if part & lane == 1 { -1.0 } else { 1.0 };
    let rest = |part: usize| {
        (0..a_rest.len()).map(|lane| sign(part, lane) * f64::from(a_rest[lane] * b_rest[lane ^ part])).sum()
    };
    let mut totals: [f64; K] = std::array::from_fn(rest);
    set.compile(
        #[inline(always)]
        || {
            for (a, b) in a.chunks(256).zip(b.chunks(256)) {
                for part in 0..K {
                    let mut sums = [0.0; LANES];
                    for (a, b) in a.iter().zip(b) {
                        let b = if part == 0 { *b } else { swapped(b) };
                        for lane in 0..LANES {
                            sums[lane] += a[lane] * b[lane];
                        }
                    }
                    totals[part] += (0..LANES).map(|lane| sign(part, lane) * f64::from(sums[lane])).sum::<f64>();
                }
            }
        },
    );
    totals
}

/// Each real part trades places with its imaginary part.
#[inline(always)]
fn swapped(values: &[f32; LANES]) -> [f32; LANES] {
    let mut pairs: [u64; LANES / 2] = bytemuck::cast(*values);
    for pair in &mut pairs {
        *pair = pair.rotate_left(32);
    }
    bytemuck::cast(pairs)
}

fn add_multiple<const K: usize>(set: InstructionSet, target: &mut [f32], factor: Scalar, vector: &[f32]) {
    let (real, imaginary) = (factor.re as f32, factor.im as f32);
    set.compile(
        #[inline(always)]
        || {
            for (target, entry) in target.as_chunks_mut::<K>().0.iter_mut().zip(vector.as_chunks::<K>().0) {
                if K == 1 {
                    target[0] += real * entry[0];
                } else {
                    target[0] += real * entry[0] - imaginary * entry[K - 1];
                    target[K - 1] += real * entry[K - 1] + imaginary * entry[0];
                }
            }
        },
    );
}
