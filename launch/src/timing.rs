//! Turns `tracing` spans into the times of the summary.

use std::cell::RefCell;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// A phase counts all the time inside it. The other spans count their own time, without the spans inside them.
const PHASES: [&str; 3] = ["setup", "steady", "stepping"];
const SPANS: [&str; 9] =
    ["setup", "steady", "stepping", "fluid", "mesh_motion", "structure", "transfer", "wait", "output"];

/// `fluid` to `wait` cover the coupled stepping only.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Seconds {
    pub wall: f64,
    pub setup: f64,
    pub steady: f64,
    pub stepping: f64,
    pub fluid: f64,
    pub mesh_motion: f64,
    pub structure: f64,
    pub transfer: f64,
    pub wait: f64,
    pub output: f64,
}

impl Seconds {
    /// This rank's, so far.
    pub fn measured() -> Self {
        CLOCK.with_borrow_mut(|clock| {
            clock.charge();
            Self::new(clock.start.elapsed().as_secs_f64(), clock.totals)
        })
    }

    pub fn longest(self, other: Self) -> Self {
        Self::new(self.wall.max(other.wall), std::array::from_fn(|span| self.spans()[span].max(other.spans()[span])))
    }

    fn new(
        wall: f64,
        [setup, steady, stepping, fluid, mesh_motion, structure, transfer, wait, output]: [f64; 9],
    ) -> Self {
        Self { wall, setup, steady, stepping, fluid, mesh_motion, structure, transfer, wait, output }
    }

    fn spans(&self) -> [f64; 9] {
        let Self { setup, steady, stepping, fluid, mesh_motion, structure, transfer, wait, output, .. } = *self;
        [setup, steady, stepping, fluid, mesh_motion, structure, transfer, wait, output]
    }
}

struct Clock {
    start: Instant,
    last: Instant,
    /// Indices into [`SPANS`], outermost first.
    open: Vec<usize>,
    totals: [f64; SPANS.len()],
}

impl Clock {
    fn charge(&mut self) {
        let now = Instant::now();
        let elapsed = (now - std::mem::replace(&mut self.last, now)).as_secs_f64();
        let phase = self.open.iter().copied().find(|&span| span < PHASES.len());
        phase.into_iter().for_each(|phase| self.totals[phase] += elapsed);
        if let Some(&span) = self.open.last().filter(|&&span| span >= PHASES.len())
            && (SPANS[span] == "output" || phase.is_some_and(|phase| PHASES[phase] == "stepping"))
        {
            self.totals[span] += elapsed;
        }
    }
}

thread_local! {
    static CLOCK: RefCell<Clock> =
        RefCell::new(Clock { start: Instant::now(), last: Instant::now(), open: Vec::new(), totals: [0.0; SPANS.len()] });
}

pub fn start() {
    CLOCK.with(|_| ());
    tracing::subscriber::set_global_default(Timer).expect("the timer is started once");
}

/// A span's identity is its name, so opening one allocates nothing.
struct Timer;

impl Subscriber for Timer {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_span() && SPANS.contains(&metadata.name())
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        Id::from_u64(SPANS.iter().position(|name| *name == span.metadata().name()).unwrap_or_default() as u64 + 1)
    }

    fn enter(&self, span: &Id) {
        CLOCK.with_borrow_mut(|clock| {
            clock.charge();
            clock.open.push(span.into_u64() as usize - 1);
        });
    }

    fn exit(&self, _: &Id) {
        CLOCK.with_borrow_mut(|clock| {
            clock.charge();
            clock.open.pop();
        });
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
}

/// This process's peak resident memory, or 0 where the system does not tell.
pub fn peak_rss_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix("kB")?.trim().parse().ok());
    1024 * kilobytes.unwrap_or(0)
}
