//! The stiffness of the mesh: linear elasticity with no Poisson effect, and a modulus of one over the cell's volume.
//!
//! On a graded mesh that modulus spreads a body's rotation as an even strain over cells of all sizes.

use std::collections::BTreeMap;

use super::matrix::{Block, Matrix};
use super::operator::{Operator, Tie};
use super::volumes::for_each_simplex;
use crate::constraint::Constraints;
use crate::halo::Halo;
use crate::part::Part;

/// The rows of the owned vertices, restricted to the directions in which they are free.
pub(super) struct Stiffness<const D: usize> {
    /// A held direction has a diagonal entry alone.
    pub free: Operator<D>,
    /// To the owned vertices that are held.
    pub held: Vec<Tie<D>>,
}

/// For each owned vertex, the projector on the directions in which it is free.
pub(super) fn freedoms<const D: usize>(part: &Part, constraints: &Constraints<D>) -> Vec<Block<D>> {
    let mut freedoms = vec![Block::identity(); part.owned];
    for sliding in &constraints.sliding {
        freedoms[sliding.vertex as usize] = sliding.projector.into();
    }
    for &vertex in constraints.driven.iter().chain(&constraints.fixed) {
        freedoms[vertex as usize] = Block::zeros();
    }
    freedoms
}

impl<const D: usize> Stiffness<D> {
    pub fn assemble(part: &Part, halo: &Halo, freedoms: &[Block<D>]) -> Self {
        let is_free = |vertex: u32| freedoms.get(vertex as usize).is_some_and(|freedom| freedom.trace() > 0.5);
        let links = part.cells.iter().flat_map(|(shape, cell)| {
            shape.corner_simplices().iter().flat_map(move |simplex| {
                (1..simplex.len()).flat_map(move |a| (0..a).map(move |b| (cell[simplex[a]], cell[simplex[b]])))
            })
        });
        let mut owned = Matrix::zeros(part.owned, links.filter(|&(a, b)| is_free(a) && is_free(b)));
        let mut ties = BTreeMap::new();
        for_each_simplex(part, |share, vertices, gradients| {
            for (&row, a) in vertices.iter().zip(gradients).filter(|(row, _)| is_free(**row)) {
                for (&column, b) in vertices.iter().zip(gradients) {
                    if column > row && is_free(column) {
                        continue;
                    }
                    let block = Block::from_fn(|i, j| share * (b[i] * a[j] + if i == j { a.dot(b) } else { 0.0 }));
                    let block = freedoms[row as usize] * block;
                    if row == column {
                        owned.diagonal[row as usize] += block * freedoms[row as usize];
                    } else if is_free(column) {
                        owned.add_pair(row as usize, column as usize, block * freedoms[column as usize]);
                    } else {
                        *ties.entry((row, column)).or_insert_with(Block::zeros) += block;
                    }
                }
            }
        });
        for (diagonal, freedom) in owned.diagonal.iter_mut().zip(freedoms) {
            *diagonal += (Block::identity() - freedom) * (diagonal.trace() / D as f64);
        }
        let ties = ties.into_iter().map(|((row, column), block)| (row, column, block));
        let (held, ties) = ties.partition(|tie| (tie.1 as usize) < part.owned);
        Self { free: Operator { owned, ties, halo: halo.clone() }, held }
    }
}
