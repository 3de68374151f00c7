//! A mistake or a breakdown ends every rank, with one message and the right exit status.

use aerolace_common::comm::testing::mpirun;
use aerolace_tests::{Study, binary};

fn coarse_panel() -> Study {
    Study::example("panel-2d").set("fluid.mesh.refine", 0.3).set("parallel.placement", "split")
}

#[test]
fn a_bad_case_gives_file_line_key_and_remedy_once() {
    let mistakes = [
        ("mach = 2.3", "mahc = 2.3", "flow.mahc: unknown key", "did you mean `mach`"),
        ("density = 0.4", "density = -0.4", "flow.density", "above"),
        ("thickness = 1.35e-3", "thickness = nan", "structure.model.thickness", "finite"),
        ("scheme = \"predicted\"", "scheme = \"alg9\"", "coupling.scheme", "\"alg4\""),
        ("step = 2e-4", "step = 2,5e-4", "step", "TOML"),
        ("floor = \"slip\"", "flor = \"slip\"", "fluid.boundaries.flor", "did you mean `floor`"),
        ("at = [0.35, 0.0]", "at = [350, 0.0]", "probe.0.at", "put it on the structure"),
        ("end = 0.1", "subcycles = 3\nend = 0.1", "coupling.subcycles", "would be unstable"),
    ];
    let good = Study::text_of("panel-2d");
    for (index, (right, wrong, key, remedy)) in mistakes.into_iter().enumerate() {
        let place = format!("case.toml:{}: {key}", 1 + good.lines().position(|line| line.contains(right)).unwrap());
        let case = Study::new(good.replace(right, wrong)).set("parallel.placement", "split");
        let outcome = case.on_ranks(if index % 2 == 0 { 1 } else { 3 }).attempt("run").failed(2, &[&place, remedy]);
        assert!(!outcome.folder.join("summary.json").exists());
    }
}

#[test]
fn a_bad_command_line_is_reported_once() {
    coarse_panel().on_ranks(3).attempt("run --fast").failed(2, &["--fast"]);
    coarse_panel().set("parallel.structure_ranks", 2).on_ranks(2).attempt("run").failed(2, &["none for the fluid"]);
    coarse_panel().set("coupling.scheme", "alg0").attempt("run").failed(2, &["coupling.step", "does not subcycle"]);
    coarse_panel().attempt("flutter --vary flow.mahc --from 2 --to 3").failed(2, &["did you mean `mach`"]);
}

#[test]
fn ranks_with_different_cases_are_refused() {
    let case = coarse_panel();
    let mut command = mpirun(1);
    command
        .arg(binary())
        .args(case.arguments("run"))
        .args([":", "-np", "1"])
        .arg(binary())
        .args(case.set("flow.mach", 2).arguments("run"));
    case.outcome(&mut command, case.path("results")).failed(2, &["rank 1 has another case"]);
}

#[test]
fn a_breakdown_gives_step_and_place_and_leaves_readable_results() {
    let unstable_flow = coarse_panel().set("fluid.cfl", 5);
    let violent_flutter =
        coarse_panel().set("flow.mach", 2.4).set("initial.amplitude", 1e-4).set("initial.velocity", 600);
    for (case, cause) in [(unstable_flow, "negative"), (violent_flutter.set("coupling.step", 1e-3), "inverted a cell")]
    {
        for ranks in [1, 4] {
            let outcome = case.on_ranks(ranks).attempt("run").failed(3, &["step ", "rank ", "fluid: ", cause, " at ("]);
            assert_eq!(outcome.part("/status"), "failed");
            assert!(outcome.part("/error").as_str().unwrap().contains(cause));
            assert_eq!(outcome.history("step")[0], 0.0);
        }
    }
}

#[test]
fn a_3d_structure_does_not_fit_a_2d_mesh_file() {
    let case = coarse_panel();
    case.execute("mesh flat.su2");
    let from_file = case.set("fluid.mesh", "{file='flat.su2'}").set("structure.model.element", "shell");
    from_file.on_ranks(2).attempt("check").failed(2, &["does not fit a 2D flow"]);
}

#[test]
fn a_start_that_inverts_cells_on_one_rank_ends_all() {
    coarse_panel()
        .set("initial.amplitude", 0.3)
        .on_ranks(4)
        .attempt("run")
        .failed(3, &["before step 1", "inverted a cell"]);
}
