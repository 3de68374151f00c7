//! The files that the commands leave.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use aerolace_tests::{Study, binary};

fn short_panel() -> Study {
    Study::example("panel-2d").set("fluid.mesh.refine", 0.3).set("coupling.end", 0.004)
}

#[test]
fn a_run_leaves_every_file_and_its_case_repeats_it() {
    let case = short_panel().set("output.every", 10).set("parallel.placement", "split");
    let outcome = case.on_ranks(3).run();
    assert_eq!(
        (outcome.part("/status"), outcome.part("/format"), outcome.part("/steps")),
        ("finished".into(), 1.into(), 20.into())
    );
    for time in
        ["wall", "setup", "steady", "stepping", "fluid", "mesh_motion", "structure", "transfer", "wait", "output"]
    {
        assert!(
            (1e-9..=outcome.number("/seconds/wall")).contains(&outcome.number(&format!("/seconds/{time}"))),
            "{time}"
        );
    }
    for count in [
        "size/vertices",
        "size/edges",
        "size/structure_dofs",
        "size/subdomains",
        "work/residual_evaluations",
        "peak_rss_bytes/2",
    ] {
        assert!(outcome.number(&format!("/{count}")) > 0.0, "{count}");
    }
    assert!(outcome.file("history.csv").starts_with("step,time,w70_x,w70_y,w70_z,"));
    for series in ["fluid.pvd", "structure.pvd"] {
        let listing = outcome.file(series);
        let frames: Vec<&str> = listing.split("file=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(frames.len() == 3 && frames.iter().all(|frame| outcome.folder.join(frame).is_file()), "{listing}");
    }
    let report = outcome.file("report.html").replace("http://www.w3.org/2000/svg", "");
    assert!(
        report.contains("Energy ledger")
            && report.contains("rank 2, structure")
            && !report.contains("http")
            && !report.contains("<script")
    );

    assert_eq!(
        Study::new(outcome.file("case.toml")).on_ranks(3).run().file("history.csv"),
        outcome.file("history.csv")
    );
}

#[test]
fn names_from_the_case_stay_text() {
    let name = "=1+1, \"<script>é</script>\"";
    let outcome = short_panel().set("probe.0.name", format!("'{name}'")).set("title", "<b>&").run();
    assert_eq!(outcome.history(&format!("'{name}_y")).len(), 21);
    let report = outcome.file("report.html");
    assert!(
        report.contains("&lt;script&gt;é")
            && report.contains("&lt;b&gt;&amp;")
            && !report.contains("<script")
            && !report.contains("<b>")
    );
}

#[test]
fn earlier_results_are_replaced_only_on_request() {
    let case = short_panel();
    let run = |line: &str, out: &str| case.outcome(&mut case.command(line), case.path(out));
    for folder in ["results", "results-2"] {
        assert_eq!(run("run", folder).succeeded().part("/status"), "finished");
    }
    run("run --out results", "results").failed(2, &["earlier results", "--overwrite"]);
    case.write("results/notes.txt", "mine");
    let modes = run("modes --out results --overwrite", "results").succeeded();
    assert!(modes.file("notes.txt") == "mine" && !modes.folder.join("history.csv").exists());
    run("run --out . --overwrite", ".").failed(2, &["the case file itself"]);
}

#[test]
fn steps_reach_the_end_without_an_extra_one() {
    let at_rest = Study::example("piston")
        .set("initial", "{}")
        .set("structure.model.mass", 400)
        .set("fluid.mesh", "{shape='tube',cells_along=10,clustering=0}")
        .set("coupling.step", 0.01);
    for (end, steps) in [(5.0, 500.0), (0.035, 4.0)] {
        let outcome = at_rest.set("coupling.end", end).run();
        assert_eq!(outcome.number("/steps"), steps);
        assert!(
            outcome.history("piston_x").iter().all(|x| x.abs() < 1e-12) && outcome.printed.contains("stays at rest"),
            "{}",
            outcome.printed
        );
    }
}

#[test]
fn a_written_mesh_gives_the_same_run() {
    let case = short_panel();
    let generated = case.run().history("w70_y");
    for file in ["mesh.su2", "mesh.msh"] {
        case.execute(&format!("mesh {file}"));
        let from_file = case.set("fluid.mesh", format!("{{file='{file}'}}")).run();
        assert!(aerolace_tests::mismatch(&from_file.history("w70_y"), &generated) < 1e-7);
    }
}

fn quick_search() -> Study {
    Study::example("panel-2d").set("fluid.mesh.refine", 0.4).set("fluid.time", "implicit")
}

#[test]
fn a_range_without_a_crossing_is_said_to_be_one() {
    for (range, state) in [("--from 1.9 --to 2.1", "stable"), ("--from 2.6 --to 2.4", "unstable")] {
        let outcome = quick_search().execute(&format!("flutter --vary flow.mach {range}"));
        assert!(
            outcome.printed.contains(&format!("No crossing: the structure is {state} in all")),
            "{}",
            outcome.printed
        );
        assert!(outcome.part("/flutter/value").is_null() && outcome.part("/flutter/outcome") == state);
    }
}

/// At flutter λ is constant, so the thickness goes as the cube root of the pressure.
#[test]
fn a_boundary_can_vary_the_structure() {
    let search = "flutter --vary structure.model.thickness --from 1e-3 --to 2e-3 --over flow.pressure=20000,40000 --over flow.density=0.3,0.378";
    let outcome = quick_search().on_ranks(2).execute(search);
    let thicknesses = outcome.column("boundary.csv", "structure.model.thickness");
    assert!(
        (thicknesses[1] / thicknesses[0] / 2_f64.cbrt() - 1.0).abs() < 0.01
            && outcome.printed.contains("flutters below"),
        "{}",
        outcome.printed
    );
}

#[test]
fn an_interrupted_search_keeps_its_finished_runs() {
    let (case, line) = (
        Study::example("panel-2d").set("fluid.mesh.refine", 0.5),
        "flutter --vary flow.mach --from 2 --to 2.5 --out search",
    );
    let mut search = case.command(line).stdout(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    while !case.path("search/runs/003").exists() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(2));
    }
    search.kill().and_then(|()| search.wait()).unwrap();

    let report = case.outcome(Command::new(binary()).args(["report", "search"]), case.path("search")).succeeded();
    assert!(report.part("/status") == "failed" && report.file("report.html").contains("The search"));
    let written = || case.path("search/runs/002/history.csv").metadata().unwrap().modified().unwrap();
    let before = written();
    let resumed = case.outcome(&mut case.command(line), case.path("search")).succeeded();
    let whole = case.execute("flutter --vary flow.mach --from 2 --to 2.5");
    assert!(written() == before && resumed.part("/flutter/runs") == whole.part("/flutter/runs"));
    assert!((resumed.number("/flutter/value") - whole.number("/flutter/value")).abs() < 1e-6);
}

#[test]
fn a_search_does_not_resume_with_another_mesh_file() {
    let (generated, line) = (quick_search(), "flutter --vary flow.mach --from 2.4 --to 2.5 --out search");
    let case = generated.set("fluid.mesh", "{file='mesh.su2'}");
    let run = |case: &Study, line: &str| case.outcome(&mut case.command(line), case.path("search"));
    run(&generated, "mesh mesh.su2").succeeded();
    run(&case, line).succeeded();
    assert!(run(&case, &format!("{line} --resume")).succeeded().printed.contains("reusing"));
    run(&generated.set("fluid.mesh.refine", 0.3), "mesh mesh.su2 --overwrite").succeeded();
    run(&case, &format!("{line} --resume")).failed(2, &["another search"]);
}
