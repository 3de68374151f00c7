//! Sums over the subdomains that share an unknown, by messages between neighbouring ranks only.

use aerolace_common::comm::{Comm, Exchange};

use super::Layout;

#[derive(Clone)]
pub(crate) struct Sharing {
    /// For each subdomain's copy of an interface unknown, its place among this rank's distinct ones.
    slots: Vec<u32>,
    /// The slots sent to each neighbour in turn, which sends back the same ones.
    sent: Vec<u32>,
    /// How many of those go to lower ranks.
    lower: usize,
    exchange: Exchange,
    own: Vec<f64>,
    totals: Vec<f64>,
    outgoing: Vec<f64>,
    incoming: Vec<f64>,
}

impl Sharing {
    pub fn new(comm: &Comm, layout: &Layout) -> Self {
        let mut distinct = layout.interface.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let slot = |number: &u32| distinct.partition_point(|other| other < number) as u32;
        let legs: Vec<_> = layout.neighbours.iter().map(|(rank, numbers)| (*rank, numbers.len())).collect();
        let sent: Vec<u32> = layout.neighbours.iter().flat_map(|(_, numbers)| numbers).map(slot).collect();
        Self {
            slots: layout.interface.iter().map(slot).collect(),
            lower: legs.iter().filter(|leg| leg.0 < comm.rank()).map(|leg| leg.1).sum(),
            exchange: Exchange::new(comm, legs.clone(), legs),
            own: vec![0.0; distinct.len()],
            totals: vec![0.0; distinct.len()],
            outgoing: vec![0.0; sent.len()],
            incoming: vec![0.0; sent.len()],
            sent,
        }
    }

    /// Replaces each copy of an interface unknown, at the end of `vector`, by the sum of all its copies.
    pub fn sum(&mut self, vector: &mut [f64]) {
        let interior = vector.len() - self.slots.len();
        let values = &mut vector[interior..];
        self.own.fill(0.0);
        self.slots.iter().zip(&*values).for_each(|(&slot, value)| self.own[slot as usize] += value);
        self.outgoing.iter_mut().zip(&self.sent).for_each(|(value, &slot)| *value = self.own[slot as usize]);
        self.exchange.run(1, &self.outgoing, &mut self.incoming);
        // Adding in the order of the ranks gives every copy the same bits.
        self.totals.fill(0.0);
        let received = || self.sent.iter().zip(&self.incoming);
        received().take(self.lower).for_each(|(&slot, value)| self.totals[slot as usize] += value);
        self.totals.iter_mut().zip(&self.own).for_each(|(total, own)| *total += own);
        received().skip(self.lower).for_each(|(&slot, value)| self.totals[slot as usize] += value);
        values.iter_mut().zip(&self.slots).for_each(|(value, &slot)| *value = self.totals[slot as usize]);
    }
}
