//! The fields that this rank holds, built from the settings and joined by the coupler.

use aerolace_common::comm::Comm;
use aerolace_common::mesh::Quality;
use aerolace_common::{Origin, Point, Result};
use aerolace_coupler::{Coupler, Fields, Fluid, Structure, Transfer};
use aerolace_fluid_rank::{FluidRank, FluidSize};
use aerolace_structure_rank::StructureRank;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tracing::info_span;

use crate::cli::Role;
use crate::console::{counted, rounded};
use crate::failure;
use crate::placement::{Groups, stored_partition};
use crate::prescribed::{Kind, MotionSettings, Prescribed};
use crate::settings::{Coupling, Initial, Settings};

/// A probe further from the structure than this share of its size is a mistake.
const STRAY_PROBE: f64 = 0.1;
/// Higher modes seldom move enough for the whole mesh to follow them.
const ANTICIPATED_MODES: usize = 12;
const MOST_IMPULSIVE_MODES: usize = 60;

pub struct Simulation {
    pub world: Comm,
    pub groups: Groups,
    pub fluid: Option<FluidRank>,
    pub structure: Option<StructureRank>,
    pub coupler: Option<Coupler>,
    /// In place of the structure and the coupler.
    pub prescribed: Option<Prescribed>,
    /// Known on every rank.
    pub fluid_facts: Option<(FluidSize, Quality)>,
    pub structure_facts: Option<StructureFacts>,
    /// [`Simulation::disturb_equilibrium`] has succeeded, and no step has followed.
    is_near_equilibrium: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StructureFacts {
    pub dofs: usize,
    pub subdomains: usize,
    pub mass: Option<f64>,
    pub notes: Vec<String>,
    /// Of the modes that are followed, in rad/s.
    pub omegas: Vec<f64>,
}

impl Simulation {
    /// Builds every field that `settings` has. All ranks get any error.
    pub fn new(world: &Comm, settings: &Settings, role: Option<Role>) -> Result<Self> {
        let _span = info_span!("setup").entered();
        let groups = Groups::form(world, settings, role)?;
        let mut simulation = Self {
            world: world.clone(),
            groups,
            fluid: None,
            structure: None,
            coupler: None,
            prescribed: None,
            fluid_facts: None,
            structure_facts: None,
            is_near_equilibrium: false,
        };
        simulation.rebuild(settings, true, true)?;
        Ok(simulation)
    }

    /// Takes on other settings, keeping a field that they leave alone.
    pub fn rebuild(&mut self, settings: &Settings, fluid: bool, structure: bool) -> Result<()> {
        let _span = info_span!("setup").entered();
        failure::name_field(self.groups.fluid.is_some(), self.groups.structure.is_some());
        // On separate ranks the two are built at the same time.
        let built = self
            .build_fluid(settings, fluid)
            .and_then(|quality| Ok((quality, self.build_structure(settings, structure)?)));
        let (quality, structure_facts) = self.world.agree(built)?;
        if fluid {
            self.fluid_facts = self.share(self.fluid.as_ref().map(FluidRank::size).zip(quality));
        }
        self.structure_facts = self.share(structure_facts);
        if settings.flow.is_some() && settings.structure.is_some() {
            self.join(settings)?;
        }
        settings.motion.as_ref().map_or(Ok(()), |motion| self.prescribe(motion))
    }

    /// A structure gives up its mode, and is then dropped.
    fn prescribe(&mut self, motion: &MotionSettings) -> Result<()> {
        if self.world.any(self.fluid.is_none()) {
            return Err(
                Origin::flag("--role").error("with `[motion]` every rank holds the fluid", "leave this flag out")
            );
        }
        if self.fluid_facts.as_ref().is_some_and(|(size, _)| size.interface_vertices == 0)
            && !matches!(motion.kind, Kind::Fixed)
        {
            return Err(motion.origin.error("there is no wall to move", "make a boundary \"interface\""));
        }
        let mode = match motion.kind {
            Kind::Mode(mode) => self.unit_mode(mode)?,
            _ => Vec::new(),
        };
        (self.structure, self.structure_facts, self.coupler, self.groups.structure) = (None, None, None, None);
        self.groups.ranks.structure = 0;
        self.prescribed = self.fluid.as_ref().map(|fluid| Prescribed::new(motion, fluid, mode));
        Ok(())
    }

