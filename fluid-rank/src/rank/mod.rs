//! One rank's fluid in the user's units.

mod field;
mod walls;

pub use walls::SurfacePoint;

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Point, Result};

use crate::free_stream::FreeStream;
use crate::implicit::Convergence;
use crate::linear::Harmonic;
use crate::part::{Counts, Part};
use crate::partition::StoredPartition;
use crate::settings::{BoundaryKind, FluidSettings};
use crate::simd::InstructionSet;
use crate::snapshot::Snapshot;
use crate::solver::{Solver, SolverIn};

/// One rank's part of the flow solver. Methods that take `&mut self` are collective over its communicator.
pub struct FluidRank {
    solver: Box<dyn Solver>,
    free_stream: FreeStream,
    size: FluidSize,
    kinds: Vec<BoundaryKind>,
    fixed_step: Option<f64>,
    is_developing: bool,
    convergence: Convergence,
    load: Vec<Point>,
    mean_load: Vec<Point>,
}

/// Counts over all ranks.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct FluidSize {
    pub dimension: usize,
    pub vertices: usize,
    pub edges: usize,
    pub cells: usize,
    pub interface_vertices: usize,
}

impl FluidRank {
    /// Collective. The root passes the whole mesh and the others `None`; each keeps only its part.
    pub fn new(comm: &Comm, mesh: Option<Mesh>, settings: &FluidSettings, free_stream: &FreeStream) -> Result<Self> {
        let part = Part::distribute(comm, mesh.as_ref())?;
        drop(mesh);
        Self::from_part(comm, part, settings, free_stream)
    }

    /// Collective. Each rank reads its own part, and none ever holds the whole mesh.
    pub fn load(
        comm: &Comm,
        stored: &StoredPartition,
        settings: &FluidSettings,
        free_stream: &FreeStream,
    ) -> Result<Self> {
        Self::from_part(comm, stored.load(comm)?, settings, free_stream)
    }

    fn from_part(
        comm: &Comm,
        (part, counts): (Part, Counts),
        settings: &FluidSettings,
        free_stream: &FreeStream,
    ) -> Result<Self> {
        let Counts { dimension, vertices, edges, cells } = counts;
        let kinds = settings.kinds(part.boundaries.iter().map(|boundary| boundary.name.as_str()).collect())?;
        let solver: Box<dyn Solver> = match dimension {
            2 => Box::new(SolverIn::<2, 4>::new(comm, part, &kinds, settings, free_stream)?),
            _ => Box::new(SolverIn::<3, 5>::new(comm, part, &kinds, settings, free_stream)?),
        };
        let owned = solver.interface_vertices().len();
        let mut fluid = Self {
            solver,
            free_stream: free_stream.clone(),
            size: FluidSize { dimension, vertices, edges, cells, interface_vertices: comm.sum(owned as f64) as usize },
            kinds,
            fixed_step: None,
            is_developing: false,
            convergence: Convergence::default(),
            load: vec![[0.0; 3]; owned],
            mean_load: vec![[0.0; 3]; owned],
        };
        fluid.set_free_stream(free_stream)?;
        Ok(fluid)
    }

    /// Changes the conditions. The next `Fluid::settle` starts from the last steady flow if that is close.
    pub fn set_free_stream(&mut self, free_stream: &FreeStream) -> Result<()> {
        self.free_stream = free_stream.clone();
        self.solver.set_free_stream(free_stream)
    }

    /// Solves now for the mesh's motion under each of these shapes of the interface, such as the structure's modes, so
    /// that steps which stay close to their span need no solver. The size of a shape does not matter.
    pub fn anticipate(&mut self, shapes: &[Vec<Point>]) -> Result<()> {
        self.solver.anticipate(shapes).map_err(|error| error.during("fluid"))
    }

    /// Takes equal steps of at most this length. With `None` an explicit fluid follows its CFL limit, and an implicit
    /// one takes a single step for each `Fluid::advance`.
    pub fn fix_step(&mut self, step: Option<f64>) {
        self.fixed_step = step;
    }

    /// Linearises the inviscid flow about its steady state, for these shapes of the interface. That lasts until it next
    /// settles. For `Fluid::glide` they must be the structure's modes, normalised by mass.
    pub fn linearise(&mut self, shapes: &[Vec<Point>]) -> Result<()> {
        if self.free_stream.is_viscous() {
            return Err(self.free_stream.origin.error("only inviscid flow can be linearised", "remove the viscosity"));
        }
        self.solver.linearise(shapes).map_err(|error| error.during("fluid"))
    }

    /// The linearised flow's answer to each shape at `omega` rad/s, solved to a relative `tolerance`.
    pub fn respond(&mut self, omega: f64, tolerance: f64) -> Result<Vec<Harmonic>> {
        self.solver.respond(&self.free_stream, omega / self.free_stream.sound_speed(), tolerance)
    }

    /// Makes `Fluid::settle` only switch the stream on, for a flow that has no steady state.
    pub fn start_developing(&mut self, is_developing: bool) {
        self.is_developing = is_developing;
    }

    /// The most that a wall has turned under transpiration since the flow settled, in radians, and the furthest that
    /// it has moved, as a share of the body's size. Both are zero on a moving mesh.
    pub fn largest_transpiration(&mut self) -> [f64; 2] {
        self.solver.largest_transpiration()
    }

    /// The longest explicit step for the present flow.
    pub fn stable_step(&mut self) -> f64 {
        self.solver.stable_step() / self.free_stream.sound_speed()
    }

    pub fn size(&self) -> FluidSize {
        self.size
    }

    /// The vertices that this rank owns.
    pub fn owned_vertices(&self) -> usize {
        self.solver.part().owned
    }

    pub fn instruction_set() -> &'static str {
        InstructionSet::chosen().name()
    }

    /// How the last `Fluid::settle` went.
    pub fn convergence(&self) -> &Convergence {
        &self.convergence
    }

    /// How many residuals all calls of `Fluid::advance` have evaluated, and how many products the linearised flow.
    pub fn residual_evaluations(&self) -> u64 {
        self.solver.residual_evaluations()
    }

    /// How many nonlinear iterations they have taken. An explicit fluid takes none.
    pub fn nonlinear_iterations(&self) -> u64 {
        self.solver.newton_steps()
    }

    /// This rank's share of the gas's energy plus the back pressure times its volume, up to a constant. In a closed
    /// domain it falls by the work done on the structure.
    pub fn energy(&self) -> f64 {
        self.solver.energy() * self.free_stream.pressure_unit()
    }

    /// Saves the state between two steps, or restores it in place of `Fluid::settle`. Another mesh is refused at
    /// `origin`. Returns the number, in the whole mesh, of each interface point that this rank owns.
    pub fn persist(&mut self, archive: &mut Archive, origin: &Origin) -> Result<Vec<u64>> {
        let points = self.solver.persist(archive, origin)?;
        let Convergence { residuals, residual_evaluations } = &mut self.convergence;
        *residual_evaluations = archive.count("fluid.steady.evaluations", *residual_evaluations as usize) as u64;
        residuals.resize(archive.count("fluid.steady.count", residuals.len()), 0.0);
        archive.numbers("fluid.steady.residuals", residuals);
        self.refresh_loads();
        Ok(points)
    }

    /// The flow in this rank's share of the cells.
    pub fn snapshot(&mut self) -> Snapshot {
        self.solver.update_halo();
        Snapshot::new(&*self.solver, &self.free_stream, self.solver.part().cells.iter())
    }
}
