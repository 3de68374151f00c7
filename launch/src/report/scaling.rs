//! Plans and scaling studies.

use super::chart::Chart;
use super::page::Page;
use crate::commands::{plan, scale};
use crate::results::{PointStatus, ScalePoint, Summary};

pub(super) fn describe(page: &mut Page, summary: &Summary) {
    if let Some(plan) = &summary.plan {
        let kind = if plan.projection { "Projected" } else { "Predicted" };
        page.heading(&format!("{kind} time of a step on {} ranks", plan.ranks));
        table(page, plan::table(plan));
    }
    let Some(scaling) = &summary.scaling else { return };
    page.heading(if scaling.weak { "Weak scaling" } else { "Strong scaling" });
    table(page, scale::table(scaling));

    let valid: Vec<&ScalePoint> = scaling.points.iter().filter(|point| point.status == PointStatus::Valid).collect();
    let (series, splits) = (names(&valid, |point| &point.series), names(&valid, |point| &point.split));
    let mut speedups = Chart::new("Speed-up, best split", "ranks");
    let mut errors = Chart::new("Error, log₁₀", "seconds of stepping");
    let mut times = Vec::new();
    for name in series {
        let own = || valid.iter().filter(move |point| point.series == name);
        let mut chart = Chart::new(&format!("Milliseconds a step: {name}"), "ranks");
        for &split in &splits {
            // Every placement starts from the one process.
            let curve = |of: fn(&ScalePoint) -> Option<f64>| {
                let points = own().filter(move |point| point.split == split || point.ranks == 1);
                points.filter_map(move |point| Some((point.ranks as f64, 1e3 * of(point)?)))
            };
            chart = chart.joined_dots(&format!("{split}, measured"), curve(|point| point.seconds));
            chart = chart.line(&format!("{split}, predicted"), curve(|point| point.predicted_seconds));
        }
        times.push(chart);
        let gains: Vec<_> = own().filter_map(|point| Some((point.ranks as f64, point.speedup?))).collect();
        let best = |same: &[(f64, f64)]| (same[0].0, same.iter().map(|gain| gain.1).fold(0.0, f64::max));
        speedups = speedups.joined_dots(name, gains.chunk_by(|a, b| a.0 == b.0).map(best));
        errors = errors.dots(name, own().filter_map(|point| Some((point.stepping_seconds?, point.error?.log10()))));
    }
    page.charts([speedups, errors].into_iter().chain(times));
}

/// In order of first appearance.
fn names<'a>(points: &[&'a ScalePoint], of: fn(&ScalePoint) -> &String) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in points.iter().map(|point| of(point).as_str()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn table(page: &mut Page, mut rows: Vec<Vec<String>>) {
    let header = rows.remove(0);
    page.table(&header.iter().map(String::as_str).collect::<Vec<_>>(), rows.into_iter());
}
