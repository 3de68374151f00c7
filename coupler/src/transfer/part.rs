//! The parts of H that one rank holds. Applying them takes as long as reading them, so they are stored compactly.

use aerolace_common::Point;
use serde::{Deserialize, Serialize};

use super::carry::Block;
use crate::Nodal;

/// Weights that all lie below this are the round-off of zeros.
const NEGLIGIBLE: f64 = 2e-15;

/// How one point moves with one rank's nodes. Most of each node's block is a multiple of its translation.
#[derive(Serialize, Deserialize)]
pub(super) struct Part {
    nodes: Vec<u32>,
    /// At least one.
    passes: Vec<Pass>,
}

/// One visit to the nodes, which takes two more places of their blocks.
#[derive(Serialize, Deserialize)]
struct Pass {
    /// The row and column of each.
    places: [(usize, usize); 2],
    /// For each node, the multiple of its translation and the two values.
    values: Vec<[f64; 3]>,
}

impl Part {
    /// `size` is the length that makes the weight of a rotation comparable with that of a translation.
    pub fn new(blocks: &[(usize, Block)], size: f64) -> Self {
        let rest = |block: &Block, (k, j): (usize, usize)| block[(k, j)] - if k == j { block[(0, 0)] } else { 0.0 };
        let is_used = |&(k, j): &(usize, usize)| {
            blocks.iter().any(|(_, block)| rest(block, (k, j)).abs() > NEGLIGIBLE * if j < 3 { 1.0 } else { size })
        };
        let mut places: Vec<_> = (0..3).flat_map(|k| (0..6).map(move |j| (k, j))).filter(is_used).collect();
        // Nothing is left at the first place, so it fills a pair.
        places.resize(places.len().max(1).next_multiple_of(2), (0, 0));
        let pass = |(index, &places): (usize, &[(usize, usize); 2])| {
            let share = |block: &Block| if index == 0 { block[(0, 0)] } else { 0.0 };
            let values = blocks.iter().map(|(_, own)| [share(own), rest(own, places[0]), rest(own, places[1])]);
            Pass { places, values: values.collect() }
        };
        let nodes = blocks.iter().map(|&(node, _)| node as u32).collect();
        Self { nodes, passes: places.as_chunks().0.iter().enumerate().map(pass).collect() }
    }

    pub fn motions<const N: usize>(&self, nodal: [&[Nodal]; N]) -> [Point; N] {
        let mut sums = [[0.0; 3]; N];
        for Pass { places: [(k, i), (l, j)], values } in &self.passes {
            let (i, j, mut terms) = (i % 6, j % 6, [[0.0; 5]; N]);
            for (&node, &[share, first, second]) in self.nodes.iter().zip(values) {
                for n in 0..N {
                    let (own, [x, y, z, a, b]) = (&nodal[n][node as usize], terms[n]);
                    terms[n] = [
                        x + share * own[0],
                        y + share * own[1],
                        z + share * own[2],
                        a + first * own[i],
                        b + second * own[j],
                    ];
                }
            }
            for (sum, terms) in sums.iter_mut().zip(terms) {
                [0, 1, 2, *k, *l].into_iter().zip(terms).for_each(|(row, term)| sum[row] += term);
            }
        }
        sums
    }

    pub fn add_load(&self, force: Point, nodal: &mut [Nodal]) {
        for Pass { places: [(k, i), (l, j)], values } in &self.passes {
            let (i, j, along) = (i % 6, j % 6, [force[*k], force[*l]]);
            for (&node, &[share, first, second]) in self.nodes.iter().zip(values) {
                let own = &mut nodal[node as usize];
                own.iter_mut().zip(force).for_each(|(sum, force)| *sum += share * force);
                own[i] += first * along[0];
                own[j] += second * along[1];
            }
        }
    }
}
