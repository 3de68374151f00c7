//! Judges a placement by the run's own steps: once after the first few, and again at the end.

use std::path::Path;
use std::time::Duration;

use aerolace_common::{Error, Result};
use aerolace_coupler::allocation::{Group, StepTime};

use super::{Choice, Groups, Placement, Roles, costs, describe_roles};
use crate::console::{duration, rounded, say};
use crate::results::{Balance, RankSeconds, Ranks};
use crate::settings::Settings;
use crate::simulation::Simulation;
use crate::stepping::Stepping;
use crate::timing::{self, Seconds, Usage};

/// A smaller gain is within the model's error, and would let noise decide.
const WORTHWHILE: f64 = 0.08;
const MOST_TIMED_STEPS: usize = 8;

/// The present placement beside the best other one.
struct Comparison {
    present: StepTime,
    other: Option<(Roles, Ranks, f64)>,
}

impl Comparison {
    /// Collective.
    fn new(simulation: &Simulation, stepping: &Stepping, step: Usage, may_share: bool) -> Self {
        let (groups, scheme) = (&simulation.groups, stepping.scheme());
        let network = costs::network(simulation).unwrap_or_default();
        let costs = costs::model(simulation, stepping, step, costs::estimated_cuts(simulation), network);
        let (all, [fluid, structure]) = (Group::new(&groups.speeds), groups.by_speed());
        let mut shared = costs.shared(scheme, &all);
        if groups.roles.is_none() {
            // A latency timed at a bad moment must not make the present steps look slower than they are.
            let busy: f64 =
                [step.fluid, step.motion, step.structure, step.transfer].iter().map(|work| work.seconds).sum();
            shared.total = shared.total.min(simulation.world.max(busy + step.monitoring));
        }
        let splits = costs.splits(scheme, &all).into_iter();
        let others = splits.filter(|split| groups.roles.is_none() || split.structure != structure);
        let split = others.min_by(|a, b| a.time.total.total_cmp(&b.time.total)).map(|split| {
            let ranks = Ranks::new(all.size(), Some(split.structure.size()));
            (Some(split.structure_ranks(&groups.speeds)), ranks, split.time.total)
        });
        let unsplit = (may_share && groups.roles.is_some()).then(|| (None, Ranks::new(all.size(), None), shared.total));
        Self {
            present: if groups.roles.is_some() { costs.split(scheme, &fluid, &structure) } else { shared },
            other: unsplit.into_iter().chain(split).min_by(|a, b| a.2.total_cmp(&b.2)),
        }
    }

    /// The other placement and the seconds that it would save in a step, if that is worth having.
    fn better(&self) -> Option<(&Roles, &Ranks, f64)> {
        let (roles, ranks, time) = self.other.as_ref()?;
        Some((roles, ranks, self.present.total - time)).filter(|(.., saved)| *saved > WORTHWHILE * self.present.total)
    }
}

/// Collective. Starts stepping, and settles an open placement for this run and for about `later_runs` more.
///
/// The steps that are timed are the run's own, so keeping the first guess costs nothing. Otherwise it starts again.
pub fn start<'a>(
    simulation: &mut Simulation,
    settings: &'a Settings,
    folder: &'a Path,
    later_runs: usize,
) -> Result<Stepping<'a>> {
    let mut stepping = Stepping::start(simulation, settings, folder)?;
    if !matches!(simulation.groups.choice, Choice::Open) {
        return Ok(stepping);
    }
    let steps = settings.coupling.as_ref().map_or(0, |coupling| coupling.steps);
    let (roles, reason) = match (steps / 20).clamp(costs::FEWEST_STEPS, MOST_TIMED_STEPS) {
        timed if 2 * timed > steps => (None, "the run is too short to time".into()),
        timed => {
            let step = costs::settled(&costs::time_steps(simulation, &mut stepping, timed, Duration::MAX)?);
            let comparison =
                Comparison::new(simulation, &stepping, step, settings.parallel.placement == Placement::Auto);
            let decision = decide(&comparison, &simulation.groups.ranks, steps * (1 + later_runs));
            // The root decides, since each rank has its own clock.
            simulation.world.broadcast(0, Some(decision))
        }
    };
    simulation.groups.choice = Choice::Made(reason);
    if let Some(roles) = roles {
        drop(stepping);
        relocate(simulation, settings, folder, roles)?;
        stepping = Stepping::start(simulation, settings, folder)?;
    }
    simulation.groups.explanation().last().into_iter().for_each(|line| say(&simulation.world, line));
    Ok(stepping)
}

