//! A better first trial for a strongly coupled step: the structure's own answer to an extrapolated load. Unlike a
//! prediction it follows the high modes, so one iteration is often enough. A light structure gains nothing from it.

use aerolace_common::checkpoint::Archive;
use aerolace_common::{Point, Result};
use tracing::info_span;

use super::points::sum;
use super::{Coupler, Fields};

/// The extrapolation needs this many loads.
const FIRST_STEP: usize = 3;
/// The rehearsal is used if in the last step it missed by less than this share of what the prediction did.
const WORTHWHILE: f64 = 0.3;
/// Otherwise it is tried again after this many steps.
const PAUSE: usize = 25;

/// The same on all ranks.
#[derive(Clone, Default)]
pub(super) struct Foresight {
    is_trusted: bool,
    next_step: usize,
}

impl Foresight {
    pub fn persist(&mut self, archive: &mut Archive) {
        self.is_trusted = archive.count("coupler.rehearsal.is_trusted", self.is_trusted.into()) == 1;
        self.next_step = archive.count("coupler.rehearsal.next_step", self.next_step);
    }
}

/// The prediction, and the rehearsal's answer.
pub(super) struct Guesses([Vec<Point>; 2]);

impl Coupler {
    /// After the prediction, with the structure's state saved.
    pub(super) fn rehearse(&mut self, fields: &mut Fields) -> Result<Option<Guesses>> {
        // Nothing would check the guess of a fixed count.
        if self.scheme.iteration.count.is_some() || self.history.steps < self.foresight.next_step.max(FIRST_STEP) {
            return Ok(None);
        }
        self.history.extrapolate(self.step);
        self.send_load();
        self.advance_structure(fields)?;
        self.fetch_motion(fields);
        fields.on_structure(|structure| structure.restore());
        let guesses = [self.history.target.clone(), self.history.displacement.clone()];
        self.history.target.copy_from_slice(&guesses[usize::from(self.foresight.is_trusted)]);
        Ok(Some(Guesses(guesses)))
    }

    /// Collective, after the step's last iteration.
    pub(super) fn review(&mut self, Guesses(guesses): Guesses) {
        let answer = &self.history.displacement;
        let mut misses = guesses.map(|guess| sum(guess.len(), |i, k| (answer[i][k] - guess[i][k]).powi(2)));
        info_span!("wait").in_scope(|| self.world.sum_each(&mut misses));
        let is_trusted = misses[1].sqrt() < WORTHWHILE * misses[0].sqrt();
        self.foresight = Foresight { is_trusted, next_step: if is_trusted { 0 } else { self.history.steps + PAUSE } };
    }
}
