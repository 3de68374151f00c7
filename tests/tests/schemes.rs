//! The staggered schemes on the real solver, against linear models and the thesis of Piperno (1995).

use std::f64::consts::TAU;

use aerolace_tests::{Study, mismatch, percent, publish, relative_error};

const PISTON_OMEGA: f64 = 343.417;

fn on_spring(example: &str, mass: f64, own_omega: f64) -> Study {
    Study::example(example)
        .set("structure.model.mass", mass)
        .set("structure.model.stiffness", mass * own_omega * own_omega)
}

#[test]
fn piston_and_box_have_their_exact_frequencies() {
    let cases = [(0.8, 100.0, [PISTON_OMEGA, 61.666]), (2.1, 100.0, [252.432, 78.519]), (40.0, 30.0, [66.269, 29.524])];
    let row = |(case, (mass, own, exact)): (usize, (f64, f64, [f64; 2]))| {
        let cells = ["piston", "box"].into_iter().zip(exact).map(|(example, exact)| {
            let (omega, _) = on_spring(example, mass, own).run().response();
            assert!(relative_error(omega, exact) < 0.003, "{example} {case}: {omega}");
            format!(" | {omega:.3} | {exact} | {}", percent(omega, exact))
        });
        format!("{case}{}", cells.collect::<String>())
    };
    let rows: Vec<String> = (1..).zip(cases).map(row).collect();
    publish("piston-frequencies", "Case | Piston ω | Exact | Difference | Box ω | Exact | Difference", &rows);
}

