//! Where the least stable root crosses zero, as a parameter varies.

use aerolace_common::Result;
use aerolace_fluid_rank::FreeStream;

use super::files;
use crate::commands::flutter::{Parameters, boundary_table, enter};
use crate::console::{rounded, say};
use crate::frequency::{Analysis, Root, Sweep};
use crate::job::Job;
use crate::results::{Crossing, Outcome, Setting};
use crate::search::{self, Next, Search};
use crate::settings::Settings;
use crate::simulation::Simulation;

pub struct Estimate {
    pub crossing: Crossing,
    /// Of the growth rate there.
    pub slope: Option<f64>,
    /// At each value that was tried.
    roots: Vec<(f64, Vec<Root>)>,
    /// The last.
    analysis: Analysis,
}

/// Collective. Returns the last analysis, which is of the settings that it leaves `built`.
pub(super) fn execute(
    job: &mut Job,
    simulation: &mut Simulation,
    built: &mut Settings,
    parameters: &Parameters,
) -> Result<Analysis> {
    let (mut crossings, mut verdicts, mut last) = (Vec::new(), Vec::new(), None);
    for point in &parameters.points {
        let estimate = estimate(simulation, built, parameters, point)?;
        verdicts.push(describe(&estimate.crossing, parameters.range, estimate.slope.is_none_or(|slope| slope > 0.0)));
        crossings.push(estimate.crossing);
        enter(&mut job.summary, &crossings);
        job.save()?;
        let mut analysis = estimate.analysis;
        job.summary.warnings.append(&mut analysis.warnings);
        last = Some((estimate.roots, analysis));
    }
    let (roots, analysis) = last.expect("a search has a point");
    files::write_roots(&job.folder, &simulation.world, roots)?;
    if !job.summary.boundary.is_empty() {
        simulation.world.on_root(|| job.folder.write("boundary.csv", boundary_table(&crossings)))?;
    }
    job.summary.verdict = Some(verdicts.join("\n"));
    Ok(analysis)
}

/// Collective. `built` has the settings of `simulation`, before and after.
pub fn estimate(
    simulation: &mut Simulation,
    built: &mut Settings,
    parameters: &Parameters,
    point: &[Setting],
) -> Result<Estimate> {
    let (world, [from, to]) = (simulation.world.clone(), parameters.range);
    let blank = Crossing { key: parameters.key.clone(), over: point.to_vec(), ..Crossing::default() };
    say(&world, format!("\nSearching {} from {from} to {to}{} in the frequency domain", blank.key, blank.place()));
    let mut analyse = |simulation: &mut Simulation, value: f64| {
        parameters.adopt(simulation, built, parameters.settings(point, value)?)?;
        let place = format!("{} = {}{}", blank.key, rounded(value, 5), blank.place());
        Analysis::new(simulation, built)
            .map(|analysis| (analysis, built.stream().clone()))
            .map_err(|error| error.during(place))
    };
    if parameters.scales_the_forces(point)? {
        let middle = (from * to).sqrt();
        let (mut analysis, stream) = analyse(simulation, middle)?;
        let sweep = analysis.refined(simulation, |system| {
            Sweep::new(system, [from.min(to) / middle, from.max(to) / middle]).with_frequency()
        })?;
        sweep.onset.iter().for_each(|onset| analysis.check_truncation(simulation, onset.ratio, onset.omega));
        let (crossing, slope) =
            (of_sweep(&sweep, &stream, blank.clone()), sweep.onset.map(|onset| onset.slope / middle));
        let roots = sweep.points.into_iter().map(|(ratio, roots)| (ratio * middle, roots)).collect();
        return Ok(Estimate { crossing, slope, roots, analysis });
    }

    let (mut search, mut roots, mut last) = (Search::new(from, to, parameters.tolerance), Vec::new(), None);
    let outcome = loop {
        let value = match world.broadcast(0, Some(search.next())) {
            Next::Run(value) => value,
            Next::Done(outcome) => break outcome,
        };
        let (mut analysis, _) = analyse(simulation, value)?;
        let Root { omega, growth_rate, threshold } =
            analysis.least_stable(simulation)?.unwrap_or(Root { omega: 0.0, growth_rate: 0.0, threshold: 0.0 });
        say(
            &world,
            format!(
                "  {} = {:<10} growth rate {} 1/s at {} rad/s",
                blank.key,
                rounded(value, 5),
                rounded(growth_rate, 3),
                rounded(omega, 4)
            ),
        );
        search.record(value, growth_rate, omega, threshold);
        roots.extend(analysis.system.as_ref().map(|system| (value, system.roots(1.0))));
        last = Some(analysis);
    };
    roots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut crossing, mut slope) = (Crossing { outcome: outcome.into(), ..blank }, None);
    if let search::Outcome::Crossing(found) = outcome {
        crossing.place_at(found, parameters.settings(point, found.value)?.stream());
        slope = found.slope;
        last.iter_mut().for_each(|analysis| analysis.check_truncation(simulation, 1.0, found.omega));
    }
    Ok(Estimate { crossing, slope, roots, analysis: last.expect("a search tries a value") })
}

pub(super) fn of_sweep(sweep: &Sweep, stream: &FreeStream, blank: Crossing) -> Crossing {
    let Some(onset) = sweep.onset.filter(|_| !sweep.starts_unstable()) else {
        return Crossing {
            outcome: if sweep.starts_unstable() { Outcome::Unstable } else { Outcome::Stable },
            ..blank
        };
    };
    let (value, speed) =
        (onset.ratio * stream.dynamic_pressure(), onset.ratio.sqrt() * stream.mach * stream.sound_speed());
    Crossing { outcome: Outcome::Crossing, value: Some(value), omega: Some(onset.omega), speed: Some(speed), ..blank }
}

pub(super) fn describe(crossing: &Crossing, [from, to]: [f64; 2], is_rising: bool) -> String {
    let (key, place, [from, to]) =
        (&crossing.key, crossing.place(), [from.min(to), from.max(to)].map(|end| rounded(end, 4)));
    let Some((value, omega)) = crossing.value.zip(crossing.omega) else {
        return match crossing.outcome {
            Outcome::Stable => format!("No root is unstable for {key} from {from} to {to}{place}."),
            _ => format!("A root is unstable already at {key} = {from}{place}."),
        };
    };
    let (kind, side) = (if omega == 0.0 { "Divergence" } else { "Flutter" }, if is_rising { "above" } else { "below" });
    let speed = rounded(crossing.speed.unwrap_or_default(), 4);
    format!(
        "{kind} {side} {key} = {}{place}, at {} rad/s and a speed of {speed}.",
        rounded(value, 5),
        rounded(omega, 4)
    )
}
