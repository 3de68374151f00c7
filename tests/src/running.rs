//! A command that is still going, and signals to the processes that it started.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::Outcome;

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Running {
    child: Option<Child>,
    pub out: PathBuf,
    scratch: Rc<TempDir>,
}

/// A shell that waits to be told a signal, since starting one takes longer than writing a small checkpoint.
pub struct Target(Child);

impl Target {
    fn new(id: u32) -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("read name && kill -s $name {id}")]).stdin(Stdio::piped()).stderr(Stdio::null());
        Self(shell.spawn().expect("there is a shell"))
    }

    /// By its name without `SIG`.
    pub fn send(mut self, signal: &str) {
        writeln!(self.0.stdin.take().expect("it is piped"), "{signal}").expect("the shell listens");
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

impl Running {
    pub(crate) fn new(command: &mut Command, out: PathBuf, scratch: Rc<TempDir>) -> Self {
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        Self { child: Some(child.expect("the command starts")), out, scratch }
    }

    /// Whether the result folder `is_ready` before the command ends.
    pub fn wait_until(&mut self, is_ready: impl Fn(&Path) -> bool) -> bool {
        let (start, child) = (Instant::now(), self.child.as_mut().expect("it has not finished"));
        while child.try_wait().expect("it is our child").is_none() {
            if is_ready(&self.out) {
                return true;
            }
            assert!(start.elapsed() < PATIENCE, "the command hangs");
            std::thread::sleep(Duration::from_micros(200));
        }
        false
    }

    pub fn wait_for_rows(&mut self, rows: usize) {
        self.wait_until(|out| {
            std::fs::read_to_string(out.join("history.csv")).is_ok_and(|text| text.lines().count() > rows)
        });
    }

    /// The process that was started: `mpirun`, or the only rank.
    pub fn launcher(&self) -> Target {
        Target::new(self.id())
    }

    /// One of the children of our `mpirun`, which starts the ranks in order. `None` once they have ended.
    pub fn rank(&self, rank: usize) -> Option<Target> {
        let parent = format!("\nPPid:\t{}\n", self.id());
        let is_child = |id: &u32| {
            std::fs::read_to_string(format!("/proc/{id}/status")).is_ok_and(|status| status.contains(&parent))
        };
        let processes = std::fs::read_dir("/proc").expect("this is Linux").flatten();
        let mut children: Vec<u32> =
            processes.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).filter(is_child).collect();
        children.sort_unstable();
        children.get(rank).map(|&id| Target::new(id))
    }

    pub fn finish(mut self) -> Outcome {
        self.wait_until(|_| false);
        let output = self.child.take().expect("it has not finished").wait_with_output().expect("it is our child");
        Outcome::new(output, self.out.clone(), self.scratch.clone())
    }

    fn id(&self) -> u32 {
        self.child.as_ref().expect("it has not finished").id()
    }
}

/// A test that fails leaves no run behind.
impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take()
            && child.try_wait().is_ok_and(|status| status.is_none())
        {
            Target::new(child.id()).send("TERM");
            let _ = child.wait();
        }
    }
}
