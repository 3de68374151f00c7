//! One coupled response: the steady start, then the steps, with their output.

use std::path::Path;

use aerolace_common::{Error, Result};
use aerolace_coupler::{Ledger, Scheme};
use tracing::info_span;

use crate::console::Progress;
use crate::failure;
use crate::monitor::Monitor;
use crate::results::{FieldFiles, History};
use crate::settings::{Coupling, Settings};
use crate::simulation::Simulation;

/// What the analysis needs, for the start and each step. Only the root keeps it.
#[derive(Default)]
pub struct Record {
    pub step: f64,
    /// One history for each mode.
    pub modes: Vec<Vec<f64>>,
    /// Their frequencies in vacuum.
    pub omegas: Vec<f64>,
    pub structure_energy: Vec<f64>,
    pub ledgers: Vec<Ledger>,
    /// More than round-off in the pressure can give the structure, and far less than any real disturbance.
    pub round_off_energy: f64,
}

pub struct Stepping<'a> {
    settings: &'a Settings,
    coupling: &'a Coupling,
    folder: &'a Path,
    pub monitor: Monitor<'a>,
    pub record: Record,
    /// Taken so far.
    pub steps: usize,
    pub subcycles: usize,
    history: Option<History>,
    fields: FieldFiles,
}

impl<'a> Stepping<'a> {
    /// Finds the steady flow about the initial shape. Output goes to `folder`.
    pub fn start(simulation: &mut Simulation, settings: &'a Settings, folder: &'a Path) -> Result<Self> {
        let coupling = settings.coupling.as_ref().expect("the command needs [coupling]");
        simulation.disturb(settings)?;
        simulation.coupled(|coupler, fields| coupler.start(fields)).map_err(|error| error.during("before step 1"))?;
        let mut stepping = Self {
            settings,
            coupling,
            folder,
            monitor: Monitor::new(simulation, settings),
            record: Record {
                step: coupling.step,
                omegas: simulation.structure_facts.as_ref().map(|facts| facts.omegas.clone()).unwrap_or_default(),
                round_off_energy: round_off_energy(simulation, settings),
                ..Record::default()
            },
            steps: 0,
            subcycles: simulation.plan_subcycles(coupling, settings.is_implicit())?,
            history: None,
            fields: FieldFiles::new(simulation, folder),
        };
        stepping.monitor.measure(simulation, false);
        stepping.write(simulation)?;
        Ok(stepping)
    }

    pub fn scheme(&self) -> &Scheme {
        &self.coupling.scheme
    }

    pub fn time(&self) -> f64 {
        self.steps as f64 * self.coupling.step
    }

    /// Steps to the end, or until the root finds that the record `is_enough`.
    pub fn run(
        &mut self,
        simulation: &mut Simulation,
        mut progress: Progress,
        mut is_enough: impl FnMut(&Record) -> bool,
    ) -> Result<()> {
        let mut is_stopping = false;
        while self.steps < self.coupling.steps && !is_stopping {
            is_stopping = self.step(simulation, &mut is_enough)?;
            progress.show(self.steps);
        }
        Ok(())
    }

    /// Takes one step, and tells all ranks whether the root found that the record `is_enough`.
    pub fn step(&mut self, simulation: &mut Simulation, is_enough: impl FnOnce(&Record) -> bool) -> Result<bool> {
        let _span = info_span!("stepping").entered();
        failure::amend(|summary| (summary.steps, summary.time) = (Some(self.steps), Some(self.time())));
        self.steps += 1;
        let (rank, step) = (simulation.world.rank(), self.steps);
        let locate = |error: Error| error.during(format_args!("step {step}, rank {rank}"));
        simulation.coupled(|coupler, fields| coupler.step(fields)).map_err(locate)?;
        let is_stopping = self.monitor.measure(simulation, simulation.world.is_root() && is_enough(&self.record));
        if !self.monitor.row(0, 0.0).energies.iter().all(|energy| energy.is_finite()) {
            return Err(locate(Error::computation("the motion is no longer finite", "lower `coupling.step`")));
        }
        self.write(simulation).map(|()| is_stopping)
    }

    fn write(&mut self, simulation: &mut Simulation) -> Result<()> {
        let _span = info_span!("output").entered();
        let (time, every) = (self.time(), self.settings.output.every);
        if simulation.world.is_root() {
            let row = self.monitor.row(self.steps, time);
            if self.history.is_none() {
                let probes: Vec<&str> = self.settings.probes.iter().map(|probe| probe.name.as_str()).collect();
                self.history = Some(History::create(self.folder.join("history.csv"), &probes, &row)?);
            }
            self.history.iter_mut().try_for_each(|history| history.write(&row))?;
            self.record.modes.resize(row.modes.len(), Vec::new());
            self.record.modes.iter_mut().zip(row.modes).for_each(|(history, &coordinate)| history.push(coordinate));
            self.record.structure_energy.push(row.energies[0]);
            self.record.ledgers.push(self.monitor.ledger());
        }
        if every > 0 && (self.steps.is_multiple_of(every) || self.steps == self.coupling.steps) {
            let fluid_time = (time + self.coupling.scheme.fluid_clock_offset() * self.coupling.step).max(0.0);
            self.fields.write(simulation, fluid_time, time)?;
        }
        Ok(())
    }
}

fn round_off_energy(simulation: &Simulation, settings: &Settings) -> f64 {
    let (Some(coupler), Some((size, _)), Some((stream, _))) =
        (&simulation.coupler, &simulation.fluid_facts, &settings.flow)
    else {
        return 0.0;
    };
    let [low, high] = coupler.transfer().survey().fluid_box;
    let extent = (0..3).map(|k| high[k] - low[k]).fold(0.0, f64::max);
    1e-25 * stream.pressure * extent.powi(size.dimension as i32)
}
