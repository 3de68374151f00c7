//! The p-k method (Hassig, J. Aircraft 8, 1971): the roots p of p² + (C − Im Q/ω) p + Ω² − Re Q, with Q taken at ω = Im p.
//! It is exact where a root neither grows nor decays, and close where it does so slowly.

use nalgebra::{Complex, DMatrix, Schur};
use serde::{Deserialize, Serialize};

use super::Forces;

/// Growth below this share of the frequency is neutral, as in a run's verdict.
const NEUTRAL: f64 = 1e-4;
/// The forces may be wrong by this many times the linear solver's tolerance.
const FORCE_ERROR: f64 = 10.0;
const MOST_ITERATIONS: usize = 60;
const MATCHED: f64 = 1e-10;
/// The scan for roots goes from this share of the lowest frequency to this multiple of the highest, by this factor.
const SCAN: [f64; 3] = [0.1, 4.0, 1.2];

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
    /// To which the forces are solved for.
    tolerance: f64,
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
    pub fn new(omegas: Vec<f64>, damping: &[Vec<f64>], tolerance: f64) -> Self {
        let damping = DMatrix::from_fn(omegas.len(), omegas.len(), |row, column| damping[row][column]);
        Self { omegas, damping, forces: Forces::default(), tolerance }
    }

    /// With the first modes alone.
    pub fn truncated(&self, count: usize) -> Self {
        let known =
            self.forces.known.iter().map(|(omega, forces)| (*omega, forces.view((0, 0), (count, count)).into()));
        let damping = self.damping.view((0, 0), (count, count)).into();
        Self { omegas: self.omegas[..count].to_vec(), damping, forces: Forces { known: known.collect() }, ..*self }
    }

    /// At `ratio` times the dynamic pressure, with the same Mach number and density: the forces scale by that, and their
    /// frequencies by its root. By rising frequency, with divergence at zero.
    pub fn roots(&self, ratio: f64) -> Vec<Root> {
        let slowest = self.forces.known[1].0;
        let mut roots: Vec<Complex<f64>> =
            self.eigenvalues(ratio, 0.0).into_iter().filter(|p| p.im == 0.0 && p.re > 0.0).collect();
        for omega in self.matched_frequencies(ratio) {
            // Where two modes have merged, both have this frequency.
            let matching = self.eigenvalues(ratio, omega).into_iter().filter(|p| (p.im - omega).abs() <= 1e-7 * omega);
            for root in matching {
                if roots.iter().all(|other| (other - root).norm_sqr() > 1e-10 * root.norm_sqr()) {
                    roots.push(root);
                }
            }
        }
        roots.sort_by(|a, b| a.im.total_cmp(&b.im));
        let root = |p: Complex<f64>| {
            // How far the flow has moved the root tells the size of its force.
            let force =
                self.omegas.iter().map(|natural| (natural * natural - p.im * p.im).abs()).fold(f64::MAX, f64::min);
            let pace = p.im.max(slowest);
            let threshold = NEUTRAL * pace + FORCE_ERROR * self.tolerance * force / (2.0 * pace);
            Root { omega: p.im, growth_rate: p.re, threshold }
        };
        roots.into_iter().map(root).collect()
    }

    /// Every ω that is the frequency of one of its own eigenvalues. Iterating from the natural frequencies would lose a
    /// root that the flow has moved far, so they are scanned for, in two ways that each have a blind spot.
    fn matched_frequencies(&self, ratio: f64) -> Vec<f64> {
        let (lowest, highest) = (self.forces.known[1].0 * ratio.sqrt().min(1.0), self.pace() * ratio.sqrt().max(1.0));
        let rising = std::iter::successors(Some(SCAN[0] * lowest), |omega| Some(SCAN[2] * omega));
        let scan: Vec<_> = std::iter::once(0.0)
            .chain(rising.take_while(|&omega| omega < SCAN[1] * highest))
            .map(|omega| (omega, self.eigenvalues(ratio, omega)))
            .collect();
        let mut matched = Vec::new();
        // An eigenvalue that is near is followed. That misses one whose frequency changes fast.
        for (omega, all) in &scan[1..] {
            let near = all.iter().filter(|p| (p.im - omega).abs() <= 0.6 * (SCAN[2] - 1.0) * omega);
            matched.extend(near.filter_map(|&start| self.follow(ratio, *omega, start)));
        }
        // The nth highest frequency is continuous, so it is bracketed. That misses one that another has just passed.
        let miss = |omega: f64, all: &[Complex<f64>], rank: usize| all[all.len() - 1 - rank].im - omega;
        for pair in scan.windows(2) {
            for rank in 0..self.omegas.len() {
                let ends = [0, 1].map(|end| [pair[end].0, miss(pair[end].0, &pair[end].1, rank)]);
                if ends[0][1] > 0.0 && ends[1][1] <= 0.0 {
                    matched.push(false_position(ends, |omega| miss(omega, &self.eigenvalues(ratio, omega), rank)));
                }
            }
        }
        matched
    }

    /// By secants, since a plain fixed point diverges where the fluid is heavy.
    fn follow(&self, ratio: f64, mut omega: f64, mut root: Complex<f64>) -> Option<f64> {
        let mut last = None::<[f64; 2]>;
        for _ in 0..MOST_ITERATIONS {
            let miss = root.im - omega;
            if miss.abs() <= MATCHED * omega {
                return Some(omega).filter(|&omega| omega > 0.0);
            }
            let slope = last.replace([omega, miss]).map(|[before, missed]| (miss - missed) / (omega - before));
            omega = (omega - miss / slope.filter(|&slope| slope < -0.2).unwrap_or(-1.0)).max(0.0);
            let distance = |other: &Complex<f64>| (other - root).norm_sqr();
            root = self.eigenvalues(ratio, omega).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        }
        None
    }

    fn pace(&self) -> f64 {
        self.omegas.iter().fold(self.forces.known[1].0, |a, &b| a.max(b))
    }

    /// With the forces held at `omega`: the real ones and one of each complex pair, by rising frequency.
    fn eigenvalues(&self, ratio: f64, omega: f64) -> Vec<Complex<f64>> {
        let (count, [stiffness, damping]) = (self.omegas.len(), self.forces.at(omega / ratio.sqrt()));
        // In units of the highest frequency, which balances the matrix.
        let pace = self.pace();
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

/// The zero between two points of opposite sign, by the Illinois rule.
fn false_position([mut old, mut new]: [[f64; 2]; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..MOST_ITERATIONS {
        if new[1].abs() <= MATCHED * new[0] {
            break;
        }
        let x = new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1]);
        let next = [x, function(x)];
        old = if next[1] * new[1] < 0.0 { new } else { [old[0], old[1] / 2.0] };
        new = next;
    }
    new[0]
}
