//! The table `[harmonic]`.

use std::f64::consts::TAU;

use aerolace_common::case::{Range, Section};
use aerolace_common::{Origin, Result};

use crate::prescribed::MotionSettings;

#[derive(Clone)]
pub struct HarmonicSettings {
    hz: Option<Vec<f64>>,
    pub tolerance: f64,
    pub modes: usize,
    origin: Origin,
}

/// The default frequencies rise by this factor, from half the lowest mode's to a little above the highest's.
const SPACING: f64 = 2.0;

impl HarmonicSettings {
    pub fn read(section: &Section) -> Result<Self> {
        let hz = section.reals("hz", Range::closed(0.0, 1e30)).optional()?;
        if hz.as_ref().is_some_and(Vec::is_empty) {
            return Err(section.origin("hz").error("there is no frequency here", "list some, or remove this key"));
        }
        let tolerance = section.real("tolerance", Range::closed(1e-12, 0.1)).optional()?.unwrap_or(1e-4);
        Ok(Self {
            hz,
            tolerance,
            modes: section.count("modes", 1..=100).optional()?.unwrap_or(10),
            origin: section.origin("hz"),
        })
    }

    /// In rad/s and rising, for a prescribed motion or for modes of these frequencies.
    pub(super) fn omegas(&self, motion: Option<&MotionSettings>, modes: Option<&[f64]>) -> Result<Vec<f64>> {
        let elastic = || modes.into_iter().flatten().copied().filter(|&omega| omega > 0.0);
        let mut omegas = match (&self.hz, motion, elastic().reduce(f64::min).zip(elastic().reduce(f64::max))) {
            (Some(hz), ..) => hz.iter().map(|hz| TAU * hz).collect(),
            (None, Some(motion), _) => vec![TAU * motion.hz],
            (None, None, Some((lowest, highest))) => {
                let (first, last) = (0.5 * lowest, 1.1 * highest);
                let steps = (last / first).log(SPACING).ceil().clamp(3.0, 12.0);
                (0..=steps as i32).map(|step| first * (last / first).powf(f64::from(step) / steps)).collect()
            }
            (None, None, None) => {
                return Err(self
                    .origin
                    .error("a structure with rigid modes alone sets no frequency", "list them in this key"));
            }
        };
        // The roots need the static forces, and something to interpolate.
        omegas.extend(modes.map(|_| 0.0));
        omegas.sort_by(f64::total_cmp);
        omegas.dedup();
        if modes.is_some() && omegas.len() < 2 {
            return Err(self.origin.error("flutter needs a frequency above zero", "add some, or remove this key"));
        }
        Ok(omegas)
    }
}
