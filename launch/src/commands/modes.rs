//! `aerolace modes`.

use std::f64::consts::TAU;
use std::path::Path;

use aerolace_common::Result;
use aerolace_common::comm::Comm;
use aerolace_structure_rank::StructureSettings;

use crate::cli::Options;
use crate::console::{rounded, say};
use crate::job::{Job, introduce, read_case};
use crate::results::{FieldFiles, Folder, Summary};
use crate::settings::Needs;
use crate::simulation::Simulation;

pub fn execute(world: &Comm, file: &Path, count: usize, options: &Options) -> Result<()> {
    let (_, mut settings) = read_case(world, file, options, Needs { structure: true, ..Needs::NOTHING })?;
    settings.probes.clear();
    (settings.flow, settings.output.modes) = (None, count);
    settings.structure = settings.structure.map(StructureSettings::unreduced);
    let folder = Folder::open(world, options, file, false)?;
    let mut simulation = Simulation::new(world, &settings, None)?;
    introduce(&simulation, &settings);
    let mut job = Job::begin(&simulation, folder, Summary::new("modes"), &settings)?;
    let (structure, facts) =
        simulation.structure.as_ref().zip(simulation.structure_facts.as_ref()).expect("every rank holds the structure");

    facts.mass.into_iter().for_each(|mass| say(world, format!("  mass       {}", rounded(mass, 7))));
    if let Some(seconds) = structure.seconds_a_solve() {
        say(world, format!("  one solve  {} ms", rounded(1e3 * seconds, 3)));
    }
    say(world, format!("\n  mode {:>12} {:>12}", "Hz", "rad/s"));
    let mut fields = FieldFiles::new(&simulation, &job.folder.path);
    for (mode, &omega) in (1..).zip(&facts.omegas) {
        say(world, format!("  {mode:4} {:>12} {:>12}", rounded(omega / TAU, 6), rounded(omega, 6)));
        if let Some(shape) = structure.mode_shape(mode).filter(|_| settings.output.every > 0) {
            fields.write_structure(structure, mode as f64, &shape)?;
        }
    }
    if facts.omegas.len() < count {
        say(world, "  The structure has no more modes.");
    }
    let lowest = facts.omegas.iter().find(|&&omega| omega > 0.0);
    job.summary.verdict = lowest.map(|omega| format!("The lowest elastic mode is at {} Hz.", rounded(omega / TAU, 5)));
    job.finish(&mut simulation)
}
