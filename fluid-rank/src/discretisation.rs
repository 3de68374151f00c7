//! The discretisation in space: from the states to the net flux out of each owned vertex's volume.

use crate::dual::{Dual, FaceBatch, Metrics, Strip, face_at};
use crate::euler::{Conserved, Gas, Limiter, Primitive, dot};
use crate::halo::Halo;
use crate::kernels::{Fluxes, Gradients, WIDENED_VERTICES};
use crate::simd::{InstructionSet, Record};

/// How often MPI gets to move long messages along while they hide behind work.
const NUDGES: usize = 4;

pub(crate) struct Discretisation<const D: usize> {
    pub gas: Gas,
    pub limiter: Option<Limiter>,
    pub set: InstructionSet,
    pub dual: Dual<D>,
    pub halo: Halo,
    /// The normals and sweep rates in force.
    pub faces: Vec<FaceBatch<D>>,
    /// One for each wall patch.
    pub wall_velocities: Vec<[f64; D]>,
    /// Primitive variables of the owned vertices, the halo and the ghost.
    pub states: Vec<Record>,
    pub residuals: Vec<Record>,
    pub evaluations: u64,
    pub newton_steps: u64,
    gradients: Vec<[Record; D]>,
    widened: Vec<[f64; D]>,
}

impl<const D: usize> Discretisation<D> {
    /// Starts from a uniform `free_stream`.
    pub fn new(gas: Gas, free_stream: Primitive<f64, D>, limiter: Option<Limiter>, dual: Dual<D>, halo: Halo) -> Self {
        let records = dual.ghost + 1;
        let most_neighbours = dual.stencil.rows.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        Self {
            gas,
            limiter,
            set: InstructionSet::chosen(),
            halo,
            faces: vec![Metrics::NO_FACES; dual.face_batches()],
            wall_velocities: vec![[0.0; D]; dual.patches.walls.len()],
            states: vec![free_stream.into(); records],
            residuals: vec![Record::default(); records],
            evaluations: 0,
            newton_steps: 0,
            gradients: vec![[Record::default(); D]; records],
            widened: vec![[0.0; D]; WIDENED_VERTICES * most_neighbours],
            dual,
        }
    }

    #[inline(always)]
    pub fn state(&self, vertex: usize) -> Primitive<f64, D> {
        self.states[vertex].primitive()
    }

    pub fn free_stream(&self) -> Primitive<f64, D> {
        self.state(self.dual.ghost)
    }

    /// Fills `residuals` from the owned `states`. Each of the two halo exchanges hides behind half of the interior, so
    /// a rank that is briefly late holds up no other.
    pub fn evaluate(&mut self) {
        let Self { gas, limiter, set, .. } = *self;
        let Self { dual, halo, faces, states, residuals, gradients, widened, .. } = self;
        let (dual, faces, stencil, comm) = (&*dual, &*faces, &dual.stencil, halo.comm().clone());
        residuals[dual.owned..].fill(Record::default());
        let mut work = |strips: &[Strip], states: &[Record], gradients: &mut [[Record; D]]| {
            for strips in strips.chunks(strips.len().div_ceil(NUDGES).max(1)) {
                for Strip { vertices, batches } in strips.iter().cloned() {
                    set.run(Gradients { vertices, stencil, states, gradients, residuals, widened });
                    set.run(Fluxes { batches, gas, limiter, dual, faces, states, gradients, residuals });
                }
                comm.nudge();
            }
        };
        let (early, late) = dual.interior.split_at(dual.interior.len() / 2);
        halo.update_during(states, |states| work(early, states, gradients));
        work(&[Strip { batches: 0..0, ..dual.rim.clone() }], states, gradients);
        halo.update_during(gradients, |gradients| work(late, states, gradients));
        work(&[Strip { vertices: 0..0, ..dual.rim.clone() }], states, gradients);

        self.add_wall_fluxes();
        for sliding in &self.dual.patches.constraints.sliding {
            let momentum = self.residuals[sliding.vertex as usize].vector_mut();
            *momentum = sliding.project(*momentum);
        }
        self.evaluations += 1;
    }

    /// (0, p n, p w·n). The ambient pressure works on the swept volume instead, which differs from w·n at second order
    /// in the spacing: so a gas at rest gains no entropy, and the rest of the work is exactly what the structure gets.
    fn add_wall_fluxes(&mut self) {
        let ambient = self.free_stream().pressure;
        for (wall, velocity) in self.dual.patches.walls.iter().zip(&self.wall_velocities) {
            let (face, pressure) = (face_at(&self.faces, wall.face), self.state(wall.vertex).pressure);
            let mut residual: Conserved<f64, D> = self.residuals[wall.vertex].conserved();
            residual.energy += ambient * face.sweep + (pressure - ambient) * dot(velocity, &face.normal);
            for k in 0..D {
                residual.momentum[k] += pressure * face.normal[k];
            }
            self.residuals[wall.vertex] = residual.into();
        }
    }

    /// ½Σ(|u·n − σ| + c|n|) over each owned vertex's edges: its volume over its time step at a CFL number of 1.
    /// Walls do not count, since no wave crosses them.
    pub fn wave_rates(&self, rates: &mut [f64]) {
        rates.fill(0.0);
        for (face, ends) in self.dual.edges() {
            let face = face_at(&self.faces, face);
            let area_squared = dot(&face.normal, &face.normal);
            for vertex in ends.into_iter().filter(|&vertex| vertex < self.dual.owned) {
                let state = self.state(vertex);
                let acoustic = (self.gas.gamma * state.pressure / state.density * area_squared).sqrt();
                rates[vertex] += 0.5 * ((dot(&state.velocity, &face.normal) - face.sweep).abs() + acoustic);
            }
        }
    }
}
