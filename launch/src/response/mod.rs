//! Frequencies and growth rates from the history of a free response.
//!
//! The record is fitted by complex exponentials over several windows and to several depths. The median answer is
//! taken, and the disagreement gives its uncertainty.

mod choice;
pub mod cycle;
mod pencil;
mod record;

use std::f64::consts::TAU;
use std::fmt;

use serde::{Deserialize, Serialize};

use choice::Trials;
use pencil::Pole;
use record::Record;

/// Each window, as fractions of the record, and the share of the motion down to which it is fitted. All leave out
/// the start, where the flow is still adjusting.
const TRIALS: [([f64; 2], f64); 5] =
    [([0.12, 1.0], 1e-5), ([0.25, 1.0], 1e-6), ([0.25, 1.0], 3e-5), ([0.4, 1.0], 1e-5), ([0.2, 0.88], 1e-5)];
/// The windows overlap, so they disagree by less than they may all be wrong.
const CAUTION: f64 = 2.0;

/// A settled fit has this many periods of each oscillation that matters, and knows the growth rate to a share
/// of itself plus a share of the frequency.
const SETTLED_PERIODS: f64 = 3.0;
const SETTLED_SHARES: [f64; 2] = [0.02, 3e-4];

/// A motion exp(growth_rate·t) cos(omega·t + φ). With `omega` zero it does not oscillate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Oscillation {
    pub omega: f64,
    pub growth_rate: f64,
    /// Its part of the mean square of the fitted motion.
    pub share: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    /// The least stable of the oscillations that carry the motion, or a weaker one or a divergence that grows
    /// while they decay.
    pub response: Oscillation,
    /// A weaker one that grows still faster.
    pub overtaker: Option<Oscillation>,
    /// Of the response's growth rate.
    pub uncertainty: f64,
    /// All that were found, largest first.
    pub oscillations: Vec<Oscillation>,
    /// Whether the record suffices: a longer one should not change the response.
    pub settled: bool,
}

/// Why a record cannot support a fit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NoFit {
    Still,
    TooShort,
    NotFinite,
    Noise,
}

impl fmt::Display for NoFit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Still => "the structure does not move",
            Self::TooShort => "the record is too short: it needs 24 steps and more than one period",
            Self::NotFinite => "the record holds values that are not finite",
            Self::Noise => "no regular motion stands out from the noise",
        })
    }
}

/// Fits channels that were sampled together, `step` apart. Their relative scale decides what carries the motion.
pub fn fit(step: f64, channels: &[impl AsRef<[f64]>]) -> Result<Fit, NoFit> {
    let record = Record::new(step, channels)?;
    let fits = TRIALS.iter().filter_map(|&(window, depth)| pencil::poles(&record, window, depth)).collect();
    let trials = Trials { fits, duration: record.duration() };
    if 2 * trials.fits.len() < TRIALS.len() {
        return Err(NoFit::Noise);
    }
    let mut answers: Vec<_> = trials.fits.iter().filter_map(|fit| Some((trials.decisive(fit)?, fit))).collect();
    if 2 * answers.len() < trials.fits.len() {
        return Err(NoFit::TooShort);
    }
    answers.sort_by(|a, b| a.0.growth_rate.total_cmp(&b.0.growth_rate));
    let (pole, poles) = answers[answers.len() / 2];

    let total: f64 = poles.iter().filter(|pole| !pole.is_drift).map(|pole| pole.size.powi(2)).sum();
    let describe = |pole: &Pole| {
        let omega = if trials.oscillates(pole) || pole.omega > pole.growth_rate.abs() { pole.omega } else { 0.0 };
        Oscillation { omega, growth_rate: pole.growth_rate, share: pole.size.powi(2) / total }
    };
    let mut oscillations: Vec<_> = poles.iter().filter(|pole| trials.oscillates(pole)).map(describe).collect();
    oscillations.sort_by(|a, b| b.share.total_cmp(&a.share));

    let (response, uncertainty) = (describe(&pole), CAUTION * trials.scatter(&pole));
    let is_long = |pole: &Pole| pole.omega.max(TAU * pole.growth_rate.abs()) * trials.duration >= SETTLED_PERIODS * TAU;
    let settled = answers.len() == TRIALS.len()
        && answers.iter().all(|(other, _)| (other.growth_rate > uncertainty) <= (pole.growth_rate > -uncertainty))
        && (pole.growth_rate > uncertainty || !trials.is_drifting(poles))
        && trials.carriers(poles).chain([&pole]).all(is_long)
        && uncertainty <= SETTLED_SHARES[0] * response.growth_rate.abs() + SETTLED_SHARES[1] * response.omega;
    let faster = poles.iter().filter(|other| {
        other.omega > 0.0 && other.growth_rate > pole.growth_rate && trials.will_take_over(other, poles)
    });
    let overtaker = faster.max_by(|a, b| a.growth_rate.total_cmp(&b.growth_rate)).map(describe);
    Ok(Fit { response, overtaker, uncertainty, oscillations, settled })
}

/// Tells a run when it may stop. Poll it after every step: it only fits once the record has grown by an eighth.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Watch {
    fitted_length: usize,
}

impl Watch {
    /// The fit, if it has settled.
    pub fn settled(&mut self, step: f64, channels: &[impl AsRef<[f64]>]) -> Option<Fit> {
        let length = channels.first()?.as_ref().len();
        if 8 * length < 9 * self.fitted_length {
            return None;
        }
        self.fitted_length = length;
        fit(step, channels).ok().filter(|fit| fit.settled)
    }
}

#[cfg(test)]
mod tests;
