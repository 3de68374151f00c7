//! A plan, in words and as a table.

use aerolace_coupler::allocation::{Costs, Cut};

use super::fastest;
use crate::cli::Planning;
use crate::console::{counted, duration, rounded};
use crate::placement::describe_speeds;
use crate::results::{Plan, Prediction};

/// The only schemes that are third order in energy, and so the only ones that may be swapped at one step.
const ACCURATE: [&str; 2] = ["predicted", "overlapped"];

pub fn describe(plan: &Plan, costs: &Costs, speeds: &[f64], is_measured: bool, command: &Planning) -> Vec<String> {
    let source = |given: Option<f64>| match given {
        Some(_) => "given",
        None if is_measured => "measured",
        None => "assumed",
    };
    let (network, cut, ranks) = (&costs.network, Cut::among(&costs.cuts, plan.ranks), counted(plan.ranks, "rank"));
    let [subcycle, motion, solve, transfer] =
        [costs.subcycle.seconds, costs.motion.seconds, costs.solve.seconds, costs.transfer_seconds].map(duration);
    let [latency, halo, reduction] =
        [network.latency, costs.subcycle.messages(&cut, network), network.reduction(plan.ranks)].map(duration);
    let mut lines = vec![
        format!("\nCosts on one rank, from {}:", counted(plan.timed_steps, "timed step")),
        format!("  fluid      {subcycle} a subcycle, {} a step; mesh motion {motion}", costs.subcycles),
        format!("  structure  {solve} a step"),
        format!("  transfer   {transfer} an exchange"),
        format!("On {ranks}:"),
        format!(
            "  network    latency {latency} ({}), {} GB/s ({}), {reduction} a reduction",
            source(command.latency),
            rounded(network.bandwidth / 1e9, 3),
            source(command.bandwidth)
        ),
        format!(
            "  partition  at worst {:.0}% more edges than an even share, {}, a halo of {} vertices",
            100.0 * (cut.load - 1.0),
            counted(cut.neighbours as usize, "neighbour"),
            cut.halo
        ),
        format!("  halos      {halo} a subcycle"),
    ];
    lines.extend(describe_speeds(speeds).map(|speeds| format!("  speeds     {speeds}")));
    if !is_measured && plan.ranks > 1 {
        lines.push(
            "Busy cores slow each other, which this leaves out. Add `-n` with a node's cores to count it.".into(),
        );
    }
    lines.push(match plan.projection {
        true => format!("\nProjection, not a measurement: the time of a step on {ranks}, more than this machine has."),
        false => format!("\nPredicted time of a step on {ranks}:"),
    });
    lines
}

/// A header, then a row for each scheme.
pub fn table(plan: &Plan) -> Vec<Vec<String>> {
    let header = ["scheme", "shared", "best split", "fluid+structure", "ideal split", "ideal ratio"];
    let row = |rows: &[Prediction]| {
        let (shared, split) = (&rows[0], rows.get(1));
        vec![
            shared.scheme.clone(),
            duration(shared.seconds),
            split.map_or("-".into(), |split| duration(split.seconds)),
            split.map_or("-".into(), |split| format!("{}+{}", split.fluid_ranks, split.structure_ranks)),
            duration(shared.ideal_seconds),
            rounded(shared.ideal_ratio, 3),
        ]
    };
    std::iter::once(header.map(String::from).into()).chain(by_scheme(plan).map(row)).collect()
}

fn by_scheme(plan: &Plan) -> impl Iterator<Item = &[Prediction]> {
    plan.predictions.chunk_by(|a, b| a.scheme == b.scheme)
}

/// `place` says where the chosen split has the structure, if not on the last ranks.
pub fn verdict(plan: &Plan, place: Option<String>, subdomains: usize) -> String {
    let (choice, kind) = (&plan.choice, if plan.projection { "projected" } else { "predicted" });
    let (scheme, time, ranks) = (&choice.scheme, duration(choice.seconds), counted(plan.ranks, "rank"));
    let how = place.map_or(format!("set {}", choice.ranks().keys()), |place| format!("put {place} with `--role`"));
    let mut lines = vec![format!("For {scheme} on {ranks}, {how}: {time} a step, {kind}.")];
    let split_wins = by_scheme(plan).filter(|rows| rows.get(1).is_some_and(|split| split.seconds < rows[0].seconds));
    let split_wins: Vec<&str> = split_wins.map(|rows| rows[0].scheme.as_str()).collect();
    lines.extend((plan.ranks > 1).then(|| match split_wins.len() {
        0 => "Shared beats split for every scheme.".into(),
        wins if wins == by_scheme(plan).count() => "Split beats shared for every scheme.".into(),
        _ => format!("Split beats shared for {}. For any other scheme, shared beats split.", split_wins.join(", ")),
    }));
    let accurate = plan.predictions.iter().filter(|row| ACCURATE.contains(&row.scheme.as_str()));
    lines.extend(fastest(accurate).map(|best| {
        let (scheme, ranks, time) = (&best.scheme, best.ranks(), duration(best.seconds));
        format!("Of the two most accurate schemes, choose {scheme}, {ranks}: {time} a step.")
    }));
    if choice.placement == "split" && choice.structure_ranks > subdomains {
        let idle = counted(choice.structure_ranks - subdomains, "rank");
        lines.push(format!(
            "That leaves {idle} without a subdomain, since the fluid gains nothing from more. Use fewer."
        ));
    }
    if subdomains < plan.ranks && choice.structure_seconds > 2.0 * choice.fluid_seconds {
        lines.push(format!(
            "The structure takes most of the time, and can use only {}. Plan again with more `structure.subdomains`, \
             or reduce it with `structure.modes`.",
            counted(subdomains, "rank")
        ));
    }
    lines.join("\n")
}
