//! GMRES in the norm fᵀP⁻¹f of a symmetric preconditioner, which is an energy whatever the units.

use aerolace_common::Result;
use aerolace_common::comm::Comm;

use crate::linear::{add_combination, combination, dot, products, scale};

/// A force f, the motion P⁻¹f, and the root of their product.
pub(super) struct Weighed {
    pub force: Vec<f64>,
    pub motion: Vec<f64>,
    pub size: f64,
}

pub(super) struct Solution {
    pub motion: Vec<f64>,
    pub iterations: usize,
    pub has_converged: bool,
}

/// Solves J x = f to a residual of `target`. `respond` is J, and `precondition` is P⁻¹.
pub(super) fn gmres(
    comm: &Comm,
    mut next: Weighed,
    (target, most): (f64, usize),
    mut respond: impl FnMut(&[f64]) -> Vec<f64>,
    mut precondition: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Solution> {
    let (mut forces, mut motions, length) = (Vec::new(), Vec::new(), next.force.len());
    // Givens' rotations keep the least-squares problem triangular.
    let (mut columns, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::<[f64; 2]>::new());
    let (mut amounts, mut left) = (Vec::new(), next.size);
    while left.abs() > target && columns.len() < most {
        [&mut next.force, &mut next.motion].into_iter().for_each(|vector| scale(vector, next.size.recip()));
        let mut force = respond(&next.motion);
        forces.push(next.force);
        motions.push(next.motion);
        let mut column = products(comm, &motions, &force);
        add_combination(&mut force, -1.0, &forces, &column);
        let motion = precondition(&force)?;
        next = Weighed { size: comm.sum(dot(&force, &motion)).abs().sqrt(), force, motion };
        for (row, [cos, sin]) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
        }
        let last = columns.len();
        let pivot = column[last].hypot(next.size);
        let [cos, sin] = [column[last] / pivot, next.size / pivot];
        column[last] = pivot;
        amounts.push(cos * left);
        left *= -sin;
        rotations.push([cos, sin]);
        columns.push(column);
    }
    for (last, column) in columns.iter().enumerate().rev() {
        amounts[last] /= column[last];
        (0..last).for_each(|row| amounts[row] -= column[row] * amounts[last]);
    }
    let motion = combination(&motions, &amounts, length);
    Ok(Solution { motion, iterations: columns.len(), has_converged: left.abs() <= target })
}
