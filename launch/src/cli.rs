//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

/// Predicts flutter by coupling a compressible flow solver and a structural solver over MPI.
#[derive(Debug, Parser)]
#[command(
    name = "aerolace",
    version,
    after_help = "Start with: aerolace example panel-2d panel && aerolace run panel/case.toml"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// Overrides a case key, as in flow.mach=2.1. Repeatable
    #[arg(long, global = true, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The result folder [default: a new `results` folder beside the case]
    #[arg(long, global = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replaces earlier results, or an existing example or mesh file
    #[arg(long, global = true)]
    pub overwrite: bool,
    /// Starts mpirun with this many ranks
    #[arg(short = 'n', global = true, value_name = "RANKS", value_parser = clap::value_parser!(u32).range(1..))]
    pub processes: Option<u32>,
    /// Under mpirun, pins these ranks to one field
    #[arg(long, global = true)]
    pub role: Option<Role>,
    /// Also writes timeline.json, each rank's activity, for ui.perfetto.dev
    #[arg(long, global = true)]
    pub timeline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
pub enum Role {
    Fluid,
    Structure,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Lists the bundled cases, or writes one out as DIR/case.toml
    Example { name: Option<String>, dir: Option<PathBuf> },
    /// Reads and checks everything without stepping
    Check { case: PathBuf },
    /// Finds the steady flow about the initial shape, then the coupled response
    Run(Run),
    /// Finds the steady flow on the rigid shape
    Steady {
        case: PathBuf,
        /// Finds the static aeroelastic equilibrium instead
        #[arg(long)]
        elastic: bool,
    },
    /// Finds the natural modes of a case's structure, or of a Nastran deck
    Modes {
        #[arg(value_name = "CASE|DECK")]
        case: PathBuf,
        #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u32).range(1..=1000))]
        count: u32,
    },
    /// Finds where the growth rate crosses zero
    Flutter(Flutter),
    /// Solves the linearised flow for harmonic motion, and finds flutter in the frequency domain
    Harmonic(Harmonic),
    /// Measures the costs, and advises scheme, placement and split for a number of ranks
    Plan(Planning),
    /// Runs a scaling study, or writes it as Slurm jobs
    Scale(Scale),
    /// Divides the fluid mesh once, for runs that name DIR in parallel.partition
    Partition {
        case: PathBuf,
        dir: PathBuf,
        /// The fluid's ranks
        #[arg(long, value_name = "N", value_parser = rank_count())]
        ranks: u32,
    },
    /// Writes report.html for a result folder
    Report { dir: PathBuf },
    /// Writes the fluid mesh as .su2, .msh or .vtu
    Mesh { case: PathBuf, file: PathBuf },
}

#[derive(Debug, Args)]
pub struct Run {
    pub case: PathBuf,
    /// Continues the run in the result folder from its newest checkpoint
    #[arg(long)]
    pub resume: bool,
    /// Writes a checkpoint and stops before this much time has passed, as in 50m or 1:30:00
    #[arg(long, value_name = "TIME", value_parser = crate::checkpoints::parse_walltime)]
    pub walltime: Option<f64>,
}

#[derive(Debug, Args)]
pub struct Flutter {
    pub case: PathBuf,
    /// Any numeric case key, or dynamic-pressure (at fixed Mach number and density)
    #[arg(long, value_name = "KEY")]
    pub vary: String,
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    pub from: f64,
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    pub to: f64,
    /// Traces a boundary over these values. Several lists of equal length advance together
    #[arg(long, value_name = "KEY=V1,V2,…")]
    pub over: Vec<String>,
    /// The relative precision wanted of the crossing
    #[arg(long, default_value_t = 0.002)]
    pub tolerance: f64,
    /// Reuses the finished runs of the search in the result folder
    #[arg(long)]
    pub resume: bool,
    /// Estimates the crossing in the frequency domain first, and confirms it with a run on each side
    #[arg(long)]
    pub harmonic: bool,
}

#[derive(Debug, Args)]
pub struct Harmonic {
    pub case: PathBuf,
    /// Searches this key, as flutter does [default: dynamic pressures up to four times the case's]
    #[arg(long, value_name = "KEY", requires_all = ["from", "to"])]
    pub vary: Option<String>,
    #[arg(long, value_name = "A", allow_negative_numbers = true, requires = "vary")]
    pub from: Option<f64>,
    #[arg(long, value_name = "B", allow_negative_numbers = true, requires = "vary")]
    pub to: Option<f64>,
    /// Traces a boundary over these values. Several lists of equal length advance together
    #[arg(long, value_name = "KEY=V1,V2,…", requires = "vary")]
    pub over: Vec<String>,
    /// The relative precision wanted of the crossing
    #[arg(long, default_value_t = 0.001)]
    pub tolerance: f64,
}

#[derive(Debug, Args)]
pub struct Planning {
    pub case: PathBuf,
    /// The ranks to plan for, however many measure the costs
    #[arg(long, value_name = "N", value_parser = rank_count())]
    pub ranks: u32,
    /// Of a short message [default: measured with -n, otherwise 2e-6]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub latency: Option<f64>,
    /// For each rank [default: measured with -n, otherwise 1e10]
    #[arg(long, value_name = "BYTES/S", allow_negative_numbers = true)]
    pub bandwidth: Option<f64>,
    /// How many steps to time [default: 100, or as many as take 20 s]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    pub steps: Option<u32>,
}

#[derive(Debug, Args)]
pub struct Scale {
    pub case: PathBuf,
    #[arg(long, value_name = "N1,N2,…", value_delimiter = ',', value_parser = rank_count())]
    #[arg(required_unless_present = "collect")]
    pub ranks: Vec<u32>,
    /// [default: the case's]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    pub schemes: Vec<String>,
    /// Each is shared, split, auto, or a number of ranks for the structure
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', default_value = "shared,split")]
    pub splits: Vec<String>,
    /// Values of coupling.step. An explicit fluid subcycles to fill each [default: the case's]
    #[arg(long, value_name = "DT1,DT2,…", value_delimiter = ',')]
    pub steps: Vec<f64>,
    /// Values of coupling.subcycles [default: the case's]
    #[arg(long, value_name = "N1,N2,…", value_delimiter = ',')]
    pub subcycles: Vec<u32>,
    /// Refines the meshes, to keep the vertices of each rank
    #[arg(long)]
    pub weak: bool,
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=100))]
    pub repeats: u32,
    /// The relative error at which schemes are compared
    #[arg(long, default_value_t = 0.01)]
    pub accuracy: f64,
    /// Leaves out the reference run, and so the errors
    #[arg(long)]
    pub no_reference: bool,
    /// Writes job scripts instead of running
    #[arg(long)]
    pub slurm: bool,
    /// Reads the finished runs of the study in the result folder
    #[arg(long)]
    #[arg(conflicts_with_all = ["ranks", "schemes", "splits", "steps", "subcycles", "weak", "repeats"])]
    #[arg(conflicts_with_all = ["accuracy", "no_reference", "slurm"])]
    pub collect: bool,
}

fn rank_count() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=100_000)
}
