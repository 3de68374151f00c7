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
    Run { case: PathBuf },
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
    /// Writes report.html for a result folder
    Report { dir: PathBuf },
    /// Writes the fluid mesh as .su2, .msh or .vtu
    Mesh { case: PathBuf, file: PathBuf },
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
}
