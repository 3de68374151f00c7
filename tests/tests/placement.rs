//! One result, however the ranks are started and placed.

use std::process::Command;

use aerolace_common::comm::testing::mpirun;
use aerolace_tests::{Outcome, Study, binary, mismatch};

fn agrees_on_every_placement(case: &Study, probe: &str) {
    let alone = case.run().history(probe);
    for (placement, fluid, structure) in [("split", 1, 1), ("split", 3, 2), ("shared", 4, 4)] {
        let placed = case.set("parallel.placement", placement);
        let outcome = match placement {
            "split" => placed.set("parallel.structure_ranks", structure).on_ranks(fluid + structure).run(),
            _ => placed.on_ranks(fluid).run(),
        };
        assert_placed(&outcome, placement, fluid, structure);
        let difference = mismatch(&outcome.history(probe), &alone);
        println!("{probe}, {placement} {fluid} and {structure}: {difference:.1e}");
        assert!(difference < 1e-6);
    }
}

fn assert_placed(outcome: &Outcome, placement: &str, fluid: usize, structure: usize) {
    assert_eq!(outcome.part("/ranks/placement"), placement);
    assert_eq!([outcome.part("/ranks/fluid"), outcome.part("/ranks/structure")], [fluid, structure]);
}

fn short_panel(example: &str) -> Study {
    Study::example(example).set("fluid.mesh.refine", 0.3).set("structure.subdomains", 4).set("coupling.end", 0.008)
}

#[test]
fn a_beam_panel_agrees() {
    agrees_on_every_placement(&short_panel("panel-2d"), "w70_y");
}

#[test]
fn a_shell_panel_agrees_under_alg4() {
    agrees_on_every_placement(&short_panel("panel-3d"), "w70_z");
}

#[test]
fn implicit_flow_agrees() {
    agrees_on_every_placement(
        &short_panel("panel-2d").set("fluid.time", "implicit").set("fluid.tolerance", 1e-7),
        "w70_y",
    );
}

/// Only one piece of the tube touches the piston, and only one rank holds the piston.
#[test]
fn ranks_with_no_interface_agree_under_alg3() {
    agrees_on_every_placement(
        &Study::example("piston").set("coupling.scheme", "alg3").set("coupling.end", 0.01),
        "piston_x",
    );
}

#[test]
fn all_three_ways_to_start_give_one_result() {
    let case = short_panel("panel-2d").set("parallel.placement", "split");
    let alone = case.run().history("w70_y");

    let mut itself = Command::new(binary());
    itself
        .args(case.arguments("run -n 2 --out itself"))
        .envs(mpirun(1).get_envs().filter_map(|(name, value)| Some((name, value?))));
    let itself = case.outcome(&mut itself, case.path("itself")).succeeded();
    assert_placed(&itself, "split", 1, 1);

    // The structure comes first, so the rank that writes the history holds no fluid.
    let mut pinned = mpirun(1);
    pinned.arg(binary()).args(case.arguments("run --out pinned --role structure"));
    pinned.args([":", "-np", "2"]).arg(binary()).args(case.arguments("run --out pinned --role fluid"));
    let pinned = case.outcome(&mut pinned, case.path("pinned")).succeeded();
    assert_placed(&pinned, "split", 2, 1);
    assert_eq!(pinned.printed.matches("Done in").count(), 1);

    for outcome in [itself, pinned] {
        assert!(mismatch(&outcome.history("w70_y"), &alone) < 1e-6);
    }
}