    /// At the fluid's points, with a largest displacement of 1. It leaves the structure in that shape.
    fn unit_mode(&mut self, mode: usize) -> Result<Vec<Point>> {
        self.world.agree(self.structure.as_mut().map_or(Ok(()), |structure| structure.start(Some(mode), 1.0, 0.0)))?;
        Ok(self
            .coupled(|coupler, fields| coupler.carry(fields.structure.as_deref().map_or(&[], Structure::displacement))))
    }

    /// Collective. Follows this many of the structure's modes until it is next rebuilt.
    pub fn follow_modes(&mut self, count: usize) -> Result<()> {
        let _span = info_span!("setup").entered();
        let omegas = self.world.agree(self.structure.as_mut().map(|structure| structure.modes(count)).transpose())?;
        let omegas = self.share(omegas);
        self.structure_facts.iter_mut().zip(omegas).for_each(|(facts, omegas)| facts.omegas = omegas);
        Ok(())
    }

    /// The followed modes at the fluid's points, normalised by mass.
    pub fn interface_modes(&mut self, most: usize) -> Vec<Vec<Point>> {
        let count = self.structure_facts.as_ref().map_or(0, |facts| facts.omegas.len().min(most));
        let nodal =
            |mode| self.structure.as_ref().and_then(|structure| structure.surface_mode(mode)).unwrap_or_default();
        (1..=count).filter_map(|mode| Some(self.coupler.as_mut()?.carry(&nodal(mode)))).collect()
    }

    /// The fluid's root also returns the quality of a new mesh.
    fn build_fluid(&mut self, settings: &Settings, afresh: bool) -> Result<Option<Quality>> {
        let (Some(comm), Some((free_stream, fluid_settings))) = (&self.groups.fluid, &settings.flow) else {
            return Ok(None);
        };
        if let Some(fluid) = self.fluid.as_mut().filter(|_| !afresh) {
            return fluid.set_free_stream(free_stream).map(|()| None);
        }
        self.fluid = None;
        if let Some(stored) = stored_partition(comm, settings)? {
            self.fluid = Some(FluidRank::load(comm, &stored, fluid_settings, free_stream)?);
            return Ok(Some(stored.quality()));
        }
        let mesh = comm.on_root(|| fluid_settings.build_mesh())?;
        let quality = mesh.as_ref().map(|mesh| mesh.quality());
        self.fluid = Some(FluidRank::new(comm, mesh, fluid_settings, free_stream)?);
        Ok(quality)
    }

    fn build_structure(&mut self, settings: &Settings, afresh: bool) -> Result<Option<StructureFacts>> {
        let (Some(comm), Some(structure_settings)) = (&self.groups.structure, &settings.structure) else {
            return Ok(None);
        };
        let structure = match self.structure.take().filter(|_| !afresh) {
            Some(kept) => self.structure.insert(kept),
            None => self.structure.insert(StructureRank::new(comm, structure_settings)?),
        };
        // The linearised scheme inverts the mass through the modes, so it needs them all.
        let dofs = structure.size().dofs;
        if let Some(coupling) =
            settings.coupling.as_ref().filter(|_| settings.is_linearised() && dofs > MOST_IMPULSIVE_MODES)
        {
            let problem = format!("this scheme needs a rigid or modal structure, and this one has {dofs} unknowns");
            return Err(coupling
                .scheme_origin
                .error(problem, "keep its first modes alone, as with `structure.modes = 10`"));
        }
        let omegas = structure.modes(if settings.is_linearised() { dofs } else { settings.output.modes })?;
        let size = structure.size();
        Ok(Some(StructureFacts {
            dofs: size.dofs,
            subdomains: size.subdomains,
            mass: size.mass,
            notes: size.notes.clone(),
            omegas,
        }))
    }

