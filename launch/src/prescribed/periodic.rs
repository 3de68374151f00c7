//! The mean and first harmonic of some signals, period by period.

use std::f64::consts::TAU;

use aerolace_common::checkpoint::Archive;
use nalgebra::{Complex, Matrix3, Vector3};

/// Least squares on 1, sin ωt and cos ωt, so a period need not be a whole number of steps.
#[derive(Clone)]
struct Sums {
    normal: Matrix3<f64>,
    signals: Vec<[f64; 3]>,
}

pub struct Fit {
    hz: f64,
    /// The period under way, the last whole one, and the one before.
    periods: [Sums; 3],
}

impl Fit {
    pub fn new(hz: f64, signals: usize) -> Self {
        Self { hz, periods: [(); 3].map(|()| Sums { normal: Matrix3::zeros(), signals: vec![[0.0; 3]; signals] }) }
    }

    /// The values at the end of a `step`.
    pub fn add(&mut self, time: f64, step: f64, values: impl Iterator<Item = f64>) {
        let (sine, cosine) = (TAU * self.hz * time).sin_cos();
        let (terms, [now, ..]) = (Vector3::new(1.0, sine, cosine), &mut self.periods);
        now.normal += terms * terms.transpose();
        now.signals
            .iter_mut()
            .zip(values)
            .for_each(|(sums, value)| *sums = (Vector3::from(*sums) + value * terms).into());
        // A period ends with the step whose end is nearest.
        let [before, after] = [-0.5, 0.5].map(|side| ((time + side * step) * self.hz).floor());
        if after > before {
            self.periods.rotate_right(1);
            self.periods[0].normal.fill(0.0);
            self.periods[0].signals.fill([0.0; 3]);
        }
    }

    /// Each signal's mean, and its complex amplitude over that of sin ωt, in the last whole period or the one before.
    pub fn harmonics(&self, is_last: bool) -> Option<Vec<(f64, Complex<f64>)>> {
        let Sums { normal, signals } = &self.periods[if is_last { 1 } else { 2 }];
        let inverse = normal.try_inverse().filter(|_| normal[(0, 0)] >= 4.0)?;
        Some(
            signals
                .iter()
                .map(|&sums| inverse * Vector3::from(sums))
                .map(|fit| (fit.x, Complex::new(fit.y, fit.z)))
                .collect(),
        )
    }

    pub(super) fn persist(&mut self, archive: &mut Archive, ids: &[u64]) {
        for (index, Sums { normal, signals }) in self.periods.iter_mut().enumerate() {
            archive.numbers(&format!("motion.period.{index}.normal"), normal.as_mut_slice());
            archive.rows(&format!("motion.period.{index}.pressure"), ids, 3, signals.as_flattened_mut());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_whole_period_is_fitted_though_no_step_ends_it() {
        let (mut fit, step) = (Fit::new(3.0, 1), 0.0123);
        for time in (1..=70).map(|count| f64::from(count) * step) {
            assert_eq!(fit.harmonics(true).is_some(), time > 0.34);
            let size = if time < 0.335 { 9.0 } else { 2.0 };
            fit.add(time, step, [5.0 + size * (TAU * 3.0 * time + 0.4).sin()].into_iter());
        }
        let (mean, amplitude) = fit.harmonics(true).unwrap()[0];
        assert!(
            (mean - 5.0).abs() < 1e-12
                && (amplitude - Complex::new(0.4_f64.cos(), 0.4_f64.sin()) * 2.0).norm_sqr() < 1e-24
        );
    }
}
