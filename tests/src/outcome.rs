//! What a command printed and wrote.

use std::path::PathBuf;
use std::process::Output;
use std::rc::Rc;

use serde_json::Value;
use tempfile::TempDir;

pub struct Outcome {
    pub status: Option<i32>,
    pub printed: String,
    pub errors: String,
    pub folder: PathBuf,
    _scratch: Rc<TempDir>,
}

impl Outcome {
    pub(crate) fn new(output: Output, folder: PathBuf, scratch: Rc<TempDir>) -> Self {
        let [printed, errors] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Self { status: output.status.code(), printed, errors, folder, _scratch: scratch }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.printed, self.errors);
        self
    }

    /// Asserts the exit status, and that there is exactly one message, which holds all of `parts`.
    #[track_caller]
    pub fn failed(self, status: i32, parts: &[&str]) -> Self {
        assert_eq!(
            (self.status, self.errors.matches("error: ").count()),
            (Some(status), 1),
            "{}{}",
            self.printed,
            self.errors
        );
        parts.iter().for_each(|part| assert!(self.errors.contains(part), "no `{part}` in: {}", self.errors));
        self
    }

    pub fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// A part of the summary by its JSON pointer, or null.
    pub fn part(&self, pointer: &str) -> Value {
        let summary: Value = serde_json::from_str(&self.file("summary.json")).expect("the summary is JSON");
        summary.pointer(pointer).cloned().unwrap_or_default()
    }

    #[track_caller]
    pub fn number(&self, pointer: &str) -> f64 {
        self.part(pointer).as_f64().unwrap_or_else(|| panic!("the summary has no {pointer}:\n{}", self.printed))
    }

    /// Frequency and growth rate.
    pub fn response(&self) -> (f64, f64) {
        (self.number("/response/omega"), self.number("/response/growth_rate"))
    }

    pub fn history(&self, name: &str) -> Vec<f64> {
        self.column("history.csv", name)
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let mut table = csv::Reader::from_path(self.folder.join(file)).expect("the table exists");
        let column = table.headers().expect("it has a header").iter().position(|header| header == name);
        let column = column.unwrap_or_else(|| panic!("{file} has no column {name}"));
        table.records().map(|row| row.expect("rows are whole")[column].parse().expect("cells are numbers")).collect()
    }
}
