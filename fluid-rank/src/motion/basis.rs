//! Earlier solutions, kept so that a new one is usually a sum of them.

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::{Error, Result};
use nalgebra::{SMatrix, SVector};

pub(super) const CAPACITY: usize = 40;
/// What is left of a full basis after compression.
const KEPT: usize = 30;
/// The weight of the past in the record of use, a step.
const MEMORY: f64 = 0.995;
/// A remainder stays on the interface alone if it is below this part of the displacement…
const NEGLIGIBLE: f64 = 1e-2;
/// …and below this many cell heights, summed in squares over the whole interface. The walls are still exactly where
/// they should be, and the flow solver is consistent however the rest of the mesh moves.
const HARMLESS: f64 = 0.05;
/// What is left of a rigid motion, or of rest, in cell heights.
const ROUND_OFF: f64 = 1e-11;

/// Pairs of an interface vector, in cell heights, and the mesh displacement that it causes.
///
/// The interface vectors are orthonormal over all ranks. Every decision rests on global sums alone.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    interfaces: Vectors,
    solutions: Vectors,
    /// Of the present displacement, one for each pair.
    coefficients: Vec<f64>,
    /// Σ c cᵀ/|c|² over past coefficients, fading with age.
    usage: Vec<f64>,
    /// How many pairs have ever been added.
    pub solved: usize,
    pub negligible: f64,
}

impl Basis {
    pub fn new(interface_length: usize, solution_length: usize) -> Self {
        Self {
            interfaces: Vectors::new(interface_length),
            solutions: Vectors::new(solution_length),
            coefficients: Vec::with_capacity(CAPACITY),
            usage: vec![0.0; CAPACITY * CAPACITY],
            solved: 0,
            negligible: NEGLIGIBLE,
        }
    }

    /// `interface` and `vertices` name the rows of the two kinds of vector, which have `width` values each.
    pub fn persist(&mut self, archive: &mut Archive, interface: &[u64], vertices: &[u64], width: usize) {
        let count = archive.count("fluid.motion.pairs", self.coefficients.len());
        // Each motion finds its coefficients afresh.
        self.coefficients.resize(count, 0.0);
        archive.numbers("fluid.motion.usage", &mut self.usage);
        for (name, vectors, ids) in
            [("interface", &mut self.interfaces, interface), ("solution", &mut self.solutions, vertices)]
        {
            vectors.values.resize(count * vectors.length, 0.0);
            for (index, vector) in vectors.values.chunks_mut(vectors.length.max(1)).enumerate() {
                archive.rows(&format!("fluid.motion.{name}.{index}"), ids, width, vector);
            }
        }
    }

    /// Finds the coefficients of `interface`. If it returns true they are not enough: `interface` has become the
    /// missing unit vector, which must be solved for and given to [`Basis::extend`].
    pub fn project(&mut self, comm: &Comm, interface: &mut [f64]) -> Result<bool> {
        if self.coefficients.len() == CAPACITY {
            self.compress();
        }
        self.coefficients.fill(0.0);
        let (whole, remainder) = self.take_out(comm, interface);
        if !whole.is_finite() {
            let remedy = "the structure has diverged: try a smaller `coupling.step`";
            return Err(Error::computation("the interface's displacement is not finite", remedy));
        }
        let allowed = (self.negligible.powi(2) * whole).min(HARMLESS.powi(2)).max(1e-24 * whole).max(ROUND_OFF.powi(2));
        // Pythagoras saves a reduction, but loses a remainder that is tiny beside the whole.
        if remainder + 1e-12 * whole <= allowed {
            return Ok(false);
        }
        let (_, remainder) = self.take_out(comm, interface);
        if remainder <= allowed {
            return Ok(false);
        }
        let size = remainder.sqrt();
        interface.iter_mut().for_each(|value| *value /= size);
        self.coefficients.push(size);
        Ok(true)
    }

    /// A Gram-Schmidt pass. Returns the squared norms before and after.
    fn take_out(&mut self, comm: &Comm, interface: &mut [f64]) -> (f64, f64) {
        let count = self.coefficients.len();
        let mut sums = [0.0; CAPACITY + 1];
        (0..count).for_each(|index| sums[index] = dot(self.interfaces.get(index), interface));
        sums[count] = dot(interface, interface);
        comm.sum_each(&mut sums[..=count]);
        for index in 0..count {
            add_scaled(interface, -sums[index], self.interfaces.get(index));
            self.coefficients[index] += sums[index];
        }
        (sums[count], sums[count] - dot(&sums[..count], &sums[..count]))
    }

    pub fn extend(&mut self, interface: &[f64], solution: &[f64]) {
        self.interfaces.push(interface);
        self.solutions.push(solution);
        self.solved += 1;
    }

    /// Writes the solution for the present coefficients, and records their use.
    pub fn combine(&mut self, solution: &mut [f64]) {
        // In pieces that stay in the nearest cache.
        const PIECE: usize = 1024;
        for (piece, start) in solution[..self.solutions.length].chunks_mut(PIECE).zip((0..).step_by(PIECE)) {
            piece.fill(0.0);
            for (index, &coefficient) in self.coefficients.iter().enumerate() {
                add_scaled(piece, coefficient, &self.solutions.get(index)[start..]);
            }
        }
        let size = dot(&self.coefficients, &self.coefficients);
        if size.is_normal() {
            for (row, coefficient) in self.usage.chunks_mut(CAPACITY).zip(&self.coefficients) {
                row.iter_mut().for_each(|usage| *usage *= MEMORY);
                add_scaled(row, coefficient / size, &self.coefficients);
            }
        }
    }

    /// Keeps the directions that have lately been used most.
    fn compress(&mut self) {
        let eigen = SMatrix::<f64, CAPACITY, CAPACITY>::from_column_slice(&self.usage).symmetric_eigen();
        let mut order: [usize; CAPACITY] = std::array::from_fn(|index| index);
        order.sort_unstable_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let kept = SMatrix::from_fn(|new, old| eigen.eigenvectors[(old, order[new])]);
        self.interfaces.recombine(&kept);
        self.solutions.recombine(&kept);
        self.coefficients.truncate(KEPT);
        self.usage.fill(0.0);
        (0..KEPT).for_each(|new| self.usage[new * (CAPACITY + 1)] = eigen.eigenvalues[order[new]]);
    }
}

/// Vectors of one length, end to end.
#[derive(Clone, Debug)]
struct Vectors {
    length: usize,
    values: Vec<f64>,
}

impl Vectors {
    fn new(length: usize) -> Self {
        Self { length, values: Vec::with_capacity(CAPACITY * length) }
    }

    fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.length..][..self.length]
    }

    fn push(&mut self, vector: &[f64]) {
        self.values.extend_from_slice(&vector[..self.length]);
    }

    fn recombine(&mut self, weights: &SMatrix<f64, KEPT, CAPACITY>) {
        for entry in 0..self.length {
            let new = weights * SVector::from_fn(|old, _| self.values[old * self.length + entry]);
            (0..KEPT).for_each(|index| self.values[index * self.length + entry] = new[index]);
        }
        self.values.truncate(KEPT * self.length);
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}
