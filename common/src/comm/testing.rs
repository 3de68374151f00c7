//! Runs a unit test on several real MPI ranks.

use std::process::Command;

use super::{Comm, Session, abort, local_mpirun};

/// An `mpirun` that stays on this machine and gives up on a hung job.
pub fn mpirun(ranks: usize) -> Command {
    let mut command = local_mpirun(ranks);
    command.env("MPIEXEC_TIMEOUT", "600").env("OMPI_MCA_oob_tcp_if_include", "lo");
    command.env("OMPI_MCA_pml", "ob1").env("OMPI_MCA_btl", "self,vader");
    command
}

/// Starts the calling test again under `mpirun`, where it runs `body` on the world. Call it once in a test.
pub fn on_ranks(ranks: usize, body: impl FnOnce(&Comm)) {
    const FINISHED: &str = "all ranks finished";
    if Session::is_launched() {
        let session = Session::start();
        std::panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}");
            abort(101);
        }));
        let world = session.world();
        assert_eq!(world.size(), ranks);
        body(&world);
        world.barrier();
        println!("{FINISHED}");
        return;
    }
    let test = std::thread::current().name().expect("the harness names the thread after the test").to_owned();
    let output = mpirun(ranks)
        .arg(std::env::current_exe().expect("the test binary has a path"))
        .args([&test, "--exact", "--nocapture", "--include-ignored"])
        .output()
        .expect("mpirun is installed");
    let printed = String::from_utf8_lossy(&output.stdout);
    println!("{printed}");
    assert!(output.status.success() && printed.contains(FINISHED), "{}", String::from_utf8_lossy(&output.stderr));
}
