//! Waiting for a request without starving the ranks that share this core.

use std::cell::Cell;
use std::time::{Duration, Instant};

use mpi::request::{Request, Scope};

use super::Traffic;

/// Most waits are a network latency: spin through those.
const SPIN: Duration = Duration::from_micros(20);
/// Past this, a nap delays the answer by a few percent at most.
const YIELD: Duration = Duration::from_millis(3);
const NAP: Duration = Duration::from_micros(50);

/// A longer nap means that this process was suspended, and the others probably with it.
const LONGEST_NAP: Duration = Duration::from_millis(100);

type Timeout = (Duration, fn(Duration) -> !);

thread_local! {
    static TIMEOUT: Cell<Option<Timeout>> = const { Cell::new(None) };
}

/// From now on, a single wait for other ranks that lasts `limit` calls `give_up` with it, which must end the job.
pub fn set_timeout(limit: Duration, give_up: fn(Duration) -> !) {
    TIMEOUT.set(Some((limit, give_up)));
}

pub(super) fn finish<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    let (start, mut napped) = (Instant::now(), Duration::ZERO);
    while let Err(pending) = request.test() {
        request = pending;
        match start.elapsed() {
            waited if waited > YIELD => {
                std::thread::sleep(NAP);
                napped += (start.elapsed() - waited).min(LONGEST_NAP);
                if let Some((limit, give_up)) = TIMEOUT.get().filter(|&(limit, _)| napped > limit) {
                    TIMEOUT.set(None);
                    give_up(limit);
                }
            }
            waited if waited > SPIN => std::thread::yield_now(),
            _ => {}
        }
    }
    Traffic::count(|traffic| traffic.waiting += start.elapsed().as_secs_f64());
}
