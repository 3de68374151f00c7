//! `aerolace run`.

use std::path::Path;

use aerolace_common::Result;
use aerolace_common::comm::Comm;

use crate::cli::Options;
use crate::console::{Progress, counted, say};
use crate::job::{Job, introduce, read_case, steady_state};
use crate::placement::review;
use crate::results::{Energy, Folder, Summary, Work};
use crate::settings::Needs;
use crate::simulation::Simulation;
use crate::stepping::Stepping;
use crate::verdict::Analysis;

pub fn execute(world: &Comm, file: &Path, options: &Options) -> Result<()> {
    let (_, settings) = read_case(world, file, options, Needs::EVERYTHING)?;
    let coupling = settings.coupling.as_ref().expect("the command needs [coupling]");
    let folder = Folder::open(world, options, file, false)?;
    let mut simulation = Simulation::new(world, &settings, options.role)?;
    // Mistakes that can be found now should not wait for the steady flow, nor leave results behind.
    simulation.disturb(&settings)?;
    simulation.plan_subcycles(coupling, settings.is_implicit())?;
    introduce(&simulation, &settings);
    let mut job = Job::begin(&simulation, folder, Summary::new("run"), &settings)?;
    job.summary.scheme = Some(coupling.scheme.name().into());

    let mut stepping = review::start(&mut simulation, &settings, &job.folder.path, 0)?;
    job.summary.ranks = Some(simulation.groups.ranks.clone());
    job.summary.steady = steady_state(&simulation);
    job.save()?;
    let (steps, subcycles) = (counted(coupling.steps, "step"), counted(stepping.subcycles, "subcycle"));
    say(world, format!("  coupling   {steps} of {}, each of {subcycles}", coupling.scheme.name()));
    stepping.run(&mut simulation, Progress::new(world, coupling.steps, true), |_| false)?;

    let summary = &mut job.summary;
    (summary.steps, summary.time) = (Some(stepping.steps), Some(stepping.time()));
    (summary.forces, summary.probes) = (stepping.monitor.forces(), stepping.monitor.probes());
    summary.work = Some(work(&simulation, &stepping));
    summary.balance = Some(review::advise(&simulation, &stepping));
    if world.is_root() {
        let analysis = Analysis::of(&stepping.record, &coupling.scheme);
        summary.response = analysis.response();
        summary.energy = Some(Energy {
            spurious_growth_rate: analysis.spurious_growth_rate,
            scheme_doubt: analysis.scheme_doubt,
            created: stepping.monitor.ledger().created,
        });
        (summary.verdict, summary.warnings) = (Some(analysis.verdict()), analysis.warnings(coupling));
    }
    job.finish(&mut simulation)
}

fn work(simulation: &Simulation, stepping: &Stepping) -> Work {
    let evaluations = simulation.share(simulation.fluid.as_ref().map(|fluid| fluid.residual_evaluations()));
    let structure =
        simulation.structure.as_ref().map(|structure| (structure.work().solves, structure.work().feti_iterations));
    let (solves, iterations) = simulation.share(structure).unwrap_or_default();
    Work {
        residual_evaluations: evaluations.unwrap_or(0),
        feti_iterations_mean: iterations as f64 / solves.max(1) as f64,
        coupling_iterations_mean: 1.0,
        structure_solves: solves,
        exchanges: stepping.steps * stepping.scheme().exchanges(),
        subcycles: stepping.subcycles,
    }
}
