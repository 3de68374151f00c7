//! Starting and ending MPI.

use std::process::Command;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use super::{Comm, election};

/// Open MPI, the PMIx and PMI launchers (srun, Hydra) and MVAPICH each set one of these.
const LAUNCHER_VARIABLES: [&str; 5] =
    ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];

/// Keeps MPI initialised. Drop it last, after every [`Comm`].
pub struct Session {
    universe: Option<Universe>,
}

impl Session {
    /// Whether `mpirun`, `srun` or the like started this process.
    pub fn is_launched() -> bool {
        LAUNCHER_VARIABLES.iter().any(|name| std::env::var_os(name).is_some())
    }

    /// Initialises MPI under a launcher. A process started directly never touches it.
    pub fn start() -> Self {
        let universe = Self::is_launched().then(mpi::initialize).flatten();
        election::open_channel(universe.as_ref().map(|universe| universe.world().duplicate()));
        Self { universe }
    }

    pub fn world(&self) -> Comm {
        self.universe.as_ref().map_or_else(Comm::single, |universe| Comm::wrap(universe.world()))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        election::open_channel(None);
    }
}

/// Ends every rank now, with this exit status.
pub fn abort(status: u8) -> ! {
    if Session::is_launched() && mpi::environment::is_initialized() && !mpi::environment::is_finalized() {
        SimpleCommunicator::world().abort(status.into());
    }
    std::process::exit(status.into())
}

/// `mpirun -np ranks`, allowed to run as root and to start more ranks than there are cores.
///
/// The settings go through the environment, where the user's own win and other MPIs ignore them.
pub fn local_mpirun(ranks: usize) -> Command {
    let mut command = Command::new(std::env::var_os("AEROLACE_MPIRUN").unwrap_or_else(|| "mpirun".into()));
    let settings = [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        // Two runs side by side would otherwise bind to the same cores.
        ("OMPI_MCA_hwloc_base_binding_policy", "none"),
        // Our own message says why a run ended.
        ("OMPI_MCA_orte_execute_quiet", "1"),
    ];
    command.envs(settings.into_iter().filter(|(name, _)| std::env::var_os(name).is_none()));
    command.arg("-np").arg(ranks.to_string());
    command
}
