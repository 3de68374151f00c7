//! An oscillation that has stopped growing or decaying.

use std::ops::Range;

/// The last periods of a record.
#[derive(Clone, Debug)]
pub struct Cycle {
    periods: Vec<Range<usize>>,
    /// In samples.
    pub period: f64,
    /// The periods' mean, least and greatest.
    pub amplitude: f64,
    pub extremes: [f64; 2],
    /// The trend of the amplitude's logarithm, for each period.
    pub drift: f64,
}

const FEWEST_PERIODS: usize = 4;
/// A trend that changes the amplitude by less than this over the periods counts as none.
const SETTLED: f64 = 0.1;
/// Periods that differ by more than this are irregular, as behind a bluff body, and more of them are needed.
const REGULAR: f64 = 0.03;

pub fn half_range(values: &[f64]) -> f64 {
    (values.iter().fold(f64::MIN, |a, &b| a.max(b)) - values.iter().fold(f64::MAX, |a, &b| a.min(b))) / 2.0
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Cycle {
    /// `None` without four periods.
    pub fn find(signal: &[f64]) -> Option<Self> {
        let late = &signal[signal.len() * 2 / 3..];
        let (middle, band) = (mean(late), 0.3 * half_range(late));
        // A rise through the middle counts only after a real fall, so that ripples do not.
        let (mut rises, mut is_low) = (Vec::new(), false);
        for (index, pair) in signal.windows(2).enumerate() {
            is_low |= pair[0] < middle - band;
            if is_low && pair[1] >= middle {
                rises.push(index as f64 + (middle - pair[0]) / (pair[1] - pair[0]));
                is_low = false;
            }
        }
        let last = |count: usize| Self::between(signal, &rises[rises.len().checked_sub(count + 1)?..]);
        let short = last(FEWEST_PERIODS)?;
        let in_last_half = rises.iter().filter(|&&rise| rise >= signal.len() as f64 / 2.0).count();
        let long = last(in_last_half.max(FEWEST_PERIODS)).filter(|long| long.is_settled() && !short.is_regular());
        Some(long.unwrap_or(short))
    }

    /// `None` if the oscillation has died since.
    fn between(signal: &[f64], rises: &[f64]) -> Option<Self> {
        let periods: Vec<_> = rises.windows(2).map(|pair| pair[0].round() as usize..pair[1].round() as usize).collect();
        let (count, end) = (periods.len() as f64, rises[periods.len()]);
        let amplitudes: Vec<f64> = periods.iter().map(|period| half_range(&signal[period.clone()])).collect();
        let offsets = || (0..periods.len()).map(|index| index as f64 - (count - 1.0) / 2.0);
        let drift = offsets().zip(&amplitudes).map(|(offset, amplitude)| offset * amplitude.ln()).sum::<f64>()
            / offsets().map(|offset| offset * offset).sum::<f64>();
        let extremes = [f64::min, f64::max].map(|pick| amplitudes.iter().copied().fold(amplitudes[0], pick));
        let period = (end - rises[0]) / count;
        let is_current = signal.len() as f64 - end <= 1.5 * period;
        is_current.then(|| Self { period, amplitude: mean(&amplitudes), extremes, drift, periods })
    }

    /// The mean over the periods of a `measure` of any history of the same record.
    pub fn average(&self, history: &[f64], measure: fn(&[f64]) -> f64) -> f64 {
        mean(&self.periods.iter().map(|period| measure(&history[period.clone()])).collect::<Vec<_>>())
    }

    /// A history's mean over the last period's length, as a multiple of that over the first period.
    pub fn gain(&self, history: &[f64]) -> f64 {
        mean(&history[history.len() - self.period as usize..]) / mean(&history[self.periods[0].clone()])
    }

    pub fn is_regular(&self) -> bool {
        self.extremes[1] - self.extremes[0] <= REGULAR * self.amplitude
    }

    /// A trend that explains under half of the periods' scatter is chance.
    pub fn is_settled(&self) -> bool {
        (self.drift * self.periods.len() as f64).abs() < SETTLED.max(0.5 * (self.extremes[1] / self.extremes[0]).ln())
    }

    /// Whether the signal came to this amplitude from another, and has stayed. Slow growth or decay has not: its drift
    /// accounts for the whole change.
    pub fn is_limit_of(&self, signal: &[f64]) -> bool {
        let start = half_range(&signal[..self.period.ceil() as usize]);
        let change = (start / start.clamp(self.extremes[0], self.extremes[1])).ln().abs();
        self.is_settled() && change > SETTLED + 2.0 * self.drift.abs() * signal.len() as f64 / self.period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signal(size: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..2000).map(f64::from).map(|n| 7.0 + size(n / 2000.0) * ((n / 10.0).sin() + 0.05 * (n / 1.7).sin())).collect()
    }

    #[test]
    fn a_limit_cycle_is_told_from_steady_growth_and_from_neutral_motion() {
        let saturating = signal(|time| 1.0 / (1.0 + 100.0 * (-20.0 * time).exp()));
        let cycle = Cycle::find(&saturating).unwrap();
        assert!(
            cycle.is_limit_of(&saturating)
                && (cycle.amplitude - 1.03).abs() < 0.03
                && (cycle.average(&saturating, mean) - 7.0).abs() < 0.02
        );
        assert!((cycle.period / (20.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);
        for rate in [0.0, 0.4, -0.4, 3.0] {
            let steady = signal(|time| (rate * time).exp());
            assert!(!Cycle::find(&steady).unwrap().is_limit_of(&steady), "{rate}");
        }
        assert!(Cycle::find(&[1.0; 100]).is_none());
    }

    #[test]
    fn an_irregular_cycle_is_averaged_and_a_beat_is_no_limit_cycle() {
        let beat = |time: f64| 1.0 - 0.2 * (32.0 * time).cos();
        let arriving = signal(|time| beat(time) * (0.1 + 8.0 * time).min(1.0));
        let cycle = Cycle::find(&arriving).unwrap();
        assert!(cycle.is_limit_of(&arriving) && !cycle.is_regular() && (cycle.amplitude - 1.04).abs() < 0.05);
        assert!(!Cycle::find(&signal(beat)).unwrap().is_limit_of(&signal(beat)));
    }
}