    fn join(&mut self, settings: &Settings) -> Result<()> {
        let (interface, surface) =
            (self.fluid.as_ref().map(Fluid::interface), self.structure.as_ref().map(Structure::surface));
        let transfer = Transfer::new(&self.world, interface, surface, &settings.transfer)?;
        let [low, high] = transfer.survey().structure_box;
        let size = (0..3).map(|k| (high[k] - low[k]).powi(2)).sum::<f64>().sqrt();
        let points: Vec<Point> = settings.probes.iter().map(|probe| probe.at).collect();
        let distances = self.structure.as_mut().map(|structure| structure.watch(&points)).unwrap_or_default();
        let stray = settings.probes.iter().zip(distances).find(|(_, distance)| *distance > STRAY_PROBE * size);
        self.world.agree(stray.map_or(Ok(()), |(probe, distance)| {
            let problem = format!("probe `{}` is {} away from the structure", probe.name, rounded(distance, 3));
            Err(probe
                .origin
                .error(problem, format!("put it on the structure, which reaches from {low:.4?} to {high:.4?}")))
        }))?;
        let (scheme, step) =
            settings.coupling.as_ref().map_or((Default::default(), 1.0), |coupling| (coupling.scheme, coupling.step));
        self.coupler = Some(Coupler::new(&self.world, scheme, step, transfer));
        Ok(())
    }

    /// Gives every rank the value that the first rank to have one passes.
    pub fn share<T: Serialize + DeserializeOwned>(&self, value: Option<T>) -> Option<T> {
        let first = self.world.min(if value.is_some() { self.world.rank() } else { self.world.size() } as f64) as usize;
        (first < self.world.size()).then(|| self.world.broadcast(first, value))
    }

    pub fn coupled<T>(&mut self, work: impl FnOnce(&mut Coupler, &mut Fields) -> T) -> T {
        let mut fields = Fields {
            fluid: self.fluid.as_mut().map(|fluid| fluid as &mut dyn Fluid),
            structure: self.structure.as_mut().map(|structure| structure as &mut dyn Structure),
        };
        work(self.coupler.as_mut().expect("the command needs both fields"), &mut fields)
    }

    /// Puts the structure in its initial state.
    pub fn disturb(&mut self, settings: &Settings) -> Result<()> {
        let initial = &settings.initial;
        let available = self.structure_facts.as_ref().map_or(0, |facts| facts.omegas.len());
        if initial.mode.is_some_and(|mode| mode > available) {
            return Err(initial
                .mode_origin
                .error(format!("the structure has only {}", counted(available, "mode")), "choose a lower one"));
        }
        let started =
            self.structure.as_mut().map(|structure| structure.start(initial.mode, initial.amplitude, initial.velocity));
        self.world.agree(started.unwrap_or(Ok(())))
    }

    /// Lets the fluid's mesh get ready for the modes that are followed.
    fn anticipate_modes(&mut self) -> Result<()> {
        let _span = info_span!("setup").entered();
        let shapes = self.interface_modes(ANTICIPATED_MODES);
        self.world.agree(self.fluid.as_mut().map_or(Ok(()), |fluid| fluid.anticipate(&shapes)))
    }

    /// Gives the structure the state that stepping starts from, unless it has just been given it.
    fn prepare(&mut self, settings: &Settings) -> Result<()> {
        match settings.initial.equilibrium {
            _ if self.prescribed.is_some() => {}
            Some(true) if self.is_near_equilibrium => {}
            Some(true) => self.disturb_equilibrium(settings)?,
            _ => self.anticipate_modes().and_then(|()| self.disturb(settings))?,
        }
        self.is_near_equilibrium = false;
        Ok(())
    }

    /// As [`Simulation::disturb`], but from the static equilibrium in the steady flow. All ranks get any error.
    pub fn disturb_equilibrium(&mut self, settings: &Settings) -> Result<()> {
        self.anticipate_modes()?;
        let _span = info_span!("steady").entered();
        self.disturb(settings)?;
        self.coupled(|coupler, fields| coupler.equilibrate(fields))?;
        let (initial, structure) = (&settings.initial, self.structure.as_mut());
        let disturbed = structure
            .zip(initial.mode)
            .map(|(structure, mode)| structure.disturb(mode, initial.amplitude, initial.velocity));
        self.world.agree(disturbed.unwrap_or(Ok(())))?;
        self.is_near_equilibrium = true;
        Ok(())
    }

