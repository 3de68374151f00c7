//! The solver in one dimension, behind the dimension-free interface that [`crate::FluidRank`] uses.

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::{Origin, Point, Result};
use tracing::info_span;

use crate::checkpoint::Numbering;
use crate::domain::Domain;
use crate::euler::{Gas, Primitive};
use crate::explicit::{Explicit, stable_step, steps_to_fill};
use crate::free_stream::FreeStream;
use crate::implicit::{Bdf2, Convergence, converge};
use crate::motion::MeshMotion;
use crate::part::Part;
use crate::settings::{BoundaryKind, FluidSettings};
use crate::simd::Record;

/// Times, states and loads are in the solver's units.
pub(crate) trait Solver {
    fn set_free_stream(&mut self, free_stream: &FreeStream) -> Result<()>;
    fn anticipate(&mut self, shapes: &[Vec<Point>]) -> Result<()>;
    fn settle(&mut self, displacement: &[Point]) -> Result<Convergence>;
    fn advance(&mut self, displacement: &[Point], duration: f64, fixed_step: Option<f64>) -> Result<()>;
    fn stable_step(&mut self) -> f64;
    fn update_halo(&mut self);
    /// Returns the names of the interface's vertices.
    fn persist(&mut self, archive: &mut Archive, origin: &Origin) -> Result<Vec<u64>>;

    fn part(&self) -> &Part;
    fn displacement(&self, vertex: usize) -> Point;
    fn state(&self, vertex: usize) -> Primitive<f64, 3>;
    /// The owned vertices of the interface, which are the first walls.
    fn interface_vertices(&self) -> &[u32];
    fn walls(&self) -> usize;
    /// A wall patch's vertex, and its normal now.
    fn wall(&self, index: usize) -> (usize, Point);
    fn mean_load(&self, index: usize) -> Point;
    /// This rank's share of the gas's energy plus the back pressure times its volume, up to a constant.
    fn energy(&self) -> f64;
    fn residual_evaluations(&self) -> u64;
    fn newton_steps(&self) -> u64;
}

pub(crate) struct SolverIn<const D: usize, const N: usize> {
    settings: FluidSettings,
    domain: Domain<D>,
    motion: MeshMotion<D>,
    /// Built when stepping starts.
    integrator: Option<Integrator<D, N>>,
    /// The latest steady flow less its free stream: where the next steady solve starts.
    steady_disturbance: Vec<[f32; N]>,
}

enum Integrator<const D: usize, const N: usize> {
    Explicit(Explicit),
    Implicit(Box<Bdf2<D, N>>),
}

impl<const D: usize, const N: usize> Integrator<D, N> {
    fn new(domain: &Domain<D>, settings: &FluidSettings) -> Self {
        match settings.is_implicit {
            true => Self::Implicit(Box::new(Bdf2::new(domain, settings.tolerance))),
            false => Self::Explicit(Explicit::new(domain, settings.cfl)),
        }
    }
}

impl<const D: usize, const N: usize> SolverIn<D, N> {
    pub fn new(
        comm: &Comm,
        part: Part,
        kinds: &[BoundaryKind],
        settings: &FluidSettings,
        free_stream: &FreeStream,
    ) -> Result<Self> {
        let gas = Gas { gamma: free_stream.gamma };
        let domain =
            Domain::new(comm, part, kinds, &settings.boundaries_origin, gas, free_stream.state()?, settings.limited)?;
        let motion = MeshMotion::new(&domain.part, &domain.flow.halo, &domain.flow.dual.patches.constraints);
        Ok(Self { settings: settings.clone(), domain, motion, integrator: None, steady_disturbance: Vec::new() })
    }

    /// Moves the end of the mesh's motion to follow the interface.
    fn deform(&mut self, displacement: &[Point]) -> Result<()> {
        let Domain { part, from, to, .. } = &mut self.domain;
        from.copy_from_slice(to);
        self.motion.solve(part, displacement, to)
    }

    /// Sets the states to the free stream plus the stored disturbance, if there is one.
    fn restart_states(&mut self) {
        let flow = &mut self.domain.flow;
        let free_stream = Record::from(flow.free_stream());
        flow.states.fill(free_stream);
        for (state, disturbance) in flow.states.iter_mut().zip(&self.steady_disturbance) {
            (0..N).for_each(|k| state.0[k] += f64::from(disturbance[k]));
        }
    }
}

impl<const D: usize, const N: usize> Solver for SolverIn<D, N> {
    fn set_free_stream(&mut self, free_stream: &FreeStream) -> Result<()> {
        let (state, comm) = (free_stream.state::<D>()?, self.domain.comm());
        let patches = &self.domain.flow.dual.patches;
        if !comm.any(!patches.far_field.is_empty()) && free_stream.mach > 0.0 {
            let remedy = "make a boundary \"farfield\", or set `flow.mach = 0`";
            return Err(self.settings.boundaries_origin.error("the gas flows, but the domain is closed", remedy));
        }
        let crosses = |along: [f64; D]| (0..D).any(|k| (along[k] - state.velocity[k]).abs() > 1e-4 * free_stream.mach);
        if comm.any(patches.constraints.sliding.iter().any(|sliding| crosses(sliding.project(state.velocity)))) {
            let remedy = "the stream runs along x, tilted towards `flow.lift_axis` by `flow.incidence_deg`: check those and the mesh's axes";
            return Err(free_stream.origin.error("the free stream crosses a symmetry plane", remedy));
        }
        let flow = &mut self.domain.flow;
        // A flow with shocks in other places is a worse start than none.
        if (0..D).any(|k| (flow.free_stream().velocity[k] - state.velocity[k]).abs() > 0.02) {
            self.steady_disturbance.clear();
        }
        flow.gas = Gas { gamma: free_stream.gamma };
        flow.states[flow.dual.ghost] = state.into();
        self.domain.back_pressure = free_stream.back_pressure / free_stream.pressure_unit();
        self.integrator = None;
        self.restart_states();
        Ok(())
    }

