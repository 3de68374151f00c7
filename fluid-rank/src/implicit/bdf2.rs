//! Second-order backward differences on a moving mesh.
//!
//! With Δ the change over a step, each rate is (a·Δ_new − b·Δ_old)/Δt: for the contents, the volumes, the faces' sweeps
//! and the walls' positions alike. That is what keeps a uniform flow uniform. Equal steps give a = 3/2, b = 1/2.

use aerolace_common::checkpoint::Archive;
use aerolace_common::{Error, Result};

use super::linearisation::Linearisation;
use super::newton::{Newton, change_gently, round_off};
use crate::checkpoint::Numbering;
use crate::domain::Domain;
use crate::dual::TimeWeights;
use crate::simd::{BATCH, Batched};
use crate::stash::Stash;

const MOST_NEWTON_STEPS: usize = 40;
/// The preconditioner is rebuilt after this many steps, or sooner when Newton is slow.
const STEPS_PER_FACTORISATION: usize = 50;
/// Slow flow takes many more products a step, and changes more between steps.
const SLOW_STEPS_PER_FACTORISATION: usize = 4;
/// A step that is taken again cuts the defect that its changed motion causes to this share at least. Otherwise the
/// coupling would see the solver's tolerance instead of the flow's answer.
const REPEAT_TOLERANCE: f64 = 0.03;
/// One iteration of several may cut it by only this, if that meets the tolerance.
const LAST_TOLERANCE: f64 = 0.3;

/// How an earlier try at the same step ended.
struct Try<const N: usize> {
    unknowns: Vec<[f64; N]>,
    /// The defect of the old state.
    reference: f64,
}

pub(crate) struct Bdf2<const D: usize, const N: usize> {
    newton: Newton<D, N>,
    linearisation: Linearisation<D>,
    tolerance: f64,
    steps: usize,
    /// The length of the previous step, and its mean rates of change.
    last_step: f64,
    content_rates: Vec<[f64; N]>,
    sweep_rates: Vec<Batched>,
    wall_velocities: Vec<[f64; D]>,
    /// The unknowns at the start of this step, and their changes over the two before, for a first guess.
    start: Vec<[f64; N]>,
    changes: Vec<[[f32; N]; 2]>,
    /// One for each step since the state was saved, if it ever is.
    tries: Option<Vec<Try<N>>>,
    is_repeating: bool,
}

impl<const D: usize, const N: usize> Bdf2<D, N> {
    pub fn new(domain: &Domain<D>, tolerance: f64) -> Self {
        let owned = domain.volumes.len();
        Self {
            newton: Newton::new(&domain.flow),
            linearisation: Linearisation::new(&domain.flow),
            tolerance,
            steps: 0,
            last_step: 0.0,
            content_rates: vec![[0.0; N]; owned],
            sweep_rates: vec![[0.0; BATCH]; domain.flow.faces.len()],
            wall_velocities: vec![[0.0; D]; domain.flow.wall_velocities.len()],
            start: vec![[0.0; N]; owned],
            changes: vec![[[0.0; N]; 2]; owned],
            tries: None,
            is_repeating: false,
        }
    }

    /// Collective.
    pub fn persist(&mut self, archive: &mut Archive, numbering: &Numbering, domain: &mut Domain<D>) {
        let vertices = &numbering.vertices;
        self.steps = archive.count("fluid.bdf2.steps", self.steps);
        archive.numbers("fluid.bdf2.last_step", [&mut self.last_step]);
        archive.rows("fluid.bdf2.unknowns", vertices, N, self.newton.unknowns.as_flattened_mut());
        archive.rows("fluid.bdf2.wave_rates", vertices, 1, &mut self.newton.rates);
        archive.rows("fluid.bdf2.scales", vertices, 1, &mut self.newton.scales);
        archive.rows("fluid.bdf2.content_rates", vertices, N, self.content_rates.as_flattened_mut());
        archive.rows("fluid.bdf2.wall_velocities", &numbering.walls, D, self.wall_velocities.as_flattened_mut());
        numbering
            .on_faces(archive, "fluid.bdf2.sweep_rates", 1, &mut self.sweep_rates, |rates, _, lane| &mut rates[lane]);
        let changes = self.changes.as_flattened_mut().as_flattened_mut();
        let mut widened: Vec<f64> = changes.iter().map(|&change| change.into()).collect();
        archive.rows("fluid.bdf2.changes", vertices, 2 * N, &mut widened);
        changes.iter_mut().zip(widened).for_each(|(change, wide)| *change = wide as f32);
        self.linearisation.persist(archive, numbering, &mut self.newton, &mut domain.flow);
    }

