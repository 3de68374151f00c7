//! The histories of one run, and its ledger.

use super::chart::Chart;
use super::page::Page;
use crate::results::Table;

const MOST_LINES: usize = 8;

pub(super) fn describe(page: &mut Page, history: &Table, caption: &str) {
    let chart = |title: &str, is_wanted: &dyn Fn(&str) -> bool| chart(history, title, is_wanted);
    page.heading("Response");
    if !caption.is_empty() {
        page.notice("note", caption);
    }
    let is_probe = |name: &str| ["_x", "_y", "_z"].iter().any(|axis| name.ends_with(axis));
    let forces = match history.column("cl") {
        Some(_) => chart("Force coefficients", &|name| ["cl", "cd", "cm"].contains(&name)),
        None => chart("Force", &|name| ["fx", "fy", "fz"].contains(&name)),
    };
    if history.column("motion").is_some() {
        return page.charts([chart("Prescribed motion", &|name| name == "motion"), forces]);
    }
    page.charts([
        chart("Displacement of the probes", &is_probe),
        forces,
        chart("Modal coordinates", &|name| name.starts_with("mode_") && !is_probe(name)),
        chart("Energy of the structure", &|name| name == "structure_energy"),
    ]);

    // A structure alone has none.
    if history.column("work_given").is_some_and(|work| work.iter().all(|&work| work == 0.0)) {
        return;
    }
    page.heading("Energy ledger");
    page.notice("note", "The structure should receive exactly the work that the fluid gives up. The difference is created by the coupling scheme.");
    page.charts([
        chart("Work across the interface", &|name| ["work_received", "work_given"].contains(&name)),
        chart("Energy created by the scheme", &|name| name == "created_energy"),
    ]);
}

/// Columns that would lie flat on the axis are left out.
fn chart(history: &Table, title: &str, is_wanted: &dyn Fn(&str) -> bool) -> Chart {
    let size = |values: &[f64]| values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let wanted = || history.columns.iter().filter(|(name, _)| is_wanted(name));
    let largest = wanted().map(|(_, values)| size(values)).fold(0.0, f64::max);
    let time = history.column("time").unwrap_or_default();
    let visible = wanted().filter(|(_, values)| size(values) > 1e-3 * largest).take(MOST_LINES);
    visible.fold(Chart::new(title, "time"), |chart, (name, values)| {
        chart.line(name, time.iter().copied().zip(values.iter().copied()))
    })
}
