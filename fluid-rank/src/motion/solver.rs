//! Conjugate gradients over all ranks, preconditioned by multigrid.

use aerolace_common::{Error, Result};
use nalgebra::Vector3;

use super::basis::{add_scaled, dot};
use super::elasticity::{Stiffness, freedoms};
use super::multigrid::{self, Multigrid};
use super::operator::{Tie, add_ties};
use crate::constraint::Constraints;
use crate::halo::Halo;
use crate::part::Part;
use crate::simd::InstructionSet;

/// On the multigrid's estimate of the error, over the displacement. The residual would hide the soft, far cells.
const TOLERANCE: f64 = 1e-9;
const MOST_ITERATIONS: usize = 5000;

pub(super) struct Solver<const D: usize> {
    multigrid: Box<dyn Multigrid<D>>,
    held: Vec<Tie<D>>,
    residual: Vec<[f64; D]>,
    /// With its halo.
    direction: Vec<[f64; D]>,
    /// The stiffness times the direction.
    forces: Vec<[f64; D]>,
}

impl<const D: usize> Solver<D> {
    /// Collective.
    pub fn new(part: &Part, halo: &Halo, constraints: &Constraints<D>) -> Self {
        let freedoms = freedoms(part, constraints);
        let Stiffness { free, held } = Stiffness::assemble(part, halo, &freedoms);
        let points: Vec<_> = part.points[..part.owned].iter().map(|&point| Vector3::from(point)).collect();
        Self {
            multigrid: multigrid::build(free, &points, &freedoms),
            held,
            residual: vec![[0.0; D]; part.owned],
            direction: vec![[0.0; D]; part.points.len()],
            forces: vec![[0.0; D]; part.owned],
        }
    }

    /// `displacement` comes in as zero but for the owned driven vertices. Its other owned entries are found.
    /// Returns the number of iterations.
    pub fn solve(&mut self, displacement: &mut [[f64; D]]) -> Result<usize> {
        let Self { multigrid, held, residual, direction, forces } = self;
        let (set, operator) = (InstructionSet::chosen(), multigrid.operator());
        let comm = operator.halo.comm().clone();
        operator.halo.update(displacement);
        residual.fill([0.0; D]);
        [&*held, &operator.ties].into_iter().for_each(|ties| add_ties(ties, displacement, residual));
        residual.as_flattened_mut().iter_mut().for_each(|force| *force = -*force);
        let solution = displacement[..residual.len()].as_flattened_mut();
        direction.fill([0.0; D]);
        let mut last_energy = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            let error = multigrid.apply(residual).as_flattened();
            let mut sums = [dot(error, residual.as_flattened()), dot(error, error), dot(solution, solution)];
            comm.sum_each(&mut sums);
            let [energy, error_squared, size_squared] = sums;
            if error_squared <= TOLERANCE.powi(2) * size_squared {
                return Ok(iteration);
            }
            if !energy.is_finite() {
                break;
            }
            let kept = energy / std::mem::replace(&mut last_energy, energy);
            for (direction, error) in direction.as_flattened_mut().iter_mut().zip(error) {
                *direction = error + kept * *direction;
            }
            multigrid.operator().multiply(set, direction, forces);
            let step = energy / comm.sum(dot(direction.as_flattened(), forces.as_flattened()));
            add_scaled(solution, step, direction.as_flattened());
            add_scaled(residual.as_flattened_mut(), -step, forces.as_flattened());
        }
        Err(Error::computation("the mesh's motion did not converge", "look for nearly flat cells in the fluid mesh"))
    }
}
