//! A straight channel for flow in one dimension.

use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Result};

use super::Generator;
use super::lattice::{Lattice, Side, Split};
use super::spacing::{Axis, refined};

const CELLS_ALONG: usize = 60;
/// The pressure on an end wall takes a few crossings of its cell to follow a change of the wall's speed. Schemes that
/// sample it at the end of a step need that to be much less than the step.
const CLUSTERING: f64 = 0.9;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tube(Lattice);

impl Tube {
    pub fn read(section: &Section, refine: f64) -> Result<Self> {
        let dimension = section.count("dimension", 2..=3).or(2)?;
        let split = Split::read(section, dimension, Split::Box)?;
        let length = section.real("length", Range::POSITIVE).or(1.0)?;
        let width = section.real("width", Range::POSITIVE).or(1.0)?;
        let along = section.count("cells_along", 1..=1_000_000).or(CELLS_ALONG)?;
        // Nothing varies across, so `refine` leaves this count alone.
        let across = section.count("cells_across", 1..=1_000_000).or(1)?;
        let mut axes = vec![Axis::Uniform { length: width, cells: across, margin: None }; dimension];
        let clustering = section.real("clustering", Range::closed(0.0, 0.99)).or(CLUSTERING)?;
        axes[0] = Axis::Clustered { length, cells: refined(along as f64, refine), clustering };
        Ok(Self(Lattice { axes, split, mirror_every: 1 }))
    }
}

impl Generator for Tube {
    fn dimension(&self) -> usize {
        self.0.axes.len()
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        vec![("left", "slip"), ("right", "interface"), ("sides", "symmetry")]
    }

    fn vertices(&self) -> f64 {
        self.0.vertices()
    }

    fn build(&self, _: &Origin) -> Result<Mesh> {
        Ok(self.0.build(&self.boundaries(), |side| match side {
            Side { axis: 0, at_end: false, .. } => "left",
            Side { axis: 0, at_end: true, .. } => "right",
            _ => "sides",
        }))
    }
}
