//! How nodes move with the unknowns, once supports, node axes and rigid links are accounted for.

use aerolace_coupler::Nodal;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::linear::Assembly;

/// A unit of an unknown moves one of a node's global components by `weight`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    pub unknown: u32,
    pub component: u8,
    pub weight: f64,
}

/// The terms of each node.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct NodeMap(pub Vec<Vec<Term>>);

impl NodeMap {
    /// For unknowns that are the amounts of these shapes.
    pub fn of_shapes(nodes: usize, shapes: &[Vec<Nodal>]) -> Self {
        let terms = |node: usize| {
            let all = shapes.iter().zip(0..).flat_map(|(shape, unknown)| {
                shape[node].into_iter().zip(0..).map(move |(weight, component)| Term { unknown, component, weight })
            });
            all.filter(|term| term.weight != 0.0).collect()
        };
        Self((0..nodes).map(terms).collect())
    }

    pub fn motion(&self, node: usize, unknowns: &[f64]) -> Nodal {
        let mut motion = [0.0; 6];
        for term in &self.0[node] {
            motion[term.component as usize] += term.weight * unknowns[term.unknown as usize];
        }
        motion
    }

    pub fn motions(&self, unknowns: &[f64]) -> Vec<Nodal> {
        (0..self.0.len()).map(|node| self.motion(node, unknowns)).collect()
    }

    pub fn add_load(&self, force: &mut [f64], node: usize, load: &Nodal) {
        for term in &self.0[node] {
            force[term.unknown as usize] += term.weight * load[term.component as usize];
        }
    }

    /// The terms of an element on `nodes`: an index into its matrices, an unknown and a weight.
    pub fn of_element(&self, nodes: &[usize]) -> Vec<(usize, u32, f64)> {
        let terms = nodes.iter().enumerate().flat_map(|(place, &node)| {
            self.0[node].iter().map(move |term| (6 * place + term.component as usize, term.unknown, term.weight))
        });
        terms.collect()
    }

    pub fn assemble(&self, assembly: &mut Assembly, nodes: &[usize], matrix: &DMatrix<f64>) {
        let terms = self.of_element(nodes);
        for &(j, column, right) in &terms {
            for &(i, row, left) in &terms {
                assembly.add(row, column, left * right * matrix[(i, j)]);
            }
        }
    }
}
