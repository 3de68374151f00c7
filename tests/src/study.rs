//! A case in a scratch folder, and commands on it.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

use aerolace_common::comm::testing::mpirun;
use tempfile::TempDir;

use crate::{Outcome, Running};

/// The one that Cargo built beside this test.
pub fn binary() -> PathBuf {
    let test = std::env::current_exe().expect("the test has a path");
    let binary = test.ancestors().nth(2).expect("tests are in target/PROFILE/deps").join("aerolace");
    assert!(binary.exists(), "build the binary first, as `make test` does");
    binary
}

/// Clones share the folder, so one case can be run with many settings.
#[derive(Clone)]
pub struct Study {
    folder: Rc<TempDir>,
    overrides: Vec<String>,
    ranks: usize,
}

impl Study {
    pub fn new(case: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::Builder::new().prefix("aérolace test ").tempdir().expect("there is a scratch folder");
        let study = Self { folder: Rc::new(folder), overrides: Vec::new(), ranks: 1 };
        study.write("case.toml", case);
        study
    }

    /// A bundled case, without field files.
    pub fn example(name: &str) -> Self {
        Self::new(Self::text_of(name)).set("output.every", 0)
    }

    /// The tiny case of format 1, with its mesh, deck and checkpoints.
    pub fn fixture() -> Self {
        let (study, folder) = (Self::new(""), Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1"));
        for file in std::fs::read_dir(folder).expect("the fixture exists").flatten() {
            study.write(&file.file_name().to_string_lossy(), std::fs::read(file.path()).expect("it can be read"));
        }
        study
    }

    pub fn text_of(example: &str) -> String {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(example).join("case.toml");
        std::fs::read_to_string(file).expect("the example exists")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).expect("the scratch folder takes files");
    }

    pub fn set(&self, key: &str, value: impl Display) -> Self {
        let mut study = self.clone();
        study.overrides.extend(["--set".into(), format!("{key}={value}")]);
        study
    }

    /// More than one starts `mpirun`.
    pub fn on_ranks(&self, ranks: usize) -> Self {
        Self { ranks, ..self.clone() }
    }

    /// `aerolace VERB case.toml REST --set …` in the study's folder, for `line` = "VERB REST".
    pub fn command(&self, line: &str) -> Command {
        let mut command = if self.ranks > 1 { mpirun(self.ranks) } else { Command::new(binary()) };
        if self.ranks > 1 {
            command.arg(binary());
        }
        command.current_dir(self.folder.path()).args(self.arguments(line));
        command
    }

    pub fn arguments(&self, line: &str) -> Vec<String> {
        let mut words: Vec<String> = line.split(' ').map(str::to_owned).collect();
        words.insert(1, "case.toml".into());
        [words, self.overrides.clone()].concat()
    }

    /// Runs with a result folder of its own, whatever comes of it.
    pub fn attempt(&self, line: &str) -> Outcome {
        let out = (0..usize::MAX)
            .map(|number| self.path(&format!("out-{number}")))
            .find(|out| !out.exists())
            .expect("a name is free");
        self.outcome(self.command(line).arg("--out").arg(&out), out.clone())
    }

    /// Runs a command whose results go to `out`.
    pub fn outcome(&self, command: &mut Command, out: PathBuf) -> Outcome {
        Outcome::new(
            command.current_dir(self.folder.path()).output().expect("the command starts"),
            out,
            self.folder.clone(),
        )
    }

    pub fn resume(&self, out: &Path) -> Outcome {
        self.outcome(self.command("run --resume").arg("--out").arg(out), out.to_owned())
    }

    /// Starts a command whose results go to `out`, inside the study's folder.
    pub fn start(&self, line: &str, out: &str) -> Running {
        Running::new(self.command(line).args(["--out", out]), self.path(out), self.folder.clone())
    }

    /// As [`Study::attempt`], but it must succeed.
    pub fn execute(&self, line: &str) -> Outcome {
        self.attempt(line).succeeded()
    }

    pub fn run(&self) -> Outcome {
        self.execute("run")
    }
}