    /// The preconditioner and the latest tries outlast a restore, since they change no answer beyond the tolerance.
    pub fn stash(&mut self, stash: &mut Stash) {
        stash.keep(std::slice::from_mut(&mut self.steps));
        stash.keep(std::slice::from_mut(&mut self.last_step));
        stash.keep(&mut self.newton.unknowns);
        stash.keep(&mut self.content_rates);
        stash.keep(&mut self.sweep_rates);
        stash.keep(&mut self.wall_velocities);
        stash.keep(&mut self.changes);
        self.tries.get_or_insert_default();
        self.is_repeating = stash.is_restoring();
    }

    /// Follows the measured motion in `count` equal steps. If it `may_stop` after one Newton iteration, it returns
    /// whether that was enough.
    ///
    /// The mean load is the trapezoidal rule on the wall fluxes. BDF2's own weights would hand over the same impulse
    /// in the long run, with four times the error in amplitude.
    pub fn advance(&mut self, domain: &mut Domain<D>, duration: f64, count: usize, may_stop: bool) -> Result<bool> {
        let (share, mut is_converged) = (1.0 / count as f64, true);
        domain.mean_loads.fill([0.0; D]);
        for index in 0..count {
            domain.add_to_mean_loads(0.5 * share);
            let step = self.begin(domain, index as f64 * share, share, duration);
            is_converged &= self.solve(domain, index, (step / self.last_step - 1.0).abs() < 1e-6, may_stop)?;
            self.end(domain, step);
            // The metrics go on from the step's own sweeps, not from their blend with older ones.
            domain.flow.faces.iter_mut().zip(&self.sweep_rates).for_each(|(faces, own)| faces.sweep = *own);
            domain.add_to_mean_loads(0.5 * share);
        }
        self.is_repeating = false;
        Ok(is_converged)
    }

    /// Poses a step's equations, and returns its length.
    fn begin(&mut self, domain: &mut Domain<D>, tau: f64, share: f64, duration: f64) -> f64 {
        let step = share * duration;
        // The first step is backward Euler: the walls may start with a jerk.
        let old = if self.steps == 0 { 0.0 } else { step / (step + self.last_step) };
        let new = 1.0 + old;
        let blend = |rate: &mut f64, last: &mut f64| *rate = new * *rate - old * std::mem::replace(last, *rate);

        let mean = TimeWeights::mean(tau, tau + share);
        domain.use_faces(TimeWeights::at(tau + share), mean.times(1.0 / duration));
        for (faces, last) in domain.flow.faces.iter_mut().zip(&mut self.sweep_rates) {
            (0..BATCH).for_each(|lane| blend(&mut faces.sweep[lane], &mut last[lane]));
        }
        for (wall, last) in self.wall_velocities.iter_mut().enumerate() {
            let mut velocity = domain.velocity(domain.flow.dual.patches.walls[wall].vertex, duration);
            (0..D).for_each(|k| blend(&mut velocity[k], &mut last[k]));
            domain.flow.wall_velocities[wall] = velocity;
        }
        self.start.copy_from_slice(&self.newton.unknowns);
        for (vertex, volume) in domain.volumes.iter_mut().enumerate() {
            let (start, rate) = (&self.start[vertex], &mut self.content_rates[vertex]);
            self.newton.sources[vertex] = std::array::from_fn(|k| new / step * *volume * start[k] + old * rate[k]);
            *rate = start.map(|unknown| -*volume * unknown / step);
            *volume += share * mean.of(domain.metrics.growths[vertex]);
            self.newton.inertias[vertex] = new / step * *volume;
        }
        step
    }

    fn end(&mut self, domain: &Domain<D>, step: f64) {
        for (vertex, unknown) in self.newton.unknowns.iter().enumerate() {
            (0..N).for_each(|k| self.content_rates[vertex][k] += domain.volumes[vertex] * unknown[k] / step);
            self.changes[vertex] =
                [std::array::from_fn(|k| (unknown[k] - self.start[vertex][k]) as f32), self.changes[vertex][0]];
        }
        (self.steps, self.last_step) = (self.steps + 1, step);
    }

