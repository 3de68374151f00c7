//! The table `[parallel]`.

use std::path::PathBuf;

use aerolace_common::case::{Range, Section};
use aerolace_common::{Origin, Result};

use super::Roles;
use crate::console::counted;

#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    Auto,
    Split,
    Shared,
}

#[derive(Clone, PartialEq)]
pub enum Speeds {
    Equal,
    Measured,
    Given(Vec<f64>),
}

#[derive(Clone)]
pub struct ParallelSettings {
    pub placement: Placement,
    pub structure_ranks: Option<usize>,
    pub structure_ranks_origin: Origin,
    pub speeds: Speeds,
    pub speeds_origin: Origin,
    /// The folder of a stored partition.
    pub partition: Option<PathBuf>,
    pub partition_origin: Origin,
    /// The roles and speeds of a run that is resumed on the same ranks. Timing them again would change its bits.
    pub resumed: Option<(Roles, Vec<f64>)>,
}

impl ParallelSettings {
    pub fn read(section: &Section) -> Result<Self> {
        let names = &[("auto", Placement::Auto), ("split", Placement::Split), ("shared", Placement::Shared)];
        Ok(Self {
            placement: section.choice("placement", names).or(Placement::Auto)?,
            structure_ranks: section.count("structure_ranks", 1..=1_000_000).optional()?,
            structure_ranks_origin: section.origin("structure_ranks"),
            speeds: read_speeds(section)?,
            speeds_origin: section.origin("speeds"),
            partition: section.file("partition").optional()?,
            partition_origin: section.origin("partition"),
            resumed: None,
        })
    }

    /// The speeds of this many ranks, or `None` if they are to be measured.
    pub fn given_speeds(&self, ranks: usize) -> Result<Option<Vec<f64>>> {
        match &self.speeds {
            Speeds::Measured if ranks > 1 => Ok(None),
            Speeds::Given(speeds) if speeds.len() == ranks => Ok(Some(speeds.clone())),
            Speeds::Given(speeds) if ranks > 1 => {
                let problem = format!("this gives {} for {ranks} ranks", counted(speeds.len(), "speed"));
                Err(self.speeds_origin.error(problem, "give one for each rank, or \"measured\""))
            }
            _ => Ok(Some(vec![1.0; ranks])),
        }
    }
}

fn read_speeds(section: &Section) -> Result<Speeds> {
    if let Ok(is_measured) = section.choice("speeds", &[("equal", false), ("measured", true)]).or(false) {
        return Ok(if is_measured { Speeds::Measured } else { Speeds::Equal });
    }
    match section.reals("speeds", Range::closed(0.01, 100.0)).required() {
        Ok(speeds) if !speeds.is_empty() => Ok(Speeds::Given(speeds)),
        _ => Err(section.origin("speeds").error(
            "these are not speeds",
            "give \"equal\", \"measured\", or a list with a number from 0.01 to 100 for each rank",
        )),
    }
}
