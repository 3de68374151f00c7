//! Collectives on serialisable values, for set-up and output. They allocate.

use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Comm, Exchange, wait};
use crate::{Result, codec};

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    codec::decode(bytes).expect("all ranks are in the same collective")
}

impl Comm {
    /// Everyone gets the value of rank `from`, the only one that need pass `Some`.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, from: usize, value: Option<T>) -> T {
        let own = (self.rank == from).then(|| value.expect("the sender has a value"));
        let Some(mpi) = &self.mpi else { return own.expect("a lone rank is the sender") };
        let sender = mpi.process_at_rank(from as i32);
        let mut bytes = own.as_ref().map(codec::encode).unwrap_or_default();
        let mut length = bytes.len() as u64;
        mpi::request::scope(|scope| wait::finish(sender.immediate_broadcast_into(scope, &mut length)));
        bytes.resize(length as usize, 0);
        mpi::request::scope(|scope| wait::finish(sender.immediate_broadcast_into(scope, &mut bytes[..])));
        own.unwrap_or_else(|| decode(&bytes))
    }

    /// Delivers each `(rank, value)`, at most one to a rank. Returns `(sender, value)` in order of sender.
    pub fn deliver<T: Serialize + DeserializeOwned>(
        &self,
        parcels: impl IntoIterator<Item = (usize, T)>,
    ) -> Vec<(usize, T)> {
        let Some(mpi) = &self.mpi else { return parcels.into_iter().collect() };
        let (mut own, mut outgoing, mut sends) = (None, Vec::new(), Vec::new());
        let mut lengths_out = vec![0_u64; self.size];
        for (rank, value) in parcels {
            if rank == self.rank {
                own = Some(value);
                continue;
            }
            // The leading byte gives an empty value a length.
            let bytes = codec::encode(&(0_u8, value));
            assert_eq!(lengths_out[rank], 0, "two parcels for one rank");
            lengths_out[rank] = bytes.len() as u64;
            sends.push((rank, bytes.len()));
            outgoing.extend(bytes);
        }
        let mut lengths_in = vec![0_u64; self.size];
        mpi::request::scope(|scope| {
            wait::finish(mpi.immediate_all_to_all_into(scope, &lengths_out[..], &mut lengths_in[..]))
        });
        let receives: Vec<(usize, usize)> = lengths_in.iter().map(|&length| length as usize).enumerate().collect();
        let exchange = Exchange::new(self, sends, receives.clone());
        let mut incoming = vec![0_u8; exchange.items_received()];
        exchange.transmit(1, &outgoing, &mut incoming, &mut || ());

        let mut unread = &incoming[..];
        let open = |(rank, length): (usize, usize)| {
            let bytes = unread.split_off(..length)?;
            let value = if rank == self.rank { own.take()? } else { decode(bytes.get(1..)?) };
            Some((rank, value))
        };
        receives.into_iter().filter_map(open).collect()
    }

    /// The root gets every rank's value, in rank order. The others get an empty list.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        self.deliver([(0, value)]).into_iter().map(|(_, value)| value).collect()
    }

    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        self.broadcast(0, Some(self.gather(value)))
    }

    /// Each rank gets its own of the root's `values`. The other ranks pass none.
    pub fn scatter<T: Serialize + DeserializeOwned>(&self, values: impl IntoIterator<Item = T>) -> T {
        self.deliver(values.into_iter().enumerate()).pop().expect("the root has a value for each rank").1
    }

    /// If any rank failed, all get the error of the first that did, and so can leave together.
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let first = self.min(if outcome.is_err() { self.rank } else { self.size } as f64) as usize;
        if first == self.size { outcome } else { Err(self.broadcast(first, outcome.err())) }
    }

    /// Runs `work` on the root alone, which gets `Some`. All ranks get its error.
    pub fn on_root<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree(self.is_root().then(work).transpose())
    }
}
