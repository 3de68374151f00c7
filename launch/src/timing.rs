//! Turns `tracing` spans into the times of the summary, the cost model and the timeline.

use std::cell::RefCell;
use std::time::Instant;

use aerolace_common::comm::Traffic;
use aerolace_coupler::allocation::Work;
use serde::{Deserialize, Serialize};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// A phase counts all the time inside it. The other spans count their own time, without the spans inside them.
const PHASES: [&str; 3] = ["setup", "steady", "stepping"];
pub const SPANS: [&str; 9] =
    ["setup", "steady", "stepping", "fluid", "mesh_motion", "structure", "transfer", "wait", "output"];
const SETUP: usize = 0;
const STEPPING: usize = 2;
const OUTPUT: usize = 8;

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
            Self::new(clock.last, clock.totals.map(|work| work.seconds))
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

/// What coupled steps have cost this rank, waiting and output apart.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    pub fluid: Work,
    pub motion: Work,
    pub structure: Work,
    pub transfer: Work,
    /// The seconds outside every span.
    pub monitoring: f64,
}

impl Usage {
    pub fn so_far() -> Self {
        CLOCK.with_borrow(|clock| {
            let [_, _, _, fluid, motion, structure, transfer, ..] = clock.totals;
            Self { fluid, motion, structure, transfer, monitoring: clock.monitoring }
        })
    }

    pub fn plus(self, factor: f64, other: &Self) -> Self {
        Self {
            fluid: self.fluid.plus(factor, other.fluid),
            motion: self.motion.plus(factor, other.motion),
            structure: self.structure.plus(factor, other.structure),
            transfer: self.transfer.plus(factor, other.transfer),
            monitoring: self.monitoring + factor * other.monitoring,
        }
    }
}

/// An index into [`SPANS`], and the seconds at which that span began and ended.
pub type Interval = (u8, f64, f64);

struct Clock {
    start: Instant,
    /// Seconds from the start to the last charge.
    last: f64,
    /// Indices into [`SPANS`], outermost first, and when each was entered.
    open: Vec<(usize, f64)>,
    totals: [Work; SPANS.len()],
    monitoring: f64,
    /// For the timeline, with how many there may be.
    events: Option<(Vec<Interval>, usize)>,
}

impl Clock {
    fn charge(&mut self) {
        let (now, traffic) = (self.start.elapsed().as_secs_f64(), Traffic::take());
        let [exchanges, values, reductions] = [traffic.exchanges, traffic.values, traffic.reductions].map(|n| n as f64);
        let seconds = now - std::mem::replace(&mut self.last, now);
        let work = Work { seconds, waiting: traffic.waiting, exchanges, values, reductions };
        let phase = self.open.iter().map(|&(span, _)| span).find(|&span| span < PHASES.len());
        phase.into_iter().for_each(|phase| self.totals[phase].seconds += work.seconds);
        match self.open.last() {
            Some(&(STEPPING, _)) => self.monitoring += work.seconds,
            Some(&(span, _)) if span >= PHASES.len() && (span == OUTPUT || phase == Some(STEPPING)) => {
                self.totals[span] = self.totals[span].plus(1.0, work);
            }
            _ => {}
        }
    }
}

thread_local! {
    static CLOCK: RefCell<Clock> = RefCell::new(Clock {
        start: Instant::now(),
        last: 0.0,
        open: Vec::new(),
        totals: [Work::default(); SPANS.len()],
        monitoring: 0.0,
        events: None,
    });
}

/// For a run that starts again on other ranks.
pub fn count_stepping_as_setup() {
    CLOCK.with_borrow_mut(|clock| {
        clock.totals[SETUP].seconds += clock.totals[STEPPING].seconds;
        clock.totals[STEPPING..OUTPUT].fill(Work::default());
        clock.monitoring = 0.0;
    });
}

/// Keeps the next spans, up to this many.
pub fn record_events(most: usize) {
    CLOCK.with_borrow_mut(|clock| clock.events = Some((Vec::with_capacity(most), most)));
}

/// The spans that were kept, the seconds now, and whether later spans were lost.
pub fn take_events() -> Option<(Vec<Interval>, f64, bool)> {
    CLOCK.with_borrow_mut(|clock| {
        let (events, most) = clock.events.take()?;
        let is_full = events.len() == most;
        Some((events, clock.start.elapsed().as_secs_f64(), is_full))
    })
}

pub fn start() {
    CLOCK.with(|_| ());
    tracing::subscriber::set_global_default(Timer).expect("the timer is started once");
}

/// A span's identity is its name, so opening one allocates nothing.
pub struct Timer;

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
            clock.open.push((span.into_u64() as usize - 1, clock.last));
        });
    }

    fn exit(&self, _: &Id) {
        CLOCK.with_borrow_mut(|clock| {
            clock.charge();
            if let (Some((span, entered)), Some((events, most))) = (clock.open.pop(), &mut clock.events)
                && events.len() < *most
            {
                events.push((span as u8, entered, clock.last));
            }
        });
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
}

/// Of values that are not empty.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// This process's peak resident memory, or 0 where the system does not tell.
pub fn peak_rss_bytes() -> u64 {
    status_bytes("VmHWM")
}

/// Likewise its resident memory now.
pub fn rss_bytes() -> u64 {
    status_bytes("VmRSS")
}

fn status_bytes(name: &str) -> u64 {
    1024 * process_status(name).and_then(|value| value.strip_suffix("kB")?.trim().parse().ok()).unwrap_or(0)
}

/// One of the facts that Linux lists about this process.
pub fn process_status(name: &str) -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim().into()))
}
