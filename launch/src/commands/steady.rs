//! `aerolace steady`.

use std::path::Path;

use aerolace_common::Result;
use aerolace_common::comm::Comm;
use aerolace_coupler::Fluid;
use tracing::info_span;

use crate::cli::Options;
use crate::console::{counted, rounded};
use crate::job::{Job, introduce, read_case, steady_state};
use crate::monitor::Monitor;
use crate::results::{FieldFiles, Folder, Summary, Table};
use crate::settings::Needs;
use crate::simulation::Simulation;

pub fn execute(world: &Comm, file: &Path, is_elastic: bool, options: &Options) -> Result<()> {
    let (_, mut settings) =
        read_case(world, file, options, Needs { structure: is_elastic, coupling: false, ..Needs::A_RUN })?;
    if is_elastic {
        settings.need_response("steady --elastic")?;
    } else if settings.motion.is_none() && settings.flow.is_some() {
        (settings.structure, settings.probes) = (None, Vec::new());
    }
    let folder = Folder::open(world, options, file, false)?;
    let mut simulation = Simulation::new(world, &settings, options.role)?;
    introduce(&simulation, &settings);
    let mut job = Job::begin(&simulation, folder, Summary::new("steady"), &settings)?;

    let mut verdict = info_span!("steady").in_scope(|| converge(&mut simulation))?;
    let mut monitor = Monitor::new(&simulation, &settings);
    monitor.measure(&simulation, false);
    (job.summary.steady, job.summary.forces, job.summary.probes) =
        (steady_state(&simulation), monitor.forces(), monitor.probes());
    if let Some(forces) = job.summary.forces {
        verdict += &format!("\nCL {:.5}, CD {:.5}, CM {:.5}.", forces.cl, forces.cd, forces.cm);
    }
    for probe in &job.summary.probes {
        verdict +=
            &format!("\nProbe {} has moved by ({}).", probe.name, probe.displacement.map(|u| rounded(u, 5)).join(", "));
    }
    job.summary.verdict = Some(verdict);

    let residuals = simulation.share(simulation.fluid.as_ref().map(|fluid| fluid.convergence().residuals.clone()));
    let table = Table::to_csv(&["iteration", "residual"], residuals.into_iter().flatten().enumerate());
    world.on_root(|| settings.flow.as_ref().map_or(Ok(()), |_| job.folder.write("residuals.csv", table)))?;
    if settings.output.every > 0 {
        info_span!("output")
            .in_scope(|| FieldFiles::new(&simulation, &job.folder.path).write(&mut simulation, 0.0, 0.0))?;
    }
    job.finish(&mut simulation)
}

fn converge(simulation: &mut Simulation) -> Result<String> {
    if simulation.coupler.is_some() {
        let iterations = simulation.coupled(|coupler, fields| coupler.equilibrate(fields))?;
        return Ok(format!("The flow and the structure came to equilibrium in {}.", counted(iterations, "iteration")));
    }
    let Some(fluid) = &mut simulation.fluid else {
        simulation.equilibrate()?;
        return Ok("The structure has come to equilibrium under its own loads, with no flow.".into());
    };
    match &mut simulation.prescribed {
        Some(prescribed) => prescribed.start(fluid)?,
        None => fluid.settle(&vec![[0.0; 3]; fluid.load().len()])?,
    }
    Ok(match steady_state(simulation).filter(|steady| steady.iterations > 0) {
        Some(steady) => format!(
            "The flow converged by {:.1} orders in {}.",
            -steady.residual.log10(),
            counted(steady.iterations, "iteration")
        ),
        None => "The uniform free stream is the steady flow.".into(),
    })
}