/// The roles to change to, if any, and why.
fn decide(comparison: &Comparison, ranks: &Ranks, steps: usize) -> (Option<Roles>, String) {
    let StepTime { fluid, structure, total, .. } = comparison.present;
    let [fluid, structure, present] = [fluid, structure, total].map(duration);
    let timed = format!("the fluid took {fluid} a step and the structure {structure}");
    let Some((roles, other, time)) = &comparison.other else { return (None, timed) };
    let place = roles.as_deref().and_then(describe_roles).map(|place| format!(" with {place}")).unwrap_or_default();
    let other = format!("{other}{place}");
    let (time, spent) = (duration(*time), Seconds::measured());
    match comparison.better() {
        Some((roles, _, saved)) if saved * steps as f64 > spent.setup + spent.steady + spent.stepping => {
            (Some(roles.clone()), format!("when {ranks}, {timed}. A step should now take {time}{place}, not {present}"))
        }
        Some(_) => (None, format!("{other} would take {time} a step, not {present}, but moving would cost more")),
        None => (None, format!("{timed}. That makes {present}, against {time} if {other}")),
    }
}

fn relocate(simulation: &mut Simulation, settings: &Settings, folder: &Path, roles: Roles) -> Result<()> {
    let (world, Groups { speeds, choice, .. }) = (simulation.world.clone(), &simulation.groups);
    simulation.groups = Groups::new(&world, [true; 2], roles, speeds.clone(), choice.clone());
    (simulation.fluid, simulation.structure, simulation.coupler) = (None, None, None);
    timing::count_stepping_as_setup();
    // Other ranks write other pieces.
    let mut written = ["fluid", "structure"].map(|name| folder.join(name)).into_iter().filter(|path| path.is_dir());
    world.on_root(|| {
        written.try_for_each(|path| std::fs::remove_dir_all(&path).map_err(|cause| Error::writing(&path, cause)))
    })?;
    simulation.rebuild(settings, true, true)
}

/// Collective. Whether another placement would have been faster, judging by the whole run.
pub fn advise(simulation: &Simulation, stepping: &Stepping) -> Balance {
    let (mut balance, steps) = (Balance::default(), stepping.steps - stepping.restored_steps);
    if simulation.world.size() == 1 || steps == 0 {
        return balance;
    }
    if simulation.groups.is_oversubscribed {
        balance.advice = Some("Ranks shared cores, so these times say nothing about the placement.".into());
        return balance;
    }
    let step = Usage::default().plus(1.0 / steps as f64, &Usage::so_far());
    let comparison = Comparison::new(simulation, stepping, step, true);
    balance.advice = Some(match comparison.better() {
        Some((roles, ranks, saved)) => {
            balance.better = Some(ranks.clone());
            let percent = 100.0 * saved / comparison.present.total;
            let place = roles.as_deref().and_then(describe_roles);
            let how = place.map_or(format!("set {}", ranks.keys()), |place| format!("put {place} with `--role`"));
            format!("Steps should take {percent:.0}% less time if {ranks}: {how}.")
        }
        None => "No other placement of these ranks should be much faster.".into(),
    });
    balance
}

/// Fills in what every command knows, and returns the line to print if there were coupled steps on several ranks.
pub fn conclude(balance: &mut Balance, groups: &Groups, ranks: &[RankSeconds]) -> Option<String> {
    (balance.speeds, balance.oversubscribed) = (groups.speeds.clone(), groups.is_oversubscribed);
    if let Choice::Made(reason) = &groups.choice {
        balance.reason = Some(reason.clone());
    }
    let stepping = ranks.iter().map(|rank| rank.seconds.stepping).reduce(f64::max).filter(|&seconds| seconds > 0.0)?;
    let mean_wait = |without: &str| {
        let waits: Vec<f64> = ranks.iter().filter(|rank| rank.holds != without).map(|rank| rank.seconds.wait).collect();
        waits.iter().sum::<f64>() / waits.len().max(1) as f64
    };
    (balance.fluid_wait, balance.structure_wait) = (mean_wait("structure"), mean_wait("fluid"));
    let [fluid, structure] = [balance.fluid_wait, balance.structure_wait]
        .map(|wait| format!("{} s ({:.0}%)", rounded(wait, 2), 100.0 * wait / stepping));
    let waits = match groups.roles {
        Some(_) => format!("the fluid's ranks waited {fluid} and the structure's {structure}"),
        None => format!("the ranks waited {fluid}"),
    };
    let line = format!("While stepping, {waits}. {}", balance.advice.as_deref().unwrap_or_default());
    (ranks.len() > 1).then(|| line.trim_end().into())
}

#[cfg(test)]
mod tests {
    use aerolace_coupler::Scheme;
    use aerolace_coupler::allocation::{Costs, Work};

    use super::*;

    #[test]
    fn ranks_move_only_for_a_clear_gain_that_repays_the_start() {
        tracing::subscriber::with_default(timing::Timer, || {
            tracing::info_span!("setup").in_scope(|| std::thread::sleep(Duration::from_millis(20)));
        });
        let costs = Costs { solve: Work { seconds: 1e-3, ..Work::default() }, ..Costs::default() };
        let present = costs.shared(&Scheme::default(), &Group::new(&[1.0]));
        let moves = |share: f64, steps| {
            let other = Some((Some(vec![false, true]), Ranks::new(2, Some(1)), share * present.total));
            decide(&Comparison { present, other }, &Ranks::new(2, None), steps).0.is_some()
        };
        assert!(moves(0.5, 1_000_000) && !moves(0.5, 10) && !moves(0.97, 1_000_000));
    }
}
