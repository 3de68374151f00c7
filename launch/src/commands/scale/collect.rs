//! Reads whatever runs of a study have finished into its points.

use std::path::Path;

use crate::results::{PointStatus, Prediction, ScalePoint, Scaling, Status, Summary, Table};
use crate::timing::median;

/// Returns a warning for each plan or reference that is not there.
pub fn results(scaling: &mut Scaling, runs: &Path) -> Vec<String> {
    let mut warnings = Vec::new();
    for point in &mut scaling.points {
        measure(point, scaling.repeats, runs);
        for name in std::iter::once(&point.plan).chain(&point.reference) {
            let warning = format!("runs/{name} has not finished, so its column is incomplete. See runs/{name}.log.");
            if finished(&runs.join(name)).is_none() && !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    for index in 0..scaling.points.len() {
        let point = &scaling.points[index];
        let series = scaling.points.iter().filter(|other| other.series == point.series);
        let valid = series.filter_map(|other| Some((other.ranks, throughput(other)?)));
        let base = valid.min_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let gains = throughput(point).zip(base).map(|(own, (ranks, base))| (own / base, ranks as f64));
        let efficiency = gains.map(|(speedup, ranks)| speedup * ranks / point.ranks as f64);
        (scaling.points[index].speedup, scaling.points[index].efficiency) = (gains.map(|gains| gains.0), efficiency);
    }
    warnings
}

/// Vertices a second, which serves strong and weak studies alike.
fn throughput(point: &ScalePoint) -> Option<f64> {
    (point.status == PointStatus::Valid).then_some(point.vertices? as f64 / point.seconds?)
}

fn finished(folder: &Path) -> Option<Summary> {
    Summary::read(folder).ok().filter(|summary| summary.status == Status::Finished)
}

fn measure(point: &mut ScalePoint, repeats: usize, runs: &Path) {
    let names = || (1..=repeats).map(|repeat| format!("{}-{repeat}", point.run));
    let done: Vec<_> = names().filter_map(|name| Some((finished(&runs.join(&name))?, runs.join(name)))).collect();
    let Some((first, folder)) = done.first() else {
        let has_started = names().any(|name| runs.join(&name).exists() || runs.join(name + ".log").exists());
        point.status = if has_started { PointStatus::Failed } else { PointStatus::Missing };
        return;
    };
    // Where the run chooses its own split, a repeat that chose another is not the same point.
    let alike = || done.iter().map(|(summary, _)| summary).filter(|summary| summary.ranks == first.ranks);
    let is_oversubscribed =
        alike().any(|summary| summary.balance.as_ref().is_some_and(|balance| balance.oversubscribed));
    point.status = if is_oversubscribed { PointStatus::Oversubscribed } else { PointStatus::Valid };
    let times: Vec<f64> = alike().map(|summary| summary.seconds.unwrap_or_default().stepping).collect();
    let range = times.iter().copied().fold(0.0, f64::max) - times.iter().copied().fold(f64::INFINITY, f64::min);
    let stepping = median(times);
    (point.stepping_seconds, point.spread) = (Some(stepping), Some(range / stepping));
    point.seconds = first.steps.map(|steps| stepping / steps as f64);
    (point.vertices, point.subcycles) = (first.size.map(|size| size.vertices), first.work.map(|work| work.subcycles));
    if let Some(ranks) = first.ranks.clone() {
        (point.fluid_ranks, point.structure_ranks) = (Some(ranks.fluid), Some(ranks.structure));
        point.placement = Some(ranks.placement);
    }
    point.predicted_seconds = predicted(point, &runs.join(&point.plan));
    let history = |folder: &Path| Table::read(&folder.join("history.csv")).ok().flatten();
    let reference = point.reference.as_ref().map(|name| runs.join(name)).filter(|folder| finished(folder).is_some());
    point.error = reference.and_then(|reference| error(&history(folder)?, &history(&reference)?));
}

fn predicted(point: &ScalePoint, plan: &Path) -> Option<f64> {
    let rows = csv::Reader::from_path(plan.join("plan.csv")).ok()?.into_deserialize::<Prediction>();
    let is_own = |row: &Prediction| row.scheme == point.scheme && Some(row.ranks()) == point.placed();
    rows.flatten().find(is_own).map(|row| row.seconds)
}

/// The root mean square difference of the modal coordinates over the run, relative to the reference's size.
fn error(history: &Table, reference: &Table) -> Option<f64> {
    let (times, known) = (history.column("time")?, reference.column("time")?);
    let (mut difference, mut size, end) = (0.0, 0.0, *known.get(1..)?.last()?);
    for mode in (1..).map(|mode| format!("mode_{mode}")) {
        let Some((values, exact)) = history.column(&mode).zip(reference.column(&mode)) else { break };
        for (&time, value) in times.iter().zip(values).filter(|(time, _)| **time <= end) {
            let after = known.partition_point(|&other| other < time).max(1);
            let share = (time - known[after - 1]) / (known[after] - known[after - 1]);
            let exact = exact[after - 1] + share * (exact[after] - exact[after - 1]);
            (difference, size) = (difference + (value - exact).powi(2), size + exact * exact);
        }
    }
    (size > 0.0).then(|| (difference / size).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_relative_and_needs_no_common_times() {
        let ramp = |step: f64, slope: f64| {
            let times: Vec<f64> = (0..=(1.2 / step) as usize).map(|index| index as f64 * step).collect();
            let values = times.iter().map(|time| slope * time).collect();
            Table { columns: vec![("time".into(), times), ("mode_1".into(), values)] }
        };
        assert!((error(&ramp(0.3, 2.2), &ramp(0.07, 2.0)).unwrap() - 0.1).abs() < 1e-12);
        assert_eq!(error(&ramp(0.3, 0.0), &ramp(0.07, 0.0)), None);
    }
}
