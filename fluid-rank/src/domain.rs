//! The flow on its moving mesh, in the solver's units: what both time integrators work on.

use aerolace_common::comm::Comm;
use aerolace_common::{Error, Origin, Result};

use crate::discretisation::Discretisation;
use crate::dual::{Dual, Metrics, TimeWeights, face_at};
use crate::euler::{Gas, Limiter, Primitive};
use crate::halo::Halo;
use crate::motion::first_inverted_cell;
use crate::part::{Part, place};
use crate::settings::BoundaryKind;

pub(crate) struct Domain<const D: usize> {
    pub part: Part,
    pub flow: Discretisation<D>,
    pub metrics: Metrics<D>,
    /// Of the owned vertices, now.
    pub volumes: Vec<f64>,
    /// Their sum's growth since the mesh was last at rest.
    pub added_volume: f64,
    /// Each local vertex's displacement at the start and the end of the latest motion.
    pub from: Vec<[f64; D]>,
    pub to: Vec<[f64; D]>,
    /// The pressure behind the interface.
    pub back_pressure: f64,
    /// At each interface patch, the mean over the latest motion of the load that the wall flux applied.
    pub mean_loads: Vec<[f64; D]>,
}

impl<const D: usize> Domain<D> {
    /// Collective. Starts from a uniform flow in the reference shape.
    pub fn new(
        comm: &Comm,
        part: Part,
        kinds: &[BoundaryKind],
        origin: &Origin,
        gas: Gas,
        free_stream: Primitive<f64, D>,
        limited: bool,
    ) -> Result<Self> {
        let dual = comm.agree(Dual::new(&part, kinds, origin))?;
        let limiter = limited.then(|| Limiter::new(body_size(comm, &part, &dual)));
        let at_rest = vec![[0.0; D]; part.points.len()];
        let mut domain = Self {
            metrics: Metrics::new(&dual),
            volumes: Vec::new(),
            added_volume: 0.0,
            from: at_rest.clone(),
            to: at_rest,
            back_pressure: free_stream.pressure,
            mean_loads: vec![[0.0; D]; dual.patches.interface().len()],
            flow: Discretisation::new(gas, free_stream, limiter, dual, Halo::new(comm, &part)),
            part,
        };
        domain.rest_at_end();
        Ok(domain)
    }

    pub fn comm(&self) -> &Comm {
        self.flow.halo.comm()
    }

    /// Puts the mesh at rest at the displacement `to`.
    pub fn rest_at_end(&mut self) {
        self.from.copy_from_slice(&self.to);
        self.volumes = self.metrics.volumes(&mut self.flow, &self.part, &self.to);
        self.metrics.update(&mut self.flow, &self.part, [&self.to; 2]);
        self.flow.wall_velocities.fill([0.0; D]);
        self.added_volume = 0.0;
    }

    /// Prepares the motion from `from` to `to`, unless that inverts a cell.
    pub fn measure_motion(&mut self) -> Result<()> {
        let is_upright = self.metrics.update(&mut self.flow, &self.part, [&self.from, &self.to]);
        let mean = TimeWeights::mean(0.0, 1.0);
        self.added_volume += self.metrics.growths.iter().map(|&growth| mean.of(growth)).sum::<f64>();
        if is_upright { Ok(()) } else { self.check_cells() }
    }

    pub fn check_cells(&self) -> Result<()> {
        first_inverted_cell(&self.part, &self.to).map_or(Ok(()), |position| {
            Err(Error::computation(
                format!("the mesh motion inverted a cell at {}", place(&position[..D])),
                "the structure moved further than the mesh can follow: lower `initial.amplitude`, or end an unstable \
                 run sooner. If it blew up within a few steps, the scheme has excited light, fast modes: lower \
                 `coupling.step`, or keep only the first modes with `structure.modes`",
            ))
        })
    }

    pub fn use_faces(&mut self, normal: TimeWeights, sweep: TimeWeights) {
        self.metrics.evaluate(self.flow.set, normal, sweep, &mut self.flow.faces);
    }

    /// A vertex's mean velocity through a motion of this duration.
    pub fn velocity(&self, vertex: usize, duration: f64) -> [f64; D] {
        std::array::from_fn(|k| (self.to[vertex][k] - self.from[vertex][k]) / duration)
    }

    /// Adds `share` of the load that the latest residual applied to `mean_loads`.
    pub fn add_to_mean_loads(&mut self, share: f64) {
        for (load, wall) in self.mean_loads.iter_mut().zip(self.flow.dual.patches.interface()) {
            let (normal, pressure) =
                (face_at(&self.flow.faces, wall.face).normal, self.flow.state(wall.vertex).pressure);
            (0..D).for_each(|k| load[k] += share * (pressure - self.back_pressure) * normal[k]);
        }
    }

    pub fn check_states(&self) -> Result<()> {
        let Some(vertex) = (0..self.part.owned).find(|&vertex| !self.flow.state(vertex).is_physical()) else {
            return Ok(());
        };
        let state = self.flow.state(vertex);
        let fault = match (state.density <= 0.0, state.pressure <= 0.0) {
            (true, _) => "negative density",
            (_, true) => "negative pressure",
            _ => "a value that is not finite",
        };
        Err(Error::computation(
            format!("{fault} at {}", self.part.place(vertex, D)),
            "if the motion had grown large, lower `coupling.step` or `initial.amplitude`; otherwise lower `fluid.cfl`, \
             keep `fluid.limiter` on, and look at the mesh there",
        ))
    }
}

/// The largest extent of the walls, or of the mesh where it has none.
fn body_size<const D: usize>(comm: &Comm, part: &Part, dual: &Dual<D>) -> f64 {
    let extent = |vertices: &mut dyn Iterator<Item = usize>| {
        let mut extremes = [f64::MIN; 6];
        for [x, y, z] in vertices.map(|vertex| part.points[vertex]) {
            extremes.iter_mut().zip([x, -x, y, -y, z, -z]).for_each(|(extreme, value)| *extreme = extreme.max(value));
        }
        comm.max_each(&mut extremes);
        extremes.chunks(2).map(|ends| ends[0] + ends[1]).fold(0.0, f64::max)
    };
    let walls = extent(&mut dual.patches.walls.iter().map(|wall| wall.vertex));
    if walls > 0.0 { walls } else { extent(&mut (0..part.owned)) }
}
