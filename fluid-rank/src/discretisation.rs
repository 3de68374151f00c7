//! The discretisation in space: from the states to the net flux out of each owned vertex's volume.

use crate::dual::{Dual, FaceBatch, Metrics, Strip, WallMotion, face_at};
use crate::euler::{Conserved, Gas, Limiter, Primitive, dot, moving_wall_flux, transpiration_flux};
use crate::halo::Halo;
use crate::kernels::{Fluxes, Gradients, WIDENED_VERTICES};
use crate::opening::Opening;
use crate::simd::{InstructionSet, Record};
use crate::viscous::Viscous;

/// How often MPI gets to move long messages along while they hide behind work.
const NUDGES: usize = 4;

pub(crate) struct Discretisation<const D: usize> {
    pub gas: Gas,
    /// At a low Mach number, the square of the share of the speed of sound that the dissipation goes by.
    pub slowing: Option<f64>,
    pub limiter: Option<Limiter>,
    pub viscous: Option<Viscous<D>>,
    pub openings: Vec<Opening>,
    pub transpiration: Option<WallMotion<D>>,
    pub set: InstructionSet,
    pub dual: Dual<D>,
    pub halo: Halo,
    /// The normals and sweep rates in force.
    pub faces: Vec<FaceBatch<D>>,
    /// One for each wall patch.
    pub wall_velocities: Vec<[f64; D]>,
    /// What the latest residual put on each, besides its vertex's pressure: friction, or under transpiration the change
    /// of pressure on the way to where it should be.
    pub extra_loads: Vec<[f64; D]>,
    /// Primitive variables of the owned vertices, the halo and the ghost.
    pub states: Vec<Record>,
    pub residuals: Vec<Record>,
    pub evaluations: u64,
    pub newton_steps: u64,
    pub gradients: Vec<[Record; D]>,
    pub widened: Vec<[f64; D]>,
}

