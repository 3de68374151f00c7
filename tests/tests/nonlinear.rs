//! Large deflections in the flow: the limit cycle of a panel against Galerkin's method with piston theory.

use aerolace_tests::{Study, mismatch, percent, publish, relative_error};

const THICKNESS: f64 = 1.35e-3;
/// λ, and the amplitude over the thickness at three quarters of the length.
const GALERKIN: [(f64, f64); 3] = [(400.0, 0.435), (500.0, 0.722), (600.0, 0.911)];

/// At Mach 3, λ = γpM²L³/(βD).
fn panel(lambda: f64) -> Study {
    let rigidity = 7.728e10 * THICKNESS.powi(3) / (12.0 * (1.0 - 0.33 * 0.33));
    Study::example("panel-lco").set("flow.pressure", lambda * 8_f64.sqrt() * rigidity / (1.4 * 9.0 * 0.125))
}

/// Half the range of the last tenth of the run, which must be near that of the tenth before.
fn amplitude(panel: &Study, drift: f64) -> f64 {
    let heights = panel.run().history("w75_y");
    let half_range = |tenth: &[f64]| {
        let [low, high] = [f64::min, f64::max].map(|pick| tenth.iter().copied().reduce(pick).unwrap());
        (high - low) / (2.0 * THICKNESS)
    };
    let ranges: Vec<f64> = heights.rchunks(heights.len() / 10).take(2).map(half_range).collect();
    assert!(relative_error(ranges[1], ranges[0]) < drift, "it has not settled: {ranges:?}");
    ranges[0]
}

#[test]
fn a_coarse_panel_settles_on_its_limit_cycle() {
    let (lambda, expected) = GALERKIN[1];
    let found = amplitude(&panel(lambda).set("fluid.mesh.refine", 0.5).set("coupling.end", 0.3), 0.05);
    assert!(relative_error(found, expected) < 0.1, "{found}");
}

#[test]
fn high_modes_that_grow_under_a_limit_cycle_are_reported() {
    let coarse = panel(500.0).set("fluid.mesh.refine", 0.4).set("coupling.end", 0.4);
    assert!(coarse.run().printed.contains("in high modes"));
    let damped = coarse.set("structure.rho_infinity", 0.7).run().printed;
    assert!(damped.contains("limit cycle at") && !damped.contains("warning"), "{damped}");
}

#[test]
#[ignore = "long: make validate"]
fn the_panel_reaches_the_limit_cycles_of_theory() {
    let row = |(lambda, expected): (f64, f64)| {
        let found = amplitude(&panel(lambda), 0.01);
        assert!(relative_error(found, expected) < 0.1, "λ = {lambda}: {found}");
        format!("{lambda} | {found:.3} | {expected} | {}", percent(found, expected))
    };
    publish("panel-limit-cycle", "λ | w/h at 0.75 L | Galerkin | Difference", &GALERKIN.map(row));
}

#[test]
fn a_nonlinear_panel_resumes_exactly_and_on_other_ranks() {
    let panel = panel(600.0).set("fluid.mesh.refine", 0.3).set("initial.amplitude", 1e-3).set("coupling.end", 0.008);
    let whole = panel.run().history("w75_y");
    let first_half = || panel.set("coupling.end", 0.004).set("checkpoint.every", 20).run();
    assert_eq!(panel.resume(&first_half().folder).succeeded().history("w75_y"), whole);
    let spread = panel.set("structure.subdomains", 3).set("parallel.placement", "shared").on_ranks(2);
    assert!(mismatch(&spread.resume(&first_half().folder).succeeded().history("w75_y"), &whole) < 1e-5);
}

/// Turek and Hron's CSM1 and CSM3 (second-hand), from a case with no flow.
#[test]
fn a_flag_sags_and_swings_under_its_weight() {
    let flag = Study::new(
        "[structure]
         nonlinear = true
         gravity = [0, -2]
         material = { young = 1.4e6, poisson = 0.4, density = 1000 }
         model = { shape = 'flap', length = 0.35, thickness = 0.02 }
         [[probe]]
         name = 'tip'
         at = [0.35, 0]",
    );
    let sagged = flag.execute("steady");
    for (axis, expected) in [-7.187e-3, -66.10e-3].into_iter().enumerate() {
        assert!(relative_error(sagged.number(&format!("/probes/0/displacement/{axis}")), expected) < 0.02);
    }
    let swinging = flag.set("output.every", 0).set("coupling.step", 0.01).set("coupling.end", 1);
    let heights = swinging.resume(&swinging.set("coupling.end", 0.3).run().folder).succeeded().history("tip_y");
    assert!(relative_error(heights.into_iter().fold(0.0, f64::min), -63.6e-3 - 65.2e-3) < 0.02);
}

#[test]
fn weight_does_not_change_the_spurious_growth_rate() {
    let piston = Study::example("piston").set("coupling.scheme", "css").set("coupling.step", 1e-4);
    let heavy = piston.set("structure.gravity", "[3, 0]");
    for study in [heavy.clone(), heavy.set("initial.equilibrium", true)] {
        let outcome = study.run();
        assert!(
            relative_error(
                outcome.number("/energy/spurious_growth_rate"),
                piston.run().number("/energy/spurious_growth_rate")
            ) < 0.1
        );
    }
}
