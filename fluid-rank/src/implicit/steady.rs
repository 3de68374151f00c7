//! Steady flow by backward Euler in pseudo-time, with a CFL number that grows while the steps succeed.

use aerolace_common::{Error, Result};

use super::newton::{Newton, ROUND_OFF};
use crate::discretisation::Discretisation;
use crate::settings::SteadySettings;

const FIRST_CFL: f64 = 10.0;
const LARGEST_CFL: f64 = 1e7;
/// Incomplete factors of a matrix with hardly any diagonal shift can be unstable.
const LARGEST_PRECONDITIONER_CFL: f64 = 1e3;
const LINEAR_TOLERANCE: f64 = 0.1;

/// How the latest steady solve went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Convergence {
    /// Before each iteration and after the last, relative to the residual of the uniform free stream.
    pub residuals: Vec<f64>,
    pub residual_evaluations: u64,
}

/// Iterates from the flow's states, on the faces in force.
pub(crate) fn converge<const D: usize, const N: usize>(
    flow: &mut Discretisation<D>,
    settings: &SteadySettings,
) -> Result<Convergence> {
    let evaluations = flow.evaluations;
    let free_stream = flow.free_stream().into();
    let start = std::mem::replace(&mut flow.states, vec![free_stream; flow.dual.ghost + 1]);
    let mut newton = Newton::<D, N>::new(flow);
    let reference = newton.defect(flow);
    let target = (settings.tolerance * reference).max(10.0 * ROUND_OFF);
    let mut defect = reference;
    if reference > target {
        flow.states = start;
        newton.take_states(flow);
        defect = newton.defect(flow);
    }

    let mut residuals = vec![if reference > target { defect / reference } else { 0.0 }];
    let mut accepted = newton.unknowns.clone();
    let mut cfl = (FIRST_CFL * reference / defect).clamp(FIRST_CFL, 100.0 * FIRST_CFL);
    while defect > target || defect.is_nan() {
        if residuals.len() > settings.iterations || cfl < 1e-3 || defect.is_nan() {
            return Err(stalled(&residuals, settings));
        }
        newton.factorise(flow, cfl.min(LARGEST_PRECONDITIONER_CFL));
        let step = newton.step(flow, defect, cfl, LINEAR_TOLERANCE);
        let next = newton.defect(flow);
        if next < 5.0 * defect && step.unresolved.is_finite() {
            let is_easy = step.damping == 1.0 && step.unresolved < 0.5;
            let factor = match (is_easy, next / defect) {
                (true, ..0.5) => 4.0,
                (true, ..1.0) => 2.0,
                _ if step.damping < 0.2 || step.unresolved > 0.8 || next > 1.5 * defect => 0.5,
                _ => 1.0,
            };
            (defect, cfl) = (next, (cfl * factor).min(LARGEST_CFL));
            accepted.copy_from_slice(&newton.unknowns);
        } else {
            newton.unknowns.copy_from_slice(&accepted);
            (defect, cfl) = (newton.defect(flow), 0.1 * cfl);
        }
        residuals.push(defect / reference);
    }
    Ok(Convergence {
        residuals,
        residual_evaluations: std::mem::replace(&mut flow.evaluations, evaluations) - evaluations,
    })
}

fn stalled(residuals: &[f64], settings: &SteadySettings) -> Error {
    let (iterations, reached) = (residuals.len() - 1, residuals[residuals.len() - 1]);
    Error::computation(
        format!(
            "the steady flow did not converge: after {iterations} iterations its residual is {reached:.1e} of the \
             free stream's, not {:.1e}",
            settings.tolerance
        ),
        "the flow may have no steady state, as behind a blunt base; otherwise raise `fluid.steady.iterations` or \
         `fluid.steady.tolerance`",
    )
}
