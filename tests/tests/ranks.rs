//! Plans, studies, unequal ranks, stored partitions and other transports. Nothing here depends on a timing.

use std::process::Command;

use aerolace_common::comm::testing::mpirun;
use aerolace_tests::{Outcome, Study, binary, mismatch, relative_error};
use serde_json::{Value, json};

fn panel(example: &str) -> Study {
    Study::example(example).set("fluid.mesh.refine", 0.3).set("coupling.end", 0.004)
}

fn list(outcome: &Outcome, pointer: &str) -> Vec<Value> {
    outcome.part(pointer).as_array().unwrap_or_else(|| panic!("{pointer} is no list")).clone()
}

fn numbers(outcome: &Outcome, pointer: &str) -> Vec<f64> {
    list(outcome, pointer).iter().filter_map(Value::as_f64).collect()
}

#[track_caller]
fn assert_agree(outcome: &Outcome, reference: &Outcome) {
    let difference = mismatch(&outcome.history("mode_2"), &reference.history("mode_2"));
    println!("{}: {difference:.1e}", outcome.part("/ranks"));
    assert!(difference < 1e-6);
}

/// Keeps the runs that the command starts on this machine.
fn with_children(case: &Study, line: &str, out: &str) -> Outcome {
    let mut command = case.command(line);
    command.args(["--out", out]).envs(mpirun(1).get_envs().filter_map(|(name, value)| Some((name, value?))));
    case.outcome(&mut command, case.path(out))
}

#[test]
fn a_plan_lists_every_split_and_labels_a_projection() {
    let case = panel("panel-2d").set("fluid.mesh.refine", 1);
    let plan = case.execute("plan --ranks 300 --steps 2 --latency 1e-3 --bandwidth 1e8");
    assert!(plan.printed.contains("Projection") && plan.part("/plan/projection") == true);
    assert_eq!(plan.part("/plan/network/latency"), 1e-3);
    let table = plan.file("plan.csv");
    assert_eq!(table.lines().filter(|row| row.starts_with("alg4,split,")).count(), 299);
    assert_eq!(table.lines().filter(|row| row.starts_with("overlapped,shared,300,300,")).count(), 1);

    // Each subcycle has three stages with two halo exchanges, which even one process can count.
    let choice = plan.part("/plan/choice");
    let exchanges = 6.0 * choice["subcycles"].as_f64().unwrap();
    let shared = list(&plan, "/plan/predictions").into_iter().find(|row| row["placement"] == "shared").unwrap();
    assert!(shared["fluid_seconds"].as_f64().unwrap() > 1e-3 * exchanges);
    // A flat mesh in two parts has one neighbour each, and a cut far smaller than itself.
    let halves = plan.part("/plan/cuts/0");
    assert!(halves["ranks"] == 2 && halves["neighbours"] == 1.0);
    assert!((1.0..1.1).contains(&halves["load"].as_f64().unwrap()));

    let alone = case.execute("plan --ranks 1 --steps 2");
    assert!(alone.part("/plan/projection") == false && alone.part("/plan/choice/placement") == "shared");
    case.attempt("plan --ranks 2 --latency -1").failed(2, &["--latency"]);
    case.attempt("plan --ranks 100000").failed(2, &["vertices"]);
}

#[test]
fn auto_says_why_and_gives_the_same_result_whatever_it_chooses() {
    let case = panel("panel-2d").on_ranks(2);
    let in_turn = case.run();
    assert!(in_turn.printed.contains("placement  shared: the fields take turns"), "{}", in_turn.printed);

    // Fields of about equal cost, for which a long run repays a split.
    let case = case.set("coupling.scheme", "overlapped").set("structure.model.element", "plane-strain");
    let case = case.set("coupling.end", 0.04).set("output.every", 100);
    let auto = case.run();
    assert_eq!(auto.printed.matches("  placement  ").count(), 1, "{}", auto.printed);
    assert!(auto.printed.contains("While stepping") && auto.part("/balance/advice").is_string());
    assert_agree(&auto, &case.on_ranks(1).run());
    let (ranks, frames) = (auto.number("/ranks/fluid") as usize, 3);
    let files = std::fs::read_dir(auto.folder.join("fluid")).unwrap().count();
    assert_eq!(files, frames * if ranks == 1 { 1 } else { ranks + 1 });
}

/// The fluid costs many times the structure, and starts on a rank that is said to be slow. So it must move.
#[test]
fn a_run_moves_to_better_ranks_and_a_search_does_so_once() {
    if std::thread::available_parallelism().unwrap().get() < 2 {
        return println!("skipped: steps are not timed on one core");
    }
    let alone = panel("panel-2d").set("fluid.mesh.refine", 0.6).set("coupling.end", 0.06);
    let case = alone.set("parallel.placement", "split").set("parallel.speeds", "[0.3, 1]").on_ranks(2);
    let moved = case.run();
    assert_eq!(moved.part("/seconds_by_rank/0/holds"), "structure", "{}", moved.printed);
    assert!(moved.printed.contains("with the structure on rank 0"));
    let alone = alone.run();
    assert_agree(&moved, &alone);
    assert_eq!(moved.part("/work"), alone.part("/work"));

    let search = case.execute("flutter --vary flow.mach --from 2.5 --to 2.6");
    assert!(search.number("/flutter/runs") > 1.0 && search.printed.matches("  placement  ").count() == 1);
    assert_eq!(search.part("/seconds_by_rank/0/holds"), "structure");
}

