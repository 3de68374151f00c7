//! Copies values from owned vertices to the ranks that hold them in their halo.

use std::collections::HashMap;

use aerolace_common::comm::{Comm, Exchange};
use bytemuck::Pod;

use crate::part::Part;

#[derive(Clone)]
pub struct Halo {
    comm: Comm,
    exchange: Exchange,
    owned: usize,
    /// The owned vertices to send, in buffer order.
    sent: Vec<u32>,
    outgoing: Vec<f64>,
    incoming: Vec<f64>,
}

impl Halo {
    /// Collective.
    pub fn new(comm: &Comm, part: &Part) -> Self {
        let mut halo = &part.global[part.owned..];
        let mut next_run = |count| halo.split_off(..count).expect("the runs cover the halo").to_vec();
        let requests = comm.deliver(part.halo_owners.iter().map(|&(owner, count)| (owner, next_run(count))));
        let border: HashMap<u32, u32> =
            (part.inner..part.owned).map(|vertex| (part.global[vertex], vertex as u32)).collect();
        let sends = requests.iter().map(|(rank, wanted)| (*rank, wanted.len())).collect();
        Self {
            comm: comm.clone(),
            exchange: Exchange::new(comm, sends, part.halo_owners.clone()),
            owned: part.owned,
            sent: requests.iter().flat_map(|(_, wanted)| wanted).map(|vertex| border[vertex]).collect(),
            outgoing: Vec::new(),
            incoming: Vec::new(),
        }
    }

    pub fn comm(&self) -> &Comm {
        &self.comm
    }

    /// Fills in the halo's entries of `values`, which has one for each local vertex, made of `f64`s.
    pub fn update<T: Pod>(&mut self, values: &mut [T]) {
        self.update_during(values, |_| ());
    }

    /// As [`Halo::update`]. While the messages are under way, `work` may use the owned entries.
    pub fn update_during<T: Pod>(&mut self, values: &mut [T], mut work: impl FnMut(&mut [T])) {
        let width = size_of::<T>() / size_of::<f64>();
        self.outgoing.clear();
        for &vertex in &self.sent {
            self.outgoing.extend_from_slice(bytemuck::cast_slice(std::slice::from_ref(&values[vertex as usize])));
        }
        self.incoming.resize(width * self.exchange.items_received(), 0.0);
        self.exchange.run_during(width, &self.outgoing, &mut self.incoming, || work(values));
        bytemuck::cast_slice_mut(&mut values[self.owned..])[..self.incoming.len()].copy_from_slice(&self.incoming);
    }
}
