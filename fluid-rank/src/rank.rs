//! One rank's fluid in the user's units.

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::mesh::{Elements, Mesh, Shape};
use aerolace_common::{Origin, Point, Result};
use aerolace_coupler::{Fluid, FluidInterface};
use nalgebra::Vector3;

use crate::explicit::steps_to_fill;
use crate::free_stream::FreeStream;
use crate::implicit::Convergence;
use crate::linear::{Glide, Harmonic};
use crate::part::{Counts, Part};
use crate::partition::StoredPartition;
use crate::settings::{BoundaryKind, FluidSettings};
use crate::simd::InstructionSet;
use crate::snapshot::{Snapshot, compact};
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

/// The flow at a point of a wall, in the user's units.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// In the present shape.
    pub position: Point,
    pub pressure: f64,
    /// The stress along the wall, if the flow is viscous.
    pub shear: Option<Point>,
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

    /// Changes the conditions. The next [`Fluid::settle`] starts from the last steady flow if that is close.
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
    /// one takes a single step for each [`Fluid::advance`].
    pub fn fix_step(&mut self, step: Option<f64>) {
        self.fixed_step = step;
    }

    /// Linearises the inviscid flow about its steady state, for these shapes of the interface. That lasts until it next
    /// settles. For [`Fluid::glide`] they must be the structure's modes, normalised by mass.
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

    /// Makes [`Fluid::settle`] only switch the stream on, for a flow that has no steady state.
    pub fn start_developing(&mut self, is_developing: bool) {
        self.is_developing = is_developing;
    }

    /// The most that a wall has turned under transpiration since the flow settled, in radians, and the furthest that
    /// it has moved, as a share of the body's size. Both are zero on a moving mesh.
    pub fn largest_transpiration(&mut self) -> [f64; 2] {
        self.solver.largest_transpiration()
    }

    /// The pressure at each point that this rank owns in [`Fluid::interface`].
    pub fn interface_pressures(&self) -> impl Iterator<Item = f64> {
        (0..self.load.len()).map(|wall| self.surface(wall).pressure)
    }

    /// This rank's share of the interface, or of the walls where there is none.
    pub fn surface_points(&self) -> Vec<SurfacePoint> {
        (0..self.loaded_walls()).map(|wall| self.surface(wall)).collect()
    }

    fn surface(&self, wall: usize) -> SurfacePoint {
        let ((vertex, normal), unit) = (self.solver.wall(wall), self.free_stream.pressure_unit());
        let (normal, extra) = (Vector3::from(normal), Vector3::from(self.solver.extra_load(wall)));
        let per_square = 1.0 / normal.norm_squared().max(f64::MIN_POSITIVE);
        let (across, is_viscous) = (extra.dot(&normal) * per_square, self.free_stream.is_viscous());
        SurfacePoint {
            position: (Vector3::from(self.solver.part().points[vertex])
                + Vector3::from(self.solver.displacement(vertex)))
            .into(),
            pressure: unit * (self.solver.state(vertex).pressure + if is_viscous { 0.0 } else { across }),
            shear: is_viscous.then(|| (unit * per_square.sqrt() * (extra - across * normal)).into()),
        }
    }

    fn loaded_walls(&self) -> usize {
        if self.size.interface_vertices > 0 { self.load.len() } else { self.solver.walls() }
    }

    fn step(&mut self, displacement: &[Point], duration: f64, may_stop: bool) -> Result<bool> {
        let speed = self.free_stream.sound_speed();
        let fixed_step = self.fixed_step.map(|step| step * speed);
        let outcome = self.solver.advance(displacement, duration * speed, fixed_step, may_stop);
        self.refresh_loads();
        outcome.map_err(|error| error.during("fluid"))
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

    /// How the last [`Fluid::settle`] went.
    pub fn convergence(&self) -> &Convergence {
        &self.convergence
    }

    /// How many residuals all calls of [`Fluid::advance`] have evaluated, and how many products the linearised flow.
    pub fn residual_evaluations(&self) -> u64 {
        self.solver.residual_evaluations()
    }

    /// How many nonlinear iterations they have taken. An explicit fluid takes none.
    pub fn nonlinear_iterations(&self) -> u64 {
        self.solver.newton_steps()
    }

    /// This rank's share of the force, and of the moment about `flow.moment_centre`, from friction and the pressure above
    /// the free stream's. They act on the interface, or on the walls where there is none.
    pub fn force_and_moment(&self) -> [Point; 2] {
        let (mut force, mut moment) = (Vector3::zeros(), Vector3::zeros());
        for wall in 0..self.loaded_walls() {
            let (vertex, load) = self.wall_load(wall, self.free_stream.pressure);
            let position =
                Vector3::from(self.solver.part().points[vertex]) + Vector3::from(self.solver.displacement(vertex));
            force += load;
            moment += (position - Vector3::from(self.free_stream.moment_centre)).cross(&load);
        }
        [force.into(), moment.into()]
    }

    /// This rank's share of the gas's energy plus the back pressure times its volume, up to a constant. In a closed
    /// domain it falls by the work done on the structure.
    pub fn energy(&self) -> f64 {
        self.solver.energy() * self.free_stream.pressure_unit()
    }

    /// Saves the state between two steps, or restores it in place of [`Fluid::settle`]. Another mesh is refused at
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

    /// The flow on this rank's share of the interface, or of the walls where there is none.
    pub fn wall_snapshot(&mut self) -> Snapshot {
        self.solver.update_halo();
        let last = if self.size.interface_vertices > 0 { BoundaryKind::Interface } else { BoundaryKind::Slip };
        Snapshot::new(&*self.solver, &self.free_stream, self.faces_up_to(last))
    }

    fn faces_up_to(&self, last: BoundaryKind) -> impl Iterator<Item = (Shape, &[u32])> {
        let boundaries = self.solver.part().boundaries.iter().zip(&self.kinds);
        boundaries.filter(move |(_, kind)| **kind <= last).flat_map(|(boundary, _)| boundary.faces.iter())
    }

    fn wall_load(&self, wall: usize, back_pressure: f64) -> (usize, Vector3<f64>) {
        let ((vertex, normal), unit) = (self.solver.wall(wall), self.free_stream.pressure_unit());
        let pressure = self.solver.state(vertex).pressure - back_pressure / unit;
        (vertex, pressure * unit * Vector3::from(normal) + unit * Vector3::from(self.solver.extra_load(wall)))
    }

    fn refresh_loads(&mut self) {
        for wall in 0..self.load.len() {
            self.load[wall] = self.wall_load(wall, self.free_stream.back_pressure).1.into();
            self.mean_load[wall] = self.solver.mean_load(wall).map(|load| load * self.free_stream.pressure_unit());
        }
    }
}

