//! Waiting for a request without starving the ranks that share this core.

use std::time::{Duration, Instant};

use mpi::request::{Request, Scope};

/// Most waits are a network latency: spin through those.
const SPIN: Duration = Duration::from_micros(20);
/// Past this, a nap delays the answer by a few percent at most.
const YIELD: Duration = Duration::from_millis(3);
const NAP: Duration = Duration::from_micros(50);

pub(super) fn finish<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    let start = Instant::now();
    while let Err(pending) = request.test() {
        request = pending;
        match start.elapsed() {
            waited if waited > YIELD => std::thread::sleep(NAP),
            waited if waited > SPIN => std::thread::yield_now(),
            _ => {}
        }
    }
}
