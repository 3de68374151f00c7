//! Models generated from a few numbers in the case.

mod body;
mod flap;
mod outline;
mod panel;
mod wing;

use aerolace_common::case::{Range, Section};
use aerolace_common::{Point, Result};

use crate::model::{ElementModel, Kind, Node};
pub(crate) use body::Body;
pub(crate) use flap::Flap;
pub(crate) use panel::Panel;
pub(crate) use wing::WingPlate;

/// About three million unknowns of a shell.
const MOST_NODES: f64 = 500_000.0;
/// Round-off in bending grows as the fourth power of this. Here it is 0.01% of the first frequency.
const MOST_IN_A_ROW: f64 = 2000.0;

/// A structured mesh, with nodes numbered across first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub along: usize,
    /// Zero for a line.
    pub across: usize,
    pub triangles: bool,
}

impl Grid {
    /// `counts` gives the elements along and across for a value of `refine`.
    fn read(section: &Section, triangles: bool, counts: impl Fn(f64) -> [f64; 2]) -> Result<Self> {
        let [along, across] =
            counts(section.real("refine", Range::POSITIVE).or(1.0)?).map(|count| (count - 1e-9).ceil());
        if (along + 1.0) * (across + 1.0) > MOST_NODES || along.max(across) > MOST_IN_A_ROW {
            return Err(section.origin("refine").error(
                format!("{along} by {} elements are too many", across.max(1.0)),
                format!("keep to {MOST_NODES} nodes, and to {MOST_IN_A_ROW} elements in a row"),
            ));
        }
        Ok(Self { along: (along as usize).max(2), across: across as usize, triangles })
    }

    pub fn node(&self, along: usize, across: usize) -> usize {
        along * (self.across + 1) + across
    }

    /// Adds nodes at fractions along and across, to a model that has none, and elements anticlockwise in those.
    pub fn fill(&self, model: &mut ElementModel, place: impl Fn(f64, f64) -> Point, kind: impl Fn(&[Point]) -> Kind) {
        for (i, j) in (0..=self.along).flat_map(|i| (0..=self.across).map(move |j| (i, j))) {
            let at = place(i as f64 / self.along as f64, j as f64 / self.across.max(1) as f64);
            model.nodes.push(Node::new(model.nodes.len() as u64 + 1, at));
        }
        for (i, j) in (0..self.along).flat_map(|i| (0..self.across.max(1)).map(move |j| (i, j))) {
            let mut corners = vec![self.node(i, j), self.node(i + 1, j), self.node(i + 1, j + 1), self.node(i, j + 1)];
            let cells = match (self.across, self.triangles) {
                (0, _) => vec![corners[..2].to_vec()],
                (_, false) => vec![corners],
                (_, true) => {
                    // Alternating diagonals favour no direction.
                    corners.rotate_left((i + j) % 2);
                    vec![corners[..3].to_vec(), vec![corners[0], corners[2], corners[3]]]
                }
            };
            for nodes in cells {
                let points: Vec<Point> = nodes.iter().map(|&node| model.nodes[node].at).collect();
                model.push(nodes, kind(&points));
            }
        }
    }
}
