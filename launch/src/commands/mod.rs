//! One module for each command.

mod check;
mod example;
mod flutter;
mod harmonic;
mod modes;
mod partition;
pub mod plan;
mod run;
pub mod scale;
mod steady;

use std::path::Path;

use aerolace_common::comm::Comm;
use aerolace_common::{Origin, Result};

use crate::cli::{Cli, Command, Options};
use crate::console::say;
use crate::job::read_case;
use crate::report;
use crate::settings::Needs;

pub fn execute(Cli { command, options }: &Cli, world: &Comm) -> Result<()> {
    if world.any(options.timeline) {
        crate::timeline::start(world);
    }
    match command {
        Command::Example { name, dir } => {
            world.on_root(|| example::execute(world, name.as_deref(), dir.as_deref(), options)).map(drop)
        }
        Command::Check { case } => check::execute(world, case, options),
        Command::Run(command) => run::execute(world, command, options),
        Command::Steady { case, elastic } => steady::execute(world, case, *elastic, options),
        Command::Modes { case, count } => modes::execute(world, case, *count as usize, options),
        Command::Flutter(search) => flutter::execute(world, search, options),
        Command::Harmonic(command) => harmonic::execute(world, command, options),
        Command::Plan(planning) => plan::execute(world, planning, options),
        Command::Scale(study) => scale::execute(world, study, options),
        Command::Partition { case, dir, ranks } => partition::execute(world, case, dir, *ranks as usize, options),
        Command::Report { dir } => world
            .on_root(|| report::write(dir))
            .map(|_| say(world, format!("Wrote {}", dir.join("report.html").display()))),
        Command::Mesh { case, file } => write_mesh(world, case, file, options),
    }
}

fn write_mesh(world: &Comm, case: &Path, file: &Path, options: &Options) -> Result<()> {
    let (_, settings) = read_case(world, case, options, Needs { fluid: true, ..Needs::NOTHING })?;
    let (_, fluid) = settings.flow.expect("the fluid is needed");
    let write = || {
        refuse_to_replace(file, options)?;
        let mesh = fluid.build_mesh()?;
        mesh.write(file)?;
        say(world, format!("Wrote {}: {} vertices and {} cells", file.display(), mesh.points.len(), mesh.cells.len()));
        Ok(())
    };
    world.on_root(write).map(drop)
}

fn refuse_to_replace(file: &Path, options: &Options) -> Result<()> {
    if file.exists() && !options.overwrite {
        return Err(
            Origin::file(file).error("this file exists", "choose another name, or replace it with `--overwrite`")
        );
    }
    Ok(())
}
