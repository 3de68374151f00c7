//! Which keys of a case may change when its run is resumed.

use std::path::Path;

use aerolace_common::case::Case;
use aerolace_common::{Origin, Result};

use crate::settings::{Needs, Settings};

/// They change how long, how or how closely the same problem is solved. A table stands for all its keys.
const MAY_CHANGE: [&str; 17] = [
    "format",
    "title",
    "coupling.end",
    "coupling.subcycles",
    "coupling.tolerance",
    "coupling.max_iterations",
    "coupling.relaxation",
    "coupling.allow_unconverged",
    "checkpoint",
    "output.every",
    "parallel",
    // It restates what the mesh holds, and the mesh is compared.
    "fluid.mesh.dimension",
    "fluid.cfl",
    "fluid.tolerance",
    "fluid.steady",
    "structure.subdomains",
    "structure.tolerance",
];
const MOST_SHOWN: usize = 8;

/// Refuses a `case` that poses another problem than `earlier`, the case as run in the checkpoint `file`.
/// Returns whether it asks for the same placement.
pub fn check_case(case: &Case, earlier: &str, file: &Path) -> Result<bool> {
    let earlier = Case::parse(earlier, file)?;
    // Reading fills in the defaults of keys that are newer than the checkpoint. It fails if a file has moved.
    let _ = Settings::read(&earlier, Needs::A_RUN);
    let differences = case.differences(&earlier);
    let describe = |(key, values): &(String, [Option<String>; 2])| {
        let [now, then] = values.each_ref().map(|value| value.as_deref().unwrap_or("not set"));
        format!("`{key}` is {now:.60} but was {then:.60}")
    };
    let mut changes: Vec<String> =
        differences.iter().filter(|(key, values)| !may_change(key, values)).map(describe).collect();
    if changes.len() > MOST_SHOWN {
        let more = changes.split_off(MOST_SHOWN).len();
        changes.push(format!("{more} more differ"));
    }
    if changes.is_empty() {
        return Ok(differences.iter().all(|(key, _)| !key.starts_with("parallel.") || key == "parallel.timeout"));
    }
    Err(Origin::file(file).error(
        format!("this checkpoint is of another case: {}", changes.join("; ")),
        "resume with the case and `--set` flags of that run, which its folder has as case.toml, or start a new run",
    ))
}

fn may_change(key: &str, values: &[Option<String>; 2]) -> bool {
    let is_within = |table: &str| key.strip_prefix(table).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    // A file may move: the fields compare what it holds.
    let is_moved_file = (key.ends_with(".file") || key.ends_with("_file")) && values.iter().all(Option::is_some);
    is_moved_file || MAY_CHANGE.into_iter().any(is_within)
}