impl Fluid for FluidRank {
    fn interface(&self) -> FluidInterface {
        let mut faces: Elements = self.faces_up_to(BoundaryKind::Interface).collect();
        // Halo vertices are numbered after owned ones, so sorting puts the owned first, in the order of the loads.
        let vertices = compact(&mut faces);
        let points = vertices.iter().map(|&vertex| self.solver.part().points[vertex]).collect();
        FluidInterface { points, owned: self.load.len(), faces }
    }

    fn settle(&mut self, displacement: &[Point]) -> Result<()> {
        let askew = self.is_developing.then(|| self.free_stream.askew());
        self.convergence = self.solver.settle(displacement, askew.as_ref()).map_err(|error| error.during("fluid"))?;
        self.refresh_loads();
        Ok(())
    }

    fn advance(&mut self, displacement: &[Point], duration: f64) -> Result<()> {
        self.step(displacement, duration, false).map(drop)
    }

    fn attempt(&mut self, displacement: &[Point], duration: f64) -> Result<bool> {
        self.step(displacement, duration, true)
    }

    fn glide(&mut self, [displacement, velocity]: [&[Point]; 2], duration: f64) -> Result<f64> {
        let (speed, density) = (self.free_stream.sound_speed(), self.free_stream.density);
        let velocity: Vec<Point> = velocity.iter().map(|own| own.map(|x| x / speed)).collect();
        let subcycles = steps_to_fill(duration, self.fixed_step.unwrap_or(duration));
        let work = self.solver.glide(&Glide {
            displacement,
            velocity: &velocity,
            duration: duration * speed,
            subcycles,
            density,
        });
        self.refresh_loads();
        work.map(|work| work * self.free_stream.pressure_unit()).map_err(|error| error.during("fluid"))
    }

    fn save(&mut self) -> Result<()> {
        self.solver.stash(false);
        Ok(())
    }

    fn restore(&mut self) {
        self.solver.stash(true);
        self.refresh_loads();
    }

    fn load(&self) -> &[Point] {
        &self.load
    }

    fn mean_load(&self) -> &[Point] {
        &self.mean_load
    }

    fn impedance(&self) -> Vec<Point> {
        let unit = self.free_stream.density * self.free_stream.sound_speed();
        let at = |wall: usize| {
            let (vertex, normal) = self.solver.wall(wall);
            let (state, normal) = (self.solver.state(vertex), Vector3::from(normal));
            let specific = unit * (self.free_stream.gamma * state.pressure * state.density).sqrt();
            (normal * (specific / normal.norm().max(f64::MIN_POSITIVE.sqrt())).sqrt()).into()
        };
        (0..self.load.len()).map(at).collect()
    }
}
