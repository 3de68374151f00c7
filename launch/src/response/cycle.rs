//! An oscillation that has stopped growing or decaying.

/// Of the last periods of a record.
#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    /// In samples.
    pub period: f64,
    /// The first sample of those periods.
    pub first: usize,
    /// Half the distance between the extremes.
    pub amplitude: f64,
    pub mean: f64,
    /// The amplitude over that of as many periods before, less one.
    pub drift: f64,
}

/// A large cycle may carry faster motion, which makes single periods differ.
const PERIODS: usize = 2;
/// A smaller drift counts as none.
const SETTLED: f64 = 0.05;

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
        let rises = &rises[rises.len().checked_sub(2 * PERIODS + 1)?..];
        let [start, first, last] = [0, PERIODS, 2 * PERIODS].map(|rise| rises[rise].round() as usize);
        let (period, amplitude) =
            ((rises[2 * PERIODS] - rises[PERIODS]) / PERIODS as f64, half_range(&signal[first..last]));
        let drift = amplitude / half_range(&signal[start..first]) - 1.0;
        let is_current = (signal.len() - last) as f64 <= 1.5 * period;
        is_current.then(|| Self { period, first, amplitude, mean: mean(&signal[first..last]), drift })
    }

    pub fn is_settled(&self) -> bool {
        self.drift.abs() < SETTLED
    }

    /// Whether the signal came to this amplitude from another, and has stayed. Slow growth or decay has not: its drift
    /// is as large as ever.
    pub fn is_limit_of(&self, signal: &[f64]) -> bool {
        let windows = signal.chunks_exact((PERIODS as f64 * self.period).ceil() as usize);
        let logarithms: Vec<f64> = windows.map(|window| half_range(window).ln()).collect();
        let fastest = logarithms.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        self.is_settled()
            && (logarithms[0] - self.amplitude.ln()).abs() > 0.1
            && fastest > 4.0 * self.drift.abs().max(0.01)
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
            cycle.is_limit_of(&saturating) && (cycle.amplitude - 1.03).abs() < 0.03 && (cycle.mean - 7.0).abs() < 0.02
        );
        assert!((cycle.period / (20.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);
        for rate in [0.0, 0.4, -0.4, 3.0] {
            let steady = signal(|time| (rate * time).exp());
            assert!(!Cycle::find(&steady).unwrap().is_limit_of(&steady), "{rate}");
        }
        assert!(Cycle::find(&[1.0; 100]).is_none());
    }
}
