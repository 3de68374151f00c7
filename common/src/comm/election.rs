//! Chooses the one rank that reports a failure, when any number of them may have failed.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use mpi::request::StaticScope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::wait;

/// Long enough for a message to cross a busy cluster.
const PATIENCE: Duration = Duration::from_secs(1);

thread_local! {
    /// A communicator of its own, so that announcements never meet a pending receive.
    static CHANNEL: RefCell<Option<SimpleCommunicator>> = const { RefCell::new(None) };
}

pub(super) fn open_channel(channel: Option<SimpleCommunicator>) {
    CHANNEL.set(channel);
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Election {
    pub is_speaker: bool,
    /// Every rank has failed, so all can finalise MPI. Otherwise the speaker must abort the job.
    pub is_unanimous: bool,
}

/// Not collective. Each failed rank tells all others, and stands unless it has already heard of a failure.
/// The lowest rank that stands speaks.
pub fn elect_speaker() -> Election {
    CHANNEL.with_borrow(|channel| {
        let Some(channel) = channel else { return Election { is_speaker: true, is_unanimous: true } };
        let others = channel.size() as usize - 1;
        let mut heard: Vec<(i32, bool)> = Vec::new();
        let listen = |heard: &mut Vec<(i32, bool)>| {
            while let Some((message, status)) = channel.any_process().immediate_matched_probe() {
                heard.push((status.source_rank(), message.matched_receive::<bool>().0));
            }
        };
        // The first probe may only make MPI look at the network.
        (0..3).for_each(|_| listen(&mut heard));
        let stands: &'static bool = if heard.is_empty() { &true } else { &false };
        let to_others = (0..channel.size()).filter(|&rank| rank != channel.rank());
        let sends: Vec<_> =
            to_others.map(|rank| channel.process_at_rank(rank).immediate_send(StaticScope, stands)).collect();

        let start = Instant::now();
        while heard.len() < others && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
            listen(&mut heard);
        }
        let is_unanimous = heard.len() == others;
        if is_unanimous {
            sends.into_iter().for_each(wait::finish);
        } else {
            std::mem::forget(sends);
        }
        let is_outranked = heard.iter().any(|&(rank, stands)| stands && rank < channel.rank());
        Election { is_speaker: *stands && !is_outranked, is_unanimous }
    })
}
