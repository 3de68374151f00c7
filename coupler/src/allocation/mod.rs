//! How long a step takes on given ranks, and which ranks each field should have.
//!
//! [`Costs`] holds what a step costs one rank, and how that work and its messages change when it is divided. The
//! ideal formulas are those of Piperno's thesis (1995), chapter 4.

mod group;
mod parts;
mod search;

pub use group::{Group, deal};
pub use parts::{Cut, Network, Work};
pub use search::Allocation;

use crate::Scheme;

/// A case's costs. Seconds are those of one rank of speed 1 that does all the work.
#[derive(Clone, Debug, Default)]
pub struct Costs {
    /// One step of the fluid.
    pub subcycle: Work,
    /// The fewest that fill a coupling step.
    pub subcycles: usize,
    /// Moving the mesh, once in each exchange.
    pub motion: Work,
    /// On several ranks, the share of its computing time that the fluid also loses to their keeping in step.
    pub stall: f64,
    /// One step of the structure.
    pub solve: Work,
    /// Mapping loads and motion across the interface, once in each exchange.
    pub transfer_seconds: f64,
    pub interface_points: usize,
    pub unknowns: usize,
    /// A subdomain stays on one rank.
    pub subdomains: usize,
    /// The fluid's partitions, by ascending ranks. Other counts are interpolated.
    pub cuts: Vec<Cut>,
    pub network: Network,
}

/// The seconds of one coupling step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepTime {
    pub fluid: f64,
    pub structure: f64,
    /// The transfer and its messages, and the sum of the monitored numbers.
    pub exchange: f64,
    pub total: f64,
}

/// Loads go one way, and displacements and velocities the other.
const VALUES_A_POINT: f64 = 9.0;

impl Costs {
    /// With both fields on all these ranks.
    pub fn shared(&self, scheme: &Scheme, ranks: &Group) -> StepTime {
        self.step(scheme, [ranks, ranks], ranks.size(), false)
    }

    /// With each field on ranks of its own.
    pub fn split(&self, scheme: &Scheme, fluid: &Group, structure: &Group) -> StepTime {
        self.step(scheme, [fluid, structure], fluid.size() + structure.size(), scheme.runs_together())
    }

    fn step(&self, scheme: &Scheme, [fluid, structure]: [&Group; 2], ranks: usize, overlap: bool) -> StepTime {
        let (exchanges, cut) = (scheme.exchanges() as f64, Cut::among(&self.cuts, fluid.size()));
        let share = self.fluid_share(fluid) * if fluid.size() > 1 { 1.0 + self.stall } else { 1.0 };
        let on_fluid = |work: &Work| work.seconds * share + work.messages(&cut, &self.network);
        let interface_bytes = 8.0 * VALUES_A_POINT * self.interface_points as f64;
        let busiest_end = cut.interface.max(self.subdomains.min(structure.size()).max(1) as f64).recip();
        let messages = if ranks > 1 { self.network.time(2.0, interface_bytes * busiest_end) } else { 0.0 };
        let exchange = exchanges * (self.transfer_seconds / (cut.interface * fluid.mean_speed()) + messages)
            + self.network.reduction(ranks);
        let fluid = self.subcycles_under(scheme) as f64 * on_fluid(&self.subcycle) + exchanges * on_fluid(&self.motion);
        let structure = scheme.structure_solves() as f64
            * (self.solve.seconds * self.structure_share(structure) + self.solve_messages(structure));
        let total = exchange + if overlap { fluid.max(structure) } else { fluid + structure };
        StepTime { fluid, structure, exchange, total }
    }

    /// Each exchange takes a whole number.
    pub fn subcycles_under(&self, scheme: &Scheme) -> usize {
        self.subcycles.next_multiple_of(scheme.exchanges())
    }

    /// The busiest rank's time over that of one rank doing everything. Parts follow the speeds, so all are as busy.
    fn fluid_share(&self, ranks: &Group) -> f64 {
        Cut::among(&self.cuts, ranks.size()).load / ranks.power()
    }

    fn structure_share(&self, ranks: &Group) -> f64 {
        ranks.finishing_time(self.subdomains.max(1)) / self.subdomains.max(1) as f64
    }

    fn solve_messages(&self, ranks: &Group) -> f64 {
        let busy = ranks.size().min(self.subdomains.max(1));
        // A square patch of a shell, with six unknowns a node.
        let rim = 4.0 * (6.0 * self.unknowns as f64 / busy as f64).sqrt();
        let neighbours = (busy - 1).min(8) as f64;
        let cut = Cut { ranks: ranks.size(), neighbours, halo: rim * neighbours / 8.0, ..Cut::WHOLE };
        self.solve.messages(&cut, &self.network)
    }

    /// Turns seconds that were measured on these groups into those of one rank.
    pub fn measured_on(mut self, fluid: &Group, structure: &Group) -> Self {
        // A guessed network must not explain away most of a measured time.
        let computing = |seconds: f64, messages: f64| (seconds - messages).max(seconds / 2.0);
        let (cut, share) = (Cut::among(&self.cuts, fluid.size()), self.fluid_share(fluid));
        let (mut busy, mut idle) = (0.0, 0.0);
        for (work, count) in [(&mut self.subcycle, self.subcycles as f64), (&mut self.motion, 1.0)] {
            let without_messages = computing(work.seconds, work.messages(&cut, &self.network));
            let own = without_messages.min(work.seconds - work.waiting);
            (busy, idle) = (busy + count * own, idle + count * (without_messages - own));
            (work.seconds, work.waiting) = (own / share, 0.0);
        }
        self.stall = if busy > 0.0 { idle / busy } else { 0.0 };
        self.solve.seconds =
            computing(self.solve.seconds, self.solve_messages(structure)) / self.structure_share(structure);
        self.transfer_seconds *= cut.interface * fluid.mean_speed();
        self
    }

    /// n·O_F and the structure's work in a step.
    fn totals(&self, scheme: &Scheme) -> [f64; 2] {
        let fluid = self.subcycles_under(scheme) as f64 * self.subcycle.seconds;
        [fluid + scheme.exchanges() as f64 * self.motion.seconds, scheme.structure_solves() as f64 * self.solve.seconds]
    }

    /// The best P_F / P_S if both fields scaled perfectly over fractions of ranks.
    pub fn ideal_ratio(&self, scheme: &Scheme) -> f64 {
        let [fluid, structure] = self.totals(scheme);
        if scheme.runs_together() { fluid / structure } else { (fluid / structure).sqrt() }
    }

    /// The seconds of a step at that ratio, with T the exchange between one rank of each field.
    pub fn ideal_time(&self, scheme: &Scheme, power: f64) -> f64 {
        let ([fluid, structure], one) = (self.totals(scheme), Group::new(&[1.0]));
        let work = if scheme.runs_together() { fluid + structure } else { (fluid.sqrt() + structure.sqrt()).powi(2) };
        self.split(scheme, &one, &one).exchange + work / power
    }
}

#[cfg(test)]
mod tests;
