//! The ingredients of the cost model.

use serde::{Deserialize, Serialize};

/// Something that a field does, and the messages that it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub seconds: f64,
    /// How many of them were spent waiting for other ranks.
    pub waiting: f64,
    /// Exchanges with all neighbours.
    pub exchanges: f64,
    /// What those exchanges together carry for each item of the halo.
    pub values: f64,
    pub reductions: f64,
}

impl Work {
    pub fn times(self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            seconds: self.seconds + factor * other.seconds,
            waiting: self.waiting + factor * other.waiting,
            exchanges: self.exchanges + factor * other.exchanges,
            values: self.values + factor * other.values,
            reductions: self.reductions + factor * other.reductions,
        }
    }

    /// The seconds that the busiest rank spends on messages, if none hides behind computation.
    pub fn messages(&self, cut: &Cut, network: &Network) -> f64 {
        network.time(self.exchanges * cut.neighbours, 8.0 * self.values * cut.halo)
            + self.reductions * network.reduction(cut.ranks)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Seconds for a short message.
    pub latency: f64,
    /// Bytes a second.
    pub bandwidth: f64,
    /// Seconds for each of a reduction's log₂ ranks rounds.
    pub round: f64,
}

/// Typical of InfiniBand, and a little slow for shared memory.
impl Default for Network {
    fn default() -> Self {
        Self { latency: 2e-6, bandwidth: 1e10, round: 2e-6 }
    }
}

impl Network {
    pub fn time(&self, messages: f64, bytes: f64) -> f64 {
        messages * self.latency + bytes / self.bandwidth
    }

    pub fn reduction(&self, ranks: usize) -> f64 {
        self.round * (ranks as f64).log2().ceil()
    }
}

/// The worst part, in each respect, of the fluid's mesh divided among some ranks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    pub ranks: usize,
    /// Its edges over an even share. Both sides compute an edge that is cut.
    pub load: f64,
    pub neighbours: f64,
    /// Vertices that it needs from them.
    pub halo: f64,
    /// All interface points over those that it has.
    pub interface: f64,
}

impl Cut {
    pub const WHOLE: Self = Self { ranks: 1, load: 1.0, neighbours: 0.0, halo: 0.0, interface: 1.0 };

    /// From the surface and volume of equal cubes, for when there is no partition to look at.
    pub fn estimate(dimension: usize, vertices: usize, ranks: usize) -> Self {
        let (d, owned) = (dimension as f64, vertices as f64 / ranks as f64);
        let along = (ranks as f64).powf(1.0 / d);
        let halo = 2.0 * d * (1.0 - 1.0 / along) * owned.powf(1.0 - 1.0 / d);
        let neighbours = (ranks - 1).min(if dimension == 2 { 6 } else { 14 }) as f64;
        Self { ranks, load: 1.0 + halo / (3.0 * owned), neighbours, halo, interface: along.powf(d - 1.0) }
    }

    /// Linear in the logarithm of the ranks between known cuts, and constant beyond them.
    pub fn among(cuts: &[Self], ranks: usize) -> Self {
        let (below, above) = cuts.split_at(cuts.partition_point(|cut| cut.ranks <= ranks));
        let low = below.last().unwrap_or(&Self::WHOLE);
        let Some(high) = above.first() else { return Self { ranks, ..*low } };
        let share = (ranks as f64 / low.ranks as f64).ln() / (high.ranks as f64 / low.ranks as f64).ln();
        let blend = |of: fn(&Self) -> f64| of(low) + share * (of(high) - of(low));
        Self {
            ranks,
            load: blend(|cut| cut.load),
            neighbours: blend(|cut| cut.neighbours),
            halo: blend(|cut| cut.halo),
            interface: blend(|cut| cut.interface),
        }
    }
}
