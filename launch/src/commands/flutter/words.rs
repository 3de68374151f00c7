//! A search's result in words and tables.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use crate::console::{counted, rounded};
use crate::results::{Crossing, Outcome, Table, Trial};
use crate::settings::Coupling;
use crate::verdict::{advice, coarse_step};

pub fn describe_trial(key: &str, trial: &Trial) -> String {
    if let Some(failure) = &trial.failure {
        return format!(
            "  {key} = {}: no static equilibrium, so taken as unstable ({failure})",
            rounded(trial.value, 5)
        );
    }
    let result = trial.response.map_or("blows up".into(), |response| {
        let [growth, uncertainty, omega] = [(response.growth_rate, 3), (response.uncertainty, 1), (response.omega, 4)]
            .map(|(x, digits)| rounded(x, digits));
        format!("growth rate {growth} ± {uncertainty} 1/s at {omega} rad/s")
    });
    format!("  {key} = {}: {result}, after {}", rounded(trial.value, 5), counted(trial.steps, "step"))
}

pub fn verdict(search: &Crossing, [from, to]: [f64; 2], is_rising: bool) -> String {
    let (key, place, runs) = (&search.key, search.place(), counted(search.runs, "run"));
    let (Some(value), Some(omega), Some(uncertainty)) = (search.value, search.omega, search.uncertainty) else {
        let state = if search.outcome == Outcome::Stable { "stable" } else { "unstable" };
        return format!("No crossing{place}: the structure is {state} in all {runs} with {key} from {from} to {to}.");
    };
    let [value, uncertainty, hz] =
        [(value, 5), (uncertainty, 1), (omega / TAU, 4)].map(|(x, digits)| rounded(x, digits));
    let onset = format!("{key} = {value} ± {uncertainty}{place}");
    let side = if is_rising { "above" } else { "below" };
    if omega == 0.0 {
        return format!("The structure diverges {side} {onset} ({runs}).");
    }
    let estimate =
        search.estimate.map(|value| format!(" The frequency domain gives {}.", rounded(value, 5))).unwrap_or_default();
    format!("The structure flutters {side} {onset}, at {} rad/s ({hz} Hz; {runs}).{estimate}", rounded(omega, 4))
}

/// `tolerance` is relative.
pub fn warnings(search: &Crossing, coupling: &Coupling, tolerance: f64) -> Vec<String> {
    let (place, mut warnings) = (search.place(), Vec::new());
    match (search.value, search.scheme_shift) {
        (Some(value), Some(shift)) if shift.abs() > tolerance * value.abs() => warnings.push(format!(
            "the crossing{place} is partly the scheme's artefact: the scheme moves it by about {}. {}",
            rounded(shift, 2),
            advice(coupling, tolerance * (value / shift).abs())
        )),
        (Some(_), Some(_)) => {}
        (Some(_), None) if search.check.is_some() => warnings.push(format!(
            "the crossing{place} is probably the scheme's artefact: a more accurate run shows another motion. {}",
            advice(coupling, 0.1)
        )),
        _ if search
            .trials
            .iter()
            .any(|trial| trial.response.is_none_or(|response| trial.scheme_doubt > response.growth_rate.abs())) =>
        {
            warnings.push(format!("this verdict{place} may be the scheme's artefact. {}", advice(coupling, 0.25)));
        }
        _ => {}
    }
    let by_distance = |a: &&Trial, b: &&Trial| {
        search.value.map_or(Ordering::Equal, |value| a.distance(value).total_cmp(&b.distance(value)))
    };
    let unstable = search
        .trials
        .iter()
        .filter(|trial| trial.response.is_none_or(|response| response.growth_rate > response.uncertainty));
    if let Some(failure) = unstable.min_by(by_distance).and_then(|trial| trial.failure.as_ref()) {
        warnings
            .push(format!("this limit{place} is not flutter. It is where no static equilibrium was found: {failure}."));
    }
    warnings.extend(search.omega.and_then(|omega| coarse_step(coupling, omega)));
    let is_doubtful = |trial: &&Trial| {
        !trial.is_settled
            && trial.response.is_some_and(|response| response.growth_rate.abs() < 3.0 * response.uncertainty)
    };
    if let count @ 1.. = search.trials.iter().filter(is_doubtful).count() {
        warnings.push(format!(
            "{}{place} ended before the sign of the growth was clear. Raise `coupling.end`.",
            counted(count, "run")
        ));
    }
    warnings
}

/// `flutter.csv`, a row for each run.
pub fn trials_table(searches: &[Crossing]) -> Vec<u8> {
    let rows = searches.iter().flat_map(|search| search.trials.iter().map(move |trial| (search, trial))).map(
        |(search, trial)| {
            let fitted = trial
                .response
                .map_or([None; 3], |response| [response.growth_rate, response.uncertainty, response.omega].map(Some));
            (over_values(search), trial.value, fitted, trial.spurious_growth_rate, trial.steps)
        },
    );
    Table::to_csv(&names(searches, &["growth_rate", "uncertainty", "omega", "spurious_growth_rate", "steps"]), rows)
}

/// `boundary.csv`, a row for each search.
pub fn boundary_table(searches: &[Crossing]) -> Vec<u8> {
    let row = |search: &Crossing| {
        (over_values(search), search.value, search.uncertainty, search.omega, search.speed, search.runs, search.outcome)
    };
    Table::to_csv(&names(searches, &["uncertainty", "omega", "speed", "runs", "outcome"]), searches.iter().map(row))
}

fn over_values(search: &Crossing) -> Vec<f64> {
    search.over.iter().map(|setting| setting.value).collect()
}

fn names<'a>(searches: &'a [Crossing], rest: &[&'a str]) -> Vec<&'a str> {
    let keys = searches
        .first()
        .into_iter()
        .flat_map(|search| search.over.iter().map(|setting| &setting.key).chain([&search.key]));
    keys.map(String::as_str).chain(rest.iter().copied()).collect()
}
