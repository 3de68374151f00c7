//! Normals and swept volumes of the dual faces while the mesh moves.
//!
//! Through a coupling step, vertices move on straight lines as τ goes from 0 to 1. So each normal and sweep rate is
//! a quadratic in τ, whose coefficients are found once. The faces in force stand for the constant one: a subcycle only
//! adds multiples of the other two to them.

use super::Dual;
use super::boundary::Wall;
use super::integration::Integration;
use crate::discretisation::Discretisation;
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

/// Weights of the coefficients of 1, τ and τ².
#[derive(Clone, Copy)]
pub(crate) struct TimeWeights(pub [f64; 3]);

impl TimeWeights {
    pub fn at(tau: f64) -> Self {
        Self([1.0, tau, tau * tau])
    }

    pub fn mean(from: f64, to: f64) -> Self {
        Self([1.0, (from + to) / 2.0, (from * from + from * to + to * to) / 3.0])
    }

    pub fn times(self, factor: f64) -> Self {
        Self(self.0.map(|weight| weight * factor))
    }

    #[inline(always)]
    pub fn of(self, [constant, linear, square]: [f64; 3]) -> f64 {
        self.0[0] * constant + self.0[1] * linear + self.0[2] * square
    }

    /// The same sum, from the one with the weights `old` in place of the constant.
    fn after(self, Self(old): Self) -> Self {
        let scale = self.0[0] / old[0];
        Self([scale, self.0[1] - scale * old[1], self.0[2] - scale * old[2]])
    }
}

/// Where a motion starts and ends, as displacements of the local vertices from the reference shape.
pub(crate) type Ends<'a, const D: usize> = [&'a [[f64; D]]; 2];

/// Sweeps and growths are per unit τ.
pub(crate) struct Metrics<const D: usize> {
    /// The coefficients of τ and τ².
    changes: Vec<[FaceBatch<D>; 2]>,
    /// What the normals and the sweeps in force are made of.
    in_force: [TimeWeights; 2],
    /// The rate of change of each owned vertex's volume: the sum of its faces' sweeps.
    pub growths: Vec<[f64; 3]>,
    /// Of each wall patch, at the end of the motion.
    pub wall_normals: Vec<[f64; D]>,
}

impl<const D: usize> Metrics<D> {
    pub const NO_FACES: FaceBatch<D> = Face { normal: [[0.0; BATCH]; D], sweep: [0.0; BATCH] };

    pub fn new(dual: &Dual<D>) -> Self {
        Self {
            changes: vec![[Self::NO_FACES; 2]; dual.face_batches()],
            in_force: [TimeWeights::at(0.0); 2],
            growths: vec![[0.0; 3]; dual.owned],
            wall_normals: vec![[0.0; D]; dual.patches.walls.len()],
        }
    }

    /// The volumes at a displacement. The faces are left for [`Metrics::update`] to set.
    pub fn volumes(&mut self, flow: &mut Discretisation<D>, part: &Part, displacement: &[[f64; D]]) -> Vec<f64> {
        // D·V = ∮(x − x_i)·n, and ∮x·n is the growth when every vertex moves by its own position.
        let position = |vertex: usize| std::array::from_fn(|k| part.points[vertex][k] + displacement[vertex][k]);
        let moved_on = |vertex: usize| std::array::from_fn(|k| part.points[vertex][k] + 2.0 * displacement[vertex][k]);
        self.update(flow, part, [displacement, &(0..displacement.len()).map(moved_on).collect::<Vec<_>>()]);
        let mut volumes: Vec<f64> = self.growths.iter().map(|growth| growth[0] / D as f64).collect();
        for (face, ends) in flow.dual.faces() {
            let normal = face_at(&flow.faces, face).normal;
            for (vertex, sign) in ends.into_iter().zip([1.0, -1.0]).filter(|&(vertex, _)| vertex < part.owned) {
                volumes[vertex] -= sign * dot(&normal, &position(vertex)) / D as f64;
            }
        }
        volumes
    }

    /// Measures a motion, and puts the faces at its start in force. Returns whether every corner of every cell ends
    /// with a positive volume.
    pub fn update(&mut self, flow: &mut Discretisation<D>, part: &Part, [from, to]: Ends<D>) -> bool {
        let (dual, constants, changes) = (&flow.dual, &mut flow.faces, &mut self.changes);
        constants.fill(Self::NO_FACES);
        changes.fill([Self::NO_FACES; 2]);
        let mut is_upright = true;
        flow.set.run(Integration { constants, changes, is_upright: &mut is_upright, dual, part, from, to });
        self.in_force = [TimeWeights::at(0.0); 2];

        let terms = |face: usize| [&constants[face / BATCH], &changes[face / BATCH][0], &changes[face / BATCH][1]];
        self.growths.fill([0.0; 3]);
        dual.faces().for_each(|(face, [behind, ahead])| {
            let [constant, linear, square] = terms(face);
            let sweeps = [constant.sweep[face % BATCH], linear.sweep[face % BATCH], square.sweep[face % BATCH]];
            (0..3).for_each(|power| self.growths[behind][power] += sweeps[power]);
            if let Some(growth) = self.growths.get_mut(ahead) {
                (0..3).for_each(|power| growth[power] -= sweeps[power]);
            }
        });
        for (normal, &Wall { face, .. }) in self.wall_normals.iter_mut().zip(&dual.patches.walls) {
            *normal = std::array::from_fn(|k| terms(face).iter().map(|term| term.normal[k][face % BATCH]).sum());
        }
        is_upright
    }

    /// The rate at which a face's normal changes with τ, at the start.
    pub fn turn(&self, face: usize) -> [f64; D] {
        self.changes[face / BATCH][0].normal.map(|normal| normal[face % BATCH])
    }

    /// Puts other faces in force. `faces` must be as this or [`Metrics::update`] left them.
    pub fn evaluate(
        &mut self,
        set: InstructionSet,
        normal: TimeWeights,
        sweep: TimeWeights,
        faces: &mut [FaceBatch<D>],
    ) {
        let [old_normal, old_sweep] = std::mem::replace(&mut self.in_force, [normal, sweep]);
        let (normal, sweep) = (normal.after(old_normal), sweep.after(old_sweep));
        set.run(Evaluation { changes: &self.changes, normal, sweep, faces });
    }
}

struct Evaluation<'a, const D: usize> {
    changes: &'a [[FaceBatch<D>; 2]],
    normal: TimeWeights,
    sweep: TimeWeights,
    faces: &'a mut [FaceBatch<D>],
}

impl<const D: usize> Kernel for Evaluation<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        for (faces, [linear, square]) in self.faces.iter_mut().zip(self.changes) {
            for k in 0..D {
                combine(lanes, self.normal, &mut faces.normal[k], [&linear.normal[k], &square.normal[k]]);
            }
            combine(lanes, self.sweep, &mut faces.sweep, [&linear.sweep, &square.sweep]);
        }
    }
}

#[inline(always)]
fn combine<L: Lanes>(
    lanes: L,
    TimeWeights(weights): TimeWeights,
    value: &mut Batched,
    [linear, square]: [&Batched; 2],
) {
    for piece in 0..BATCH / L::WIDTH {
        let change = Pack::load(lanes, linear, piece).scaled(weights[1]);
        let change = Pack::load(lanes, square, piece).times_plus(change.constant(weights[2]), change);
        Pack::load(lanes, value, piece).times_plus(change.constant(weights[0]), change).store(value, piece);
    }
}
