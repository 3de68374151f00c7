//! The result folder: never shared with another run, and never overwritten unasked.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use aerolace_common::comm::Comm;
use aerolace_common::output::write_atomically;
use aerolace_common::{Error, Origin, Result};

use crate::cli::Options;

/// Everything that a command may write. `--overwrite` removes these and nothing else.
const ENTRIES: [&str; 22] = [
    "summary.json",
    "case.toml",
    "history.csv",
    "report.html",
    "picture.svg",
    "fluid.pvd",
    "fluid",
    "structure.pvd",
    "structure",
    "residuals.csv",
    "surface.csv",
    "pressure.csv",
    "forces.csv",
    "roots.csv",
    "flutter.csv",
    "boundary.csv",
    "plan.csv",
    "scale.csv",
    "submit.sh",
    "timeline.json",
    "runs",
    "checkpoints",
];

pub struct Folder {
    pub path: PathBuf,
    /// Held by the root until its process ends, however that happens.
    _lock: Option<File>,
}

impl Folder {
    /// Collective. With `resume`, earlier results stay, and the default folder is the latest instead of a new one.
    pub fn open(world: &Comm, options: &Options, input: &Path, resume: bool) -> Result<Self> {
        let opened = world.on_root(|| {
            let path = options.out.clone().unwrap_or_else(|| default_path(input, resume || options.overwrite));
            fs::create_dir_all(&path).map_err(|cause| Error::writing(&path, cause))?;
            let origin = Origin::file(&path);
            let is_input = |entry: &str| {
                fs::canonicalize(path.join(entry))
                    .is_ok_and(|entry| fs::canonicalize(input).is_ok_and(|input| input.starts_with(entry)))
            };
            if !resume && ENTRIES.into_iter().any(is_input) {
                return Err(origin
                    .error("the results would overwrite the case file itself", "choose another folder with `--out`"));
            }
            let lock = lock(&path)?;
            if !resume {
                clear(&path, options.overwrite)?;
            }
            Ok(Self { path, _lock: Some(lock) })
        })?;
        let path: Vec<u8> =
            world.broadcast(0, opened.as_ref().map(|folder| folder.path.clone().into_os_string().into_vec()));
        Ok(opened.unwrap_or(Self { path: OsString::from_vec(path).into(), _lock: None }))
    }

    /// The folder that [`Folder::open`] would resume.
    pub fn latest(options: &Options, input: &Path) -> PathBuf {
        options.out.clone().unwrap_or_else(|| default_path(input, true))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        write_atomically(&self.path.join(name), content)
    }
}

fn earlier_results(path: &Path) -> impl Iterator<Item = PathBuf> {
    ENTRIES.into_iter().map(|entry| path.join(entry)).filter(|entry| entry.symlink_metadata().is_ok())
}

/// `results`, `results-2` and so on, beside the case: the first that is free, or the one before it.
fn default_path(input: &Path, latest: bool) -> PathBuf {
    let named =
        |number: usize| input.with_file_name(if number == 1 { "results".into() } else { format!("results-{number}") });
    let free = (1..usize::MAX).find(|&number| earlier_results(&named(number)).next().is_none()).unwrap_or(1);
    named(if latest { (free - 1).max(1) } else { free })
}

fn lock(folder: &Path) -> Result<File> {
    let path = folder.join(".lock");
    let file = File::create(&path).map_err(|cause| Error::writing(&path, cause))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Origin::file(folder)
            .error("another run is writing to this folder", "wait for it, or choose another with `--out`")),
        // Some cluster file systems have no locks.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

fn clear(folder: &Path, overwrite: bool) -> Result<()> {
    let Some(first) = earlier_results(folder).next() else { return Ok(()) };
    if !folder.join("summary.json").exists() {
        let problem = format!("{} is in the way, and is not the result of a run", first.display());
        return Err(Origin::file(folder).error(problem, "choose another folder with `--out`"));
    }
    if !overwrite {
        return Err(Origin::file(folder).error(
            "this folder holds earlier results",
            "choose another with `--out`, or replace them with `--overwrite`",
        ));
    }
    // The summary goes last, since it marks the rest as ours.
    for entry in earlier_results(folder).collect::<Vec<_>>().into_iter().rev() {
        if entry.is_dir() { fs::remove_dir_all(&entry) } else { fs::remove_file(&entry) }
            .map_err(|cause| Error::writing(&entry, cause))?;
    }
    Ok(())
}
