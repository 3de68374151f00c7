//! The parts of `summary.json` about ranks, plans and scaling studies.

use std::fmt;

use aerolace_coupler::allocation::{Cut, Network};
use serde::{Deserialize, Serialize};

use super::Ranks;

impl Ranks {
    /// Of `size` ranks, split if the structure has some of its own.
    pub fn new(size: usize, structure_ranks: Option<usize>) -> Self {
        match structure_ranks {
            Some(structure) => Self { placement: "split".into(), fluid: size - structure, structure },
            None => Self { placement: "shared".into(), fluid: size, structure: size },
        }
    }

    /// The case keys that ask for this.
    pub fn keys(&self) -> String {
        match self.placement.as_str() {
            "split" => format!("`parallel.placement = \"split\"` and `parallel.structure_ranks = {}`", self.structure),
            _ => "`parallel.placement = \"shared\"`".into(),
        }
    }
}

impl fmt::Display for Ranks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.placement.as_str() {
            "split" => write!(out, "split {}+{}", self.fluid, self.structure),
            other => write!(out, "{other}"),
        }
    }
}

/// How well the ranks were used.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Balance {
    /// For the placement.
    pub reason: Option<String>,
    /// If ranks shared cores, no time in the summary is a valid timing.
    pub oversubscribed: bool,
    /// Seconds while stepping, as the mean over each field's ranks.
    pub fluid_wait: f64,
    pub structure_wait: f64,
    pub advice: Option<String>,
    pub better: Option<Ranks>,
    /// These have an entry for each rank.
    pub speeds: Vec<f64>,
    pub vertices: Vec<usize>,
    /// At the end of stepping.
    pub rss_bytes: Vec<u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    pub ranks: usize,
    /// Whether that is more ranks than the machine that was measured has.
    pub projection: bool,
    pub timed_steps: usize,
    pub costs: PlanCosts,
    pub network: Option<Network>,
    pub cuts: Vec<Cut>,
    /// For the case's scheme.
    pub choice: Prediction,
    /// For each scheme, `shared` and the best split.
    pub predictions: Vec<Prediction>,
}

/// Seconds on one rank of speed 1.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PlanCosts {
    pub subcycle: f64,
    pub mesh_motion: f64,
    pub structure_step: f64,
    pub transfer: f64,
}

/// A row of `plan.csv`. Seconds are those of one coupling step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Prediction {
    pub scheme: String,
    pub placement: String,
    pub fluid_ranks: usize,
    pub structure_ranks: usize,
    pub subcycles: usize,
    pub seconds: f64,
    pub fluid_seconds: f64,
    pub structure_seconds: f64,
    pub exchange_seconds: f64,
    pub ideal_ratio: f64,
    pub ideal_seconds: f64,
}

impl Prediction {
    pub fn ranks(&self) -> Ranks {
        Ranks { placement: self.placement.clone(), fluid: self.fluid_ranks, structure: self.structure_ranks }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Scaling {
    pub weak: bool,
    pub repeats: usize,
    /// The error at which schemes are compared.
    pub accuracy: f64,
    pub points: Vec<ScalePoint>,
}

/// A row of `scale.csv`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ScalePoint {
    /// Points of one series differ only in their ranks and split.
    pub series: String,
    pub scheme: String,
    pub step: f64,
    pub ranks: usize,
    /// As asked for.
    pub split: String,
    pub status: PointStatus,
    pub placement: Option<String>,
    pub fluid_ranks: Option<usize>,
    pub structure_ranks: Option<usize>,
    pub vertices: Option<usize>,
    pub subcycles: Option<usize>,
    /// Of a step: the median over the repeats, and their range as a share of it.
    pub seconds: Option<f64>,
    pub spread: Option<f64>,
    pub predicted_seconds: Option<f64>,
    /// Of all steps.
    pub stepping_seconds: Option<f64>,
    pub speedup: Option<f64>,
    pub efficiency: Option<f64>,
    pub error: Option<f64>,
    /// Folders in `runs`. Each repeat adds its number to `run`.
    pub run: String,
    pub plan: String,
    pub reference: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PointStatus {
    /// No repeat has been run yet.
    #[default]
    Missing,
    Failed,
    Oversubscribed,
    Valid,
}

impl ScalePoint {
    pub fn placed(&self) -> Option<Ranks> {
        Some(Ranks { placement: self.placement.clone()?, fluid: self.fluid_ranks?, structure: self.structure_ranks? })
    }
}

/// With the names of the fields as its header.
pub fn rows_to_csv(rows: impl IntoIterator<Item = impl Serialize>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.serialize(row).expect("rows are flat"));
    writer.into_inner().expect("memory needs no flush")
}
