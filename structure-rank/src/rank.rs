//! One rank's part of the structure, as the coupler and the launcher use it.

use std::f64::consts::TAU;

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::mesh::Elements;
use aerolace_common::{Origin, Point, Result};
use aerolace_coupler::{Nodal, Structure, Surface};

use crate::linear::{dot, own_products};
use crate::modes::Modes;
use crate::motion::NodeMap;
use crate::prepare::{self, Part};
use crate::probes::Probes;
use crate::system::{Blend, System};
use crate::time::{Integrator, State};
use crate::wetted::Wetted;
use crate::{StructureSettings, checkpoint, element};

/// A measured frequency further than this share from the model's belongs to another mode.
const FURTHEST_MEASURED: f64 = 0.3;

/// The whole structure, the same on every rank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Size {
    /// The unknowns that are stepped: for a reduced or modal model, its modes.
    pub dofs: usize,
    pub subdomains: usize,
    /// A table of modes has none.
    pub mass: Option<f64>,
    /// Remarks to print once.
    pub notes: Vec<String>,
}

/// What the time steps since the last [`StructureRank::start`] have cost, the same on every rank.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Work {
    /// One for each step, trial steps included.
    pub solves: usize,
    pub feti_iterations: usize,
}

/// Methods that take `&mut self` are collective. The others do not communicate.
pub struct StructureRank {
    pub(crate) part: Part,
    pub(crate) system: System,
    integrator: Integrator,
    size: Size,
    /// Set for a rigid body.
    reference_length: Option<f64>,
    modes: Modes,
    probes: Probes,
    state: State,
    saved: State,
    /// Of `state` and of `saved`. It is found within the step, where a fluid on other ranks does not wait for it.
    energies: [f64; 2],
    wetted: Wetted,
    work: Work,
}

impl StructureRank {
    /// The root builds the model and deals out its subdomains. The structure starts at rest.
    pub fn new(comm: &Comm, settings: &StructureSettings) -> Result<Self> {
        let options = settings.options(comm.speeds());
        let parts = comm.on_root(|| prepare::parts(settings.source.build()?, &options))?;
        Self::from_part(comm, settings, comm.scatter(parts.unwrap_or_default()))
    }

    pub(crate) fn from_part(comm: &Comm, settings: &StructureSettings, mut part: Part) -> Result<Self> {
        let body = settings.source.body();
        let (mut system, mass) = match part.whole.omegas.take() {
            Some(omegas) => (System::modal(comm, &part.model.origin, omegas), None),
            None => {
                let dampers = body.and_then(|body| body.dampers());
                System::assemble(comm, &mut part, dampers, settings.tolerance)
                    .map(|(system, mass)| (system, Some(mass)))?
            }
        };
        let notes = std::mem::take(&mut part.whole.notes);
        let mut size = Size { dofs: part.whole.unknowns, subdomains: part.whole.subdomains, mass, notes };
        if let Some(count) = settings.modes {
            let mut modes = Modes::find(&mut system, &part, count)?;
            let shapes: Vec<_> = modes.shapes.iter().map(|shape| part.map.motions(shape)).collect();
            part.map = NodeMap::of_shapes(part.model.nodes.len(), &shapes);
            size.notes.push(format!("the structure's {} unknowns are reduced to {} modes", size.dofs, modes.len()));
            size.notes.extend(take_measured(&mut modes.omegas, settings)?);
            size.dofs = modes.len();
            system = System::modal(comm, &part.model.origin, modes.omegas);
        }
        let ratios =
            settings.damping.ratios(if settings.modes.is_some() || mass.is_none() { Some(size.dofs) } else { None });
        let damped = Modes::find(&mut system, &part, ratios.len())?;
        let integrator = Integrator::new(&system, settings.rho_infinity, settings.damping.rayleigh, damped, &ratios);

        let wetted = Wetted::new(&mut part, system.size());
        let mut rest = State::new(vec![0.0; system.size()], vec![0.0; system.size()]);
        rest.weigh(&system);
        Ok(Self {
            part,
            system,
            integrator,
            size,
            reference_length: body.map(|body| body.reference_length),
            modes: Modes::default(),
            probes: Probes::default(),
            state: rest.clone(),
            saved: rest,
            energies: [0.0; 2],
            wetted,
            work: Work::default(),
        })
    }

    pub fn size(&self) -> &Size {
        &self.size
    }

