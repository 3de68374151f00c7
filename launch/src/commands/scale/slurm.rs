//! A study as Slurm jobs.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use aerolace_common::Result;

use super::design::Task;
use crate::results::Folder;

const SUBMIT: &str = r#"#!/bin/sh
# Submits every job of the study. Its arguments go to sbatch, as in: sh submit.sh --time=30 --partition=short
set -e
cd "$(dirname "$0")/runs"
for job in *.sbatch; do
    sbatch "$@" "$job"
done
"#;

/// One job for each task, so that each asks for no more ranks than it uses.
pub fn write(folder: &Folder, runs: &Path, program: &Path, tasks: &[Task]) -> Result<()> {
    for task @ Task { name, title, ranks, .. } in tasks {
        let mut script = format!(
            "#!/bin/sh\n#SBATCH --job-name=aerolace-{name}\n#SBATCH --ntasks={ranks}\n#SBATCH --exclusive\n\
             #SBATCH --output={name}.log\n# {title}\nexec srun --ntasks={ranks} --cpu-bind=cores"
        )
        .into_bytes();
        for word in std::iter::once(program.into()).chain(task.arguments(runs)) {
            script.extend(quoted(&word));
        }
        script.push(b'\n');
        folder.write(&format!("runs/{name}.sbatch"), script)?;
    }
    folder.write("submit.sh", SUBMIT)
}

/// After a space, as one word of the shell whatever it holds.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_bytes().split(|&byte| byte == b'\'').collect();
    [b" '", &pieces.join(&br"'\''"[..])[..], b"'"].concat()
}
