//! Supersonic panels against linearised potential theory.

use std::f64::consts::TAU;

use aerolace_tests::{Outcome, Study, percent, publish, relative_error};

const FLUTTER_MACH: f64 = 2.2674;
/// Mach number, growth rate and frequencies.
const THEORY: [(f64, f64, &[f64]); 2] = [(2.0, -12.6, &[392.0, 507.0]), (2.4, 30.5, &[468.5])];

fn decays_then_grows(name: &str, panel: &Study) -> Vec<String> {
    let row = |(mach, growth, omegas): (f64, f64, &[f64])| {
        let outcome = panel.set("flow.mach", mach).run();
        let (omega, measured) = outcome.response();
        let nearest = omegas.iter().copied().min_by(|a, b| (a - omega).abs().total_cmp(&(b - omega).abs())).unwrap();
        assert!(
            relative_error(omega, nearest) < 0.02 && (measured - growth).abs() < 5.0,
            "{name}: {omega}, {measured}"
        );
        assert!(outcome.printed.contains(if growth > 0.0 { "The structure flutters" } else { "no flutter" }));
        assert!(outcome.part("/warnings").is_null(), "{}", outcome.printed);
        format!("{name} | {mach} | {measured:.1} | {growth} | {omega:.1} | {nearest}")
    };
    THEORY.map(row).to_vec()
}

#[test]
fn coarse_panels_decay_at_mach_2_and_grow_at_2_4() {
    decays_then_grows("2D", &Study::example("panel-2d").set("fluid.mesh.refine", 0.6));
    decays_then_grows(
        "3D",
        &Study::example("panel-3d").set("fluid.mesh.refine", 0.6).set("coupling.end", 0.06).on_ranks(2),
    );
}

#[test]
#[ignore = "long: make validate"]
fn bundled_panels_decay_at_mach_2_and_grow_at_2_4() {
    let implicit = Study::example("panel-2d").set("fluid.time", "implicit");
    let panels = [
        ("`panel-2d`", Study::example("panel-2d")),
        ("`panel-2d`, implicit", implicit),
        ("`panel-3d`", Study::example("panel-3d").on_ranks(2)),
    ];
    let rows: Vec<String> = panels.iter().flat_map(|(name, panel)| decays_then_grows(name, panel)).collect();
    publish("panel-response", "Case | Mach | Growth, 1/s | Theory | ω, rad/s | Theory", &rows);
}

#[test]
fn natural_frequencies_are_those_of_a_clamped_strip() {
    for (name, tolerance) in [("panel-2d", 0.005), ("panel-3d", 0.01)] {
        let outcome = Study::example(name).execute("modes --count 3");
        for (mode, omega) in [197.30, 543.85, 1066.2].into_iter().enumerate() {
            assert!(relative_error(TAU * outcome.number(&format!("/modes/hz/{mode}")), omega) < tolerance);
        }
    }
}

/// Mach 2.3 is just past the merging of two modes, where the growth rate is most sensitive.
#[test]
fn implicit_and_explicit_flow_agree() {
    let panel = Study::example("panel-2d").set("fluid.mesh.refine", 0.6);
    let [explicit, implicit] = ["explicit", "implicit"].map(|time| panel.set("fluid.time", time).run().response());
    assert!(relative_error(implicit.0, explicit.0) < 1e-3 && (implicit.1 - explicit.1).abs() < 0.3);
}

fn flutter_mach(panel: &Study, tolerance: f64) -> (Outcome, String) {
    let outcome = panel.execute("flutter --vary flow.mach --from 2.0 --to 2.5");
    let [mach, uncertainty, omega, runs] =
        ["value", "uncertainty", "omega", "runs"].map(|key| outcome.number(&format!("/flutter/{key}")));
    assert!(
        relative_error(mach, FLUTTER_MACH) < tolerance && relative_error(omega, 461.9) < 0.01 && runs <= 8.0,
        "{}",
        outcome.printed
    );
    let row = format!(
        "{} | {mach:.4} ± {uncertainty:.4} | {} | {omega:.1} | {runs}",
        outcome.number("/size/vertices"),
        percent(mach, FLUTTER_MACH)
    );
    (outcome, row)
}

