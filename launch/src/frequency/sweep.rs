//! The roots over a range of dynamic pressure, at one Mach number and density, and where they first become unstable.

use serde::{Deserialize, Serialize};

use super::{Aeroelastic, Root};

const POINTS: usize = 48;

/// Dynamic pressures are multiples of the case's.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sweep {
    pub points: Vec<(f64, Vec<Root>)>,
    pub onset: Option<Onset>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Onset {
    pub ratio: f64,
    pub omega: f64,
    /// Of the growth rate, by the ratio.
    pub slope: f64,
}

impl Sweep {
    /// In equal steps of speed.
    pub fn new(system: &Aeroelastic, [from, to]: [f64; 2]) -> Self {
        let ratio = |point: usize| (from.sqrt() + (to.sqrt() - from.sqrt()) * point as f64 / POINTS as f64).powi(2);
        let points: Vec<_> = (0..=POINTS).map(ratio).map(|ratio| (ratio, system.roots(ratio))).collect();
        let is_unstable = |(_, roots): &(f64, Vec<Root>)| roots.iter().any(Root::is_unstable);
        let rise = points.windows(2).find(|pair| !is_unstable(&pair[0]) && is_unstable(&pair[1]));
        Self { onset: rise.and_then(|pair| Onset::between(system, pair[0].0, pair[1].0)), points }
    }

    pub fn starts_unstable(&self) -> bool {
        self.points[0].1.iter().any(Root::is_unstable)
    }

    /// With the frequency, in the case's own flow, at which the onset needs the forces.
    pub fn with_frequency(self) -> (Self, Option<f64>) {
        let omega = self.onset.map(|onset| onset.omega / onset.ratio.sqrt());
        (self, omega)
    }
}

impl Onset {
    /// Bisects to where a root just counts as unstable, and follows it back to zero growth.
    fn between(system: &Aeroelastic, mut stable: f64, mut unstable: f64) -> Option<Self> {
        let growing = |ratio: f64| system.roots(ratio).into_iter().find(Root::is_unstable);
        while unstable - stable > 1e-7 * unstable {
            let middle = (stable + unstable) / 2.0;
            *(if growing(middle).is_some() { &mut unstable } else { &mut stable }) = middle;
        }
        let root = growing(unstable)?;
        let distance = |other: &Root| (other.omega - root.omega).hypot(other.growth_rate - root.growth_rate);
        let beyond = system.roots(1.0001 * unstable).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let slope = (beyond.growth_rate - root.growth_rate) / (1e-4 * unstable);
        Some(Self {
            ratio: unstable - (root.growth_rate / slope).clamp(0.0, 0.05 * unstable),
            omega: root.omega,
            slope,
        })
    }
}