#[test]
fn parts_follow_the_speeds_of_the_ranks() {
    let case = panel("panel-2d").set("fluid.mesh.refine", 0.5).set("structure.subdomains", 4);
    let weighted = case.set("parallel.speeds", "[1, 1, 2]").on_ranks(3).run();
    for (owned, share) in numbers(&weighted, "/balance/vertices").into_iter().zip([0.25, 0.25, 0.5]) {
        assert!(relative_error(owned, share * weighted.number("/size/vertices")) < 0.03);
    }
    assert_agree(&weighted, &case.run());

    let measured = case.set("parallel.speeds", "measured").on_ranks(2).run();
    let (speeds, owned) = (numbers(&measured, "/balance/speeds"), numbers(&measured, "/balance/vertices"));
    assert!(relative_error(owned[0] / owned[1], speeds[0] / speeds[1]) < 0.1);
    case.set("parallel.speeds", "[1, 2]").on_ranks(3).attempt("run").failed(2, &["parallel.speeds", "2 speeds"]);
    case.set("parallel.speeds", "[1, 0]").attempt("run").failed(2, &["parallel.speeds"]);
}

#[test]
fn a_stored_partition_gives_the_same_run_and_no_other_mesh() {
    let case = panel("panel-2d");
    case.execute("partition parts --ranks 2");
    case.attempt("partition parts --ranks 2").failed(2, &["--overwrite"]);
    let stored = case.set("parallel.partition", "parts");
    assert_eq!(stored.on_ranks(2).run().file("history.csv"), case.on_ranks(2).run().file("history.csv"));
    assert_eq!(stored.on_ranks(3).run().part("/ranks"), json!({"placement": "split", "fluid": 2, "structure": 1}));

    stored.attempt("run").failed(2, &["2 part(s)", "1 rank(s)"]);
    stored.set("fluid.mesh.refine", 0.4).on_ranks(2).attempt("run").failed(2, &["parallel.partition", "another mesh"]);
    case.set("parallel.partition", "nowhere").attempt("check").failed(2, &["no partition"]);
    let first = std::fs::read(case.path("parts/part-0.bin")).unwrap();
    for (bytes, problem) in [(&first[..], "another partition"), (&first[..first.len() / 2], "damaged")] {
        case.write("parts/part-1.bin", bytes);
        stored.on_ranks(2).attempt("run").failed(2, &["part-1.bin", problem]);
    }
}

#[test]
fn a_stored_partition_notices_a_changed_mesh_file() {
    let case = panel("panel-2d");
    case.execute("mesh panel.su2");
    let from_file = case.set("fluid.mesh", "{ file = 'panel.su2' }");
    from_file.execute("partition parts --ranks 1");
    let stored = from_file.set("parallel.partition", "parts");
    stored.execute("check");
    case.set("fluid.mesh.refine", 0.4).execute("mesh panel.su2 --overwrite");
    stored.attempt("check").failed(2, &["another mesh"]);
}

#[test]
fn the_timeline_has_each_ranks_own_spans() {
    let outcome = panel("panel-2d").set("parallel.placement", "split").on_ranks(2).execute("run --timeline");
    let timeline: Value = serde_json::from_str(&outcome.file("timeline.json")).unwrap();
    let spans = |rank: usize, name: &str| -> Vec<[f64; 2]> {
        let events = timeline["traceEvents"].as_array().unwrap().iter();
        let own = events.filter(|event| event["ph"] == "X" && event["tid"] == rank + 1 && event["name"] == name);
        own.map(|event| ["ts", "dur"].map(|key| event[key].as_f64().unwrap()))
            .map(|[at, long]| [at, at + long])
            .collect()
    };
    assert_eq!([0, 1].map(|rank| spans(rank, "fluid").len()), [20, 0]);
    assert!(spans(0, "structure").is_empty() && spans(1, "structure").len() >= 20);
    for (fluid, step) in spans(0, "fluid").into_iter().zip(spans(0, "stepping")) {
        assert!(step[0] <= fluid[0] && fluid[1] <= step[1]);
    }
}

