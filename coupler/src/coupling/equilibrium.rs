//! Static aeroelasticity: the shape that the structure takes under the steady flow about that shape.

use aerolace_common::{Error, Result};

use super::points::{set, sum};
use super::{Coupler, Equilibrium, Fields};

const MOST_ITERATIONS: usize = 100;
/// On the mismatch, relative to the deflection.
const TOLERANCE: f64 = 1e-6;
/// A mismatch that has stopped falling at this size is the noise of the steady solver.
const NOISE: f64 = 1e-4;
/// A mismatch below this share of the interface's size is nothing, even without a deflection.
const NEGLIGIBLE: f64 = 1e-10;
const FIRST_RELAXATION: f64 = 0.5;
/// Iterations in a row in which a deflection causes a larger one, before the structure is said to diverge.
const PATIENCE: usize = 4;

impl Coupler {
    /// Brings both fields to their common static equilibrium, by a fixed point with Aitken's relaxation, from the
    /// structure's present shape. Returns the number of iterations. All ranks get its error.
    pub fn equilibrate(&mut self, fields: &mut Fields) -> Result<usize> {
        self.started = false;
        let points = self.transfer.points;
        let negligible = NEGLIGIBLE * self.transfer.size() * (self.transfer.survey().points as f64).sqrt();
        let [mut shape, _] = self.present_motion(fields);
        let mut earlier = vec![[0.0; 3]; points];
        let (mut relaxation, mut amplifying, mut earlier_mismatch) = (FIRST_RELAXATION, 0, f64::INFINITY);
        for iteration in 1..=MOST_ITERATIONS {
            let during = |error: Error| error.during(format_args!("static aeroelastic iteration {iteration}"));
            self.settle(fields, &shape).map_err(during)?;
            self.transfer.loads(fields.load(), &mut self.nodal_load);
            let outcome = fields.on_structure(|structure| structure.equilibrate(&self.nodal_load));
            self.world.agree(outcome.unwrap_or(Ok(()))).map_err(during)?;
            let [deflection, _] = self.present_motion(fields);

            let residual = |i: usize, k: usize| deflection[i][k] - shape[i][k];
            let mut sums = [
                sum(points, |i, k| residual(i, k).powi(2)),
                sum(points, |i, k| deflection[i][k].powi(2)),
                sum(points, |i, k| earlier[i][k] * (earlier[i][k] - residual(i, k))),
                sum(points, |i, k| (earlier[i][k] - residual(i, k)).powi(2)),
            ];
            self.world.sum_each(&mut sums);
            let (mismatch, size) = (sums[0].sqrt(), sums[1].sqrt());
            let tolerance = if mismatch < earlier_mismatch { TOLERANCE } else { NOISE };
            // Near divergence the shape is further off than the mismatch, by about the relaxation factor.
            if mismatch.is_finite() && mismatch * relaxation.max(1.0) <= tolerance * size + negligible {
                let [energy, _] = fields.energy();
                self.equilibrium = Equilibrium::found(deflection, fields.load(), energy);
                return Ok(iteration);
            }
            // A negative factor would converge too, but on an equilibrium that is unstable.
            let aitken = if iteration == 1 { relaxation } else { relaxation * sums[2] / sums[3] };
            (relaxation, amplifying) =
                if aitken > 0.0 { (aitken.min(100.0), 0) } else { (FIRST_RELAXATION, amplifying + 1) };
            if amplifying == PATIENCE || !mismatch.is_finite() {
                return Err(Error::computation(
                    "the structure diverges statically: each deflection raises a load that deflects it further",
                    "lower the dynamic pressure, or stiffen the structure",
                ));
            }
            set(&mut earlier, residual);
            earlier_mismatch = mismatch;
            shape.as_flattened_mut().iter_mut().zip(earlier.as_flattened()).for_each(|(x, r)| *x += relaxation * r);
        }
        Err(Error::computation(
            format!("the static aeroelastic shape has not converged in {MOST_ITERATIONS} iterations"),
            "converge the steady flow further, or lower the dynamic pressure if it is near divergence",
        ))
    }
}
