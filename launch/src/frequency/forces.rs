//! The generalised forces Q(ω), between the frequencies at which they are known.

use nalgebra::{Complex, DMatrix};

/// Column j holds the forces that a unit motion in mode j puts on each mode.
#[derive(Clone, Default)]
pub struct Forces {
    /// By rising frequency, from zero.
    pub known: Vec<(f64, DMatrix<Complex<f64>>)>,
}

impl Forces {
    pub fn insert(&mut self, omega: f64, forces: DMatrix<Complex<f64>>) {
        self.known.insert(self.known.partition_point(|(other, _)| *other < omega), (omega, forces));
    }

    /// Re Q and Im Q/ω, by a cubic through the four nearest frequencies. Above the highest they stay as they are there.
    pub fn at(&self, omega: f64) -> [DMatrix<f64>; 2] {
        let (count, lowest) = (self.known.len(), self.known[1].0);
        let omega = omega.clamp(1e-3 * lowest, self.known[count - 1].0);
        let first =
            self.known.partition_point(|(other, _)| *other < omega).saturating_sub(2).min(count.saturating_sub(4));
        let nearest = &self.known[first..count.min(first + 4)];
        let term = |(own, forces): &(f64, DMatrix<Complex<f64>>)| {
            let others = nearest.iter().map(|(other, _)| other).filter(|other| *other != own);
            forces * Complex::from(others.map(|other| (omega - other) / (own - other)).product::<f64>())
        };
        let forces = nearest.iter().map(term).reduce(|sum, term| sum + term).expect("two frequencies are known");
        [forces.map(|force| force.re), forces.map(|force| force.im / omega)]
    }
}