#[test]
fn each_scheme_has_the_error_of_its_linear_model_on_the_piston() {
    // Growth rate and frequency shift at steps of 100 and 200 µs.
    let table = [
        ("css", [(3.42, 2.8), (7.11, 5.6)]),
        ("cps", [(6.84, 2.7), (14.2, 5.2)]),
        ("alg1", [(1.64, 0.0), (3.24, 0.0)]),
        ("alg2", [(1.64, 0.0), (3.24, 0.0)]),
        ("alg3", [(3.42, 2.8), (7.12, 5.7)]),
        ("iss", [(0.01, 2.9), (0.05, 5.8)]),
        ("alg4", [(0.08, 2.7), (0.31, 5.2)]),
        ("predicted", [(-0.02, 0.0), (-0.08, -0.1)]),
        ("overlapped", [(-0.02, 0.0), (-0.11, 0.0)]),
    ];
    let piston = Study::example("piston");
    let is_near = |value: f64, model: f64| (value - model).abs() <= (0.1 * model.abs()).max(0.1);
    let mut misses = Vec::new();
    let rows = table.map(|(scheme, errors)| {
        let cells = [1e-4, 2e-4].into_iter().zip(errors).map(|(step, (model_growth, model_shift))| {
            let outcome = piston.set("coupling.scheme", scheme).set("coupling.step", step).run();
            let (shift, growth) = (outcome.response().0 - PISTON_OMEGA, outcome.response().1);
            // All of this growth is the scheme's, and the run must say so.
            if !is_near(growth, model_growth)
                || !is_near(shift, model_shift)
                || (growth > 0.2 && !outcome.printed.contains("artefact"))
            {
                misses.push(format!("{scheme} at {step}: {growth}, {shift}"));
            }
            format!(" | {growth:.2} ({model_growth}) | {shift:.2} ({model_shift})")
        });
        format!("`{scheme}`{}", cells.collect::<String>())
    });
    publish("piston-errors", "Scheme | Growth, 100 µs | Shift, 100 µs | Growth, 200 µs | Shift, 200 µs", &rows);
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn the_closed_piston_gains_exactly_the_energy_that_the_ledger_shows() {
    let piston =
        Study::example("piston").set("initial.amplitude", 0.02).set("coupling.step", 2e-4).set("coupling.end", 0.03);
    for scheme in ["css", "alg2", "alg3", "alg4", "predicted", "overlapped"] {
        let outcome = piston.set("coupling.scheme", scheme).set("structure.integrator", "trapezoidal").run();
        let [structure, fluid, created] =
            ["structure_energy", "fluid_energy", "created_energy"].map(|name| outcome.history(name));
        let gained: Vec<f64> =
            structure.iter().zip(&fluid).map(|(now, gas)| (now - structure[0]) + (gas - fluid[0])).collect();
        // The gas holds 2.5e5 J, which is rounded in each of 4,000 subcycles.
        let worst = gained.iter().zip(&created).map(|(gained, created)| (gained - created).abs()).fold(0.0, f64::max);
        println!("{scheme}: created {:.1e}, unexplained {worst:.1e}", created[150]);
        assert!(worst < 1e-13 * 2.5e5 && created[150].abs() > 1e-6, "{scheme}");
    }
}

/// The panel is stable at Mach 2.1. These schemes make it flutter without creating any energy to speak of.
#[test]
fn flutter_that_the_ledger_cannot_see_is_still_called_an_artefact() {
    let panel = Study::example("panel-2d").set("fluid.mesh.refine", 0.5).set("flow.mach", 2.1);
    for scheme in ["alg1", "alg3", "css", "cps"] {
        let outcome = panel.set("coupling.scheme", scheme).run();
        assert!(outcome.response().1 > 0.0 && outcome.printed.contains("artefact"), "{}", outcome.printed);
    }
    assert!(panel.run().response().1 < 0.0);
}

/// How far each scheme moves the panel's flutter Mach number from its value at a small step.
fn flutter_shifts(panel: &Study) -> Vec<String> {
    let search = |scheme: &str, steps_a_period: f64| {
        let case = panel.set("coupling.scheme", scheme).set("coupling.step", TAU / 461.9 / steps_a_period);
        let outcome = case.execute("flutter --vary flow.mach --from 1.8 --to 2.4 --tolerance 1e-4");
        (
            outcome.number("/flutter/value"),
            outcome.number("/flutter/scheme_shift"),
            outcome.printed.contains("artefact"),
        )
    };
    let (converged, ..) = search("predicted", 280.0);
    let cases = [
        ("predicted", 35.0),
        ("predicted", 70.0),
        ("overlapped", 70.0),
        ("alg4", 70.0),
        ("iss", 70.0),
        ("alg4", 35.0),
        ("alg1", 140.0),
        ("alg3", 280.0),
    ];
    let results = cases.map(|(scheme, steps)| search(scheme, steps));
    let rows = cases.iter().zip(results).map(|((scheme, steps), (mach, estimate, is_warned))| {
        format!(
            "`{scheme}` | {steps} | {:+.4} | {estimate:+.4} | {}",
            mach - converged,
            if is_warned { "yes" } else { "no" }
        )
    });
    let (rows, shifts) = (rows.collect(), results.map(|(mach, ..)| (mach - converged).abs()));
    assert!(shifts[0] < 0.003 * converged && shifts[2] <= 0.5 * shifts[3], "{rows:#?}");
    assert!(
        shifts.iter().zip(results).all(|(&shift, (.., is_warned))| is_warned || shift < 0.005 * converged),
        "{rows:#?}"
    );
    rows
}

#[test]
fn the_better_schemes_hardly_move_the_flutter_point_of_a_coarse_panel() {
    flutter_shifts(&Study::example("panel-2d").set("fluid.mesh.refine", 0.4));
}

#[test]
#[ignore = "long: make validate"]
fn the_better_schemes_hardly_move_the_flutter_point() {
    let rows = flutter_shifts(&Study::example("panel-2d").set("fluid.mesh.refine", 0.7));
    publish(
        "scheme-shifts",
        "Scheme | Steps a period | Shift of the Mach number | The search's own estimate | Warned",
        &rows,
    );
}

#[test]
fn overlapped_takes_half_the_exchanges_and_solves_of_alg4() {
    for (scheme, each_step) in [("overlapped", 1.0), ("alg4", 2.0)] {
        let outcome = Study::example("piston").set("coupling.scheme", scheme).set("coupling.end", 0.005).run();
        assert_eq!(
            ["/work/exchanges", "/work/structure_solves"].map(|count| outcome.number(count)),
            [100.0 * each_step; 2]
        );
    }
}

/// The probe's largest error over 3,000 fluid steps, for ALG-1 to ALG-4 at each count of subcycles.
fn transonic_errors(refine: f64, counts: &[usize]) -> (f64, Vec<[f64; 4]>) {
    let fluid_step = 3.9e-6 / refine;
    let panel = Study::example("panel-transonic")
        .set("fluid.mesh.refine", refine)
        .set("structure.subdomains", 1)
        .set("coupling.end", 3000.0 * refine * fluid_step);
    let history = |scheme: &str, count: usize| {
        let case = panel
            .set("coupling.scheme", scheme)
            .set("coupling.subcycles", count)
            .set("coupling.step", count as f64 * fluid_step);
        case.run().history("w70_y").into_iter().step_by(60 / count).collect::<Vec<_>>()
    };
    let reference = history("predicted", 2);
    let errors = counts
        .iter()
        .map(|&count| ["alg1", "alg2", "alg3", "alg4"].map(|scheme| mismatch(&history(scheme, count), &reference)));
    (mismatch(&history("alg0", 1), &reference), errors.collect())
}

#[test]
fn alg4_is_more_accurate_than_alg3_on_the_transonic_panel() {
    let (_, errors) = transonic_errors(0.3, &[10]);
    assert!(errors[0][3] < errors[0][2], "{errors:?}");
}

#[test]
#[ignore = "long: make validate"]
fn errors_grow_with_subcycling_on_the_transonic_panel() {
    let counts = [2, 5, 10, 30, 60];
    let (alg0, errors) = transonic_errors(1.0, &counts);
    let row = |(count, errors): (&usize, &[f64; 4])| {
        format!("{count} | {}", errors.map(|error| format!(" | {:.3}%", 100.0 * error)).concat())
    };
    let rows: Vec<String> =
        [format!("1 | {:.3}% | | | |", 100.0 * alg0)].into_iter().chain(counts.iter().zip(&errors).map(row)).collect();
    publish("transonic-panel", "Subcycles | `alg0` | `alg1` | `alg2` | `alg3` | `alg4`", &rows);
    // The thesis goes up to 30 subcycles.
    assert!(errors[..4].iter().all(|errors| errors[3] < errors[2]));
}

/// To 5%: the step beyond which the motion doubles within ten periods.
fn largest_stable_step(case: &Study) -> f64 {
    let is_stable = |step: f64| {
        let outcome = case.set("coupling.step", step).attempt("run");
        outcome.status == Some(0) && outcome.history("box_x").iter().all(|x| x.abs() < 2e-8)
    };
    let mut step =
        (1..12).map(|rung| 4e-5 * 1.5_f64.powi(rung)).take_while(|&step| is_stable(step)).last().unwrap_or(4e-5);
    for root in [2.0, 4.0, 8.0] {
        step = Some(step * 1.5_f64.powf(1.0 / root)).filter(|&step| is_stable(step)).unwrap_or(step);
    }
    step
}

/// Case 2 on the thesis's 50 equal cells.
fn light_box() -> Study {
    let tube = on_spring("box", 2.1, 100.0).set("fluid.mesh.cells_along", 50).set("fluid.mesh.clustering", 0);
    tube.set("initial.amplitude", 1e-8).set("coupling.end", 0.8)
}

#[test]
fn the_filter_at_least_doubles_the_stable_step_of_the_light_box() {
    let [plain, filtered] = ["[1,0]", "filtered"]
        .map(|prediction| largest_stable_step(&light_box().set("coupling.prediction", prediction)));
    assert!(filtered >= 2.0 * plain, "{plain} and {filtered}");
}

#[test]
#[ignore = "long: make validate"]
fn stable_steps_of_the_light_box() {
    let schemes = ["css", "cps", "alg1", "alg2", "alg3", "iss", "alg4", "overlapped", "predicted"];
    let presets = schemes.map(|scheme| ("scheme", format!("\"{scheme}\""), if scheme == "css" { "0.26" } else { "" }));
    let cases: Vec<_> = presets
        .into_iter()
        .chain([("prediction", "[1, 0]".into(), "0.83"), ("prediction", "\"filtered\"".into(), "3.2")])
        .collect();
    let steps: Vec<f64> = cases
        .iter()
        .map(|(key, value, _)| largest_stable_step(&light_box().set(&format!("coupling.{key}"), value)))
        .collect();
    // No shorter step is tried.
    let shown = |step: f64| format!("{:.2}{}", 1e3 * step, if step < 4.5e-5 { " or less" } else { "" });
    let rows: Vec<String> = cases
        .iter()
        .zip(&steps)
        .map(|((key, value, thesis), step)| format!("`{key} = {value}` | {} | {thesis}", shown(*step)))
        .collect();
    publish("box-steps", "Coupling | Largest stable step, ms | Thesis", &rows);
    assert!(steps[10] >= 2.0 * steps[9]);
}
