//! FETI-DP (Farhat, Lesoinne, Le Tallec, Pierson and Rixen, 2001), with corners and averages as primal unknowns.
//!
//! A rank's vector holds the interior unknowns of all its subdomains, then each subdomain's own copy of its
//! interface. In a motion the copies of an unknown are equal. In a force they add up. So the product of a
//! motion and a force is a plain sum over the ranks, and a rank's matrix is block diagonal.

mod coarse;
mod directions;
mod interface;
mod sharing;
mod subdomain;

use std::ops::Range;

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::linear::{Cholesky, Failure, Symmetric, add, weighted_square};
use directions::Directions;
use interface::Interface;
pub(crate) use sharing::Sharing;

/// The residual that rounding alone leaves, relative to the terms that cancel in it.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;
const MOST_REFINEMENTS: usize = 6;

/// How one rank's subdomains meet the others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The global number of each copy of an interface unknown.
    pub interface: Vec<u32>,
    pub boundaries: Vec<Boundary>,
    /// In ascending order, the other ranks and the global numbers shared with each.
    pub neighbours: Vec<(usize, Vec<u32>)>,
    /// The primal unknowns of the whole structure. Without any, no subdomain touches another.
    pub coarse_size: usize,
}

/// One subdomain's interface.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Boundary {
    /// In [`Layout::interface`].
    pub range: Range<usize>,
    pub primals: Vec<Primal>,
}

/// A mean of unknowns on which subdomains agree at every iteration. At a corner it has one member.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Primal {
    pub number: usize,
    /// Counted from the start of the boundary.
    pub members: Vec<usize>,
}

/// A factorised matrix.
pub(crate) struct Feti {
    interiors: Cholesky,
    dual: Option<Dual>,
}

struct Dual {
    comm: Comm,
    matrix: Symmetric,
    sharing: Sharing,
    interface: Interface,
    directions: Directions,
    /// Where the interface starts.
    interior: usize,
    /// This rank's diagonal, and the weights that make the squares of assembled forces into energies.
    diagonal: Vec<f64>,
    compliances: Vec<f64>,
}

impl Feti {
    /// `explain` turns a failure on this rank into the error that all ranks get.
    pub fn new(comm: &Comm, layout: &Layout, matrix: Symmetric, explain: &dyn Fn(Failure) -> Error) -> Result<Self> {
        if layout.coarse_size == 0 {
            return Ok(Self { interiors: comm.agree(Cholesky::new(&matrix).map_err(explain))?, dual: None });
        }
        let interior = matrix.size() - layout.interface.len();
        let mut sharing = Sharing::new(comm, layout);
        let diagonal = matrix.diagonal();
        let mut assembled = diagonal.clone();
        sharing.sum(&mut assembled);
        let blocks: Vec<_> = layout.boundaries.iter().map(|boundary| boundary.range.clone()).collect();
        let (interiors, complements) =
            comm.agree(Cholesky::partial(&matrix, &blocks, &assembled[interior..]).map_err(explain))?;
        let diagonals = [&diagonal[interior..], &assembled[interior..]];
        let dual = Dual {
            comm: comm.clone(),
            interface: Interface::new(comm, layout, complements, diagonals).map_err(explain)?,
            directions: Directions::new(comm, layout.interface.len()),
            compliances: diagonal.iter().zip(&assembled).map(|(own, total)| own / (total * total)).collect(),
            matrix,
            sharing,
            interior,
            diagonal,
        };
        Ok(Self { interiors, dual: Some(dual) })
    }

    /// Replaces a force by the motion that it causes. Returns the iterations taken.
    pub fn solve(&mut self, vector: &mut [f64], tolerance: f64) -> Result<usize> {
        let Some(dual) = &mut self.dual else {
            self.interiors.solve(vector);
            return Ok(0);
        };
        let force = vector.to_vec();
        vector.fill(0.0);
        let mut residual = force.clone();
        let [load, _] = dual.measure(&residual, vector);
        let (mut iterations, mut left) = (0, load);
        for _ in 0..MOST_REFINEMENTS {
            self.interiors.condense(&mut residual);
            iterations += dual.solve_interface(&mut residual[dual.interior..], 0.5 * tolerance * load);
            self.interiors.expand(&mut residual);
            add(vector, 1.0, &residual);

            // A thin shell can close its jumps and still be out of balance, so look at the equations themselves.
            residual.copy_from_slice(&force);
            dual.matrix.add_product(&mut residual, -1.0, vector);
            let [now, terms] = dual.measure(&residual, vector);
            if now <= tolerance * load + ROUND_OFF * terms {
                return Ok(iterations);
            }
            if now > 0.01 * left {
                dual.directions.forget();
            }
            left = now;
        }
        Err(Error::computation(
            format!("FETI-DP left a residual of {:.1e} after {iterations} iterations", left / load),
            "use fewer `structure.subdomains` (1 is a direct solve), or a larger `structure.tolerance`",
        ))
    }

    /// `copies` names the entries of an interface vector.
    pub fn persist(&mut self, archive: &mut Archive, copies: &[u64]) {
        self.dual.iter_mut().for_each(|dual| dual.directions.persist(archive, copies));
    }

    #[cfg(test)]
    pub fn forget_directions(&mut self) {
        self.dual.iter_mut().for_each(|dual| dual.directions.forget());
    }
}

impl Dual {
    /// The sizes of a force and of a motion, both scaled by the diagonal so that units do not matter.
    fn measure(&mut self, force: &[f64], motion: &[f64]) -> [f64; 2] {
        let mut assembled = force.to_vec();
        self.sharing.sum(&mut assembled);
        let mut squares = [weighted_square(&self.compliances, &assembled), weighted_square(&self.diagonal, motion)];
        self.comm.sum_each(&mut squares);
        squares.map(f64::sqrt)
    }

    /// Replaces the condensed force by the interface's motion.
    fn solve_interface(&mut self, vector: &mut [f64], target: f64) -> usize {
        let mut force = vector.to_vec();
        self.interface.distribute(&mut force);
        let mut jump = vec![0.0; force.len()];
        self.interface.open(&mut jump, &force);
        let (multipliers, iterations) = self.directions.solve(&self.comm, &mut self.interface, jump, target * target);
        add(&mut force, -1.0, &multipliers);
        self.interface.deflect(vector, &force);
        self.interface.average(vector);
        iterations
    }
}
