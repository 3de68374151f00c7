//! The folder `checkpoints`, which keeps the newest and the one before it.

use std::fs;
use std::path::{Path, PathBuf};

use aerolace_common::checkpoint::Archive;
use aerolace_common::comm::Comm;
use aerolace_common::{Error, Origin, Result};

use crate::results::{Status, Summary, Table};

/// The first checkpoint follows the few steps that may be timed to choose a placement.
const ROWS_BEFORE_A_CHECKPOINT: usize = 10;

pub struct Shelf {
    world: Comm,
    folder: PathBuf,
    /// The step of the newest one that is known to be sound.
    pub newest: Option<usize>,
}

/// A checkpoint to resume from.
pub struct Found {
    pub archive: Archive,
    pub file: PathBuf,
    /// One for each newer checkpoint that cannot be used.
    pub warnings: Vec<String>,
}

impl Shelf {
    pub fn new(world: &Comm, results: &Path) -> Self {
        Self { world: world.clone(), folder: results.join("checkpoints"), newest: None }
    }

    fn file(&self, step: usize) -> PathBuf {
        self.folder.join(format!("step-{step:09}.bin"))
    }

    /// Collective. The older ones go only once this one is on the disk.
    pub fn put(&mut self, step: usize, archive: Archive) -> Result<()> {
        self.world.on_root(|| fs::create_dir_all(&self.folder).map_err(|cause| Error::writing(&self.folder, cause)))?;
        archive.write(&self.file(step))?;
        let kept = [Some(step), self.newest.replace(step)].map(|step| step.map(|step| self.file(step)));
        let mut spare =
            self.files().into_iter().map(|(_, file)| file).filter(|file| !kept.contains(&Some(file.clone())));
        self.world.on_root(|| {
            spare.try_for_each(|file| fs::remove_file(&file).map_err(|cause| Error::writing(&file, cause)))
        })?;
        Ok(())
    }

    /// Collective. The newest sound checkpoint, or `None` if the run died before it had anything to lose.
    pub fn find(&mut self) -> Result<Option<Found>> {
        let whole = self.files().into_iter().filter(|(step, file)| *file == self.file(*step));
        let steps: Vec<usize> = self.world.broadcast(0, Some(whole.map(|(step, _)| step).rev().collect()));
        let mut faults: Vec<Error> = Vec::new();
        for step in steps {
            let file = self.file(step);
            match Archive::open(&self.world, &file) {
                Err(fault) => faults.push(fault),
                Ok(archive) => {
                    self.newest = Some(step);
                    let warn = |fault: &Error| {
                        format!(
                            "{}. The run went back to step {step}.",
                            fault.to_string().lines().next().unwrap_or_default()
                        )
                    };
                    return Ok(Some(Found { archive, file, warnings: faults.iter().map(warn).collect() }));
                }
            }
        }
        if let Some(fault) = faults.into_iter().next() {
            return Err(fault);
        }
        self.world.on_root(|| self.check_unstarted()).map(|_| None)
    }

    fn check_unstarted(&self) -> Result<()> {
        let results = self.folder.parent().expect("it is inside the results");
        let rows = Table::read(&results.join("history.csv"))?.and_then(|table| Some(table.column("step")?.len()));
        let has_died =
            Summary::read(results).is_ok_and(|summary| summary.command == "run" && summary.status == Status::Failed);
        if has_died && rows.unwrap_or(0) <= ROWS_BEFORE_A_CHECKPOINT {
            return Ok(());
        }
        Err(Origin::file(results).error(
            "there is no checkpoint here to resume from",
            "name the run's folder with `--out`, or leave out `--resume` to start from the beginning",
        ))
    }

    /// On the root, the checkpoints and any drafts of them, by step.
    fn files(&self) -> Vec<(usize, PathBuf)> {
        let entries =
            self.world.is_root().then(|| fs::read_dir(&self.folder)).into_iter().flatten().flatten().flatten();
        let mut files = Vec::from_iter(entries.filter_map(|entry| {
            let name = entry.file_name();
            let step = name.to_str()?.trim_end_matches(".part").strip_prefix("step-")?.strip_suffix(".bin")?;
            Some((step.parse().ok()?, entry.path()))
        }));
        files.sort();
        files
    }
}
