//! Ends the whole job after an error or a panic on any rank, with one message.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use aerolace_common::Error;
use aerolace_common::comm::{abort, elect_speaker};

use crate::results::{Status, Summary};

/// A rank that lost the election waits this long to be ended by the winner.
const GRACE: Duration = Duration::from_secs(5);

thread_local! {
    /// Every rank keeps enough to write the summary, since any of them may be the one that fails.
    static DRAFT: RefCell<Option<(PathBuf, Summary)>> = const { RefCell::new(None) };
    static RANK: Cell<usize> = const { Cell::new(0) };
    static FIELD: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// From now on, a failure leaves this summary in this folder, marked as failed.
pub fn leave(folder: PathBuf, summary: Summary) {
    DRAFT.set(Some((folder, summary)));
}

pub fn amend(change: impl FnOnce(&mut Summary)) {
    DRAFT.with_borrow_mut(|draft| draft.as_mut().map(|(_, summary)| change(summary)));
}

/// Says which fields this rank holds, for the failures that do not know.
pub fn name_field(has_fluid: bool, has_structure: bool) {
    FIELD.set(Some(match (has_fluid, has_structure) {
        (true, true) => "fluid and structure",
        (true, false) => "fluid",
        (false, _) => "structure",
    }));
}

pub fn catch_panics(rank: usize) {
    RANK.set(rank);
    std::panic::set_hook(Box::new(|panic| {
        give_up(&panic.to_string().replace('\n', " "), "this is a bug; please report it with the case")
    }));
}

pub fn time_out(limit: Duration) -> ! {
    give_up(
        &format!("timed out: another rank has not answered for {} s", limit.as_secs_f64()),
        "look for a node that hangs, and continue with `--resume`; if the other ranks were only busy, raise `parallel.timeout`",
    )
}

fn give_up(cause: &str, remedy: &str) -> ! {
    let steps = DRAFT.with(|draft| draft.try_borrow().ok()?.as_ref()?.1.steps);
    let step = steps.map(|steps| format!("step {}, ", steps + 1)).unwrap_or_default();
    let field = FIELD.get().map(|field| format!("{field}: ")).unwrap_or_default();
    abort(report(&Error::System(format!("{step}rank {}: {field}{cause}\n  help: {remedy}", RANK.get()))))
}

/// Returns the exit status if every rank has failed and can leave in good order. Otherwise it aborts the job.
pub fn report(error: &Error) -> u8 {
    let election = elect_speaker();
    if election.is_speaker {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        if let Some((folder, summary)) = DRAFT.with(|draft| draft.try_borrow_mut().ok()?.take()) {
            // The disk may be the very thing that failed.
            let _ = Summary { status: Status::Failed, error: Some(error.to_string()), ..summary }.write(&folder);
        }
    }
    if !election.is_unanimous {
        // Even the speaker pauses, so that the launcher forwards its message.
        std::thread::sleep(if election.is_speaker { Duration::from_millis(100) } else { GRACE });
        abort(error.exit_status());
    }
    error.exit_status()
}