    pub fn work(&self) -> Work {
        self.work
    }

    /// The lowest natural frequencies in rad/s, fewer if the model has fewer. A rigid mode's is zero.
    ///
    /// These modes are kept, normalised by mass, for [`Self::observe`] and [`Self::mode_shape`].
    pub fn modes(&mut self, count: usize) -> Result<Vec<f64>> {
        if count != self.modes.len() {
            self.modes = Modes::find(&mut self.system, &self.part, count)?;
        }
        Ok(self.modes.omegas.clone())
    }

    /// Starts afresh: at rest, or in a mode (counted from 1) with this largest displacement and velocity.
    pub fn start(&mut self, mode: Option<usize>, displacement: f64, velocity: f64) -> Result<()> {
        self.reset(State::new(vec![0.0; self.system.size()], vec![0.0; self.system.size()]));
        self.work = Work::default();
        mode.map_or(Ok(()), |mode| self.disturb(mode, displacement, velocity))
    }

    /// Adds a mode to the present shape, such as a static equilibrium, and gives it that mode's velocity alone.
    pub fn disturb(&mut self, mode: usize, displacement: f64, velocity: f64) -> Result<()> {
        let shape = self.unit_mode(mode)?;
        let displaced = self.state.displacement.iter().zip(&shape).map(|(now, x)| now + displacement * x).collect();
        self.reset(State::new(displaced, shape.iter().map(|x| velocity * x).collect()));
        Ok(())
    }

    /// Saves the state between two steps, or restores it in place of [`Self::start`]. Another model is refused at
    /// `origin`.
    pub fn persist(&mut self, archive: &mut Archive, origin: &Origin) -> Result<()> {
        checkpoint::identify(archive, &self.part, &self.system, self.size.dofs, origin)?;
        checkpoint::persist(archive, &mut self.system, &mut self.state)?;
        self.work.solves = archive.count("structure.solves", self.work.solves);
        self.work.feti_iterations = archive.count("structure.feti.iterations", self.work.feti_iterations);
        self.energies[0] = self.state.weigh(&self.system);
        self.update_surface();
        Ok(())
    }

    /// A mode whose largest displacement is 1.
    fn unit_mode(&mut self, mode: usize) -> Result<Vec<f64>> {
        let more = (mode > self.modes.len()).then(|| Modes::find(&mut self.system, &self.part, mode)).transpose()?;
        let modes = more.as_ref().unwrap_or(&self.modes);
        let refuse = |problem: String| self.system.origin.error(problem, "choose another `initial.mode`");
        let shape = modes.shapes.get(mode.wrapping_sub(1));
        let shape =
            shape.ok_or_else(|| refuse(format!("there is no mode {mode}: the structure has {}", modes.len())))?;
        let mut motions = self.part.map.motions(shape);
        // A body is measured at its centre, not on its outline.
        motions.truncate(if self.reference_length.is_some() { 1 } else { usize::MAX });
        let largest = |first: usize| {
            let squares = motions.iter().map(|motion| dot(&motion[first..first + 3], &motion[first..]));
            self.system.comm.max(squares.fold(0.0, f64::max)).sqrt()
        };
        let (translation, rotation, extent) = (largest(0), largest(3), self.part.whole.extent);
        let size = match self.reference_length {
            Some(length) => translation.max(length * rotation),
            // A stick model's pure torsion, measured at about a chord from the axis.
            None if translation < 1e-3 * extent * rotation => 0.1 * extent * rotation,
            None if translation == 0.0 => rotation,
            None => translation,
        };
        if size == 0.0 {
            return Err(refuse(format!("mode {mode} moves no point")));
        }
        Ok(shape.iter().map(|x| x / size).collect())
    }

    /// Puts a probe at each point. Returns their distances from the structure: zero for a rigid body.
    pub fn watch(&mut self, points: &[Point]) -> Vec<f64> {
        let distances;
        (self.probes, distances) = Probes::new(&self.system.comm, &self.part.model, points);
        if self.reference_length.is_some() { vec![0.0; points.len()] } else { distances }
    }

    /// This rank's share of three displacements for each probe, then of the coordinate of each kept mode.
    pub fn observe(&self, shares: &mut [f64]) {
        let now = &self.state.displacement;
        let values = self.probes.read(&self.part.map, now).chain(own_products(&self.modes.momenta, now));
        shares.iter_mut().zip(values).for_each(|(share, value)| *share = value);
    }

