//! `aerolace run`.

mod conclusions;

use std::time::Instant;

use aerolace_common::comm::Comm;
use aerolace_common::{Origin, Result};
use tracing::info_span;

use crate::checkpoints::{self, Alarm, Shelf, Stop};
use crate::cli::{Options, Run};
use crate::console::{Progress, counted, say, warn};
use crate::job::{Job, introduce, read_case, steady_state};
use crate::placement::review;
use crate::results::{Folder, Status, Summary, Work};
use crate::settings::{Needs, Settings};
use crate::simulation::Simulation;
use crate::stepping::Stepping;

pub fn execute(world: &Comm, command: &Run, options: &Options) -> Result<()> {
    let mut alarm = Alarm::new(world, command.walltime);
    let (case, mut settings) = read_case(world, &command.case, options, Needs::A_RUN)?;
    if command.resume && options.overwrite {
        return Err(Origin::flag("--resume").error("`--overwrite` would remove the run to resume", "give only one"));
    }
    let folder = Folder::open(world, options, &command.case, command.resume)?;
    let (path, mut shelf) = (folder.path.clone(), Shelf::new(world, &folder.path));
    let mut found = if command.resume { shelf.find()? } else { None };
    if let Some(found) = &mut found {
        checkpoints::accept(world, found, &case, &mut settings)?;
    }
    let coupling = settings.coupling.as_ref().expect("the command needs [coupling]");
    let mut simulation = Simulation::new(world, &settings, options.role)?;
    // Mistakes that can be found now should not wait for the steady flow, nor leave results behind.
    simulation.disturb(&settings)?;
    simulation.plan_subcycles(coupling, settings.is_implicit())?;
    let scheme = match (&settings.motion, &settings.flow) {
        (Some(_), _) => "prescribed motion",
        (None, None) => "the structure alone",
        (None, Some(_)) => coupling.scheme.name(),
    };
    let mut summary = Summary { scheme: Some(scheme.into()), ..Summary::new("run") };
    let mut resumed = None;
    if let Some(mut found) = found {
        let (_span, origin) = (info_span!("setup").entered(), Origin::file(&found.file));
        let stepping =
            resumed.insert(Stepping::resume(&mut simulation, &settings, &path, &mut found.archive, &origin)?);
        (summary.resumed_from, summary.warnings) = (Some(stepping.steps), found.warnings);
    }
    introduce(&simulation, &settings);
    summary.warnings.iter().for_each(|warning| warn(world, warning));
    let mut job = Job::begin(&simulation, folder, summary, &settings)?;

    let mut stepping = match resumed {
        Some(mut stepping) => stepping.rewind(world).map(|()| stepping)?,
        None => review::start(&mut simulation, &settings, &path, 0)?,
    };
    job.summary.ranks = Some(simulation.groups.ranks.clone());
    job.summary.steady = steady_state(&simulation);
    job.save()?;
    let (steps, subcycles) = (counted(coupling.steps, "step"), counted(stepping.subcycles, "subcycle"));
    let each = settings.flow.as_ref().map(|_| format!(", each of {subcycles}")).unwrap_or_default();
    say(world, format!("  coupling   {steps} of {scheme}{each}"));
    if command.resume {
        say(world, format!("  resumed    from step {}", stepping.steps));
    }
    alarm.watch(&path, settings.long_run.every.is_none());
    let stop = step_and_save(&mut simulation, &mut stepping, &settings, &mut shelf, &mut alarm)?;

    let summary = &mut job.summary;
    (summary.steps, summary.time) = (Some(stepping.steps), Some(stepping.time()));
    (summary.forces, summary.probes) = (stepping.monitor.forces(), stepping.monitor.probes());
    summary.work = Some(work(&simulation, &stepping));
    summary.balance = simulation.coupler.is_some().then(|| review::advise(&simulation, &stepping));
    match &settings.motion {
        Some(motion) => conclusions::of_prescribed(&mut job, &simulation, &settings, motion, &stepping.record)?,
        None if world.is_root() && settings.flow.is_none() => {
            conclusions::in_a_vacuum(summary, &settings, &stepping.record)
        }
        None if world.is_root() => conclusions::of_response(summary, &simulation, &settings, &stepping),
        None => {}
    }
    let summary = &mut job.summary;
    if let Some(stop) = stop {
        let place = format!("Stopped at step {} of {}, {}.", stepping.steps, coupling.steps, stop.reason());
        let so_far = summary.verdict.take().unwrap_or_default();
        summary.verdict = Some(format!("{place} Add `--resume` to the same command to continue. So far:\n{so_far}"));
        summary.status = Status::Stopped;
    }
    job.finish(&mut simulation)
}

/// Steps to the end, or returns why it stopped sooner.
fn step_and_save(
    simulation: &mut Simulation,
    stepping: &mut Stepping,
    settings: &Settings,
    shelf: &mut Shelf,
    alarm: &mut Alarm,
) -> Result<Option<Stop>> {
    let (world, every) = (simulation.world.clone(), settings.long_run.every);
    let last = settings.coupling.as_ref().expect("the command needs [coupling]").steps;
    let mut progress = Progress::new(&world, last, true).after(stepping.steps);
    let mut has_rung = world.any(alarm.rings());
    loop {
        let step = stepping.steps;
        let is_planned = match every {
            Some(0) => false,
            _ => shelf.newest.is_none() || step == last || every.is_some_and(|every| step.is_multiple_of(every)),
        };
        if (has_rung || is_planned) && shelf.newest != Some(step) {
            let (_span, start) = (info_span!("output").entered(), Instant::now());
            let mut archive = checkpoints::begin(&world, settings, &simulation.groups);
            stepping.persist(simulation, &mut archive, &Origin::default())?;
            shelf.put(step, archive).map_err(|error| error.during(format_args!("step {step}, rank 0")))?;
            alarm.has_saved(start);
        }
        let stop = has_rung.then(|| alarm.stop()).flatten();
        if stop.is_some() || step == last {
            return Ok(stop.filter(|_| step < last));
        }
        has_rung = stepping.step(simulation, |_| alarm.rings())?;
        progress.show(stepping.steps);
    }
}

fn work(simulation: &Simulation, stepping: &Stepping) -> Work {
    let fluid = simulation.fluid.as_ref().map(|fluid| (fluid.residual_evaluations(), fluid.nonlinear_iterations()));
    let (residual_evaluations, nonlinear_iterations) = simulation.share(fluid).unwrap_or_default();
    let structure =
        simulation.structure.as_ref().map(|structure| (structure.work().solves, structure.work().feti_iterations));
    let (solves, iterations) = simulation.share(structure).unwrap_or_default();
    let coupler = simulation.coupler.as_ref();
    let iterations_in_all = coupler.map_or(stepping.steps, |coupler| coupler.iterations());
    Work {
        residual_evaluations,
        nonlinear_iterations,
        feti_iterations_mean: iterations as f64 / solves.max(1) as f64,
        coupling_iterations_mean: iterations_in_all as f64 / stepping.steps.max(1) as f64,
        unconverged_steps: coupler.map_or(0, |coupler| coupler.unconverged_steps()),
        structure_solves: solves,
        exchanges: coupler.map_or(0, |_| iterations_in_all * stepping.scheme().exchanges()),
        subcycles: stepping.subcycles,
    }
}
