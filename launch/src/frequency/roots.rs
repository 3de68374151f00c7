//! The p-k method (Hassig, J. Aircraft 8, 1971): the roots p of p² + (C − Im Q/ω) p + Ω² − Re Q, with Q taken at ω = Im p.
//! It is exact where a root neither grows nor decays, and close where it does so slowly.

use nalgebra::{Complex, DMatrix, Schur};
use serde::{Deserialize, Serialize};

use super::Forces;

/// Growth below this share of the frequency is neutral, as in a run's verdict.
const NEUTRAL: f64 = 1e-4;
const MOST_ITERATIONS: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Root {
    pub omega: f64,
    pub growth_rate: f64,
    /// Below this, growth is neutral.
    pub threshold: f64,
}

/// Modes normalised by mass, in a flow.
#[derive(Clone)]
pub struct Aeroelastic {
    pub omegas: Vec<f64>,
    damping: DMatrix<f64>,
    pub forces: Forces,
}

impl Root {
    pub fn is_unstable(&self) -> bool {
        self.growth_rate > self.threshold
    }

    /// A mode that the flow does not touch is neutral for ever, so it counts only if all are.
    pub fn least_stable(roots: &[Self]) -> Option<Self> {
        let by_growth = |a: &Self, b: &Self| a.growth_rate.total_cmp(&b.growth_rate);
        let touched = roots.iter().copied().filter(|root| root.growth_rate.abs() > 1e-3 * root.threshold);
        touched.max_by(by_growth).or(roots.first().copied())
    }
}

impl Aeroelastic {
    pub fn new(omegas: Vec<f64>, damping: &[Vec<f64>]) -> Self {
        let damping = DMatrix::from_fn(omegas.len(), omegas.len(), |row, column| damping[row][column]);
        Self { omegas, damping, forces: Forces::default() }
    }

    /// With the first modes alone.
    pub fn truncated(&self, count: usize) -> Self {
        let known =
            self.forces.known.iter().map(|(omega, forces)| (*omega, forces.view((0, 0), (count, count)).into()));
        let damping = self.damping.view((0, 0), (count, count)).into();
        Self { omegas: self.omegas[..count].to_vec(), damping, forces: Forces { known: known.collect() } }
    }

    /// At `ratio` times the dynamic pressure, with the same Mach number and density: the forces scale by that, and their
    /// frequencies by its root. By rising frequency, with divergence at zero.
    pub fn roots(&self, ratio: f64) -> Vec<Root> {
        let (count, slowest) = (self.omegas.len(), self.forces.known[1].0);
        let mut roots: Vec<Complex<f64>> =
            self.eigenvalues(ratio, 0.0).into_iter().filter(|p| p.im == 0.0 && p.re > 0.0).collect();
        for (mode, &natural) in self.omegas.iter().enumerate() {
            let by_rank = |all: &[Complex<f64>], _| all.len().checked_sub(count - mode).map(|rank| all[rank]);
            let Some(found) = self.converge(ratio, Complex::new(0.0, natural), by_rank) else { continue };
            // Where two modes have merged, their ranks may lead to the same one of the pair.
            let near = self
                .eigenvalues(ratio, found.im)
                .into_iter()
                .filter(|p| p.im > 0.0 && (p.im - found.im).abs() <= 0.15 * found.im);
            let nearest = |all: &[Complex<f64>], last: Complex<f64>| {
                all.iter().copied().min_by(|a, b| (a - last).norm_sqr().total_cmp(&(b - last).norm_sqr()))
            };
            for root in near.filter_map(|start| self.converge(ratio, start, nearest)).filter(|root| root.im > 0.0) {
                if roots.iter().all(|other| (other - root).norm_sqr() > 1e-10 * root.norm_sqr()) {
                    roots.push(root);
                }
            }
        }
        roots.sort_by(|a, b| a.im.total_cmp(&b.im));
        roots
            .into_iter()
            .map(|p| Root { omega: p.im, growth_rate: p.re, threshold: NEUTRAL * p.im.max(slowest) })
            .collect()
    }

    fn converge(
        &self,
        ratio: f64,
        mut root: Complex<f64>,
        choose: impl Fn(&[Complex<f64>], Complex<f64>) -> Option<Complex<f64>>,
    ) -> Option<Complex<f64>> {
        let (mut omega, mut last) = (root.im, None::<[f64; 2]>);
        for _ in 0..MOST_ITERATIONS {
            root = choose(&self.eigenvalues(ratio, omega), root)?;
            let miss = root.im - omega;
            if miss.abs() <= 1e-8 * root.im {
                break;
            }
            // Secants, since a plain fixed point diverges where the fluid is heavy.
            let slope = last.replace([omega, miss]).map(|[before, missed]| (miss - missed) / (omega - before));
            omega = (omega - miss / slope.filter(|&slope| slope < -0.2).unwrap_or(-1.0)).max(0.0);
        }
        Some(root)
    }

    /// With the forces held at `omega`: the real ones and one of each complex pair, by rising frequency.
    fn eigenvalues(&self, ratio: f64, omega: f64) -> Vec<Complex<f64>> {
        let (count, [stiffness, damping]) = (self.omegas.len(), self.forces.at(omega / ratio.sqrt()));
        // In units of the highest frequency, which balances the matrix.
        let pace = self.omegas.iter().fold(self.forces.known[1].0, |a, &b| a.max(b));
        let matrix = DMatrix::from_fn(2 * count, 2 * count, |row, column| {
            match (row.checked_sub(count), column.checked_sub(count)) {
                (None, rate) => f64::from(rate == Some(row)),
                (Some(row), None) => {
                    (ratio * stiffness[(row, column)] - f64::from(row == column) * self.omegas[row].powi(2))
                        / (pace * pace)
                }
                (Some(row), Some(column)) => {
                    (ratio.sqrt() * damping[(row, column)] - self.damping[(row, column)]) / pace
                }
            }
        });
        let schur =
            [1e-15, 1e-12].into_iter().find_map(|tolerance| Schur::try_new(matrix.clone(), tolerance, 1000 * count));
        let all = schur.expect("QR iterations converge on a small matrix").complex_eigenvalues();
        let mut upper: Vec<_> = all.iter().filter(|p| p.im >= 0.0).map(|p| p * pace).collect();
        upper.sort_by(|a, b| a.im.total_cmp(&b.im));
        upper
    }
}
