//! One rank's rows of a symmetric matrix that spans the ranks.

use std::collections::BTreeMap;

use aerolace_common::comm::Comm;

use super::matrix::{Block, Matrix, add_product, inverse_where_independent};
use crate::halo::Halo;
use crate::simd::InstructionSet;

/// A row, a column and their block.
pub(super) type Tie<const N: usize> = (u32, u32, Block<N>);

pub(super) struct Operator<const N: usize> {
    /// Between this rank's nodes.
    pub owned: Matrix<N>,
    /// The rest: to the halo's nodes, and what [`Operator::steady_the_border`] takes back.
    pub ties: Vec<Tie<N>>,
    pub halo: Halo,
}

pub(super) fn add_ties<const N: usize>(ties: &[Tie<N>], x: &[[f64; N]], forces: &mut [[f64; N]]) {
    for (row, column, block) in ties {
        add_product(&mut forces[*row as usize], block, &x[*column as usize]);
    }
}

/// Adds up the blocks that have the same row and column.
pub(super) fn merged<const N: usize>(ties: impl Iterator<Item = Tie<N>>) -> Vec<Tie<N>> {
    let mut sums = BTreeMap::new();
    ties.for_each(|(row, column, block)| *sums.entry((row, column)).or_insert_with(Block::zeros) += block);
    sums.into_iter().map(|((row, column), block)| (row, column, block)).collect()
}

impl<const N: usize> Operator<N> {
    /// Collective. The columns of `ties` are numbered over all ranks, each of which starts at its entry of `starts`.
    pub fn spread(comm: &Comm, owned: Matrix<N>, mut ties: Vec<Tie<N>>, starts: &[u32]) -> Self {
        let mut wanted: Vec<u32> = ties.iter().map(|tie| tie.1).collect();
        wanted.sort_unstable();
        wanted.dedup();
        for (_, column, _) in &mut ties {
            *column = (owned.rows() + wanted.partition_point(|other| other < column)) as u32;
        }
        let owner = |node: &u32| starts.partition_point(|start| start <= node) - 1;
        let runs = wanted.chunk_by(|a, b| owner(a) == owner(b)).map(|run| (owner(&run[0]), run.to_vec())).collect();
        let halo = Halo::of_wanted(comm, owned.rows(), runs, |node| node - starts[comm.rank()]);
        Self { owned, ties, halo }
    }

    /// Collective. As [`Operator::spread`], but every rank gets all the rows, and works alone from then on.
    pub fn gathered(comm: &Comm, owned: &Matrix<N>, ties: &[Tie<N>], starts: &[u32]) -> Self {
        let first = starts[comm.rank()];
        let diagonal = owned.diagonal.iter().enumerate().map(|(row, block)| (row, row, block / 2.0));
        let inside = owned.entries().map(|(row, column, block)| (row, column, *block)).chain(diagonal);
        let inside = inside.map(|(row, column, block)| (first + row as u32, first + column as u32, block));
        let lower = ties.iter().filter(|tie| tie.1 < first).map(|&(row, column, block)| (first + row, column, block));
        let own: Vec<_> =
            inside.chain(lower).map(|(row, column, block)| (row, column, block.as_slice().to_vec())).collect();
        let (entries, rows) = (comm.all_gather(own).concat(), starts[comm.size()] as usize);
        let mut whole = Matrix::zeros(rows, entries.iter().map(|entry| (entry.0, entry.1)));
        for (row, column, block) in &entries {
            whole.add_pair(*row as usize, *column as usize, Block::from_column_slice(block));
        }
        Self::spread(&Comm::single(), whole, Vec::new(), &[0])
    }

    /// Collective. `x` has room for the halo.
    pub fn multiply(&mut self, set: InstructionSet, x: &mut [[f64; N]], product: &mut [[f64; N]]) {
        self.halo.update_during(x, |x| {
            set.compile(
                #[inline(always)]
                || self.owned.multiply(x, product),
            );
        });
        add_ties(&self.ties, x, product);
    }

    /// Collective. Gauss-Seidel on each rank alone converges if every row's diagonal outweighs its ties. Where it does
    /// not, this adds to the diagonal, and takes as much back by a tie. Returns the inverses of the diagonal.
    pub fn steady_the_border(&mut self) -> Vec<Block<N>> {
        let mut inverses: Vec<_> = self.owned.diagonal.iter().map(inverse_where_independent).collect();
        let mut shared: Vec<[[f64; N]; N]> = Vec::new();
        if self.halo.comm().size() > 1 {
            shared.extend(inverses.iter().map(|inverse| inverse.data.0));
            shared.resize(self.halo.local(), [[0.0; N]; N]);
            self.halo.update(&mut shared);
        }
        // A bound on the tie's norm when both diagonals are scaled to one.
        let weight = |&(row, column, block): &Tie<N>| {
            let square = inverses[row as usize] * block * Block::from(shared[column as usize]) * block.transpose();
            (square * square * square * square).trace().abs().powf(0.125)
        };
        let rows = self.ties.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(weight).sum::<f64>()));
        for (row, total) in Vec::from_iter(rows.filter(|&(_, total)| total > 0.9)) {
            let (diagonal, share) = (&mut self.owned.diagonal[row as usize], (total - 0.9) / 2.0);
            self.ties.push((row, row, *diagonal * -share));
            *diagonal *= 1.0 + share;
            inverses[row as usize] /= 1.0 + share;
        }
        inverses
    }
}
