//! The parts of H that one rank holds. Applying them takes as long as reading them, so they are stored compactly.

use aerolace_common::Point;
use serde::{Deserialize, Serialize};

use super::carry::Block;
use crate::Nodal;

/// Partial sums are kept in this many lanes, so that no addition waits for the last.
const LANES: usize = 4;
/// Weights that all lie below this are the round-off of zeros.
const NEGLIGIBLE: f64 = 2e-15;

/// How one point moves with one rank's nodes. Most of each node's block is a multiple of its translation.
#[derive(Serialize, Deserialize)]
pub(super) struct Part {
    nodes: Vec<u32>,
    shares: Vec<f64>,
    /// The places in the blocks that have more than that, and then their values for all the nodes in turn.
    places: Vec<[u8; 2]>,
    values: Vec<f64>,
}

impl Part {
    /// `size` is the length that makes the weight of a rotation comparable with that of a translation.
    pub fn new(blocks: &[(usize, Block)], size: f64) -> Self {
        let nodes = blocks.iter().map(|&(node, _)| node as u32).collect();
        let shares = blocks.iter().map(|(_, block)| block[(0, 0)]).collect();
        let mut part = Self { nodes, shares, places: Vec::new(), values: Vec::new() };
        for (k, j) in (0..3).flat_map(|k| (0..6).map(move |j| (k, j))) {
            let rest = || blocks.iter().map(|(_, block)| block[(k, j)] - if k == j { block[(0, 0)] } else { 0.0 });
            if rest().any(|value| value.abs() > NEGLIGIBLE * if j < 3 { 1.0 } else { size }) {
                part.places.push([k as u8, j as u8]);
                part.values.extend(rest());
            }
        }
        part
    }

    fn extras(&self) -> impl Iterator<Item = ([usize; 2], &[f64])> {
        let place = |&[k, j]: &[u8; 2]| [usize::from(k) % 3, usize::from(j) % 6];
        self.places.iter().map(place).zip(self.values.chunks(self.nodes.len()))
    }

    pub fn motion(&self, nodal: &[Nodal]) -> Point {
        let mut sum = [0.0; 3];
        for (&node, share) in self.nodes.iter().zip(&self.shares) {
            let own = &nodal[node as usize];
            sum = [sum[0] + share * own[0], sum[1] + share * own[1], sum[2] + share * own[2]];
        }
        for ([k, j], values) in self.extras() {
            let ((nodes, last_nodes), (values, last_values)) =
                (self.nodes.as_chunks::<LANES>(), values.as_chunks::<LANES>());
            let mut lanes = [0.0; LANES];
            for (nodes, values) in nodes.iter().zip(values) {
                for lane in 0..LANES {
                    lanes[lane] += values[lane] * nodal[nodes[lane] as usize][j];
                }
            }
            let rest = last_nodes.iter().zip(last_values).map(|(&node, value)| value * nodal[node as usize][j]);
            sum[k] += lanes.into_iter().chain(rest).sum::<f64>();
        }
        sum
    }

    pub fn add_load(&self, force: Point, nodal: &mut [Nodal]) {
        for (&node, share) in self.nodes.iter().zip(&self.shares) {
            nodal[node as usize].iter_mut().zip(force).for_each(|(sum, force)| *sum += share * force);
        }
        for ([k, j], values) in self.extras() {
            self.nodes.iter().zip(values).for_each(|(&node, value)| nodal[node as usize][j] += value * force[k]);
        }
    }
}
