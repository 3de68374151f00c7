//! `aerolace plan`: times some steps of the case, and predicts every way to use a number of ranks.

mod words;

use std::time::Duration;

use aerolace_common::comm::Comm;
use aerolace_common::{Error, Origin, Result};
use aerolace_coupler::Scheme;
use aerolace_coupler::allocation::{Costs, Group, Network, StepTime};
use aerolace_fluid_rank::cuts;

pub use words::table;

use crate::cli::{Options, Planning};
use crate::console::{say, say_table};
use crate::job::{Job, introduce, read_case};
use crate::placement::{Choice, Placement, Speeds, costs, describe_roles, machine};
use crate::results::{Folder, Plan, PlanCosts, Prediction, Ranks, Summary, rows_to_csv};
use crate::settings::{Coupling, Needs, Settings};
use crate::simulation::Simulation;
use crate::stepping::Stepping;
use crate::timing::Usage;

/// Enough for mesh motion and FETI-DP to settle into reusing earlier steps.
const TIMED_STEPS: usize = 100;
const PATIENCE: Duration = Duration::from_secs(20);

pub fn execute(world: &Comm, command: &Planning, options: &Options) -> Result<()> {
    let (_, mut settings) = read_case(world, &command.case, options, Needs::EVERYTHING)?;
    settings.need_response("plan")?;
    let ranks = command.ranks as usize;
    check_network(command)?;
    let given_speeds = settings.parallel.given_speeds(ranks)?;
    // The case's own placement is for other ranks than those that measure it.
    (settings.parallel.placement, settings.parallel.partition, settings.output.every) = (Placement::Shared, None, 0);
    if given_speeds.is_some() && ranks != world.size() {
        settings.parallel.speeds = Speeds::Equal;
    }
    let folder = Folder::open(world, options, &command.case, false)?;
    let mut simulation = Simulation::new(world, &settings, options.role)?;
    let vertices = simulation.fluid_facts.as_ref().map_or(0, |(size, _)| size.vertices);
    if ranks > vertices {
        let problem = format!("the mesh has only {vertices} vertices");
        return Err(Origin::flag(format!("--ranks {ranks}")).error(problem, "plan for fewer ranks, or a finer mesh"));
    }
    simulation.groups.choice = Choice::Forced;
    introduce(&simulation, &settings);
    let mut job = Job::begin(&simulation, folder, Summary::new("plan"), &settings)?;

    let measured = costs::network(&simulation);
    let (costs, timed_steps) = measure(&mut simulation, &settings, command, &job.folder, measured.unwrap_or_default())?;
    let costs = Costs { network: with_options(costs.network, command), ..costs };
    let speeds = given_speeds.unwrap_or_else(|| simulation.groups.speeds.iter().copied().cycle().take(ranks).collect());
    let own = settings.coupling.as_ref().expect("the command needs [coupling]").scheme;
    let schemes = Scheme::names().filter_map(|name| Scheme::named(name).ok());
    // A strongly coupled step's cost is that of its iterations, which only timing it can tell.
    let is_like_own = |scheme: &Scheme| {
        [scheme, &own].iter().all(|scheme| scheme.is_staggered() && !scheme.is_linearised())
            && (scheme.may_subcycle() || costs.subcycles == 1)
    };
    let schemes = schemes.filter(|scheme| is_like_own(scheme) || scheme.name() == own.name());
    let every: Vec<Vec<Prediction>> = schemes.map(|scheme| predict(&costs, &scheme, &Group::new(&speeds))).collect();
    let predictions: Vec<Prediction> =
        every.iter().flat_map(|rows| std::iter::once(&rows[0]).chain(fastest(&rows[1..]))).cloned().collect();
    let plan = Plan {
        ranks,
        projection: ranks > if measured.is_some() { world.size().max(machine::cores()) } else { machine::cores() },
        timed_steps,
        costs: PlanCosts {
            subcycle: costs.subcycle.seconds,
            mesh_motion: costs.motion.seconds,
            structure_step: costs.solve.seconds,
            transfer: costs.transfer_seconds,
        },
        network: Some(costs.network),
        cuts: costs.cuts.clone(),
        choice: fastest(predictions.iter().filter(|row| row.scheme == own.name())).cloned().unwrap_or_default(),
        predictions,
    };

    words::describe(&plan, &costs, &speeds, measured.is_some(), command).iter().for_each(|line| say(world, line));
    say_table(world, table(&plan));
    job.summary.scheme = Some(own.name().into());
    let split = costs.best_split(&own, &Group::new(&speeds)).filter(|_| plan.choice.placement == "split");
    let place = split.and_then(|split| describe_roles(&split.structure_ranks(&speeds)));
    job.summary.verdict = Some(words::verdict(&plan, place, costs.subdomains));
    if simulation.groups.is_oversubscribed {
        job.summary.warnings.push("ranks shared cores, so these costs are not valid. Measure on fewer ranks.".into());
    }
    job.summary.plan = Some(plan);
    world.on_root(|| job.folder.write("plan.csv", rows_to_csv(every.iter().flatten())))?;
    job.finish(&mut simulation)
}

