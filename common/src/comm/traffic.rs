//! Counts of what this process has communicated, for the cost model.

use std::cell::Cell;

/// A lone rank counts what it would send, so one process can tell what many would do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// Runs of an [`Exchange`](super::Exchange).
    pub exchanges: u64,
    /// The sum of their widths.
    pub values: u64,
    pub reductions: u64,
    /// Seconds spent waiting for messages.
    pub waiting: f64,
}

thread_local! {
    static SO_FAR: Cell<Traffic> = const { Cell::new(Traffic { exchanges: 0, values: 0, reductions: 0, waiting: 0.0 }) };
}

impl Traffic {
    /// Since the last call.
    pub fn take() -> Self {
        SO_FAR.take()
    }

    pub(super) fn count(change: impl FnOnce(&mut Self)) {
        let mut traffic = SO_FAR.get();
        change(&mut traffic);
        SO_FAR.set(traffic);
    }
}
