//! The stiffness of the mesh: linear elasticity with no Poisson effect, and a modulus of one over the cell's volume.
//!
//! On a graded mesh that modulus spreads a body's rotation as an even strain over cells of all sizes.

use std::collections::BTreeMap;

use super::matrix::{Block, Matrix, add_product};
use super::volumes::for_each_simplex;
use crate::constraint::Constraints;
use crate::part::Part;

/// The rows of the owned vertices, restricted to the directions in which they are free.
pub(super) struct Stiffness<const D: usize> {
    /// Between owned vertices. A held direction has a diagonal entry alone.
    pub owned: Matrix<D>,
    /// The row, column and block that tie an owned vertex to one that is driven or in the halo.
    ties: Vec<(u32, u32, Block<D>)>,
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
    pub fn assemble(part: &Part, freedoms: &[Block<D>]) -> Self {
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
        Self { owned, ties: ties.into_iter().map(|((row, column), block)| (row, column, block)).collect() }
    }

    /// Adds the forces from the vertices that are held or in the halo.
    pub fn add_ties(&self, x: &[[f64; D]], forces: &mut [[f64; D]]) {
        for (row, column, block) in &self.ties {
            add_product(&mut forces[*row as usize], block, &x[*column as usize]);
        }
    }
}
