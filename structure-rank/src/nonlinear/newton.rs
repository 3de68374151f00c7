//! Newton's method for an increment.
//!
//! The midpoint rule's Jacobian is not symmetric, and past buckling no tangent is definite. So each correction is
//! found by GMRES on differences of the residual, with FETI-DP on a symmetric tangent as its preconditioner.

use aerolace_common::{Error, Result};

use super::elastic::Elastic;
use super::krylov::{Weighed, gmres};
use super::pose::Shape;
use super::tangent::Tangent;
use crate::feti::Sharing;
use crate::linear::{add, dot, scale, weighted_square};
use crate::prepare::Part;
use crate::system::{Blend, Solver, System};

const MOST_ITERATIONS: usize = 25;
/// What a correction leaves of the residual.
const FORCING: f64 = 1e-4;
/// The work of the residual is an error in energy that adds up over the steps, so it gets this share of the tolerance.
const ENERGY_MARGIN: f64 = 1e-3;
/// GMRES iterations with an old tangent, and with a new one.
const MOST_DIRECTIONS: [usize; 2] = [20, 60];
/// The step of a difference: an angle, or a share of the structure's size.
const DIFFERENCE: f64 = 1e-7;
/// In radians. A larger increment may end on another branch.
const LARGEST_TURN: f64 = 1.0;

pub(super) struct Equations<'a> {
    pub system: &'a System,
    pub part: &'a Part,
    pub elastic: &'a Elastic,
    pub start: &'a Shape,
    /// How far along the increment the forces are taken.
    pub weight: f64,
    /// What stands for the Jacobian.
    pub blend: Blend,
    /// This rank's share of the unbalanced force, for an increment.
    pub residual: &'a dyn Fn(&[f64]) -> Vec<f64>,
}

pub(crate) struct Newton {
    pub tangent: Tangent,
    tolerance: f64,
    sharing: Sharing,
    /// One over the number of each unknown's copies.
    shares: Vec<f64>,
    turns: Vec<bool>,
    extent: f64,
    /// Corrections so far.
    pub iterations: usize,
}

pub(super) fn failure(problem: impl Into<String>) -> Error {
    let remedy = "check the size of the loads; use a smaller `coupling.step` or a finer structure, or add damping";
    Error::computation(problem, remedy)
}

impl Equations<'_> {
    pub fn end(&self, increment: &[f64]) -> Shape {
        let mut shape = self.start.clone();
        shape.shift(&self.part.map, increment, self.weight);
        shape
    }

    /// Shares that nearly cancel would leave FETI-DP nothing but round-off, so each copy gets a part of their sum.
    fn even_residual(&self, sharing: &mut Sharing, shares: &[f64], increment: &[f64]) -> Vec<f64> {
        let mut force = (self.residual)(increment);
        sharing.sum(&mut force);
        force.iter_mut().zip(shares).for_each(|(force, share)| *force *= share);
        force
    }
}

impl Newton {
    pub(super) fn new(system: &System, extent: f64, tolerance: f64) -> Self {
        let Solver::Subdomains { layout, unknowns, .. } = &system.solver else { unreachable!("modes are linear") };
        let (mut sharing, mut holders) = (Sharing::new(&system.comm, layout), vec![1.0; unknowns.len()]);
        sharing.sum(&mut holders);
        Self {
            tangent: Tangent::default(),
            tolerance,
            sharing,
            shares: holders.into_iter().map(f64::recip).collect(),
            turns: unknowns.iter().map(|unknown| unknown.component >= 3).collect(),
            extent: if extent > 0.0 { extent } else { 1.0 },
            iterations: 0,
        }
    }

    /// The response of the tangent at the start to the residual there.
    pub(super) fn estimate(&mut self, equations: &Equations) -> Result<Vec<f64>> {
        let &Equations { system, part, elastic, start, blend, .. } = equations;
        self.tangent.renew(elastic, system, part, start.clone(), blend)?;
        let force = equations.even_residual(&mut self.sharing, &self.shares, &vec![0.0; system.size()]);
        self.tangent.solve(&force, self.tolerance)
    }

