//! The points of a study, and the commands that measure them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use aerolace_common::case::Case;
use aerolace_common::{Origin, Result};
use aerolace_coupler::Scheme;

use crate::cli::{Options, Scale};
use crate::placement::{Speeds, machine};
use crate::results::{ScalePoint, Scaling};
use crate::settings::{Needs, Settings};

/// The reference's scheme is at least second order, so its error is under a sixteenth of the best point's.
const REFERENCE_DIVISOR: f64 = 4.0;
const MOST_RUNS: usize = 10_000;

/// One command of a study.
pub struct Task {
    /// Its folder in `runs`.
    pub name: String,
    pub title: String,
    pub ranks: usize,
    /// A plan for this many ranks, instead of a run.
    plans_for: Option<usize>,
    case: PathBuf,
    overrides: Vec<String>,
}

impl Task {
    /// All but the rank count, which is the launcher's business.
    pub fn arguments(&self, runs: &Path) -> Vec<OsString> {
        let mut words: Vec<OsString> = vec![self.plans_for.map_or("run", |_| "plan").into(), self.case.clone().into()];
        words.extend(self.plans_for.iter().flat_map(|ranks| ["--ranks".into(), ranks.to_string().into()]));
        words.extend(self.overrides.iter().flat_map(|assignment| ["--set".into(), assignment.into()]));
        words.extend(["--overwrite".into(), "--out".into(), runs.join(&self.name).into()]);
        words
    }
}

/// Every task's case is read here, so that no mistake waits for an hour of runs.
pub fn study(case: &Case, settings: &Settings, command: &Scale, options: &Options) -> Result<(Scaling, Vec<Task>)> {
    let axes = Axes::read(settings, command)?;
    let file = std::path::absolute(&command.case).unwrap_or(command.case.clone());
    let task = |name: String, title: String, ranks: usize, overrides: &[&[String]]| {
        let (mut case, overrides) = (case.clone(), overrides.concat());
        overrides.iter().try_for_each(|assignment| case.set("scale's", assignment))?;
        Settings::read(&case, Needs::EVERYTHING)?;
        let overrides =
            [&options.set[..], &overrides, &["output.every=0", "checkpoint.every=0"].map(String::from)].concat();
        Ok(Task { name, title, ranks, plans_for: None, case: file.clone(), overrides })
    };
    let (fewest, most) = (axes.ranks[0], axes.ranks[axes.ranks.len() - 1]);
    let affordable = |ranks: usize| if command.slurm { ranks } else { ranks.min(machine::cores()) };
    let (mut points, mut plans, mut references, mut runs) = (Vec::new(), Vec::new(), Vec::<Task>::new(), Vec::new());
    for &ranks in &axes.ranks {
        let (factor, mesh) =
            if command.weak { refined(case, ranks as f64 / fewest as f64)? } else { (1.0, Vec::new()) };
        if !command.no_reference && (command.weak || ranks == fewest) {
            let step = axes.steps.iter().copied().fold(f64::INFINITY, f64::min) / (REFERENCE_DIVISOR * factor);
            let keys = [
                "coupling.scheme=predicted".into(),
                "parallel.placement=shared".into(),
                format!("coupling.step={step:e}"),
            ];
            let (name, ranks) =
                (format!("reference-{}", references.len() + 1), if command.weak { ranks } else { most });
            references.push(task(name, "the reference".into(), affordable(ranks), &[&mesh, &keys])?);
        }
        for (step, subcycles) in
            axes.steps.iter().flat_map(|&step| axes.subcycles.iter().map(move |&count| (step, count)))
        {
            let mut timing = vec![format!("coupling.step={:e}", step / factor)];
            timing.extend(subcycles.map(|count| format!("coupling.subcycles={count}")));
            // Costs measured on the fewest ranks make the other points true predictions.
            let (plan, on) = (format!("plan-{}", plans.len() + 1), if command.weak { ranks } else { fewest });
            let planning = task(plan.clone(), format!("the plan for {ranks}"), affordable(on), &[&mesh, &timing])?;
            plans.push(Task { plans_for: Some(ranks), ..planning });
            for (scheme, split) in
                axes.schemes.iter().flat_map(|&scheme| axes.splits_of(ranks).map(move |split| (scheme, split)))
            {
                let mut series = scheme.to_owned();
                series.extend((axes.steps.len() > 1).then(|| format!(", step {step:e}")));
                series.extend(subcycles.map(|count| format!(", {count} subcycles")));
                let (run, keys) = (format!("point-{}", points.len() + 1), [format!("coupling.scheme={scheme}")]);
                let title = format!(
                    "{series}, {}",
                    split.parse::<usize>().map_or(split.into(), |n| format!("split {}+{n}", ranks - n))
                );
                for repeat in 1..=command.repeats {
                    let overrides = [&mesh[..], &timing, &keys, &placement_keys(split)];
                    runs.push((repeat, task(format!("{run}-{repeat}"), title.clone(), ranks, &overrides)?));
                }
                points.push(ScalePoint {
                    series,
                    scheme: scheme.into(),
                    step: step / factor,
                    ranks,
                    split: split.into(),
                    run,
                    plan: plan.clone(),
                    reference: references.last().map(|reference| reference.name.clone()),
                    ..ScalePoint::default()
                });
            }
        }
    }
    // One repeat of every point at a time, so that a slow spell of the machine does not fall on one of them.
    runs.sort_by_key(|&(repeat, _)| repeat);
    let scaling = Scaling { weak: command.weak, repeats: command.repeats as usize, accuracy: command.accuracy, points };
    Ok((scaling, plans.into_iter().chain(references).chain(runs.into_iter().map(|(_, task)| task)).collect()))
}