#[test]
fn the_search_finds_the_flutter_mach_number() {
    let (outcome, _) = flutter_mach(&Study::example("panel-2d").set("fluid.time", "implicit"), 0.01);
    assert!(outcome.printed.contains("flutters above flow.mach = 2.26") && !outcome.printed.contains("artefact"));
    assert!(
        outcome.column("flutter.csv", "steps").iter().all(|&steps| steps < 500.0),
        "runs end once their fit has settled"
    );
}

#[test]
#[ignore = "long: make validate"]
fn the_flutter_mach_number_converges() {
    let panel = Study::example("panel-2d");
    let refined = panel.set("fluid.mesh.refine", 2).set("fluid.time", "implicit");
    let rows = [
        format!("As bundled | {}", flutter_mach(&panel, 0.01).1),
        format!("`refine = 2`, implicit | {}", flutter_mach(&refined, 0.003).1),
    ];
    publish("panel-flutter", "`panel-2d` | Vertices | Flutter Mach number | From 2.2674 | ω, rad/s | Runs", &rows);
}

/// λ = 2qL³/(βD) at flutter, for a steel panel 0.4 long and 1 mm thick in a thin gas at Mach 3.
fn critical_lambda(panel: &Study, reference: f64) -> f64 {
    let stiffness = 2.0e11 * 1e-9 / (12.0 * (1.0 - 0.3 * 0.3));
    let pressure_per_lambda = 8_f64.sqrt() * stiffness / (2.0 * 0.4_f64.powi(3));
    let steel =
        panel.set("structure.material", "{young=2e11,poisson=0.3,density=7800}").set("structure.model.thickness", 1e-3);
    let case = steel
        .set("structure.model.length", 0.4)
        .set("flow.mach", 3)
        .set("flow.density", 0.1)
        .set("fluid.time", "implicit");
    let [from, to] = [0.8, 1.3].map(|factor| factor * reference * pressure_per_lambda);
    let search = format!("flutter --vary dynamic-pressure --from {from} --to {to} --tolerance 0.005");
    case.set("probe", "[]").set("coupling.end", 0.3).execute(&search).number("/flutter/value") / pressure_per_lambda
}

#[test]
fn other_panels_flutter_at_the_classical_dynamic_pressure() {
    let row = |(ends, reference): (&str, f64)| {
        let lambda = critical_lambda(&Study::example("panel-2d").set("structure.model.ends", ends), reference);
        assert!(relative_error(lambda, reference) < 0.02, "{ends}: {lambda}");
        format!("{ends} | {lambda:.1} | {reference} | {}", percent(lambda, reference))
    };
    publish(
        "panel-lambda",
        "Ends | λ | Reference | Difference",
        &[("simply-supported", 343.3), ("clamped", 636.6)].map(row),
    );
}

fn square_panel(refine: f64) -> f64 {
    let panel = Study::example("panel-3d").set("coupling.scheme", "predicted").set("parallel.placement", "shared");
    let square = panel
        .set("structure.model.width", 0.4)
        .set("structure.model.ends", "simply-supported")
        .set("structure.model.sides", "simply-supported");
    let finite = square
        .set("fluid.mesh", format!("{{shape='panel',dimension=3,finite=true,elements='box',refine={refine}}}"))
        .set("fluid.boundaries", "{}");
    critical_lambda(&finite.set("structure.modes", 24).set("initial.mode", 1).set("fluid.tolerance", 1e-2), 512.6)
}

#[test]
#[ignore = "long: make validate"]
fn the_square_panel_flutters_at_the_classical_dynamic_pressure() {
    let lambda = square_panel(0.7);
    publish(
        "square-panel",
        "λ | Reference | Difference",
        &[format!("{lambda:.1} | 512.6 | {}", percent(lambda, 512.6))],
    );
    assert!(relative_error(lambda, 512.6) < 0.05);
}
