//! One run of a search, ended as soon as its fit has settled.

use std::path::Path;

use aerolace_common::output::write_atomically;
use aerolace_common::{Error, Result};

use crate::console::Progress;
use crate::placement::review;
use crate::response::Watch;
use crate::results::Trial;
use crate::settings::Settings;
use crate::simulation::Simulation;
use crate::stepping::Record;
use crate::verdict::Analysis;

/// A motion this many times that of the run's first quarter is leaving the linear range, and soon the mesh's.
const BLOWN_UP: f64 = 20.0;
/// The first run settles the placement for the search, which takes at least this many more.
const LATER_RUNS: usize = 2;

/// Its history goes to `name` inside `folder`. All ranks get the result.
pub fn run(
    simulation: &mut Simulation,
    mut settings: Settings,
    value: f64,
    folder: &Path,
    name: String,
) -> Result<Trial> {
    let (world, folder) = (simulation.world.clone(), folder.join(&name));
    world.on_root(|| {
        std::fs::create_dir_all(&folder).map_err(|cause| Error::writing(&folder, cause))?;
        write_atomically(&folder.join("case.toml"), &settings.as_run)
    })?;
    settings.output.every = 0;
    let mut stepping = review::start(simulation, &settings, &folder, LATER_RUNS)?;
    let (mut watch, coupling) = (Watch::default(), settings.coupling.as_ref().expect("a search needs [coupling]"));
    let is_enough = |record: &Record| has_blown_up(record) || watch.settled(record.step, &record.modes).is_some();
    stepping.run(simulation, Progress::new(&world, coupling.steps, false), is_enough)?;

    let trial = world.on_root(|| {
        let analysis = Analysis::of(&stepping.record, &coupling.scheme);
        let mut response = analysis.response();
        if has_blown_up(&stepping.record) {
            response = response.filter(|response| response.growth_rate > 3.0 * response.uncertainty);
        } else if let Err(reason) = analysis.fit {
            return Err(Error::computation(
                format!("no growth rate can be measured: {reason}"),
                "raise `coupling.end` to five periods or more",
            ));
        }
        let is_settled = analysis.fit.as_ref().is_ok_and(|fit| fit.settled);
        Ok(Trial {
            value,
            response,
            is_settled,
            spurious_growth_rate: analysis.spurious_growth_rate,
            scheme_doubt: analysis.scheme_doubt,
            steps: stepping.steps,
            folder: name,
        })
    })?;
    Ok(world.broadcast(0, trial))
}

/// A static load applied at the start raises the energy no faster than the square of time, 16-fold here.
fn has_blown_up(record: &Record) -> bool {
    let energies = &record.structure_energy;
    let early = energies[..energies.len().div_ceil(4)].iter().copied().fold(0.0, f64::max);
    energies.len() >= 8 && energies[energies.len() - 1] > BLOWN_UP * BLOWN_UP * early
}
