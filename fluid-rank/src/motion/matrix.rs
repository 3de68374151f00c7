//! A symmetric matrix of small blocks, of which the lower triangle is stored.

use aerolace_common::partition::Graph;
use nalgebra::SMatrix;

pub(super) type Block<const N: usize> = SMatrix<f64, N, N>;

pub(super) struct Matrix<const N: usize> {
    pub diagonal: Vec<Block<N>>,
    starts: Vec<usize>,
    columns: Vec<u32>,
    blocks: Vec<Block<N>>,
}

impl<const N: usize> Matrix<N> {
    /// Zero, with room for a block at each of the `links`.
    pub fn zeros(rows: usize, links: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let graph = Graph::from_links(rows, links);
        let (mut starts, mut columns) = (vec![0], Vec::with_capacity(graph.edges()));
        for row in 0..rows {
            columns.extend(graph.neighbours(row).iter().filter(|&&column| (column as usize) < row));
            starts.push(columns.len());
        }
        Self { diagonal: vec![Block::zeros(); rows], starts, blocks: vec![Block::zeros(); columns.len()], columns }
    }

    pub fn rows(&self) -> usize {
        self.diagonal.len()
    }

    /// Adds `block` at (row, column), and its transpose at (column, row).
    pub fn add_pair(&mut self, row: usize, column: usize, block: Block<N>) {
        if row == column {
            self.diagonal[row] += block + block.transpose();
        } else if row < column {
            self.add_pair(column, row, block.transpose());
        } else {
            let start = self.starts[row];
            let offset = self.columns[start..self.starts[row + 1]].binary_search(&(column as u32));
            self.blocks[start + offset.expect("the link was declared")] += block;
        }
    }

    /// The columns and blocks left of the diagonal.
    #[inline(always)]
    pub fn lower(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, &Block<N>)> + Clone {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()].iter().map(|&column| column as usize).zip(&self.blocks[range])
    }

    /// Every row, column and block below the diagonal.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Block<N>)> + Clone {
        (0..self.rows()).flat_map(|row| self.lower(row).map(move |(column, block)| (row, column, block)))
    }

    #[inline(always)]
    pub fn multiply(&self, x: &[[f64; N]], product: &mut [[f64; N]]) {
        for row in 0..self.rows() {
            let (own, mut sum) = (x[row], [0.0; N]);
            add_product(&mut sum, &self.diagonal[row], &own);
            for (column, block) in self.lower(row) {
                add_product(&mut sum, block, &x[column]);
                add_transposed_product(&mut product[column], block, &own);
            }
            product[row] = sum;
        }
    }
}

#[inline(always)]
pub(super) fn add_product<const M: usize, const N: usize>(sum: &mut [f64; M], a: &SMatrix<f64, M, N>, x: &[f64; N]) {
    for (column, x) in a.data.0.iter().zip(x) {
        for row in 0..M {
            sum[row] += column[row] * x;
        }
    }
}

#[inline(always)]
pub(super) fn add_transposed_product<const M: usize, const N: usize>(
    sum: &mut [f64; N],
    a: &SMatrix<f64, M, N>,
    x: &[f64; M],
) {
    for (sum, column) in sum.iter_mut().zip(&a.data.0) {
        for row in 0..M {
            *sum += column[row] * x[row];
        }
    }
}

/// The inverse of a positive semi-definite block on the unknowns that are independent; zero on the others.
pub(super) fn inverse_where_independent<const N: usize>(block: &Block<N>) -> Block<N> {
    // Gram-Schmidt in the block's own inner product: the inverse is Σ v vᵀ / (vᵀ A v).
    let mut inverse = Block::<N>::zeros();
    for unknown in 0..N {
        let mut direction = -inverse * block.column(unknown);
        direction[unknown] += 1.0;
        let pivot = direction.dot(&(block * direction));
        if pivot > 1e-9 * block[(unknown, unknown)].abs() && pivot.is_normal() {
            inverse += direction * direction.transpose() / pivot;
        }
    }
    inverse
}
