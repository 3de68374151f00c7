//! Messages between ranks. No other module imports `mpi`.
//!
//! Every method of [`Comm`] that communicates is collective. A [`Comm::single`] never touches MPI, so one
//! code path serves one process and many.

mod election;
mod exchange;
mod objects;
mod session;
#[doc(hidden)]
pub mod testing;
mod traffic;
mod wait;

use std::rc::Rc;

use mpi::collective::SystemOperation;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Source};

pub use election::{Election, elect_speaker};
pub use exchange::Exchange;
pub use session::{Session, abort, local_mpirun};
pub use traffic::Traffic;
pub use wait::set_timeout;

/// A group of ranks. Clones are handles to the same communicator.
#[derive(Clone)]
pub struct Comm {
    mpi: Option<Rc<SimpleCommunicator>>,
    rank: usize,
    size: usize,
    speed: f64,
}

impl Comm {
    /// This process alone.
    pub fn single() -> Self {
        Self { mpi: None, rank: 0, size: 1, speed: 1.0 }
    }

    fn wrap(mpi: SimpleCommunicator) -> Self {
        match (mpi.rank() as usize, mpi.size() as usize) {
            (_, 1) => Self::single(),
            (rank, size) => Self { mpi: Some(Rc::new(mpi)), rank, size, speed: 1.0 },
        }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// The same ranks, knowing that this one computes at `speed`. Its subgroups know it too.
    pub fn at_speed(&self, speed: f64) -> Self {
        Self { speed, ..self.clone() }
    }

    /// Every rank's speed, 1 unless set. Work should be divided in proportion.
    pub fn speeds(&self) -> Vec<f64> {
        self.all_gather(self.speed)
    }

    /// A new communicator of the ranks that are `member`s, in their present order.
    pub fn subgroup(&self, member: bool) -> Option<Self> {
        let Some(mpi) = &self.mpi else { return member.then(|| self.clone()) };
        // The split spins, so arrive at it together.
        self.barrier();
        let colour = if member { Color::with_value(0) } else { Color::undefined() };
        mpi.split_by_color(colour).map(|mpi| Self::wrap(mpi).at_speed(self.speed))
    }

    pub fn barrier(&self) {
        if let Some(mpi) = &self.mpi {
            wait::finish(mpi.immediate_barrier());
        }
    }

    /// Lets messages under way advance, which most MPI libraries do only when they are called. It is not collective.
    pub fn nudge(&self) {
        if let Some(mpi) = &self.mpi {
            mpi.any_process().immediate_probe();
        }
    }

    /// Replaces each value by its sum over the ranks.
    pub fn sum_each(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::sum);
    }

    pub fn max_each(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max);
    }

    pub fn sum(&self, mut value: f64) -> f64 {
        self.sum_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn max(&self, mut value: f64) -> f64 {
        self.max_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn min(&self, value: f64) -> f64 {
        -self.max(-value)
    }

    pub fn any(&self, condition: bool) -> bool {
        self.max(f64::from(condition)) > 0.0
    }

    fn reduce(&self, values: &mut [f64], operation: fn() -> SystemOperation) {
        Traffic::count(|traffic| traffic.reductions += 1);
        let Some(mpi) = &self.mpi else { return };
        // The send buffer lives on the stack, so that a reduction does not allocate.
        let mut own = [0.0; 512];
        for chunk in values.chunks_mut(own.len()) {
            let own = &mut own[..chunk.len()];
            own.copy_from_slice(chunk);
            mpi::request::scope(|scope| wait::finish(mpi.immediate_all_reduce_into(scope, &*own, chunk, operation())));
        }
    }
}

#[cfg(test)]
mod tests;