fn check_network(command: &Planning) -> Result<()> {
    let options = [
        ("latency", command.latency, 0.0, 1.0, "seconds"),
        ("bandwidth", command.bandwidth, 1e3, 1e15, "bytes a second"),
    ];
    for (name, value, least, most, unit) in options {
        if let Some(value) = value.filter(|value| !(least..=most).contains(value)) {
            let remedy = format!("give {unit}, from {least:e} to {most:e}");
            return Err(Origin::flag(format!("--{name} {value}")).error("this is out of range", remedy));
        }
    }
    Ok(())
}

fn with_options(network: Network, command: &Planning) -> Network {
    Network {
        latency: command.latency.unwrap_or(network.latency),
        round: command.latency.unwrap_or(network.round),
        bandwidth: command.bandwidth.unwrap_or(network.bandwidth),
    }
}

/// The costs of the mean step of the case's whole run, and how many steps were timed.
fn measure(
    simulation: &mut Simulation,
    settings: &Settings,
    command: &Planning,
    folder: &Folder,
    network: Network,
) -> Result<(Costs, usize)> {
    let (world, coupling) = (simulation.world.clone(), settings.coupling.as_ref().expect("it needs [coupling]"));
    let mut stepping = Stepping::start(simulation, settings, &folder.path)?;
    // Schemes with two exchanges round this up.
    let fewest =
        simulation.plan_subcycles(&Coupling { scheme: Scheme::default(), ..coupling.clone() }, settings.is_implicit());
    let (steps, patience) = match command.steps {
        Some(steps) => (steps as usize, Duration::MAX),
        None => (coupling.steps.clamp(costs::FEWEST_STEPS, TIMED_STEPS), PATIENCE),
    };
    let usages = costs::time_steps(simulation, &mut stepping, steps, patience)?;
    let (early, share) = (&usages[..usages.len().min(coupling.steps)], 1.0 / coupling.steps as f64);
    let later = Usage::default().plus(1.0 - share * early.len() as f64, &costs::settled(&usages));
    let mean = early.iter().fold(later, |sum, usage| sum.plus(share, usage));

    let (_, fluid) = settings.flow.as_ref().expect("the command needs the fluid");
    let counts = counts_to_cut(command.ranks as usize, simulation.groups.ranks.fluid);
    let history = folder.path.join("history.csv");
    let cuts = world.on_root(|| {
        std::fs::remove_file(&history).map_err(|cause| Error::writing(&history, cause))?;
        cuts(fluid, &counts)
    })?;
    let costs = costs::model(simulation, &stepping, mean, world.broadcast(0, cuts), network);
    Ok((Costs { subcycles: fewest.unwrap_or(stepping.subcycles), ..costs }, usages.len()))
}

/// METIS is too slow to try every count, and its cuts vary smoothly.
fn counts_to_cut(ranks: usize, measured_on: usize) -> Vec<usize> {
    let doublings = (1..=ranks.ilog2()).map(|power| 1 << power);
    let mut counts: Vec<usize> =
        doublings.chain([3.min(ranks), ranks, measured_on]).filter(|&count| count > 1).collect();
    counts.sort_unstable();
    counts.dedup();
    counts
}

/// `shared`, then each split.
fn predict(costs: &Costs, scheme: &Scheme, ranks: &Group) -> Vec<Prediction> {
    let (ideal_ratio, ideal_seconds) = (costs.ideal_ratio(scheme), costs.ideal_time(scheme, ranks.power()));
    let row = |structure_ranks: Option<usize>, time: StepTime| {
        let Ranks { placement, fluid, structure } = Ranks::new(ranks.size(), structure_ranks);
        Prediction {
            scheme: scheme.name().into(),
            placement,
            fluid_ranks: fluid,
            structure_ranks: structure,
            subcycles: costs.subcycles_under(scheme),
            seconds: time.total,
            fluid_seconds: time.fluid,
            structure_seconds: time.structure,
            exchange_seconds: time.exchange,
            ideal_ratio,
            ideal_seconds,
        }
    };
    let splits = costs.splits(scheme, ranks).into_iter().map(|split| row(Some(split.structure.size()), split.time));
    std::iter::once(row(None, costs.shared(scheme, ranks))).chain(splits).collect()
}

fn fastest<'a>(rows: impl IntoIterator<Item = &'a Prediction>) -> Option<&'a Prediction> {
    rows.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}