    /// Finds the flow that stepping starts from. All ranks get any error.
    pub fn start(&mut self, settings: &Settings) -> Result<()> {
        self.prepare(settings)?;
        self.fluid.iter_mut().for_each(|fluid| fluid.start_developing(settings.initial.is_developing));
        let started = match self.prescribed.as_mut().zip(self.fluid.as_mut()) {
            Some((prescribed, fluid)) => self.world.agree(prescribed.start(fluid)),
            None => self.coupled(|coupler, fields| coupler.start(fields)),
        };
        self.fluid.iter_mut().for_each(|fluid| fluid.start_developing(false));
        started.and_then(|()| self.linearise_for_stepping(settings)).map_err(|error| error.during("before step 1"))
    }

    /// As [`Simulation::start`], but the flow is steady and the structure undisturbed.
    pub fn settle(&mut self, settings: &Settings) -> Result<()> {
        let initial = Initial { mode: None, is_developing: false, ..settings.initial.clone() };
        self.start(&Settings { initial, coupling: None, ..settings.clone() })
    }

    pub fn linearise(&mut self, shapes: &[Vec<Point>]) -> Result<()> {
        self.world.agree(self.fluid.as_mut().map_or(Ok(()), |fluid| fluid.linearise(shapes)))
    }

    /// Does nothing unless the scheme needs it.
    pub fn linearise_for_stepping(&mut self, settings: &Settings) -> Result<()> {
        if !settings.is_linearised() {
            return Ok(());
        }
        let shapes = self.interface_modes(usize::MAX);
        self.linearise(&shapes)
    }

    /// The largest extent of the wetted surface, or zero without a coupler.
    pub fn interface_size(&self) -> f64 {
        let [low, high] =
            self.coupler.as_ref().map(|coupler| coupler.transfer().survey().fluid_box).unwrap_or_default();
        (0..3).map(|k| high[k] - low[k]).fold(0.0, f64::max)
    }

    pub fn dimension(&self) -> usize {
        self.fluid_facts.as_ref().map_or(3, |(size, _)| size.dimension)
    }

    /// Takes the `step` that ends at `time`.
    pub fn advance(&mut self, time: f64, step: f64) -> Result<()> {
        match self.prescribed.as_mut().zip(self.fluid.as_mut()) {
            Some((prescribed, fluid)) => prescribed.advance(fluid, time, step),
            None => self.coupled(|coupler, fields| coupler.step(fields)),
        }
    }

    /// Collective. Says so if transpiration has been given more motion than it is good for.
    pub fn transpiration_warning(&mut self) -> Option<String> {
        let largest = self.fluid.as_mut().map(FluidRank::largest_transpiration);
        let [turn, travel] = self.share(largest)?;
        (turn.to_degrees() > 3.0 || travel > 0.03).then(|| {
            format!(
                "the motion is too large for transpiration, which is good up to about 3° and 3% of the body's size: the \
                 wall turned by {}° and moved by {}%. Use `fluid.motion = \"ale\"`, or a smaller motion.",
                rounded(turn.to_degrees(), 2),
                rounded(100.0 * travel, 2)
            )
        })
    }

    /// Fixes the fluid's step if the case does, and returns the fluid steps in a coupling step for the present flow.
    pub fn plan_subcycles(&mut self, coupling: &Coupling, is_implicit: bool) -> Result<usize> {
        // The fluid advances once in each exchange, by a whole number of steps.
        let parts = if self.prescribed.is_some() { 1 } else { coupling.scheme.exchanges() };
        let stable = self.fluid.as_mut().map(|fluid| {
            fluid.fix_step(coupling.subcycles.map(|count| coupling.step / count as f64));
            if is_implicit { coupling.step } else { fluid.stable_step() }
        });
        let stable = self.world.min(stable.unwrap_or(f64::INFINITY));
        let needed = (coupling.step / stable).ceil() as usize;
        match coupling.subcycles.map(|count| count.next_multiple_of(parts)) {
            None => Ok(needed.next_multiple_of(parts)),
            Some(count) if count >= needed => Ok(count),
            Some(_) if !coupling.scheme.may_subcycle() => Err(coupling.step_origin.error(
                format!("`{}` does not subcycle, and this step is unstable for the fluid", coupling.scheme.name()),
                format!("lower it to {} or less, or use the scheme \"css\"", rounded(0.99 * stable, 3)),
            )),
            Some(count) => Err(coupling.subcycles_origin.error(
                format!("{} would be unstable: the CFL limit needs {needed}", counted(count, "subcycle")),
                "raise it, lower `step`, or remove it so that the fluid follows its limit",
            )),
        }
    }
}
