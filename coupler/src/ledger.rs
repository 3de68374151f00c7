//! The energy that crosses the interface, and what the scheme adds to it.

use std::f64::consts::PI;

use aerolace_common::comm::Comm;
use serde::{Deserialize, Serialize};

/// Sums since the start. [`Coupler::ledger`](crate::Coupler::ledger) gives one rank's share of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// The work that the structure received, Σ ΔU·L.
    pub received: f64,
    /// The work that the fluid gave up, Σ ΔX·F̄.
    pub given: f64,
    /// `received − given`, with the steady load at the start taken out of both.
    pub created: f64,
    /// ∫E dt, where E is the structure's energy of motion about its mean shape: the strain energy that the mean
    /// load alone stores is left out.
    pub energy_integral: f64,
}

impl Ledger {
    /// The whole ledger, from each rank's share. Collective.
    pub fn summed(self, world: &Comm) -> Self {
        let mut values = [self.received, self.given, self.created, self.energy_integral];
        world.sum_each(&mut values);
        let [received, given, created, energy_integral] = values;
        Self { received, given, created, energy_integral }
    }
}

/// The growth rate of the amplitude that the scheme alone causes: created energy over 2∫E dt.
///
/// `history` holds the summed ledger at equal intervals, best after every step. Both sums swing within a period,
/// by more than a good scheme creates in many. So their increments are weighted by a smooth window, which cancels
/// the swings and leaves the ratio for any exponential envelope. `None` if nothing moves.
pub fn spurious_growth_rate(history: &[Ledger]) -> Option<f64> {
    let (mut created, mut energy) = (0.0, 0.0);
    for (n, pair) in history.windows(2).enumerate() {
        let weight = (PI * (n as f64 + 0.5) / (history.len() - 1) as f64).sin().powi(4);
        created += weight * (pair[1].created - pair[0].created);
        energy += weight * (pair[1].energy_integral - pair[0].energy_integral);
    }
    Some(created / (2.0 * energy)).filter(|rate| energy > 0.0 && rate.is_finite())
}
