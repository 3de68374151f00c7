//! Tells when a run must stop, or has gone long enough without a checkpoint.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use aerolace_common::comm::Comm;
use serde::{Deserialize, Serialize};

use crate::timing::Seconds;

const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(600);
/// Looking for a file is slow on a cluster's disks.
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// For the launcher's own start and end: this share of the wall time, up to a minute.
const MARGIN: f64 = 0.05;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Stop {
    Walltime,
    Signal,
    File,
}

impl Stop {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Walltime => "before the wall time ran out",
            Self::Signal => "on SIGUSR1",
            Self::File => "on finding the file STOP",
        }
    }
}

pub struct Alarm {
    world: Comm,
    is_signalled: Arc<AtomicBool>,
    /// On the root, once there is a result folder.
    stop_file: Option<PathBuf>,
    /// In seconds from the start of the process.
    deadline: Option<f64>,
    goes_by_clock: bool,
    stop: Option<Stop>,
    longest_step: Duration,
    longest_checkpoint: Duration,
    stepped: Option<Instant>,
    looked: Option<Instant>,
    saved: Instant,
}

impl Alarm {
    /// From now on SIGUSR1 no longer ends this process.
    pub fn new(world: &Comm, walltime: Option<f64>) -> Self {
        let is_signalled = Arc::default();
        signal_hook::flag::register(signal_hook::consts::SIGUSR1, Arc::clone(&is_signalled)).expect("it can be caught");
        Self {
            world: world.clone(),
            is_signalled,
            stop_file: None,
            deadline: walltime.map(|seconds| seconds - (MARGIN * seconds).min(60.0)),
            goes_by_clock: false,
            stop: None,
            longest_step: Duration::ZERO,
            longest_checkpoint: Duration::ZERO,
            stepped: None,
            looked: None,
            saved: Instant::now(),
        }
    }

    pub fn watch(&mut self, folder: &Path, goes_by_clock: bool) {
        (self.stop_file, self.goes_by_clock) = (self.world.is_root().then(|| folder.join("STOP")), goes_by_clock);
    }

    /// Whether this rank wants a checkpoint. Call it once between any two steps.
    pub fn rings(&mut self) -> bool {
        let now = Instant::now();
        let step = self.stepped.replace(now).map(|before| now - before);
        self.longest_step = self.longest_step.max(step.unwrap_or_default());
        // Another step, the checkpoint and the report must fit, even if they are slower than ever before.
        let reserve = (2 * self.longest_step + 3 * self.longest_checkpoint).as_secs_f64();
        if self.is_signalled.load(Ordering::Relaxed) {
            self.stop = Some(Stop::Signal);
        } else if self.deadline.is_some_and(|deadline| Seconds::measured().wall + reserve > deadline) {
            self.stop = Some(Stop::Walltime);
        } else if self.looked.is_none_or(|looked| now - looked > BETWEEN_LOOKS) {
            self.looked = Some(now);
            self.stop = self.stop_file.as_ref().filter(|file| file.exists()).map(|_| Stop::File);
        }
        self.stop.is_some() || (self.goes_by_clock && now - self.saved > BETWEEN_CHECKPOINTS)
    }

    /// Collective. Why the run must stop, if it must. A `STOP` file is used up.
    pub fn stop(&self) -> Option<Stop> {
        let stop = self.world.all_gather(self.stop).into_iter().flatten().next()?;
        // One that cannot be removed stops the next run too, which then says why.
        let _ = self.stop_file.as_ref().map(std::fs::remove_file);
        Some(stop)
    }

    pub fn has_saved(&mut self, start: Instant) {
        (self.saved, self.longest_checkpoint) = (Instant::now(), self.longest_checkpoint.max(start.elapsed()));
    }
}

/// Seconds, from `90`, `90s`, `50m`, `1.5h`, `1d12h` or `1:30:00`.
pub fn parse_walltime(text: &str) -> Result<f64, &'static str> {
    let text = match text.trim().split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => format!("{hours}h{minutes}m{seconds}s"),
        _ if text.parse::<f64>().is_ok() => format!("{text}s"),
        _ => text.trim().to_lowercase().replace("min", "m"),
    };
    let seconds = |part: &str| {
        let units = [('s', 1.0), ('m', 60.0), ('h', 3600.0), ('d', 86_400.0)];
        let (number, unit) = units.into_iter().find_map(|(name, unit)| Some((part.strip_suffix(name)?, unit)))?;
        number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0).map(|number| number * unit)
    };
    let total: Option<f64> = text.split_inclusive(char::is_alphabetic).map(seconds).sum();
    total.filter(|total| total.is_finite() && *total > 0.0).ok_or("give a duration such as 90s, 50m, 1h30m or 1:30:00")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_times_are_read_or_refused() {
        for text in ["5400", "5400s", "90m", "90 min", "1.5H", "1h30m", "1:30:00", "0.0625d"] {
            assert_eq!(parse_walltime(text), Ok(5400.0), "{text}");
        }
        for text in ["", "0", "-5m", "nan", "inf", "1h30", "30:00", "5 years", "é"] {
            assert!(parse_walltime(text).is_err(), "{text}");
        }
    }
}
