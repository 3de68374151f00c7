//! Dense symmetric matrices.

use faer::linalg::solvers::DenseSolveCore;
use faer::{MatRef, Side};
use nalgebra::DMatrix;

use super::{add, dot, vectorised};

fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// `None` unless the matrix is positive definite.
pub(crate) fn inverse(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    if matrix.is_empty() {
        return Some(matrix.clone());
    }
    let inverse = view(matrix).llt(Side::Lower).ok()?.inverse();
    Some(DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| inverse[(row, column)]))
}

/// Eigenvalues with their unit eigenvectors, largest first. Reads the lower triangle.
pub(crate) fn eigen(matrix: &DMatrix<f64>) -> Option<Vec<(f64, Vec<f64>)>> {
    let pairs = view(matrix).self_adjoint_eigen(Side::Lower).ok()?;
    let pair = |index: usize| (pairs.S()[index], pairs.U().col(index).iter().copied().collect());
    Some((0..matrix.nrows()).rev().map(pair).collect())
}

/// The lower triangle by columns: a product then reads half as much memory.
pub(crate) struct Packed(Vec<f64>);

impl Packed {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        let size = matrix.nrows();
        Self((0..size).flat_map(|column| &matrix.as_slice()[column * size..][column..size]).copied().collect())
    }

    /// y += A x.
    pub fn add_product(&self, y: &mut [f64], x: &[f64]) {
        vectorised(
            #[inline(always)]
            || {
                let mut rest = &self.0[..];
                for index in 0..x.len() {
                    let column;
                    (column, rest) = rest.split_at(x.len() - index);
                    y[index] += dot(column, &x[index..]);
                    add(&mut y[index + 1..], x[index], &column[1..]);
                }
            },
        );
    }
}
