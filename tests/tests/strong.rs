//! Strong coupling on the real solvers.

use std::f64::consts::TAU;

use aerolace_tests::{Outcome, Study, mismatch, percent, publish, relative_error};

/// At 25 steps a period, for ten periods. Equal cells keep the subcycles few.
fn light_box(mass: f64, exact: f64) -> Study {
    let tube = Study::example("box").set("fluid.mesh.clustering", 0).set("structure.model.mass", mass);
    tube.set("structure.model.stiffness", 1e4 * mass)
        .set("coupling.step", TAU / exact / 25.0)
        .set("coupling.end", 10.0 * TAU / exact)
}

fn coarse_flap() -> Study {
    Study::example("flap").set("fluid.mesh.refine", 0.4).set("structure.model.refine", 0.25).set("coupling.end", 0.2)
}

fn iterations(outcome: &Outcome) -> f64 {
    outcome.number("/work/coupling_iterations_mean")
}

#[test]
fn the_light_boxes_hold_where_staggering_fails() {
    let row = |(case, mass, exact): (u8, f64, f64)| {
        light_box(mass, exact).attempt("run").failed(3, &["added mass", "\"implicit\"", "\"implicit-inner\""]);
        let outcome = light_box(mass, exact).set("coupling.scheme", "implicit").run();
        let ((omega, growth), count) = (outcome.response(), iterations(&outcome));
        // The tolerance is 1e-4 of each step's motion.
        let work: f64 = outcome.history("work_given").windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let created = outcome.number("/energy/created").abs() / work;
        assert!(count <= 5.0 && created < 1e-4 && growth < 1e-4 * omega, "{count}, {created}, {growth}");
        let finer = light_box(mass, exact).set("coupling.scheme", "implicit").set("coupling.step", TAU / exact / 100.0);
        assert!(relative_error(finer.run().response().0, exact) < 0.003);
        format!("{case} | {count:.2} | {created:.0e} | {omega:.2} | {} | {growth:.2}", percent(omega, exact))
    };
    let rows = [(1, 0.8, 61.666), (2, 2.1, 78.519)].map(row);
    publish(
        "strong-box",
        "Case | Iterations a step | Created energy over the work | ω | From exact | Growth, 1/s",
        &rows,
    );
}

#[test]
fn flutter_and_a_slow_scheme_are_not_taken_for_added_mass() {
    let panel = Study::example("panel-2d").set("fluid.mesh.refine", 0.4).set("coupling.end", 0.06);
    for study in [
        panel.set("flow.mach", 3),
        panel.set("coupling.scheme", "alg3"),
        Study::example("piston").set("coupling.scheme", "cps"),
    ] {
        let outcome = study.attempt("run");
        assert!(!(outcome.printed + &outcome.errors).contains("added mass"));
    }
}

#[test]
fn both_loops_give_one_answer_and_quasi_newton_beats_aitken() {
    let outer = coarse_flap().set("coupling.scheme", "implicit");
    outer.set("coupling.scheme", "predicted").attempt("run").failed(3, &["added mass"]);
    let tight = outer.set("fluid.tolerance", 1e-6).set("coupling.tolerance", 1e-6).run().history("tip_y");
    let runs = [
        ("`implicit`, IQN-ILS", outer.run()),
        ("`implicit`, Aitken", outer.set("coupling.acceleration", "aitken").run()),
        ("`implicit-inner`, IQN-ILS", coarse_flap().run()),
    ];
    let row = |(name, outcome): &(&str, Outcome)| {
        let difference = mismatch(&outcome.history("tip_y"), &tight);
        assert!(difference < 5e-3, "{name}: {difference}");
        format!(
            "{name} | {:.2} | {} | {difference:.0e}",
            iterations(outcome),
            outcome.number("/work/residual_evaluations")
        )
    };
    publish(
        "strong-flap",
        "Scheme | Iterations a step | Residual evaluations | From the converged history",
        &runs.each_ref().map(row),
    );
    assert!(iterations(&runs[0].1) < iterations(&runs[1].1));
}

#[test]
fn strong_coupling_resumes_exactly_and_agrees_across_ranks() {
    let panel =
        Study::example("panel-2d").set("fluid.mesh.refine", 0.3).set("flow.density", 40).set("flow.pressure", 2e5);
    let cases = [
        (panel.set("coupling.scheme", "implicit").set("coupling.step", 5e-4), "w70_y", 5e-4),
        (
            panel
                .set("coupling.scheme", "implicit")
                .set("coupling.acceleration", "aitken")
                .set("fluid.time", "implicit"),
            "w70_y",
            2e-4,
        ),
        (coarse_flap(), "tip_y", 4e-3),
    ];
    for (study, probe, step) in cases {
        let until = |study: &Study, steps: f64| study.set("coupling.end", steps * step);
        let whole = until(&study, 12.0).run();
        let parts = until(&study, 12.0).resume(&until(&study, 7.0).run().folder).succeeded();
        assert!(iterations(&whole) > 1.5 && whole.file("history.csv") == parts.file("history.csv"), "{probe}");
        assert_eq!(whole.part("/work"), parts.part("/work"));

        let tight = study.set("fluid.tolerance", 1e-8).set("coupling.tolerance", 1e-8);
        let spread = tight.set("parallel.structure_ranks", 1).on_ranks(3);
        let resumed = until(&spread, 6.0).resume(&until(&tight, 3.0).run().folder).succeeded();
        assert!(mismatch(&resumed.history(probe), &until(&tight, 6.0).run().history(probe)) < 1e-6, "{probe}");
    }
}

#[test]
fn mistakes_and_unconverged_steps_are_reported() {
    let boxed = light_box(0.8, 61.666).set("coupling.scheme", "implicit").set("coupling.end", 0.02);
    boxed.set("coupling.scheme", "implicit-inner").attempt("run").failed(2, &["coupling.scheme", "fluid.time"]);
    let cut_short = boxed.set("coupling.max_iterations", 2).set("coupling.tolerance", 1e-10);
    cut_short.on_ranks(2).attempt("run").failed(3, &["step 1", "did not converge in 2 iterations"]);
    let allowed = cut_short.set("coupling.allow_unconverged", true).run();
    assert!(allowed.number("/work/unconverged_steps") > 0.0 && allowed.printed.contains("ended short of"));
    assert!(boxed.set("initial.amplitude", 0).run().history("box_x").iter().all(|x| x.abs() < 1e-12));
}
