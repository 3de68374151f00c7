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
        let wanted = part.halo_owners.iter().map(|&(owner, count)| (owner, next_run(count))).collect();
        let border: HashMap<u32, u32> =
            (part.inner..part.owned).map(|vertex| (part.global[vertex], vertex as u32)).collect();
        Self::of_wanted(comm, part.owned, wanted, |name| border[&name])
    }

    /// Collective. The halo is made of what is `wanted` from each rank, by names that the owner can `look_up`.
    pub fn of_wanted(comm: &Comm, owned: usize, wanted: Vec<(usize, Vec<u32>)>, look_up: impl Fn(u32) -> u32) -> Self {
        let legs = |lists: &[(usize, Vec<u32>)]| lists.iter().map(|(rank, names)| (*rank, names.len())).collect();
        let receives = legs(&wanted);
        let requests = comm.deliver(wanted);
        Self {
            comm: comm.clone(),
            exchange: Exchange::new(comm, legs(&requests), receives),
            owned,
            sent: requests.iter().flat_map(|(_, names)| names).map(|&name| look_up(name)).collect(),
            outgoing: Vec::new(),
            incoming: Vec::new(),
        }
    }

    /// The owned entries and the halo's together.
    pub fn local(&self) -> usize {
        self.owned + self.exchange.items_received()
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
