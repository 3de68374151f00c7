//! The few numbers that all ranks add up after a step: the only global communication of the coupling.

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;
use aerolace_coupler::{Ledger, Structure};
use tracing::info_span;

use crate::results::{Forces, Probe, Row};
use crate::settings::Settings;
use crate::simulation::Simulation;

const STOP: usize = 0;
const FORCE_AND_MOMENT: usize = 1;
const STRUCTURE_ENERGY: usize = 7;
const FLUID_ENERGY: usize = 8;
const LEDGER: usize = 9;
const OBSERVED: usize = 13;

pub struct Monitor<'a> {
    settings: &'a Settings,
    dimension: usize,
    sums: Vec<f64>,
    /// The sums of each row of the history, end to end.
    kept: Vec<f64>,
}

impl<'a> Monitor<'a> {
    pub fn new(simulation: &Simulation, settings: &'a Settings) -> Self {
        let modes = simulation.structure_facts.as_ref().map_or(0, |facts| facts.omegas.len());
        let dimension = simulation.dimension();
        Self { settings, dimension, sums: vec![0.0; OBSERVED + 3 * settings.probes.len() + modes], kept: Vec::new() }
    }

    /// Collective. Returns whether any rank wishes to stop.
    pub fn measure(&mut self, simulation: &Simulation, wishes_to_stop: bool) -> bool {
        self.sums.fill(0.0);
        self.sums[STOP] = wishes_to_stop.into();
        if let Some(fluid) = &simulation.fluid {
            self.sums[FORCE_AND_MOMENT..][..6].copy_from_slice(fluid.force_and_moment().as_flattened());
            self.sums[FLUID_ENERGY] = fluid.energy();
        }
        if let Some(structure) = &simulation.structure {
            self.sums[STRUCTURE_ENERGY] = structure.energy() - structure.potential_energy();
            structure.observe(&mut self.sums[OBSERVED..]);
        }
        if let Some(ledger) = simulation.coupler.as_ref().map(|coupler| coupler.ledger()) {
            self.sums[LEDGER..OBSERVED].copy_from_slice(&[
                ledger.received,
                ledger.given,
                ledger.created,
                ledger.energy_integral,
            ]);
        }
        info_span!("wait").in_scope(|| simulation.world.sum_each(&mut self.sums));
        self.sums[STOP] > 0.0
    }

    /// Remembers the present sums for checkpoints, from which a resumed run writes its history again.
    pub fn keep(&mut self) {
        self.kept.extend(&self.sums);
    }

    pub fn recall(&mut self, step: usize) {
        let width = self.sums.len();
        self.sums.copy_from_slice(&self.kept[step * width..][..width]);
    }

    /// Saves or restores the sums of the start and of each of `steps`.
    pub fn persist(&mut self, archive: &mut Archive, steps: usize) {
        let (ids, width) = (Vec::from_iter(0..=steps as u64), self.sums.len());
        self.kept.resize(ids.len() * width, 0.0);
        let modes = OBSERVED + 3 * self.settings.probes.len();
        for (name, columns) in [
            ("history.force_and_moment", FORCE_AND_MOMENT..STRUCTURE_ENERGY),
            ("history.energies", STRUCTURE_ENERGY..LEDGER),
            ("history.ledger", LEDGER..OBSERVED),
            ("history.probes", OBSERVED..modes),
            ("history.modes", modes..width),
        ] {
            archive.rows(
                name,
                &ids,
                columns.len(),
                self.kept.chunks_mut(width).flat_map(|sums| &mut sums[columns.clone()]),
            );
        }
    }

    pub fn ledger(&self) -> Ledger {
        let [received, given, created, energy_integral] = std::array::from_fn(|entry| self.sums[LEDGER + entry]);
        Ledger { received, given, created, energy_integral }
    }

    pub fn row(&self, step: usize, time: f64) -> Row<'_> {
        let (probes, modes) = self.sums[OBSERVED..].split_at(3 * self.settings.probes.len());
        let force_and_moment: [Point; 2] =
            [0, 3].map(|first| [0, 1, 2].map(|k| self.sums[FORCE_AND_MOMENT + first + k]));
        let coefficients = self
            .settings
            .flow
            .as_ref()
            .and_then(|(free_stream, _)| free_stream.coefficients(self.dimension, force_and_moment));
        let Ledger { received, given, created, .. } = self.ledger();
        let energies = [self.sums[STRUCTURE_ENERGY], self.sums[FLUID_ENERGY], received, given, created];
        let motion = self.settings.motion.as_ref().map(|motion| motion.coordinate(time));
        Row { step, time, motion, probes, force_and_moment, coefficients, modes, energies }
    }

    pub fn forces(&self) -> Option<Forces> {
        self.row(0, 0.0).coefficients.map(|[cl, cd, cm]| Forces { cl, cd, cm })
    }

    pub fn probes(&self) -> Vec<Probe> {
        let displacements = self.sums[OBSERVED..].as_chunks().0;
        self.settings
            .probes
            .iter()
            .zip(displacements)
            .map(|(probe, &displacement)| Probe { name: probe.name.clone(), displacement })
            .collect()
    }
}
