//! A strongly coupled step: both fields take it again until they agree where the interface ends.
//!
//! The fluid then gives up ΔX·F̄ and the structure receives ΔU·F̄ with X = U, so the interface creates no energy.

use aerolace_common::{Error, Result};
use tracing::info_span;

use super::points::sum;
use super::{Coupler, Fields};
use crate::scheme::{Correction, Order, Sample};

/// A mismatch below these shares of the interface's size and of its displacement is round-off.
const ROUND_OFF: [f64; 2] = [1e-15, 1e-13];

impl Coupler {
    pub(super) fn strongly(&mut self, fields: &mut Fields) -> Result<()> {
        let settings = self.scheme.iteration;
        self.predict();
        self.accelerator.begin_step();
        fields.on_fluid(|fluid| fluid.save()).transpose()?;
        fields.on_structure(|structure| structure.save());
        let guesses = self.rehearse(fields)?;
        for iteration in 1.. {
            let (target, step) = (&self.history.target, self.step);
            let is_solved = fields.on_fluid(|fluid| match self.scheme.order {
                Order::Inner => fluid.attempt(target, step),
                _ => fluid.advance(target, step).map(|()| true),
            });
            let is_solved = is_solved.transpose()?.unwrap_or(true);
            self.sample(fields, Sample::TimeMean, Correction::Corrected);
            self.send_load();
            self.advance_structure(fields)?;
            self.fetch_motion(fields);

            let is_done = self.judge(iteration, is_solved)?;
            if let Some(wetted) = &self.wetted {
                self.accelerator.record(wetted, &settings, &self.history.target, &self.history.displacement);
                if !is_done {
                    self.accelerator.improve(wetted, &settings, &mut self.history.target);
                }
            }
            if is_done {
                break;
            }
            self.repeats += 1;
            fields.on_fluid(|fluid| fluid.restore());
            fields.on_structure(|structure| structure.restore());
        }
        guesses.into_iter().for_each(|guesses| self.review(guesses));
        self.book_fluid(fields, self.step);
        Ok(())
    }

    /// Collective. Whether this iteration is the step's last. All ranks get its error.
    fn judge(&mut self, iteration: usize, is_solved: bool) -> Result<bool> {
        let (settings, history, points) = (self.scheme.iteration, &self.history, self.transfer.points);
        let (answer, trial, start) = (&history.displacement, &history.target, &history.earlier_displacement);
        let mut sums = [
            sum(points, |i, k| (answer[i][k] - trial[i][k]).powi(2)),
            sum(points, |i, k| (answer[i][k] - start[i][k]).powi(2)),
            // At a turning point the interface hardly moves, but the step has its scale all the same.
            sum(points, |i, k| (self.step * (history.velocity[i][k] - history.earlier_velocity[i][k])).powi(2)),
            sum(points, |i, k| answer[i][k].powi(2)),
            f64::from(!is_solved),
        ];
        info_span!("wait").in_scope(|| self.world.sum_each(&mut sums));
        let [mismatch, moved, turned, displaced, unsolved] = sums.map(f64::sqrt);
        if !sums.iter().all(|sum| sum.is_finite()) {
            let remedy = "use `coupling.acceleration = \"iqn-ils\"`, or lower `coupling.relaxation` or `coupling.step`";
            return Err(Error::computation(
                format!("the mismatch between the fields is not finite in iteration {iteration}"),
                remedy,
            ));
        }
        let size = self.transfer.size() * (self.transfer.survey().points as f64).sqrt();
        let allowed = settings.tolerance * moved.max(turned) + ROUND_OFF[0] * size + ROUND_OFF[1] * displaced;
        // No mismatch at all may mean that a field has not answered yet. It proves nothing until it has come twice.
        let was_zero = std::mem::replace(&mut self.had_no_mismatch, mismatch == 0.0) && iteration > 1;
        let is_converged = mismatch <= allowed && unsolved == 0.0 && (mismatch > 0.0 || was_zero);
        let is_last = iteration == settings.count.unwrap_or(settings.most);
        if is_last && !is_converged {
            self.unconverged += 1;
        }
        if is_last && !is_converged && !settings.may_fail && (settings.count.is_none() || unsolved > 0.0) {
            let problem = match unsolved > 0.0 {
                true => "the flow's own equations do not hold yet".into(),
                false => format!(
                    "the fields differ by {:.1e} of the step's motion, not {:.1e}",
                    mismatch / moved.max(turned),
                    settings.tolerance
                ),
            };
            return Err(Error::computation(
                format!("the coupling did not converge in {iteration} iterations: {problem}"),
                "use `coupling.acceleration = \"iqn-ils\"`, lower `coupling.step`, raise `coupling.max_iterations`, or \
                 accept such steps with `coupling.allow_unconverged = true`",
            ));
        }
        Ok(is_last || is_converged && settings.count.is_none())
    }
}
