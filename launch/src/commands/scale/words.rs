//! A study, in words and as a table.

use crate::console::{counted, duration, rounded};
use crate::results::{PointStatus, ScalePoint, Scaling};

/// A header, then a row for each point.
pub fn table(scaling: &Scaling) -> Vec<Vec<String>> {
    let header =
        ["series", "ranks", "placement", "measured", "spread", "predicted", "speed-up", "efficiency", "error", ""];
    let row = |point: &ScalePoint| {
        let cell = |value: Option<f64>, text: fn(f64) -> String| value.map_or("-".into(), text);
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let remark = match point.status {
            PointStatus::Valid => "",
            PointStatus::Oversubscribed => "oversubscribed: not a valid timing",
            PointStatus::Failed => "failed, or still running",
            PointStatus::Missing => "not run yet",
        };
        let chosen = if point.split == "auto" && point.placement.is_some() { "auto: " } else { "" };
        vec![
            point.series.clone(),
            point.ranks.to_string(),
            point.placed().map_or(point.split.clone(), |ranks| format!("{chosen}{ranks}")),
            cell(point.seconds, duration),
            cell(point.spread, percent),
            cell(point.predicted_seconds, duration),
            cell(point.speedup, |speedup| format!("{speedup:.2}")),
            cell(point.efficiency, percent),
            cell(point.error, |error| format!("{error:.1e}")),
            remark.into(),
        ]
    };
    std::iter::once(header.map(String::from).into()).chain(scaling.points.iter().map(row)).collect()
}

/// For each rank count, the valid point that got to the end soonest with an acceptable error.
pub fn verdict(scaling: &Scaling) -> Option<String> {
    let line = |points: &[ScalePoint]| {
        let mut valid: Vec<&ScalePoint> = points.iter().filter(|point| point.status == PointStatus::Valid).collect();
        valid.sort_by(|a, b| a.stepping_seconds.unwrap_or_default().total_cmp(&b.stepping_seconds.unwrap_or_default()));
        let (ranks, accuracy) = (counted(valid.first()?.ranks, "rank"), scaling.accuracy);
        let (best, condition) = match valid.iter().any(|point| point.error.is_some()) {
            true => {
                let is_accurate = |point: &&&ScalePoint| point.error.is_some_and(|error| error <= accuracy);
                (valid.iter().find(is_accurate), format!("with an error below {accuracy}"))
            }
            false => (valid.first(), "of unknown accuracy".into()),
        };
        let Some(best) = best else {
            return Some(format!("On {ranks}, no run has an error below {accuracy}: add smaller `--steps`."));
        };
        let (series, placed, time) = (&best.series, best.placed()?, rounded(best.stepping_seconds?, 3));
        Some(format!("On {ranks}, the fastest run {condition} is {series}, {placed}: {time} s of stepping."))
    };
    let lines: Vec<String> = scaling.points.chunk_by(|a, b| a.ranks == b.ranks).filter_map(line).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

pub fn warnings(scaling: &Scaling) -> impl Iterator<Item = String> {
    let kinds = [
        (PointStatus::Oversubscribed, "had more ranks than cores. Their errors hold, but they are not valid timings"),
        (PointStatus::Failed, "did not finish. See the logs in `runs`"),
        (PointStatus::Missing, "did not run yet. Collect again later"),
    ];
    kinds.into_iter().filter_map(|(status, words)| {
        let count = scaling.points.iter().filter(|point| point.status == status).count();
        (count > 0).then(|| format!("{} {words}.", counted(count, "point")))
    })
}
