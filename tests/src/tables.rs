//! The tables of `docs/validation.md`, which `make validate` recomputes.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The docs folder, under `make validate` only: other runs of the tests change no file.
pub fn docs_to_update() -> Option<PathBuf> {
    std::env::var_os("AEROLACE_UPDATE_DOCS").map(|_| Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs"))
}

/// Prints a table whose cells are joined by " | ", and puts it under the page's `<!-- name -->`.
pub fn publish(name: &str, header: &str, rows: &[String]) {
    static PAGE: Mutex<()> = Mutex::new(());
    let rows: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    let table = format!("| {header} |\n{}|\n{rows}", "|---".repeat(header.split(" | ").count()));
    println!("{name}\n{table}");
    let Some(file) = docs_to_update().map(|docs| docs.join("validation.md")) else { return };
    let _turn = PAGE.lock();
    let (page, mark) = (std::fs::read_to_string(&file).expect("the page exists"), format!("<!-- {name} -->\n"));
    let (before, after) = page.split_once(&mark).unwrap_or_else(|| panic!("the page has no {mark}"));
    let rest: String = after.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
    std::fs::write(file, format!("{before}{mark}{table}{rest}")).expect("the page can be written");
}

/// The signed difference from a reference.
pub fn percent(value: f64, reference: f64) -> String {
    format!("{:+.2}%", 100.0 * (value / reference - 1.0))
}
