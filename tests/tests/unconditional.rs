//! Piperno's unconditionally stable scheme, on the linearised flow.

use aerolace_tests::{Study, mismatch, publish, relative_error};

fn piston() -> Study {
    Study::example("piston")
        .set("coupling.scheme", "unconditional")
        .set("fluid.mesh.cells_along", 50)
        .set("fluid.mesh.clustering", 0)
}

#[test]
fn the_piston_never_gains_energy() {
    // A cell's length over the speed of sound.
    const LIMIT: f64 = 0.02 / 330.0;
    let row = |multiple: u32| {
        let cell = |subcycles: u32| {
            let step = LIMIT * f64::from(multiple * subcycles);
            let outcome = piston()
                .set("coupling.step", step)
                .set("coupling.subcycles", subcycles)
                .set("coupling.end", 60.0 * step)
                .run();
            let energies: Vec<f64> = outcome
                .history("structure_energy")
                .iter()
                .zip(outcome.history("fluid_energy"))
                .map(|(a, b)| a + b)
                .collect();
            let gain = energies.windows(2).map(|pair| pair[1] / pair[0] - 1.0).fold(f64::MIN, f64::max);
            assert!(gain < 1e-10, "{multiple} times the limit, {subcycles} subcycles: {gain:e}");
            assert!(outcome.number("/energy/created").abs() < 1e-9 * energies[0]);
            format!(" | {gain:.0e}")
        };
        format!("{multiple}{}", [1, 4, 32].map(cell).concat())
    };
    publish("unconditional", "Fluid step over the CFL limit | 1 subcycle | 4 | 32", &[1, 2, 8, 32, 128].map(row));
}

#[test]
fn it_converges_to_the_piston_s_frequency_and_the_panel_s_growth() {
    let (omega, _) = piston().set("coupling.step", 5e-5).set("coupling.end", 0.06).run().response();
    assert!(relative_error(omega, 343.417) < 0.003, "{omega}");

    let panel = Study::example("panel-2d")
        .set("coupling.scheme", "unconditional")
        .set("fluid.mesh.refine", 0.5)
        .set("flow.mach", 2.5);
    panel.attempt("run").failed(2, &["coupling.scheme", "structure.modes"]);
    // The scheme is first order, so two steps extrapolate.
    let growth = |step: f64| {
        panel.set("structure.modes", 6).set("coupling.step", step).set("coupling.end", 0.05).run().response().1
    };
    let extrapolated = 2.0 * growth(5e-5) - growth(1e-4);
    assert!(relative_error(extrapolated, 43.7) < 0.1, "{extrapolated}");
}

#[test]
fn it_resumes_exactly_and_agrees_across_ranks() {
    let study = piston().set("coupling.step", 1e-3).set("coupling.subcycles", 3).set("coupling.end", 0.02);
    let whole = study.run();
    assert!(
        study.resume(&study.set("coupling.end", 0.01).run().folder).succeeded().file("history.csv")
            == whole.file("history.csv")
    );
    let split = study.set("parallel.structure_ranks", 1).on_ranks(3).run();
    assert!(mismatch(&split.history("mode_1"), &whole.history("mode_1")) < 1e-8);
}
