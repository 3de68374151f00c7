//! The coupler's part of a checkpoint.

use aerolace_common::Point;
use aerolace_common::checkpoint::Archive;

use super::{Accounts, Coupler, Filter, History};
use crate::scheme::Prediction;

impl Coupler {
    /// Saves the state between two steps, or restores it in place of [`Coupler::start`]. All ranks call it.
    ///
    /// `points` has a number, whatever the ranks, for each interface point that this rank owns.
    pub fn persist(&mut self, archive: &mut Archive, points: &[u64]) {
        assert_eq!(points.len(), self.transfer.points);
        if archive.is_restoring() {
            let zeros = vec![[0.0; 3]; points.len()];
            self.accounts = Accounts::open(&zeros, 0.0);
            self.filter = (self.scheme.prediction == Prediction::Filtered).then(|| Filter::new(&zeros));
            self.history = History::new(zeros.clone(), zeros.clone(), &zeros, zeros.clone());
            self.started = true;
        }
        self.history.persist(archive, points);
        self.accounts.persist(archive, points);
        self.equilibrium.persist(archive, points);
        if !self.scheme.is_staggered() {
            self.repeats = archive.count("coupler.repeats", self.repeats);
            self.unconverged = archive.count("coupler.unconverged", self.unconverged);
            self.foresight.persist(archive);
            self.wetted.iter().for_each(|_| self.accelerator.persist(archive, points));
        }
        if let (Some(filter), Some(_)) = (&mut self.filter, &self.wetted) {
            filter.persist(archive, points);
        }
    }
}

pub(super) fn vectors<const N: usize>(archive: &mut Archive, points: &[u64], lists: [(&str, &mut Vec<Point>); N]) {
    for (name, list) in lists {
        archive.rows(&format!("coupler.{name}"), points, 3, list.as_flattened_mut());
    }
}
