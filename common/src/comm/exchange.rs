//! A fixed pattern of point-to-point messages, repeated every step.

use mpi::datatype::Equivalence;
use mpi::traits::{Communicator, Destination, Source};

use super::{Comm, Traffic, wait};

/// A rank, and how many values go to it or come from it.
pub(super) type Leg = (usize, usize);

/// Sends consecutive pieces of one buffer to some ranks, and fills another from some ranks.
///
/// Only the ranks named take part. A rank may name itself, or nobody. Running it allocates nothing.
#[derive(Clone)]
pub struct Exchange {
    comm: Comm,
    sends: Vec<Leg>,
    receives: Vec<Leg>,
}

impl Exchange {
    /// Each list holds `(rank, items)` in buffer order, and names a rank at most once.
    pub fn new(comm: &Comm, sends: Vec<(usize, usize)>, receives: Vec<(usize, usize)>) -> Self {
        let used = |mut legs: Vec<Leg>| {
            legs.retain(|&(_, items)| items > 0);
            legs
        };
        Self { comm: comm.clone(), sends: used(sends), receives: used(receives) }
    }

    /// The same pattern with every message going the other way.
    pub fn reversed(&self) -> Self {
        Self::new(&self.comm, self.receives.clone(), self.sends.clone())
    }

    pub fn items_sent(&self) -> usize {
        self.sends.iter().map(|&(_, items)| items).sum()
    }

    pub fn items_received(&self) -> usize {
        self.receives.iter().map(|&(_, items)| items).sum()
    }

    /// An item is `width` values. The buffers may be longer than needed.
    pub fn run(&self, width: usize, outgoing: &[f64], incoming: &mut [f64]) {
        self.run_during(width, outgoing, incoming, || ());
    }

    /// Calls `work` while the messages are under way.
    pub fn run_during(&self, width: usize, outgoing: &[f64], incoming: &mut [f64], mut work: impl FnMut()) {
        Traffic::count(|traffic| {
            traffic.exchanges += 1;
            traffic.values += width as u64;
        });
        self.transmit(width, outgoing, incoming, &mut work);
    }

    pub(super) fn transmit<T: Equivalence + Copy>(
        &self,
        width: usize,
        outgoing: &[T],
        incoming: &mut [T],
        work: &mut dyn FnMut(),
    ) {
        let own_piece = |legs: &[Leg]| {
            let position = legs.iter().position(|&(rank, _)| rank == self.comm.rank)?;
            let start: usize = legs[..position].iter().map(|&(_, items)| items).sum();
            Some(width * start..width * (start + legs[position].1))
        };
        if let (Some(from), Some(to)) = (own_piece(&self.sends), own_piece(&self.receives)) {
            incoming[to].copy_from_slice(&outgoing[from]);
        }
        // Every receive is posted before any send, so nothing relies on eager buffering.
        self.receive_during(&self.receives, width, incoming, &mut || {
            self.send_during(&self.sends, width, outgoing, work)
        });
    }

    // Both recurse over the legs, which keeps the pending requests on the stack.

    fn receive_during<T: Equivalence>(&self, legs: &[Leg], width: usize, buffer: &mut [T], work: &mut dyn FnMut()) {
        let ([(rank, items), legs @ ..], Some(mpi)) = (legs, &self.comm.mpi) else { return work() };
        let (piece, rest) = buffer.split_at_mut(width * items);
        mpi::request::scope(|scope| {
            let request = (*rank != self.comm.rank)
                .then(|| mpi.process_at_rank(*rank as i32).immediate_receive_into(scope, piece));
            self.receive_during(legs, width, rest, work);
            request.into_iter().for_each(wait::finish);
        });
    }

    fn send_during<T: Equivalence>(&self, legs: &[Leg], width: usize, buffer: &[T], work: &mut dyn FnMut()) {
        let ([(rank, items), legs @ ..], Some(mpi)) = (legs, &self.comm.mpi) else { return work() };
        let (piece, rest) = buffer.split_at(width * items);
        mpi::request::scope(|scope| {
            let request =
                (*rank != self.comm.rank).then(|| mpi.process_at_rank(*rank as i32).immediate_send(scope, piece));
            self.send_during(legs, width, rest, work);
            request.into_iter().for_each(wait::finish);
        });
    }
}
