//! Chooses the next trial X of a strongly coupled step, from the answers X̃ to the earlier ones and the mismatches X̃ − X.

use std::collections::VecDeque;

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use nalgebra::{DMatrix, DVector};

use super::points::{set, sum};
use crate::iteration::{Acceleration, Iteration};

/// IQN-ILS (Degroote, Bathe and Vierendeels, 2009) keeps at most this many differences, from this many steps.
const MOST_COLUMNS: usize = 50;
fn oldest() -> usize {
    std::env::var("OLD").map_or(15, |x| x.parse().unwrap())
}
/// A difference is dropped if newer ones span all but this share of it.
fn filter() -> f64 {
    std::env::var("FILTER").map_or(1e-2, |x| x.parse().unwrap())
}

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
        self.columns.retain(|column| column.age <= oldest());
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
                    self.factor = Some(factor).filter(|factor| factor.is_normal());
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
        let kept = if weights.is_empty() { 1.0 - self.factor.unwrap_or(settings.relaxation) } else { 0.0 };
        let change = |i: usize, k: usize| {
            self.columns.iter().zip(&weights).map(|(column, weight)| weight * column.answer[i][k]).sum::<f64>()
        };
        set(trial, |i, k| answer[i][k] - kept * mismatch[i][k] - change(i, k));
    }

    /// The sum of the columns' mismatches that comes closest to the latest. R of their QR factors is found from their
    /// products, which takes one reduction, and shows which columns add nothing.
    fn least_squares(&mut self, wetted: &Comm) -> Vec<f64> {
        let (count, Some(latest)) = (self.columns.len(), &self.latest) else { return Vec::new() };
        let vector = |index: usize| &self.columns.get(index).unwrap_or(latest).mismatch;
        let mut products =
            DMatrix::from_fn(count, count + 1, |a, b| if a <= b { product(vector(a), vector(b)) } else { 0.0 });
        wetted.sum_each(products.as_mut_slice());
        let (mut kept, mut factor) = (Vec::new(), DMatrix::zeros(count, count));
        let mut along = DVector::zeros(count);
        for column in 0..=count {
            along.fill(0.0);
            for (row, &other) in kept.iter().enumerate() {
                along[row] = (products[(other, column)] - factor.column(row).dot(&along)) / factor[(row, row)];
            }
            let Some(&whole) = products.get((column, column)) else { break };
            let rest = whole - along.norm_squared();
            if rest > filter().powi(2) * whole {
                along[kept.len()] = rest.sqrt();
                factor.set_column(kept.len(), &along);
                kept.push(column);
            }
        }
        let mut index = 0..;
        self.columns.retain(|_| index.next().is_some_and(|index| kept.contains(&index)));
        let weights = factor.view((0, 0), (kept.len(), kept.len())).solve_upper_triangular(&along.rows(0, kept.len()));
        weights.map_or(Vec::new(), |weights| weights.as_slice().to_vec())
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
