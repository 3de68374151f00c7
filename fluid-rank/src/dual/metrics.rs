//! Normals and swept volumes of the dual faces while the mesh moves.
//!
//! Through a coupling step, vertices move on straight lines as τ goes from 0 to 1. So each normal and sweep rate is
//! a quadratic in τ, known exactly from its values at τ = 0, ½ and 1. A subcycle only combines those three.

use super::Dual;
use super::integration::Integration;
use crate::euler::{Face, Real, dot};
use crate::part::Part;
use crate::simd::{BATCH, Batched, InstructionSet, Kernel, Lanes, Pack};

pub(crate) type FaceBatch<const D: usize> = Face<Batched, D>;

#[inline(always)]
pub(crate) fn face_at<const D: usize>(faces: &[FaceBatch<D>], face: usize) -> Face<f64, D> {
    let (batch, lane) = (&faces[face / BATCH], face % BATCH);
    let mut normal = [0.0; D];
    for k in 0..D {
        normal[k] = batch.normal[k][lane];
    }
    Face { normal, sweep: batch.sweep[lane] }
}

/// Weights of the samples at τ = 0, ½ and 1.
#[derive(Clone, Copy)]
pub(crate) struct TimeWeights(pub [f64; 3]);

impl TimeWeights {
    pub const ZERO: Self = Self([0.0; 3]);

    pub fn at(tau: f64) -> Self {
        Self([(2.0 * tau - 1.0) * (tau - 1.0), 4.0 * tau * (1.0 - tau), tau * (2.0 * tau - 1.0)])
    }

    /// Simpson's rule, which is exact here.
    pub fn mean(from: f64, to: f64) -> Self {
        let [a, b, c] = [from, 0.5 * (from + to), to].map(Self::at);
        Self(std::array::from_fn(|k| (a.0[k] + 4.0 * b.0[k] + c.0[k]) / 6.0))
    }

    pub fn times(self, factor: f64) -> Self {
        Self(self.0.map(|weight| weight * factor))
    }

    #[inline(always)]
    pub fn of(self, [start, middle, end]: [f64; 3]) -> f64 {
        self.0[0] * start + self.0[1] * middle + self.0[2] * end
    }
}

/// Sweeps and growths are per unit τ.
pub(crate) struct Metrics<const D: usize> {
    samples: Vec<[FaceBatch<D>; 3]>,
    /// The rate of change of each owned vertex's volume: the sum of its faces' sweeps.
    pub growths: Vec<[f64; 3]>,
}

impl<const D: usize> Metrics<D> {
    pub const NO_FACES: FaceBatch<D> = Face { normal: [[0.0; BATCH]; D], sweep: [0.0; BATCH] };

    pub fn new(dual: &Dual<D>) -> Self {
        Self { samples: vec![[Self::NO_FACES; 3]; dual.face_batches()], growths: vec![[0.0; 3]; dual.owned] }
    }

    /// For a mesh at rest at a displacement. Also finds the volumes there.
    pub fn rest(
        &mut self,
        set: InstructionSet,
        dual: &Dual<D>,
        part: &Part,
        displacement: &[[f64; D]],
        volumes: &mut [f64],
    ) {
        // D·V = ∮(x − x_i)·n, and ∮x·n is the growth when every vertex moves by its own position.
        let position = |vertex: usize| std::array::from_fn(|k| part.points[vertex][k] + displacement[vertex][k]);
        let moved_on = |vertex: usize| std::array::from_fn(|k| part.points[vertex][k] + 2.0 * displacement[vertex][k]);
        self.update(set, dual, part, displacement, &(0..displacement.len()).map(moved_on).collect::<Vec<_>>());
        volumes.iter_mut().zip(&self.growths).for_each(|(volume, growth)| *volume = growth[0] / D as f64);
        for (face, ends) in dual.faces() {
            let normal = self.normal(face, TimeWeights::at(0.0));
            for (vertex, sign) in ends.into_iter().zip([1.0, -1.0]).filter(|&(vertex, _)| vertex < dual.owned) {
                volumes[vertex] -= sign * dot(&normal, &position(vertex)) / D as f64;
            }
        }
        self.update(set, dual, part, displacement, displacement);
    }

    /// For a motion between two displacements from the reference shape.
    pub fn update(&mut self, set: InstructionSet, dual: &Dual<D>, part: &Part, from: &[[f64; D]], to: &[[f64; D]]) {
        self.samples.fill([Self::NO_FACES; 3]);
        set.run(Integration { samples: &mut self.samples, dual, part, from, to });
        self.growths.fill([0.0; 3]);
        for (face, [behind, ahead]) in dual.faces() {
            for time in 0..3 {
                let sweep = self.samples[face / BATCH][time].sweep[face % BATCH];
                self.growths[behind][time] += sweep;
                if let Some(growth) = self.growths.get_mut(ahead) {
                    growth[time] -= sweep;
                }
            }
        }
    }

    pub fn normal(&self, face: usize, weights: TimeWeights) -> [f64; D] {
        let samples = &self.samples[face / BATCH];
        std::array::from_fn(|k| weights.of([0, 1, 2].map(|time| samples[time].normal[k][face % BATCH])))
    }

    pub fn evaluate(&self, set: InstructionSet, normal: TimeWeights, sweep: TimeWeights, faces: &mut [FaceBatch<D>]) {
        set.run(Evaluation { samples: &self.samples, normal, sweep, faces });
    }
}

struct Evaluation<'a, const D: usize> {
    samples: &'a [[FaceBatch<D>; 3]],
    normal: TimeWeights,
    sweep: TimeWeights,
    faces: &'a mut [FaceBatch<D>],
}

impl<const D: usize> Kernel for Evaluation<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        for (faces, [start, middle, end]) in self.faces.iter_mut().zip(self.samples) {
            for k in 0..D {
                combine(
                    lanes,
                    self.normal,
                    [&start.normal[k], &middle.normal[k], &end.normal[k]],
                    &mut faces.normal[k],
                );
            }
            combine(lanes, self.sweep, [&start.sweep, &middle.sweep, &end.sweep], &mut faces.sweep);
        }
    }
}

#[inline(always)]
fn combine<L: Lanes>(lanes: L, TimeWeights(weights): TimeWeights, samples: [&Batched; 3], result: &mut Batched) {
    for piece in 0..BATCH / L::WIDTH {
        let mut sum = Pack::load(lanes, samples[0], piece).scaled(weights[0]);
        for time in 1..3 {
            sum = Pack::load(lanes, samples[time], piece).times_plus(sum.constant(weights[time]), sum);
        }
        sum.store(result, piece);
    }
}
