//! From the timings of real steps to the cost model.

use std::time::{Duration, Instant};

use aerolace_common::Result;
use aerolace_coupler::allocation::{Costs, Cut, Network, Work};

use super::machine;
use crate::simulation::Simulation;
use crate::stepping::Stepping;
use crate::timing::{Usage, median};

/// The first step factorises, and `overlapped` starts with three of another scheme.
pub const FEWEST_STEPS: usize = 4;

/// Collective. Takes `steps` steps, or fewer once `patience` has run out, and returns what each cost this rank.
pub fn time_steps(
    simulation: &mut Simulation,
    stepping: &mut Stepping,
    steps: usize,
    patience: Duration,
) -> Result<Vec<Usage>> {
    let (start, mut usages) = (Instant::now(), Vec::new());
    let mut is_stopping = false;
    while usages.len() < steps && !is_stopping {
        let before = Usage::so_far();
        is_stopping = stepping.step(simulation, |_| usages.len() + 1 >= FEWEST_STEPS && start.elapsed() > patience)?;
        usages.push(Usage::so_far().plus(-1.0, &before));
    }
    Ok(usages)
}

/// What a later step should cost. Medians ignore a hiccup of the machine, but the mesh is solved for only now and then.
pub fn settled(usages: &[Usage]) -> Usage {
    let late = &usages[usages.len() / 2..];
    let mean = late.iter().fold(Usage::default(), |sum, usage| sum.plus(1.0 / late.len() as f64, usage));
    let typical = |of: fn(&Usage) -> f64| median(late.iter().map(of).collect());
    Usage {
        fluid: Work {
            seconds: typical(|usage| usage.fluid.seconds),
            waiting: typical(|usage| usage.fluid.waiting),
            ..mean.fluid
        },
        structure: Work { seconds: typical(|usage| usage.structure.seconds), ..mean.structure },
        monitoring: typical(|usage| usage.monitoring),
        ..mean
    }
}

/// Collective. The network as measured, or a typical one where that cannot be done.
pub fn network(simulation: &Simulation) -> Option<Network> {
    (simulation.world.size() > 1 && !simulation.groups.is_oversubscribed).then(|| machine::network(&simulation.world))
}

/// Stand-ins for the partitions among up to this many ranks, since the mesh is gone.
pub fn estimated_cuts(simulation: &Simulation) -> Vec<Cut> {
    let (size, _) = simulation.fluid_facts.as_ref().expect("the case has both fields");
    (2..=simulation.world.size()).map(|ranks| Cut::estimate(size.dimension, size.vertices, ranks)).collect()
}

/// Collective. `step` is what one of `stepping`'s steps costs this rank.
pub fn model(simulation: &Simulation, stepping: &Stepping, mut step: Usage, cuts: Vec<Cut>, network: Network) -> Costs {
    // Monitoring reads each field once, so it goes with them.
    let busy = (step.fluid.seconds + step.structure.seconds).max(f64::MIN_POSITIVE);
    for work in [&mut step.fluid, &mut step.structure] {
        work.seconds += step.monitoring * (work.seconds / busy);
    }
    let ranks = simulation.world.all_gather(step);
    let slowest = |of: fn(&Usage) -> Work| {
        ranks
            .iter()
            .map(of)
            .max_by(|a, b| (a.seconds - a.waiting).total_cmp(&(b.seconds - b.waiting)))
            .unwrap_or_default()
    };
    let (scheme, [fluid, structure]) = (stepping.scheme(), simulation.groups.by_speed());
    let ((size, _), facts) =
        simulation.fluid_facts.as_ref().zip(simulation.structure_facts.as_ref()).expect("the case has both fields");
    let each = |count: usize| 1.0 / count as f64;
    let costs = Costs {
        subcycle: slowest(|usage| usage.fluid).times(each(stepping.subcycles)),
        subcycles: stepping.subcycles,
        motion: slowest(|usage| usage.motion).times(each(scheme.exchanges())),
        stall: 0.0,
        solve: slowest(|usage| usage.structure).times(each(scheme.structure_solves())),
        transfer_seconds: slowest(|usage| usage.transfer).seconds * each(scheme.exchanges()),
        interface_points: size.interface_vertices,
        unknowns: facts.dofs,
        subdomains: facts.subdomains,
        cuts,
        network,
    };
    costs.measured_on(&fluid, &structure)
}