impl<const D: usize> Discretisation<D> {
    /// Starts from a uniform `free_stream`.
    pub fn new(gas: Gas, free_stream: Primitive<f64, D>, limiter: Option<Limiter>, dual: Dual<D>, halo: Halo) -> Self {
        let records = dual.ghost + 1;
        let most_neighbours = dual.stencil.rows.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        Self {
            gas,
            slowing: None,
            limiter,
            viscous: None,
            openings: Vec::new(),
            transpiration: None,
            set: InstructionSet::chosen(),
            halo,
            faces: vec![Metrics::NO_FACES; dual.face_batches()],
            wall_velocities: vec![[0.0; D]; dual.patches.walls.len()],
            extra_loads: vec![[0.0; D]; dual.patches.walls.len()],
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
        let Self { gas, slowing, limiter, set, .. } = *self;
        let Self { dual, halo, faces, states, residuals, gradients, widened, .. } = self;
        let (dual, faces, stencil, comm) = (&*dual, &*faces, &dual.stencil, halo.comm().clone());
        residuals[dual.owned..].fill(Record::default());
        let mut work = |strips: &[Strip], states: &[Record], gradients: &mut [[Record; D]]| {
            for strips in strips.chunks(strips.len().div_ceil(NUDGES).max(1)) {
                for Strip { vertices, batches } in strips.iter().cloned() {
                    set.run(Gradients { vertices, stencil, states, gradients, residuals, widened });
                    set.run(Fluxes { batches, gas, slowing, limiter, dual, faces, states, gradients, residuals });
                }
                comm.nudge();
            }
        };
        let (early, late) = dual.interior.split_at(dual.interior.len() / 2);
        halo.update_during(states, |states| work(early, states, gradients));
        work(&[Strip { batches: 0..0, ..dual.rim.clone() }], states, gradients);
        halo.update_during(gradients, |gradients| work(late, states, gradients));
        work(&[Strip { vertices: 0..0, ..dual.rim.clone() }], states, gradients);

        if let Some(viscous) = &mut self.viscous {
            set.compile(
                #[inline(always)]
                || {
                    viscous.take_states(gas, states, gradients);
                    viscous.add_fluxes(gas, dual, faces, residuals);
                },
            );
        }
        self.add_boundary_fluxes();
        for sliding in &self.dual.patches.constraints.sliding {
            let momentum = self.residuals[sliding.vertex as usize].vector_mut();
            *momentum = sliding.project(*momentum);
        }
        self.evaluations += 1;
    }

    fn add_boundary_fluxes(&mut self) {
        let stream = self.free_stream();
        for opening in &self.openings {
            let (own, face) = (self.state(opening.vertex), face_at(&self.faces, opening.face));
            self.residuals[opening.vertex].add(1.0, opening.correction(self.gas, self.slowing, [&own, &stream], &face));
        }
        for (index, (wall, velocity)) in self.dual.patches.walls.iter().zip(&self.wall_velocities).enumerate() {
            let (face, state) = (face_at(&self.faces, wall.face), self.state(wall.vertex));
            if let Some(walls) = &self.transpiration {
                let (shift, steady) = (&walls.shifts[index], self.steady_state(wall.vertex));
                let flux = transpiration_flux(
                    self.gas,
                    &state,
                    &steady,
                    [&face.normal, &shift.normal],
                    velocity,
                    shift.passing,
                );
                self.residuals[wall.vertex].add(1.0, flux);
                self.extra_loads[index] = shift.load;
                continue;
            }
            let residual = &mut self.residuals[wall.vertex];
            residual.add(1.0, moving_wall_flux(state.pressure, stream.pressure, &face, velocity));
            if let Some(viscous) = &self.viscous {
                let momentum = viscous.wall_load(index, wall.vertex, &face.normal, velocity);
                residual.add(1.0, Conserved { mass: 0.0, energy: dot(&momentum, velocity), momentum });
                self.extra_loads[index] = momentum;
            }
        }
    }

    /// Collective. Keeps the present flow as the one that transpiration moves the walls through.
    pub fn keep_for_transpiration(&mut self) {
        if let Some(walls) = &mut self.transpiration {
            self.halo.update(&mut self.states);
            walls.steady.clone_from(&self.states);
        }
    }

    /// The flow that transpiration has kept, or else the present one.
    pub fn steady_state(&self, vertex: usize) -> Primitive<f64, D> {
        self.transpiration
            .as_ref()
            .and_then(|walls| walls.steady.get(vertex))
            .unwrap_or(&self.states[vertex])
            .primitive()
    }

    /// The normal on which a wall patch's pressure acts.
    pub fn loaded_normal(&self, wall: usize) -> [f64; D] {
        let meshed = || face_at(&self.faces, self.dual.patches.walls[wall].face).normal;
        self.transpiration.as_ref().map_or_else(meshed, |walls| walls.shifts[wall].normal)
    }

    /// The share of the speed of sound that the dissipation goes by.
    pub fn pace(&self) -> f64 {
        self.slowing.unwrap_or(1.0).sqrt()
    }

    /// ½Σ(|u·n − σ| + `sound`·c|n|) over each owned vertex's edges, and the like for diffusion: its volume over its time
    /// step at a CFL number of 1. No wave crosses a wall.
    pub fn wave_rates(&self, sound: f64, rates: &mut [f64]) {
        rates.fill(0.0);
        let diffusivity =
            |state: &Primitive<f64, D>| self.viscous.as_ref().map_or(0.0, |own| own.diffusivity(self.gas, state));
        for (face, ends) in self.dual.edges() {
            let face = face_at(&self.faces, face);
            let area_squared = sound * sound * dot(&face.normal, &face.normal);
            let conductance = self.viscous.as_ref().and_then(|viscous| viscous.conductance(ends, &face.normal));
            for vertex in ends.into_iter().filter(|&vertex| vertex < self.dual.owned) {
                let state = self.state(vertex);
                let acoustic = (self.gas.gamma * state.pressure / state.density * area_squared).sqrt();
                rates[vertex] += 0.5 * ((dot(&state.velocity, &face.normal) - face.sweep).abs() + acoustic)
                    + conductance.map_or(0.0, |conductance| conductance * diffusivity(&state));
            }
        }
        for (wall, grip) in self.dual.patches.walls.iter().zip(self.viscous.iter().flat_map(|viscous| &viscous.grips)) {
            rates[wall.vertex] += 0.5 * grip * diffusivity(&self.state(wall.vertex));
        }
    }
}
