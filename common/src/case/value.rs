//! Conversions from TOML values, each with its check.

use std::fmt;

use toml::Value;

/// The values that a real number may take. It must always be finite.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    low: f64,
    high: f64,
    closed: bool,
}

impl Range {
    pub const ANY: Self = Self::above(f64::NEG_INFINITY);
    pub const POSITIVE: Self = Self::above(0.0);
    pub const NON_NEGATIVE: Self = Self::closed(0.0, f64::INFINITY);

    pub const fn above(low: f64) -> Self {
        Self::open(low, f64::INFINITY)
    }

    /// Without its ends.
    pub const fn open(low: f64, high: f64) -> Self {
        Self { low, high, closed: false }
    }

    /// With its ends.
    pub const fn closed(low: f64, high: f64) -> Self {
        Self { low, high, closed: true }
    }

    fn contains(self, x: f64) -> bool {
        x.is_finite() && ((self.low < x && x < self.high) || (self.closed && (x == self.low || x == self.high)))
    }

    pub(super) fn real(self, value: &Value) -> Option<f64> {
        number(value).filter(|&x| self.contains(x))
    }

    pub(super) fn reals(self, value: &Value) -> Option<Vec<f64>> {
        value.as_array()?.iter().map(|item| self.real(item)).collect()
    }
}

/// Reads after "a number" or "numbers".
impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { low, high, closed } = *self;
        let has_ends = (low.is_finite(), high.is_finite());
        let is_plain = |x: f64| x == 0.0 || (1e-4..1e7).contains(&x.abs());
        let [low, high] = [low, high].map(|x| if is_plain(x) { format!("{x}") } else { format!("{x:e}") });
        match (has_ends.0, has_ends.1, closed) {
            (false, ..) => Ok(()),
            (true, false, false) => write!(out, " above {low}"),
            (true, false, true) => write!(out, " of {low} or more"),
            (true, true, false) => write!(out, " above {low} and below {high}"),
            (true, true, true) => write!(out, " from {low} to {high}"),
        }
    }
}

pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_float().or_else(|| Some(value.as_integer()? as f64))
}

pub(super) fn whole_number(value: &Value) -> Option<usize> {
    number(value).filter(|x| x.fract() == 0.0 && (0.0..9e15).contains(x)).map(|x| x as usize)
}

/// Names match whatever their letter case, and with `_` or a space for `-`.
pub(super) fn same_name(given: &str, name: &str) -> bool {
    given.trim().replace(['_', ' '], "-").eq_ignore_ascii_case(&name.replace('_', "-"))
}