    fn anticipate(&mut self, shapes: &[Vec<Point>]) -> Result<()> {
        self.motion.anticipate(&self.domain.part, shapes)
    }

    fn settle(&mut self, displacement: &[Point]) -> Result<Convergence> {
        self.integrator = None;
        let deformed = self.deform(displacement).and_then(|()| self.domain.check_cells());
        self.domain.comm().agree(deformed)?;
        self.domain.rest_at_end();
        self.restart_states();
        let flow = &mut self.domain.flow;
        let convergence = converge::<D, N>(flow, &self.settings.steady)?;
        let free_stream = Record::from(flow.free_stream());
        let disturbance = |state: &Record| std::array::from_fn(|k| (state.0[k] - free_stream.0[k]) as f32);
        self.steady_disturbance = flow.states[..flow.dual.owned].iter().map(disturbance).collect();
        self.domain.mean_loads.fill([0.0; D]);
        self.domain.add_to_mean_loads(1.0);
        Ok(convergence)
    }

    fn advance(&mut self, displacement: &[Point], duration: f64, fixed_step: Option<f64>) -> Result<()> {
        info_span!("mesh_motion").in_scope(|| self.deform(displacement).and_then(|()| self.domain.measure_motion()))?;
        let Self { settings, domain, integrator, .. } = self;
        match integrator.get_or_insert_with(|| Integrator::new(domain, settings)) {
            Integrator::Explicit(explicit) => explicit.advance(domain, duration, fixed_step),
            Integrator::Implicit(bdf2) => {
                bdf2.advance(domain, duration, steps_to_fill(duration, fixed_step.unwrap_or(duration)))
            }
        }
    }

    fn stable_step(&mut self) -> f64 {
        stable_step(&mut self.domain, self.settings.cfl)
    }

    fn update_halo(&mut self) {
        self.domain.flow.halo.update(&mut self.domain.flow.states);
    }

    fn persist(&mut self, archive: &mut Archive, origin: &Origin) -> Result<Vec<u64>> {
        let Self { settings, domain, motion, integrator, .. } = self;
        let numbering = Numbering::new(domain);
        domain.identify(archive, &numbering, origin)?;
        domain.persist(archive, &numbering);
        motion.persist(archive, &numbering);
        let has_stepped = archive.count("fluid.has_stepped", integrator.is_some().into()) == 1;
        if archive.is_restoring() {
            *integrator = has_stepped.then(|| Integrator::new(domain, settings));
        }
        match integrator {
            Some(Integrator::Explicit(explicit)) => {
                archive.rows("fluid.contents", &numbering.vertices, N, &mut explicit.contents)
            }
            Some(Integrator::Implicit(bdf2)) => bdf2.persist(archive, &numbering, domain),
            None => {}
        }
        Ok(numbering.interface)
    }

    fn part(&self) -> &Part {
        &self.domain.part
    }

    fn displacement(&self, vertex: usize) -> Point {
        in_space(self.domain.to[vertex])
    }

    fn state(&self, vertex: usize) -> Primitive<f64, 3> {
        self.domain.flow.states[vertex].primitive()
    }

    fn interface_vertices(&self) -> &[u32] {
        &self.domain.flow.dual.patches.constraints.driven
    }

    fn walls(&self) -> usize {
        self.domain.flow.dual.patches.walls.len()
    }

    fn wall(&self, index: usize) -> (usize, Point) {
        (self.domain.flow.dual.patches.walls[index].vertex, in_space(self.domain.metrics.wall_normals[index]))
    }

    fn mean_load(&self, index: usize) -> Point {
        in_space(self.domain.mean_loads[index])
    }

    fn energy(&self) -> f64 {
        let Domain { flow, volumes, back_pressure, .. } = &self.domain;
        let ambient = flow.gas.energy(&flow.free_stream());
        let excess = |(vertex, volume): (usize, &f64)| volume * (flow.gas.energy(&flow.state(vertex)) - ambient);
        volumes.iter().enumerate().map(excess).sum::<f64>() + (ambient + back_pressure) * self.domain.added_volume
    }

    fn residual_evaluations(&self) -> u64 {
        self.domain.flow.evaluations
    }

    fn newton_steps(&self) -> u64 {
        self.domain.flow.newton_steps
    }
}

fn in_space<const D: usize>(vector: [f64; D]) -> Point {
    std::array::from_fn(|k| vector.get(k).copied().unwrap_or(0.0))
}