    /// This rank's nodes and elements, to draw. A second-order element is given by its corners.
    pub fn mesh(&self) -> (Vec<Point>, Elements) {
        let cells = self.part.model.elements.iter().filter_map(|element| {
            let shape = element::shape(element)?;
            Some((shape, element.nodes[..shape.vertices()].iter().map(|&node| node as u32).collect::<Vec<_>>()))
        });
        (self.part.model.nodes.iter().map(|node| node.at).collect(), cells.collect())
    }

    /// The present displacement and rotation of each node of [`Self::mesh`].
    pub fn motion(&self) -> Vec<Nodal> {
        self.part.map.motions(&self.state.displacement)
    }

    /// Likewise for a kept mode, counted from 1.
    pub fn mode_shape(&self, mode: usize) -> Option<Vec<Nodal>> {
        Some(self.part.map.motions(self.modes.shapes.get(mode.checked_sub(1)?)?))
    }

    /// A kept mode, counted from 1, at the nodes of [`Structure::surface`].
    pub fn surface_mode(&self, mode: usize) -> Option<Vec<Nodal>> {
        Some(self.wetted.motion(self.modes.shapes.get(mode.checked_sub(1)?)?))
    }

    /// The rows of C in q̈ + C q̇ + ω²q = Q for the kept modes: Rayleigh damping, damping ratios and dampers.
    pub fn modal_damping(&mut self) -> Vec<Vec<f64>> {
        self.integrator.modal_damping(&self.system, &self.modes)
    }

    fn force(&self, load: &[Nodal]) -> Vec<f64> {
        let mut force = vec![0.0; self.system.size()];
        self.wetted.add_load(&mut force, load);
        force
    }

    fn reset(&mut self, mut state: State) {
        self.energies[1] = state.weigh(&self.system);
        self.saved = state;
        self.restore();
    }

    fn update_surface(&mut self) {
        self.wetted.update(&self.state.displacement, &self.state.velocity);
    }
}

/// Puts measured frequencies in place of the model's, and returns a note of both.
fn take_measured(omegas: &mut [f64], settings: &StructureSettings) -> Result<Option<String>> {
    let mut changes = Vec::new();
    for (omega, hz) in omegas.iter_mut().zip(&settings.measured_hz) {
        let own = std::mem::replace(omega, TAU * hz) / TAU;
        if (hz - own).abs() > FURTHEST_MEASURED * own {
            let problem = format!("{hz} Hz is far from the {own:.3} Hz of mode {}", changes.len() + 1);
            return Err(settings
                .measured_origin
                .error(problem, "give one for each of the first modes, as `aerolace modes` lists them"));
        }
        changes.push(format!("{own:.2} → {hz}"));
    }
    Ok((!changes.is_empty()).then(|| format!("measured frequencies replace the model's: {} Hz", changes.join(", "))))
}

impl Structure for StructureRank {
    fn surface(&self) -> Surface {
        self.wetted.surface(&self.part)
    }

    fn displacement(&self) -> &[Nodal] {
        &self.wetted.displacement
    }

    fn velocity(&self) -> &[Nodal] {
        &self.wetted.velocity
    }

    fn advance(&mut self, mean_load: &[Nodal], step: f64) -> Result<()> {
        let (force, before) = (self.force(mean_load), self.system.iterations);
        self.integrator.advance(&mut self.system, &mut self.state, force, step)?;
        self.work.solves += 1;
        self.work.feti_iterations += self.system.iterations - before;
        self.energies[0] = self.state.weigh(&self.system);
        self.update_surface();
        Ok(())
    }

    fn save(&mut self) {
        self.saved.clone_from(&self.state);
        self.energies[1] = self.energies[0];
    }

    fn restore(&mut self) {
        self.state.clone_from(&self.saved);
        self.energies[0] = self.energies[1];
        self.update_surface();
    }

    fn energy(&self) -> f64 {
        self.energies[0]
    }

    fn equilibrate(&mut self, load: &[Nodal]) -> Result<()> {
        let mut motion = self.force(load);
        self.system.solve(Blend { stiffness: 1.0, mass: 0.0, dampers: 0.0 }, &mut motion)?;
        self.reset(State::new(motion, vec![0.0; self.system.size()]));
        Ok(())
    }
}
