//! Three-stage Runge-Kutta, subcycled to land exactly on the end of the mesh's motion.

use aerolace_common::{Error, Result};

use crate::domain::Domain;
use crate::dual::TimeWeights;
use crate::euler::Gas;
use crate::simd::{Kernel, Lanes, Record};

const STAGE_WEIGHTS: [f64; 3] = [1.0 / 3.0, 0.5, 1.0];
/// The stable step is measured again after this many subcycles.
const SUBCYCLES_PER_MEASUREMENT: usize = 16;
/// How far a fixed step may come to exceed the CFL limit as the flow changes.
const FIXED_STEP_SLACK: f64 = 1.1;
/// More than this in one motion means that a cell has all but collapsed.
const MOST_SUBCYCLES: f64 = 1e7;

pub(crate) struct Explicit {
    cfl: f64,
    /// Mass, energy and momentum in each owned vertex's volume, end to end.
    pub contents: Vec<f64>,
}

/// The number of equal steps, none longer than `longest` beyond round-off, that fill `duration`.
pub(crate) fn steps_to_fill(duration: f64, longest: f64) -> usize {
    (duration / longest * (1.0 - 1e-9)).ceil().max(1.0) as usize
}

/// The longest step within the CFL limit on every rank, with the faces in force. It spoils the residuals.
pub(crate) fn stable_step<const D: usize>(domain: &mut Domain<D>, cfl: f64) -> f64 {
    let mut scratch = std::mem::take(&mut domain.flow.residuals);
    let rates = &mut bytemuck::cast_slice_mut(&mut scratch)[..domain.volumes.len()];
    // Slower sound in the dissipation diffuses the pressure that much faster.
    domain.flow.wave_rates(1.0 / domain.flow.pace(), rates);
    let least = domain.volumes.iter().zip(rates).map(|(volume, rate)| volume / *rate).fold(f64::INFINITY, f64::min);
    domain.flow.residuals = scratch;
    cfl * domain.comm().min(least)
}

impl Explicit {
    pub fn new<const D: usize>(domain: &Domain<D>, cfl: f64) -> Self {
        let mut contents = Vec::with_capacity((D + 2) * domain.volumes.len());
        for (vertex, &volume) in domain.volumes.iter().enumerate() {
            contents.extend(&Record::from(domain.flow.gas.content(&domain.flow.state(vertex), volume)).0[..D + 2]);
        }
        Self { cfl, contents }
    }

    /// Follows the measured motion, in steps at the CFL limit or of at most `fixed_step`.
    pub fn advance<const D: usize>(
        &mut self,
        domain: &mut Domain<D>,
        duration: f64,
        fixed_step: Option<f64>,
    ) -> Result<()> {
        for wall in 0..domain.flow.wall_velocities.len() {
            domain.flow.wall_velocities[wall] = domain.velocity(domain.flow.dual.patches.walls[wall].vertex, duration);
        }
        domain.mean_loads.fill([0.0; D]);
        let mut tau = 0.0;
        loop {
            domain.use_faces(TimeWeights::at(tau), TimeWeights::at(tau).times(1.0 / duration));
            let left = self.subcycles(domain, (1.0 - tau) * duration, fixed_step)?;
            let share = (1.0 - tau) / left as f64;
            for _ in 0..left.min(SUBCYCLES_PER_MEASUREMENT) {
                self.subcycle(domain, tau, share, duration)?;
                tau += share;
            }
            if left <= SUBCYCLES_PER_MEASUREMENT {
                return Ok(());
            }
        }
    }

    fn subcycles<const D: usize>(
        &self,
        domain: &mut Domain<D>,
        remaining: f64,
        fixed_step: Option<f64>,
    ) -> Result<usize> {
        let stable = stable_step(domain, self.cfl);
        if !(0.0..MOST_SUBCYCLES).contains(&(remaining / stable)) {
            let remedy = "look for a collapsed cell, lower `coupling.step`, or set `fluid.time = \"implicit\"`";
            return Err(Error::computation(format!("a step needs over {MOST_SUBCYCLES} fluid subcycles"), remedy));
        }
        let count = steps_to_fill(remaining, fixed_step.unwrap_or(stable));
        if remaining / count as f64 > FIXED_STEP_SLACK * stable {
            let remedy = "raise `coupling.subcycles`, or remove it so that the fluid follows its limit";
            return Err(Error::computation("the fixed fluid step has come to exceed the CFL limit", remedy));
        }
        Ok(count)
    }

    /// Every stage uses the faces' exact means over the subcycle, and the volume that they have swept by the stage's
    /// own time. So a uniform flow stays uniform at every stage.
    fn subcycle<const D: usize>(&mut self, domain: &mut Domain<D>, tau: f64, share: f64, duration: f64) -> Result<()> {
        let mean = TimeWeights::mean(tau, tau + share);
        domain.use_faces(mean, mean.times(1.0 / duration));
        for weight in STAGE_WEIGHTS {
            domain.flow.evaluate();
            let is_last = weight == 1.0;
            if is_last {
                domain.add_to_mean_loads(share);
            }
            let mut is_physical = true;
            domain.flow.set.run(Stage::<D> {
                gas: domain.flow.gas,
                step: weight * share * duration,
                swept: mean.times(weight * share),
                is_last,
                growths: &domain.metrics.growths,
                residuals: &domain.flow.residuals,
                contents: &mut self.contents,
                volumes: &mut domain.volumes,
                states: &mut domain.flow.states,
                is_physical: &mut is_physical,
            });
            if !is_physical {
                domain.check_states()?;
            }
        }
        Ok(())
    }
}

/// (V W)ᵏ = (V W)ⁿ − step·R. Only the last stage keeps its contents and volumes.
struct Stage<'a, const D: usize> {
    gas: Gas,
    step: f64,
    swept: TimeWeights,
    is_last: bool,
    growths: &'a [[f64; 3]],
    residuals: &'a [Record],
    contents: &'a mut [f64],
    volumes: &'a mut [f64],
    states: &'a mut [Record],
    is_physical: &'a mut bool,
}

impl<const D: usize> Kernel for Stage<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let mut is_physical = true;
        for (vertex, (kept_content, kept_volume)) in self.contents.chunks_exact_mut(D + 2).zip(self.volumes).enumerate()
        {
            let mut content = Record::default();
            for k in 0..D + 2 {
                content.0[k] = kept_content[k] - self.step * self.residuals[vertex].0[k];
            }
            let volume = *kept_volume + self.swept.of(self.growths[vertex]);
            let state = self.gas.state::<D>(&content.conserved(), volume);
            is_physical &= state.is_physical();
            self.states[vertex] = state.into();
            if self.is_last {
                kept_content.copy_from_slice(&content.0[..D + 2]);
                *kept_volume = volume;
            }
        }
        *self.is_physical = is_physical;
    }
}