    /// Starts from `increment`. All ranks fail together.
    pub(super) fn solve(&mut self, equations: &Equations, increment: Vec<f64>) -> Result<Vec<f64>> {
        let &Equations { system, part, elastic, .. } = equations;
        let outcome = self.iterate(equations, increment).and_then(|increment| {
            let fault = elastic.fault(part, &equations.end(&increment).poses(part));
            system.comm.agree(fault.map_or(Ok(increment), |fault| Err(failure(fault))))
        });
        outcome.inspect_err(|_| self.tangent.discard())
    }

    fn iterate(&mut self, equations: &Equations, mut increment: Vec<f64>) -> Result<Vec<f64>> {
        let Self { tangent, tolerance, sharing, shares, turns, extent, iterations } = self;
        let (&Equations { system, part, elastic, start, blend, .. }, tolerance) = (equations, *tolerance);
        let (comm, mut residual) = (&system.comm, |own: &[f64]| equations.even_residual(sharing, shares, own));
        let largest = |motion: &[f64], length: f64| {
            let sizes = motion.iter().zip(&*turns).map(|(x, &turns)| if turns { x.abs() } else { x.abs() / length });
            comm.max(sizes.fold(0.0, f64::max))
        };
        let (load, mut last) = (residual(&vec![0.0; increment.len()]), f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let force = residual(&increment);
            match comm.sum(dot(&force, &force)) {
                square if !square.is_finite() => return Err(failure("the forces are not finite")),
                // Every force vanishes, as at rest with no load, so there is nothing to solve.
                square if square < f64::MIN_POSITIVE.sqrt() => return Ok(increment),
                _ => {}
            }
            let is_new = !tangent.suits(blend);
            if is_new {
                tangent.renew(elastic, system, part, equations.end(&increment), blend)?;
            }
            let motion = tangent.solve(&force, tolerance)?;
            let terms = [&start.displacement, &increment].map(|own| weighted_square(tangent.diagonal(), own));
            let mut sums = [dot(&force, &motion), dot(&load, &increment), terms[0] + terms[1], dot(&force, &increment)];
            comm.sum_each(&mut sums);
            if !(sums[0] > 0.0 && sums.iter().all(|sum| sum.is_finite())) {
                return Err(failure("the tangent stiffness is singular"));
            }
            // The residual's energy is measured against the increment's, whatever the deflection so far.
            let [size, work, terms, error] = sums.map(|sum| sum.abs().sqrt());
            let [target, goal] =
                [1.0, ENERGY_MARGIN].map(|share| share * tolerance * work + 0.01 * f64::EPSILON * terms);
            let (is_balanced, round_off) =
                (size <= target && error * error <= goal * work, 100.0 * f64::EPSILON * terms);
            if is_balanced || (size <= target.max(round_off) && size > 0.25 * last) {
                return Ok(increment);
            }

            let respond = |direction: &[f64]| {
                let (mut nearby, step) = (increment.clone(), DIFFERENCE / largest(direction, *extent));
                add(&mut nearby, step, direction);
                let mut response = residual(&nearby);
                add(&mut response, -1.0, &force);
                scale(&mut response, -step.recip());
                response
            };
            let limits = ((FORCING * size).max(goal), MOST_DIRECTIONS[usize::from(is_new)]);
            let first = Weighed { force: force.clone(), motion, size };
            let correction = gmres(comm, first, limits, respond, |force| tangent.solve(force, tolerance))?;
            tangent.charge(correction.iterations);
            if !correction.has_converged && !is_new {
                tangent.discard();
                continue;
            }
            add(&mut increment, 1.0, &correction.motion);
            (last, *iterations) = (size, *iterations + 1);
            if largest(&increment, f64::INFINITY) > LARGEST_TURN {
                return Err(failure("a node turns by more than a radian at once"));
            }
        }
        Err(failure(format!("the forces are out of balance after {MOST_ITERATIONS} iterations")))
    }
}