    /// Makes the first guess. Returns the defect of the old state and that of the guess.
    fn guess(&mut self, domain: &mut Domain<D>, is_same_step: bool) -> [f64; 2] {
        let (newton, flow) = (&mut self.newton, &mut domain.flow);
        let interval = if flow.slowing.is_some() { SLOW_STEPS_PER_FACTORISATION } else { STEPS_PER_FACTORISATION };
        let is_stale = self.steps < 2 || self.steps.is_multiple_of(interval) || !is_same_step;
        if is_stale {
            newton.rescale(flow);
        }
        let reference = newton.defect(flow);
        if is_stale {
            self.linearisation.factorise(newton, flow, f64::INFINITY);
        }
        if reference <= round_off(flow) || self.steps < 2 || !is_same_step {
            return [reference; 2];
        }
        for (unknown, [last, before]) in newton.unknowns.iter_mut().zip(&self.changes) {
            change_gently(unknown, std::array::from_fn(|k| f64::from(2.0 * last[k] - before[k])));
        }
        [reference, newton.defect(flow)]
    }

    /// The tolerance is relative to the defect of the old state, so that a better first guess saves work.
    fn solve(&mut self, domain: &mut Domain<D>, index: usize, is_same_step: bool, may_stop: bool) -> Result<bool> {
        let earlier = self.tries.as_ref().and_then(|tries| tries.get(index)).filter(|_| self.is_repeating);
        let [reference, defect] = match earlier {
            Some(earlier) => {
                self.newton.unknowns.copy_from_slice(&earlier.unknowns);
                [earlier.reference, self.newton.defect(&mut domain.flow)]
            }
            None => self.guess(domain, is_same_step),
        };
        let enough = (self.tolerance * reference.max(defect)).max(round_off(&domain.flow));
        let target = match (may_stop, self.is_repeating) {
            (true, _) => enough.min(LAST_TOLERANCE * defect).max(REPEAT_TOLERANCE * defect),
            (false, true) => enough.min(REPEAT_TOLERANCE * defect),
            (false, false) => self.tolerance * reference,
        };
        let (defect, is_reached) = self.iterate(domain, defect, target, if may_stop { 1 } else { MOST_NEWTON_STEPS });
        if let Some(tries) = &mut self.tries {
            tries.resize_with(tries.len().max(index + 1), || Try { unknowns: Vec::new(), reference });
            tries[index].unknowns.clone_from(&self.newton.unknowns);
            tries[index].reference = reference;
        }
        if defect <= enough || !may_stop && is_reached {
            return Ok(true);
        }
        domain.check_states()?;
        if may_stop && defect.is_finite() {
            return Ok(defect < 100.0 * round_off(&domain.flow));
        }
        Err(Error::computation(
            format!(
                "the implicit flow step did not converge: its defect is {:.1e} of the initial one, not {:.1e}",
                defect / reference,
                self.tolerance
            ),
            "lower `coupling.step` or `initial.amplitude`, or raise `coupling.subcycles`",
        ))
    }

    /// Newton's method. Returns the defect, and whether it has reached the `target` or round-off.
    fn iterate(&mut self, domain: &mut Domain<D>, mut defect: f64, target: f64, most: usize) -> (f64, bool) {
        let (newton, flow, mut cfl) = (&mut self.newton, &mut domain.flow, f64::INFINITY);
        let target = target.max(round_off(flow));
        for iteration in 0..most {
            if defect <= target || !defect.is_finite() {
                break;
            }
            if iteration >= 3 {
                self.linearisation.factorise(newton, flow, cfl);
            }
            let damping = newton.step(flow, defect, cfl, (0.7 * target / defect).clamp(0.01, 0.5));
            let before = std::mem::replace(&mut defect, newton.defect(flow));
            if defect < 100.0 * round_off(flow) && defect > 0.5 * before {
                return (defect, true);
            }
            // Pseudo-time holds Newton back where it overshoots, as at a moving shock.
            cfl = if defect > before || damping < 0.5 { (0.3 * cfl).clamp(1.0, 100.0) } else { 3.0 * cfl };
        }
        (defect, defect <= target)
    }
}