#[test]
fn a_study_compares_schemes_with_a_reference_and_marks_oversubscription() {
    let crowd = std::thread::available_parallelism().unwrap().get() + 1;
    let line = format!("scale --ranks 1,{crowd} --schemes alg3,predicted --splits 1 --repeats 1");
    let study = with_children(&panel("panel-2d").set("coupling.end", 0.01), &line, "study").succeeded();
    let points = list(&study, "/scaling/points");
    assert_eq!(
        Vec::from_iter(points.iter().map(|point| &point["status"])),
        ["valid", "valid", "oversubscribed", "oversubscribed"]
    );
    assert!(study.printed.contains("not a valid timing") && points[2]["speedup"].is_null());
    assert!(points[2]["fluid_ranks"] == crowd - 1 && points[0]["speedup"] == 1.0);
    assert!(study.column("scale.csv", "predicted_seconds").iter().all(|&seconds| seconds > 0.0));
    // A first-order scheme against a second-order one, and neither depends on the ranks.
    let errors = study.column("scale.csv", "error");
    assert!(errors[0] > 2.0 * errors[1] && mismatch(&errors[2..], &errors[..2]) < 1e-4, "{errors:?}");
    assert!(study.file("report.html").contains("Speed-up"));

    let case = panel("panel-2d");
    case.attempt("scale --ranks 1 --schemes alg9").failed(2, &["alg9"]);
    case.attempt("scale --ranks 2 --splits half").failed(2, &["--splits half"]);
    case.attempt("scale --ranks 1 --steps 0").failed(2, &["coupling.step"]);
    case.attempt("scale --ranks 1 --subcycles 1").failed(2, &["unstable"]);
    case.on_ranks(2).attempt("scale --ranks 1").failed(2, &["starts its own runs"]);
}

#[test]
fn slurm_scripts_run_a_weak_study_to_collect_later() {
    let (case, out) = (panel("panel-2d"), "it's a study");
    with_children(&case, "scale --ranks 1,4 --weak --splits shared --repeats 1 --no-reference --slurm", out)
        .succeeded();
    let early = with_children(&case, "scale --collect", out).succeeded();
    assert!(early.part("/status") == "stopped" && early.part("/scaling/points/1/status") == "missing");
    assert!(early.file("runs/point-2-1.sbatch").contains("#SBATCH --ntasks=4\n"));

    // Stand-ins for Slurm, which run each job at once on this machine.
    std::fs::create_dir(case.path("slurm")).unwrap();
    case.write("slurm/sbatch", "#!/bin/sh\nexec sh \"$1\"\n");
    case.write("slurm/srun", "#!/bin/sh\nranks=${1#--ntasks=}\nshift 2\nexec \"$@\" -n \"$ranks\"\n");
    let mut submit = Command::new("sh");
    submit.args(["-c", "chmod +x slurm/* && PATH=$PWD/slurm:$PATH sh \"$0/submit.sh\"", out]);
    submit.envs(mpirun(1).get_envs().filter_map(|(name, value)| Some((name, value?))));
    case.outcome(&mut submit, case.path(out)).succeeded();

    let study = with_children(&case, "scale --collect", out).succeeded();
    let vertices = study.column("scale.csv", "vertices");
    assert!(study.part("/status") == "finished" && (3.0..5.0).contains(&(vertices[1] / vertices[0])), "{vertices:?}");
    assert_eq!(study.column("scale.csv", "step"), [2e-4, 1e-4]);
}

/// Through MPI's profiling interface, every send waits for its receive.
const SYNCHRONOUS_SENDS: &str = r#"
#include <mpi.h>
#include <stdio.h>
int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm, MPI_Request *request) {
    static int has_spoken;
    if (!has_spoken++) fputs("sends are synchronous\n", stderr);
    return PMPI_Issend(data, count, type, to, tag, comm, request);
}
"#;

#[test]
fn results_agree_on_twenty_ranks_over_tcp_and_with_synchronous_sends() {
    let case = panel("panel-3d").set("structure.subdomains", 8).set("coupling.end", 0.001).set("output.every", 5);
    case.write("sends.c", SYNCHRONOUS_SENDS);
    let mut compiler = Command::new("mpicc");
    case.outcome(compiler.args(["-shared", "-fPIC", "-o", "sends.so", "sends.c"]), case.path("")).succeeded();

    let alone = case.run();
    let tcp = ["OMPI_MCA_btl=self,tcp", "OMPI_MCA_btl_tcp_if_include=lo"];
    for (fluid, structure, environment) in [(16, 4, &[][..]), (3, 2, &tcp), (3, 3, &["LD_PRELOAD=./sends.so"])] {
        let (placed, out) = (case.set("parallel.structure_ranks", structure), format!("on-{fluid}-{structure}"));
        let mut command = mpirun(fluid + structure);
        command.arg("env").args(environment).arg(binary()).args(placed.arguments(&format!("run --out {out}")));
        let outcome = case.outcome(&mut command, case.path(&out)).succeeded();
        assert_eq!(outcome.part("/ranks/fluid"), fluid);
        assert_eq!(outcome.errors.contains("sends are synchronous"), structure == 3);
        assert_agree(&outcome, &alone);
    }
}
