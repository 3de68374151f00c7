//! One cycle of GMRES over the ranks. The basis is single precision: Newton asks for a few digits at a time.

use aerolace_common::comm::Comm;

use crate::simd::InstructionSet;

const MOST_ITERATIONS: usize = 40;

pub(super) struct Gmres {
    set: InstructionSet,
    length: usize,
    basis: Vec<f32>,
}

impl Gmres {
    pub fn new(set: InstructionSet, length: usize) -> Self {
        Self { set, length, basis: vec![0.0; (MOST_ITERATIONS + 1) * length] }
    }

    /// Replaces `vector`, of unit norm, by x with |A x − vector| ≤ `tolerance` if it can.
    pub fn solve(
        &mut self,
        comm: &Comm,
        vector: &mut [f32],
        tolerance: f64,
        mut operator: impl FnMut(&[f32], &mut [f32]),
    ) {
        let (set, length) = (self.set, self.length);
        let mut triangle = [[0.0; MOST_ITERATIONS + 1]; MOST_ITERATIONS];
        let mut rotations = [(0.0, 0.0); MOST_ITERATIONS];
        let mut right_side = [0.0_f64; MOST_ITERATIONS + 1];
        right_side[0] = 1.0;
        self.basis[..length].copy_from_slice(vector);

        let mut size = 0;
        while size < MOST_ITERATIONS && right_side[size].abs() > tolerance {
            let (known, rest) = self.basis.split_at_mut((size + 1) * length);
            let (next, column) = (&mut rest[..length], &mut triangle[size]);
            let direction = |index: usize| &known[index * length..][..length];
            operator(direction(size), next);

            // Classical Gram-Schmidt needs one reduction for all the products.
            (0..=size).for_each(|index| column[index] = dot(set, direction(index), next));
            comm.sum_each(&mut column[..=size]);
            (0..=size).for_each(|index| add_multiple(set, next, -column[index], direction(index)));
            column[size + 1] = comm.sum(dot(set, next, next)).sqrt();
            let scale = (1.0 / column[size + 1].max(1e-30)) as f32;
            next.iter_mut().for_each(|entry| *entry *= scale);

            (0..size).for_each(|row| rotate(column, row, rotations[row]));
            let radius = column[size].hypot(column[size + 1]);
            rotations[size] = (column[size] / radius, column[size + 1] / radius);
            rotate(column, size, rotations[size]);
            rotate(&mut right_side, size, rotations[size]);
            size += 1;
        }

        vector.fill(0.0);
        for index in (0..size).rev() {
            let weight = right_side[index] / triangle[index][index];
            (0..index).for_each(|row| right_side[row] -= weight * triangle[index][row]);
            add_multiple(set, vector, weight, &self.basis[index * length..][..length]);
        }
    }
}

fn rotate(values: &mut [f64], row: usize, (cosine, sine): (f64, f64)) {
    let (upper, lower) = (values[row], values[row + 1]);
    (values[row], values[row + 1]) = (cosine * upper + sine * lower, cosine * lower - sine * upper);
}

/// Short runs are summed in independent lanes, which vectorises, and the runs in double precision.
fn dot(set: InstructionSet, a: &[f32], b: &[f32]) -> f64 {
    const LANES: usize = 32;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut total: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| f64::from(a * b)).sum();
    set.compile(
        #[inline(always)]
        || {
            for (a, b) in a.chunks(256).zip(b.chunks(256)) {
                let mut sums = [0.0; LANES];
                for (a, b) in a.iter().zip(b) {
                    for lane in 0..LANES {
                        sums[lane] += a[lane] * b[lane];
                    }
                }
                total += sums.into_iter().map(f64::from).sum::<f64>();
            }
        },
    );
    total
}

fn add_multiple(set: InstructionSet, target: &mut [f32], factor: f64, vector: &[f32]) {
    set.compile(
        #[inline(always)]
        || {
            for (target, entry) in target.iter_mut().zip(vector) {
                *target += factor as f32 * entry;
            }
        },
    );
}