fn placement_keys(split: &str) -> Vec<String> {
    match split.parse::<usize>() {
        Ok(count) => vec!["parallel.placement=split".into(), format!("parallel.structure_ranks={count}")],
        Err(_) => vec![format!("parallel.placement={split}")],
    }
}

/// The factor on the resolution that gives this many times the vertices, and the keys that apply it. Time is
/// divided by it too, which keeps the numbers of steps and subcycles.
fn refined(case: &Case, growth: f64) -> Result<(f64, Vec<String>)> {
    let dimension = Settings::read(case, Needs::EVERYTHING)?.flow.and_then(|(_, fluid)| fluid.dimension());
    let dimension = dimension.ok_or_else(|| {
        Origin::flag("--weak").error("a mesh from a file cannot be refined", "use a generated mesh, or leave this out")
    })?;
    let factor = growth.powf(1.0 / dimension as f64);
    let scaled = [("fluid.mesh.refine", factor), ("structure.model.refine", factor), ("coupling.end", 1.0 / factor)];
    let key = |(key, factor): (&str, f64)| case.number(key).map(|value| format!("{key}={:e}", value * factor));
    Ok((factor, scaled.into_iter().filter_map(key).collect()))
}

/// The values that a study runs over, with the case's own where a flag is absent.
struct Axes {
    ranks: Vec<usize>,
    schemes: Vec<&'static str>,
    splits: Vec<String>,
    steps: Vec<f64>,
    subcycles: Vec<Option<u32>>,
}

impl Axes {
    fn read(settings: &Settings, command: &Scale) -> Result<Self> {
        let (coupling, parallel) = (settings.coupling.as_ref().expect("it needs [coupling]"), &settings.parallel);
        let fixed = "a study varies the ranks, and this key fixes them";
        if parallel.partition.is_some() {
            return Err(parallel.partition_origin.error(fixed, "remove it for the study"));
        }
        if matches!(parallel.speeds, Speeds::Given(_)) {
            return Err(parallel.speeds_origin.error(fixed, "use \"equal\" or \"measured\" for the study"));
        }
        let is_split = |split: &&String| {
            ["shared", "split", "auto"].contains(&split.as_str()) || split.parse::<usize>().is_ok_and(|count| count > 0)
        };
        if let Some(odd) = command.splits.iter().find(|split| !is_split(split)) {
            let remedy = "give shared, split, auto, or a number of ranks for the structure";
            return Err(Origin::flag(format!("--splits {odd}")).error("this is not a split", remedy));
        }
        if !(command.accuracy > 0.0 && command.accuracy.is_finite()) {
            let origin = Origin::flag(format!("--accuracy {}", command.accuracy));
            return Err(origin.error("this is out of range", "give a relative error above 0, such as 0.01"));
        }
        let schemes = command.schemes.iter().map(|name| Scheme::named(name).map(|scheme| scheme.name()));
        let mut axes = Self {
            ranks: distinct(command.ranks.iter().map(|&ranks| ranks as usize), 1),
            schemes: distinct(schemes.collect::<Result<Vec<_>>>()?, coupling.scheme.name()),
            splits: distinct(command.splits.clone(), "shared".into()),
            steps: distinct(command.steps.clone(), coupling.step),
            subcycles: distinct(command.subcycles.iter().copied().map(Some), None),
        };
        axes.ranks.sort_unstable();
        if let Some(ranks) = axes.ranks.iter().find(|&&ranks| axes.splits_of(ranks).next().is_none()) {
            let problem = format!("none of these leaves the fluid any of {ranks} ranks");
            return Err(Origin::flag("--splits").error(problem, "add a smaller number, or `shared`"));
        }
        let sizes = [axes.ranks.len(), axes.schemes.len(), axes.splits.len(), axes.steps.len(), axes.subcycles.len()];
        if sizes.into_iter().fold(command.repeats as usize, usize::saturating_mul) > MOST_RUNS {
            return Err(Origin::default().error(format!("this study has over {MOST_RUNS} runs"), "shorten its lists"));
        }
        Ok(axes)
    }

    /// One process has one placement, and the structure cannot have every rank.
    fn splits_of(&self, ranks: usize) -> impl Iterator<Item = &str> {
        let fits = move |split: &&str| ranks > 1 && !split.parse::<usize>().is_ok_and(|count| count >= ranks);
        self.splits.iter().map(String::as_str).filter(fits).chain((ranks == 1).then_some("shared"))
    }
}

fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>, default: T) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    if kept.is_empty() { vec![default] } else { kept }
}
