//! `aerolace scale`: each point of a study is an ordinary run, started here or through Slurm.

mod collect;
mod design;
mod slurm;
mod words;

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use aerolace_common::comm::{Comm, Session};
use aerolace_common::{Error, Origin, Result};

use design::Task;
pub use words::table;

use crate::cli::{Options, Scale};
use crate::console::{counted, say, say_table};
use crate::job::read_case;
use crate::report;
use crate::results::{Folder, PointStatus, Status, Summary, rows_to_csv};
use crate::settings::Needs;

pub fn execute(world: &Comm, command: &Scale, options: &Options) -> Result<()> {
    if Session::is_launched() {
        let remedy = "start it directly, without `-n` or mpirun, and name the rank counts in `--ranks`";
        return Err(Origin::default().error("`scale` starts its own runs", remedy));
    }
    if command.collect {
        let summary = Summary::read(&Folder::latest(options, &command.case))?;
        if summary.scaling.is_none() {
            let origin = Origin::file(&Folder::latest(options, &command.case));
            return Err(origin.error("this folder holds no scaling study", "name the study's folder with `--out`"));
        }
        return conclude(world, &Folder::open(world, options, &command.case, true)?, summary);
    }
    let (case, settings) = read_case(world, &command.case, options, Needs::EVERYTHING)?;
    let (scaling, tasks) = design::study(&case, &settings, command, options)?;
    let folder = Folder::open(world, options, &command.case, false)?;
    let summary = Summary { title: settings.title.clone(), scaling: Some(scaling), ..Summary::new("scale") };
    summary.write(&folder.path)?;
    folder.write("case.toml", &settings.as_run)?;
    let runs = std::path::absolute(folder.path.join("runs")).and_then(|runs| fs::create_dir_all(&runs).map(|()| runs));
    let runs = runs.map_err(|cause| Error::writing(&folder.path, cause))?;
    let program = std::env::current_exe().map_err(|cause| Error::System(format!("cannot find aerolace: {cause}")))?;

    if command.slurm {
        slurm::write(&folder, &runs, &program, &tasks)?;
        Summary { status: Status::Stopped, error: None, ..summary }.write(&folder.path)?;
        let (folder, case) = (folder.path.display(), command.case.display());
        say(world, format!("Wrote {}. Submit them with: sh {folder}/submit.sh", counted(tasks.len(), "job script")));
        say(world, format!("When they have run: aerolace scale {case} --collect --out {folder}"));
        return Ok(());
    }
    for (index, task) in tasks.iter().enumerate() {
        say(world, format!("  {} of {}: {}, on {}", index + 1, tasks.len(), task.title, counted(task.ranks, "rank")));
        match run(&program, &runs, task)? {
            // The first to build the case finds its mistakes, which all the others would repeat.
            Some((2, message)) if index == 0 => {
                let (problem, remedy) = message.split_once("\n  help: ").unwrap_or((&message, "correct the case"));
                return Err(Origin::default().error(problem, remedy));
            }
            Some((_, message)) => say(world, format!("    failed: {}", message.lines().next().unwrap_or_default())),
            None => {}
        }
    }
    conclude(world, &folder, summary)
}

/// The exit status and message of a run that fails.
fn run(program: &Path, runs: &Path, task: &Task) -> Result<Option<(i32, String)>> {
    let log = runs.join(format!("{}.log", task.name));
    let status = File::create(&log).and_then(|file| {
        let mut command = Command::new(program);
        command.args(task.arguments(runs)).arg("-n").arg(task.ranks.to_string());
        command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file).status()
    });
    let status = status.map_err(|cause| Error::System(format!("cannot start the run {}: {cause}", log.display())))?;
    let message = || {
        let printed = fs::read_to_string(&log).unwrap_or_default();
        printed.split_once("error: ").map_or(format!("see {}", log.display()), |(_, message)| message.trim().into())
    };
    Ok((!status.success()).then(|| (status.code().unwrap_or(1), message())))
}

fn conclude(world: &Comm, folder: &Folder, mut summary: Summary) -> Result<()> {
    let mut scaling = summary.scaling.take().expect("the summary is that of a study");
    summary.warnings = collect::results(&mut scaling, &folder.path.join("runs"));
    summary.warnings.extend(words::warnings(&scaling));
    summary.verdict = words::verdict(&scaling);
    let count = |status| scaling.points.iter().filter(|point| point.status == status).count();
    let failure = (count(PointStatus::Failed) == scaling.points.len())
        .then(|| Error::computation("every run of the study failed", "see the logs in its `runs` folder"));
    summary.error = failure.as_ref().map(Error::to_string);
    summary.status = match count(PointStatus::Missing) {
        _ if failure.is_some() => Status::Failed,
        0 => Status::Finished,
        _ => Status::Stopped,
    };
    say(world, format!("\n{} scaling, the time of a step:", if scaling.weak { "Weak" } else { "Strong" }));
    say_table(world, table(&scaling));
    summary.verdict.iter().for_each(|verdict| say(world, format!("\n{verdict}")));
    summary.warnings.iter().for_each(|warning| say(world, format!("warning: {warning}")));
    folder.write("scale.csv", rows_to_csv(&scaling.points))?;
    Summary { scaling: Some(scaling), ..summary }.write(&folder.path)?;
    report::write(&folder.path)?;
    say(world, format!("\nThe results are in {}: scale.csv, and plots in report.html.", folder.path.display()));
    failure.map_or(Ok(()), Err)
}
