//! Conjugate gradients over all ranks, each preconditioned by its own multigrid.

use aerolace_common::{Error, Result};
use nalgebra::Vector3;

use super::basis::{add_scaled, dot};
use super::elasticity::{Stiffness, freedoms};
use super::multigrid::{self, Preconditioner};
use crate::constraint::Constraints;
use crate::halo::Halo;
use crate::part::Part;

/// On the multigrid's estimate of the error, over the displacement. The residual would hide the soft, far cells.
const TOLERANCE: f64 = 1e-9;
const MOST_ITERATIONS: usize = 5000;

pub(super) struct Solver<const D: usize> {
    stiffness: Stiffness<D>,
    preconditioner: Box<dyn Preconditioner<D>>,
    residual: Vec<[f64; D]>,
    /// The preconditioned residual, then the stiffness times the direction.
    work: Vec<[f64; D]>,
    /// With its halo.
    direction: Vec<[f64; D]>,
}

impl<const D: usize> Solver<D> {
    pub fn new(part: &Part, constraints: &Constraints<D>) -> Self {
        let freedoms = freedoms(part, constraints);
        let stiffness = Stiffness::assemble(part, &freedoms);
        let points: Vec<_> = part.points[..part.owned].iter().map(|&point| Vector3::from(point)).collect();
        Self {
            preconditioner: multigrid::build(&stiffness.owned, &points, &freedoms),
            stiffness,
            residual: vec![[0.0; D]; part.owned],
            work: vec![[0.0; D]; part.owned],
            direction: vec![[0.0; D]; part.points.len()],
        }
    }

    /// `displacement` comes in as zero but for the owned driven vertices. Its other owned entries are found.
    pub fn solve(&mut self, halo: &mut Halo, displacement: &mut [[f64; D]]) -> Result<()> {
        let Self { stiffness, preconditioner, residual, work, direction } = self;
        halo.update(displacement);
        residual.fill([0.0; D]);
        stiffness.add_ties(displacement, residual);
        residual.as_flattened_mut().iter_mut().for_each(|force| *force = -*force);
        let solution = displacement[..residual.len()].as_flattened_mut();
        direction.fill([0.0; D]);
        let mut last_energy = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            preconditioner.apply(&stiffness.owned, residual, work);
            let error = work.as_flattened();
            let mut sums = [dot(error, residual.as_flattened()), dot(error, error), dot(solution, solution)];
            halo.comm().sum_each(&mut sums);
            let [energy, error_squared, size_squared] = sums;
            if error_squared <= TOLERANCE.powi(2) * size_squared {
                tracing::debug!(iteration, "solved for the mesh's motion");
                return Ok(());
            }
            if !energy.is_finite() {
                break;
            }
            let kept = energy / std::mem::replace(&mut last_energy, energy);
            for (direction, error) in direction.as_flattened_mut().iter_mut().zip(error) {
                *direction = error + kept * *direction;
            }
            halo.update_during(direction, |owned| stiffness.owned.multiply(owned, work));
            stiffness.add_ties(direction, work);
            let step = energy / halo.comm().sum(dot(direction.as_flattened(), work.as_flattened()));
            add_scaled(solution, step, direction.as_flattened());
            add_scaled(residual.as_flattened_mut(), -step, work.as_flattened());
        }
        Err(Error::computation("the mesh's motion did not converge", "look for nearly flat cells in the fluid mesh"))
    }
}
