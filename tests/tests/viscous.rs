//! Laminar flow against Blasius, Williamson's cylinder, and two bluff bodies that move.

use aerolace_tests::{Study, corpus, mismatch, percent, publish, relative_error};

#[test]
fn the_flat_plate_has_the_skin_friction_of_blasius() {
    let Some(mesh) = corpus("su2/mesh_flatplate_65x65.su2") else { return };
    let case = format!(
        "flow = {{ mach = 0.2, pressure = 1e5, density = 1.2, reynolds = 1.3e6, reference_length = 0.3048 }}
         fluid.mesh.file = {mesh:?}
         fluid.boundaries = {{ wall = 'no-slip', symmetry = 'symmetry', inlet = 'farfield', outlet = 'farfield', farfield = 'farfield' }}"
    );
    let row = |mach: f64| {
        let outcome = Study::new(&case).set("flow.mach", mach).on_ranks(2).execute("steady");
        let places = outcome.column("surface.csv", "x").into_iter().map(|x| x / 0.3048);
        let error = |(place, shear): (f64, f64)| shear / (0.7e5 * mach * mach) / (0.664 / (1.3e6 * place).sqrt()) - 1.0;
        let errors = places
            .zip(outcome.column("surface.csv", "shear_x"))
            .filter(|(place, _)| (0.1..0.9).contains(place))
            .map(error);
        let [low, high] = errors.fold([f64::MAX, f64::MIN], |[low, high], error| [low.min(error), high.max(error)]);
        assert!(low > -0.03 && high < 0.03 && low <= high, "Mach {mach}: {low} to {high}");
        format!(
            "{mach} | {:+.1}% to {:+.1}% | {}",
            100.0 * low,
            100.0 * high,
            outcome.number("/steady/residual_evaluations")
        )
    };
    publish("blasius", "Mach | Skin friction beside Blasius | Residual evaluations", &[0.2, 0.05, 0.02].map(row));
}

/// The stream's speed stays 1.
fn cylinder(mach: f64) -> Study {
    Study::example("cylinder").set("flow.mach", mach).set("flow.pressure", 1.0 / (1.4 * mach * mach))
}

/// Dennis and Chang (1970, second-hand) give a drag coefficient of 2.045 at a Reynolds number of 20.
#[test]
fn steady_drag_on_a_cylinder_does_not_depend_on_the_mach_number() {
    let drag = |mach: f64| {
        cylinder(mach).set("flow.reynolds", 20).set("fluid.mesh.refine", 0.5).execute("steady").number("/forces/cd")
    };
    let drags = [0.1, 0.01].map(drag);
    assert!(relative_error(drags[0], drags[1]) < 0.005 && relative_error(drags[1], 2.045) < 0.03, "{drags:?}");
}

#[test]
fn a_coarse_cylinder_sheds_vortices() {
    let outcome = cylinder(0.1).set("fluid.mesh.refine", 0.5).set("coupling.step", 0.15).run();
    assert!(relative_error(outcome.number("/shedding/strouhal"), 0.165) < 0.08, "{}", outcome.printed);
}

#[test]
#[ignore = "long: make validate"]
fn the_cylinder_sheds_at_the_measured_frequency_at_any_low_mach_number() {
    let row = |mach: f64| {
        let outcome = cylinder(mach).run();
        let [strouhal, lift, drag] =
            ["strouhal", "cl_amplitude", "cd_mean"].map(|name| outcome.number(&format!("/shedding/{name}")));
        assert!(relative_error(strouhal, 0.165) < 0.03, "Mach {mach}: {strouhal}");
        let cost = outcome.number("/work/residual_evaluations") / outcome.number("/steps");
        format!("{mach} | {strouhal:.4} | {} | {lift:.3} | {drag:.3} | {cost:.1}", percent(strouhal, 0.165))
    };
    publish(
        "cylinder",
        "Mach | Strouhal number | From 0.165 | CL's amplitude | Mean CD | Evaluations a step",
        &[0.1, 0.05, 0.02].map(row),
    );
}

#[test]
fn viscous_flow_resumes_exactly_and_agrees_across_ranks() {
    let square = Study::example("galloping-square").set("fluid.mesh.refine", 0.3).set("coupling.end", 0.8);
    let explicit = square
        .set("flow.mach", 0.4)
        .set("flow.pressure", 27.9)
        .set("fluid.time", "explicit")
        .set("coupling.scheme", "predicted");
    assert!(square.execute("check").printed.contains("through the intermediate mesh"));
    for study in [square, explicit].map(|study| study.set("fluid.tolerance", 1e-8).set("coupling.tolerance", 1e-8)) {
        let whole = study.run();
        let parts = study.resume(&study.set("coupling.end", 0.4).run().folder).succeeded();
        assert!(whole.file("history.csv") == parts.file("history.csv"));
        assert!(mismatch(&study.on_ranks(3).run().history("fy"), &whole.history("fy")) < 1e-5);
    }
}

#[test]
fn viscosity_is_checked_against_the_rest_of_the_case() {
    cylinder(0.1).set("flow.viscosity", 0.01).attempt("check").failed(2, &["flow.reynolds", "keep one"]);
    cylinder(0.1).set("fluid.motion", "transpiration").attempt("check").failed(2, &["fluid.motion", "inviscid"]);
    cylinder(1e-4).attempt("check").failed(2, &["flow.mach", "too slow"]);
    Study::example("galloping-square").attempt("harmonic").failed(2, &["inviscid"]);
    Study::example("panel-2d")
        .set("fluid.boundaries.floor", "no-slip")
        .attempt("check")
        .failed(2, &["floor", "flow.viscosity"]);
}

#[test]
#[ignore = "long: make validate"]
fn the_square_gallops() {
    let outcome = Study::example("galloping-square").run();
    let (hz, amplitude) = (outcome.number("/limit_cycle/hz"), outcome.number("/limit_cycle/probes/0/amplitude/1"));
    let row = format!("{amplitude:.2} | 1.3, and 1.1 to 1.2 (indicative) | {hz:.4} | 0.0625");
    publish("galloping", "Amplitude, sides | Ramadan et al., and others | Hz | Natural, Hz", &[row]);
    assert!((1.0..1.4).contains(&amplitude) && relative_error(hz, 0.0625) < 0.1);
}

#[test]
#[ignore = "long: make validate"]
fn the_flap_settles_into_large_oscillations() {
    let outcome = Study::example("flap").run();
    let (hz, amplitude) = (outcome.number("/limit_cycle/hz"), outcome.number("/limit_cycle/probes/0/amplitude/1"));
    let row = format!("{:.2} | 0.95 to 1.35 | {hz:.2} | 3.0 to 3.2", 100.0 * amplitude);
    publish("flap", "Tip's amplitude, cm | Indicative | Hz | Indicative", &[row]);
    // Large means a fifth of its length.
    assert!(amplitude > 0.008);
}
