//! Chooses the next trial X of a strongly coupled step, from the answers X̃ to the earlier ones and the mismatches X̃ − X.

use std::collections::VecDeque;

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use nalgebra::DMatrix;

use super::points::{set, sum};
use crate::iteration::{Acceleration, Iteration};

/// IQN-ILS (Degroote, Bathe and Vierendeels, 2009) keeps at most this many differences, from this many steps.
const MOST_COLUMNS: usize = 50;
const OLDEST: usize = 15;
/// A difference is trusted to this share of itself, and to this much less for each step of its age: the fields are
/// solved to a tolerance, and they change. Least squares that took it as exact would magnify that noise.
const NOISE: [f64; 2] = [0.03, 0.01];
/// No trial moves by more than this many mismatches. Added mass only ever shortens the move, so a longer one comes from
/// a difference that is all noise, as when a fluid that is still converging cancels the trial's own change.
const LONGEST_MOVE: f64 = 5.0;

/// Between two successive iterations of one step.
#[derive(Clone)]
struct Column {
    mismatch: Vec<Point>,
    answer: Vec<Point>,
    /// In steps.
    age: usize,
}

#[derive(Clone, Default)]
pub(super) struct Accelerator {
    /// Newest first.
    columns: VecDeque<Column>,
    latest: Option<Column>,
    /// Aitken's, as the last iteration left it.
    factor: Option<f64>,
}

impl Accelerator {
    pub fn begin_step(&mut self) {
        self.latest = None;
        self.columns.iter_mut().for_each(|column| column.age += 1);
        self.columns.retain(|column| column.age <= OLDEST);
    }

    /// Collective over the ranks that own points.
    pub fn record(&mut self, wetted: &Comm, settings: &Iteration, trial: &[Point], answer: &[Point]) {
        let mut now = Column { mismatch: answer.to_vec(), answer: answer.to_vec(), age: 0 };
        set(&mut now.mismatch, |i, k| answer[i][k] - trial[i][k]);
        if let Some(mut change) = self.latest.take() {
            let before = change.clone();
            set(&mut change.mismatch, |i, k| now.mismatch[i][k] - before.mismatch[i][k]);
            set(&mut change.answer, |i, k| now.answer[i][k] - before.answer[i][k]);
            match settings.acceleration {
                Acceleration::QuasiNewton => self.columns.push_front(change),
                Acceleration::Aitken => {
                    let mut sums = [&before, &change].map(|other| product(&other.mismatch, &change.mismatch));
                    wetted.sum_each(&mut sums);
                    let factor = -self.factor.unwrap_or(settings.relaxation) * sums[0] / sums[1];
                    self.factor = Some(factor).filter(|factor| factor.is_normal() && factor.abs() <= LONGEST_MOVE);
                }
                Acceleration::None => {}
            }
            self.columns.truncate(MOST_COLUMNS);
        } else {
            // A step starts from the last one's factor, unless that overshoots.
            self.factor = self.factor.filter(|&factor| factor > 0.0).map(|factor| factor.min(1.0));
        }
        self.latest = Some(now);
    }

    /// Collective likewise. Replaces the trial that was last recorded by the next.
    pub fn improve(&mut self, wetted: &Comm, settings: &Iteration, trial: &mut [Point]) {
        let weights = self.least_squares(wetted);
        let Column { mismatch, answer, .. } = self.latest.as_ref().expect("a trial has been recorded");
        if !weights.is_empty() {
            let change = |i: usize, k: usize| {
                self.columns.iter().zip(&weights).map(|(column, weight)| weight * column.answer[i][k]).sum::<f64>()
            };
            set(trial, |i, k| answer[i][k] - change(i, k));
            let moved = sum(trial.len(), |i, k| (trial[i][k] - answer[i][k] + mismatch[i][k]).powi(2));
            if wetted.sum(moved - LONGEST_MOVE.powi(2) * product(mismatch, mismatch)) <= 0.0 {
                return;
            }
            self.columns.pop_front();
        }
        let kept = 1.0 - self.factor.unwrap_or(settings.relaxation);
        set(trial, |i, k| answer[i][k] - kept * mismatch[i][k]);
    }

    /// The sum of the columns' mismatches that comes closest to the latest. Their products take one reduction.
    fn least_squares(&self, wetted: &Comm) -> Vec<f64> {
        let (count, Some(latest)) = (self.columns.len(), &self.latest) else { return Vec::new() };
        let vector = |index: usize| &self.columns.get(index).unwrap_or(latest).mismatch;
        let mut products =
            DMatrix::from_fn(count + 1, count, |a, b| if a >= b { product(vector(a), vector(b)) } else { 0.0 });
        wetted.sum_each(products.as_mut_slice());
        if (0..count).all(|index| products[(index, index)] == 0.0) {
            return Vec::new();
        }
        for (index, column) in self.columns.iter().enumerate() {
            let square = &mut products[(index, index)];
            *square =
                if *square > 0.0 { *square * (1.0 + (NOISE[0] + NOISE[1] * column.age as f64).powi(2)) } else { 1.0 };
        }
        let factors = products.rows(0, count).into_owned().cholesky();
        factors.map_or(Vec::new(), |factors| factors.solve(&products.row(count).transpose()).as_slice().to_vec())
    }

    /// Between two steps, on a rank that owns points.
    pub fn persist(&mut self, archive: &mut Archive, points: &[u64]) {
        let mut factor = self.factor.unwrap_or(0.0);
        archive.numbers("coupler.aitken", [&mut factor]);
        self.factor = Some(factor).filter(|&factor| factor != 0.0);
        let blank = Column { mismatch: vec![[0.0; 3]; points.len()], answer: vec![[0.0; 3]; points.len()], age: 0 };
        self.columns.resize(archive.count("coupler.secants", self.columns.len()), blank);
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.age = archive.count(&format!("coupler.secant.{index}.age"), column.age);
            for (name, values) in [("mismatch", &mut column.mismatch), ("answer", &mut column.answer)] {
                archive.rows(&format!("coupler.secant.{index}.{name}"), points, 3, values.as_flattened_mut());
            }
        }
    }
}

fn product(a: &[Point], b: &[Point]) -> f64 {
    sum(a.len(), |i, k| a[i][k] * b[i][k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_that_is_all_noise_does_not_throw_the_trial_far() {
        for acceleration in [Acceleration::QuasiNewton, Acceleration::Aitken] {
            let (comm, settings) = (Comm::single(), Iteration { acceleration, ..Iteration::preset(false) });
            let (mut accelerator, mut trial) = (Accelerator::default(), [[1.0; 3]]);
            accelerator.record(&comm, &settings, &[[0.0; 3]], &[[1.0; 3]]);
            accelerator.record(&comm, &settings, &trial, &[[2.0 + 1e-9; 3]]);
            accelerator.improve(&comm, &settings, &mut trial);
            assert!((1.0..2.0).contains(&trial[0][0]), "{trial:?}");
        }
    }
}
