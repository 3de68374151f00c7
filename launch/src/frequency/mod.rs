//! Flutter in the frequency domain: generalised forces over frequency, and the p-k method on them.

mod forces;
mod roots;
mod settings;
mod sweep;
#[cfg(test)]
mod tests;

use aerolace_common::comm::Comm;
use aerolace_common::{Point, Result};
use aerolace_coupler::Fluid;
use aerolace_fluid_rank::{FluidRank, Harmonic};
use nalgebra::{Complex, DMatrix};
use tracing::info_span;

pub use forces::Forces;
pub use roots::{Aeroelastic, Root};
pub use settings::HarmonicSettings;
pub use sweep::Sweep;

use crate::console::rounded;
use crate::settings::Settings;
use crate::simulation::Simulation;

/// A root is trusted if the forces are known within this share of its frequency. Otherwise they are found there too.
const NEAR: f64 = 0.03;
const MOST_REFINEMENTS: usize = 3;

/// The linearised flow about one steady state, and what is known of it so far. All ranks have the same forces.
pub struct Analysis {
    world: Comm,
    tolerance: f64,
    /// Each frequency in rad/s, in the order solved, with this rank's answer to each shape.
    pub answers: Vec<(f64, Vec<Harmonic>)>,
    /// `None` under prescribed motion.
    pub system: Option<Aeroelastic>,
    pub warnings: Vec<String>,
}

impl Analysis {
    /// Collective. Finds the steady flow, and solves at the frequencies that the case asks for.
    pub fn new(simulation: &mut Simulation, settings: &Settings) -> Result<Self> {
        simulation.follow_modes(settings.harmonic.modes)?;
        simulation.settle(settings)?;
        let world = simulation.world.clone();
        let mut analysis = Self {
            world,
            tolerance: settings.harmonic.tolerance,
            answers: Vec::new(),
            system: None,
            warnings: Vec::new(),
        };
        let damping = simulation.structure.as_mut().map(|structure| structure.modal_damping());
        let shapes = match (&simulation.prescribed, simulation.share(damping), &simulation.structure_facts) {
            (None, Some(damping), Some(facts)) => {
                analysis.system = Some(Aeroelastic::new(facts.omegas.clone(), &damping, analysis.tolerance));
                simulation.interface_modes(usize::MAX)
            }
            (prescribed, ..) => prescribed.iter().map(|prescribed| prescribed.shape()).collect(),
        };
        analysis.warn_of_deflection(simulation, settings, &shapes);
        info_span!("setup").in_scope(|| simulation.linearise(&shapes))?;
        let omegas = analysis.system.as_ref().map(|system| &system.omegas[..]);
        settings
            .harmonic
            .omegas(settings.motion.as_ref(), omegas)?
            .into_iter()
            .try_for_each(|omega| analysis.solve_at(simulation, omega))?;
        Ok(analysis)
    }

    /// The flow is linearised about the unloaded shape unless the case says otherwise, which a lifting wing is not in.
    fn warn_of_deflection(&mut self, simulation: &Simulation, settings: &Settings, shapes: &[Vec<Point>]) {
        let (Some(system), None) = (&self.system, settings.initial.equilibrium) else { return };
        let load = simulation.fluid.as_ref().map_or(&[][..], Fluid::load).as_flattened();
        let mut largest = 0.0_f64;
        for (shape, omega) in shapes.iter().zip(&system.omegas).filter(|(_, omega)| **omega > 0.0) {
            let force = self.world.sum(shape.as_flattened().iter().zip(load).map(|(x, force)| x * force).sum());
            let size = self.world.max(shape.as_flattened().iter().fold(0.0, |size, x| x.abs().max(size)));
            largest = largest.max((force * size / (omega * omega)).abs());
        }
        let share = largest / simulation.interface_size();
        if share > 0.005 {
            self.warnings.push(format!(
                "the steady load would deflect the structure by {}% of its size, but the flow is linearised about its \
                 unloaded shape. Set `initial.equilibrium = true`.",
                rounded(100.0 * share, 2)
            ));
        }
    }

    fn solve_at(&mut self, simulation: &mut Simulation, omega: f64) -> Result<()> {
        let _span = info_span!("stepping").entered();
        let solve = |fluid: &mut FluidRank| info_span!("fluid").in_scope(|| fluid.respond(omega, self.tolerance));
        let answers = self.world.agree(simulation.fluid.as_mut().map(solve).transpose());
        let answers = answers.map_err(|error| error.during(format_args!("at {} rad/s", rounded(omega, 4))))?;
        let columns = answers
            .as_ref()
            .map(|answers| answers.iter().map(|own| own.generalised_forces.clone()).collect::<Vec<_>>());
        let columns = simulation.share(columns).unwrap_or_default();
        if let Some(system) = &mut self.system {
            let entry = |row: usize, column: usize| Complex::new(columns[column][row][0], columns[column][row][1]);
            system.forces.insert(omega, DMatrix::from_fn(columns.len(), columns.len(), entry));
        }
        self.answers.push((omega, answers.unwrap_or_default()));
        Ok(())
    }

    /// Collective. Repeats `find` until the forces are known at the frequency that it rests on. The root decides, since
    /// unlike nodes may round differently.
    pub fn refined<T: serde::Serialize + serde::de::DeserializeOwned>(
        &mut self,
        simulation: &mut Simulation,
        find: impl Fn(&Aeroelastic) -> (T, Option<f64>),
    ) -> Result<T> {
        for round in 0.. {
            let system = self.system.as_ref().expect("there is a structure");
            let (found, omega) = self.world.broadcast(0, self.world.is_root().then(|| find(system)));
            let is_known = |omega: &f64| self.answers.iter().any(|(known, _)| (known - omega).abs() <= NEAR * omega);
            match omega.filter(|omega| round < MOST_REFINEMENTS && !is_known(omega)) {
                Some(omega) => self.solve_at(simulation, omega)?,
                None => return Ok(found),
            }
        }
        unreachable!("the rounds are limited")
    }

    /// Collective. At the case's own dynamic pressure.
    pub fn least_stable(&mut self, simulation: &mut Simulation) -> Result<Option<Root>> {
        self.refined(simulation, |system| {
            let root = Root::least_stable(&system.roots(1.0));
            (root, root.map(|root| root.omega))
        })
    }

    /// Warns if a root at this multiple of the dynamic pressure rests on the last modes, while the structure has more.
    pub fn check_truncation(&mut self, simulation: &Simulation, ratio: f64, omega: f64) {
        let Some((system, facts)) = self.system.as_ref().zip(simulation.structure_facts.as_ref()) else { return };
        let (count, kept) = (system.omegas.len(), (2 * system.omegas.len()).div_ceil(3));
        let nearest = |system: &Aeroelastic| {
            let near = system.roots(ratio).into_iter().filter(|root| (root.omega - omega).abs() <= 0.1 * omega);
            near.map(|root| root.growth_rate).reduce(f64::max)
        };
        let shift = nearest(system).zip(nearest(&system.truncated(kept))).map(|(all, fewer)| (all - fewer).abs());
        if facts.dofs > count && omega < system.omegas[kept - 1] && shift.is_some_and(|shift| shift > 0.01 * omega) {
            self.warnings.push(format!(
                "the growth rate at {} rad/s moves by {} 1/s between {kept} modes and {count}, so more may move it too. \
                 Raise `harmonic.modes`.",
                rounded(omega, 4),
                rounded(shift.unwrap_or_default(), 2)
            ));
        }
    }
}
