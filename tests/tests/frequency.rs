//! Moving meshes, transpiration and the frequency domain give one answer.

use std::f64::consts::PI;
use std::path::Path;

use aerolace_tests::{Outcome, Study, docs_to_update, mismatch, percent, publish, relative_error};
use plotters::prelude::*;

/// Size and phase in degrees.
fn polar(outcome: &Outcome, name: &str) -> (f64, f64) {
    let [real, imaginary] = [0, 1].map(|part| outcome.number(&format!("/first_harmonic/{name}/{part}")));
    (real.hypot(imaginary), imaginary.atan2(real).to_degrees())
}

/// The lift by each route, within 5% and 3° of the first.
fn routes_agree(study: &Study) -> Vec<String> {
    let routes = [
        ("run", "ale"),
        ("run", "rigid"),
        ("run", "transpiration"),
        ("harmonic", "ale"),
        ("harmonic", "transpiration"),
    ];
    let outcomes = routes
        .map(|(command, motion)| (format!("{command}, {motion}"), study.set("fluid.motion", motion).execute(command)));
    docs_to_update().into_iter().for_each(|docs| plot(&docs.join("pitching-pressure.svg"), &outcomes[..4]).unwrap());
    let lifts = outcomes.each_ref().map(|(_, outcome)| polar(outcome, "cl"));
    let row = |((command, motion), (size, phase)): ((&str, &str), (f64, f64))| {
        assert!(relative_error(size, lifts[0].0) < 0.05 && (phase - lifts[0].1).abs() < 3.0, "{lifts:?}");
        format!("`{command}` | `{motion}` | {size:.3} | {} | {phase:.1}°", percent(size, lifts[0].0))
    };
    routes.into_iter().zip(lifts).map(row).collect()
}

fn plot(file: &Path, routes: &[(String, Outcome)]) -> Result<(), Box<dyn std::error::Error>> {
    let (page, font) = (SVGBackend::new(file, (960, 400)).into_drawing_area(), ("sans-serif", 17));
    page.fill(&WHITE)?;
    let parts =
        [("cp_real", "Real part of Cp, a radian", -40.0..10.0), ("cp_imaginary", "Imaginary part", -10.0..15.0)];
    for (area, (column, label, range)) in page.split_evenly((1, 2)).iter().zip(parts) {
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..1.0, range)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(6)
            .x_desc("x / chord")
            .y_desc(label)
            .label_style(font)
            .draw()?;
        let styles = [(RGBColor(170, 200, 230), 7), (RGBColor(0, 114, 178), 2), (RGBColor(213, 94, 0), 2), (BLACK, 1)];
        for ((name, outcome), (colour, width)) in routes.iter().zip(styles) {
            let [x, y, values] = ["x", "y", column].map(|name| outcome.column("pressure.csv", name));
            let upper = (0..x.len()).filter(|&row| y[row] > 0.0).map(|row| (x[row] / 0.5, values[row]));
            let style = colour.stroke_width(width);
            chart
                .draw_series(LineSeries::new(upper, style))?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        if column == "cp_real" {
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::LowerRight)
                .background_style(WHITE)
                .label_font(font)
                .draw()?;
        }
    }
    Ok(page.present()?)
}

#[test]
fn half_a_degree_by_transpiration_lifts_like_real_incidence() {
    let aerofoil = Study::example("naca64a010-pitch");
    let lift = |study: &Study| study.execute("steady").number("/forces/cl");
    let (base, tilted) = (lift(&aerofoil), lift(&aerofoil.set("flow.incidence_deg", 0.29)));
    let row = |motion: &str| {
        let change = lift(&aerofoil.set("fluid.motion", motion).set("motion.mean_deg", 0.5)) - base;
        assert!(relative_error(change, tilted - base) < 0.05, "{motion}: {change}");
        format!("`{motion}` | {change:.4} | {:.4} | {}", tilted - base, percent(change, tilted - base))
    };
    publish(
        "transpiration-lift",
        "`fluid.motion` | Change of CL | By incidence | Difference",
        &["transpiration", "ale"].map(row),
    );
    let far = aerofoil.set("fluid.mesh.refine", 0.4).set("flow.mach", 0.5).set("fluid.motion", "transpiration");
    assert!(far.set("motion.mean_deg", 5).execute("steady").printed.contains("too large for transpiration"));
    assert!(!far.set("motion.mean_deg", 1).execute("steady").printed.contains("warning"));
}

#[test]
fn every_route_gives_the_lift_of_a_pitching_aerofoil() {
    let rows = routes_agree(&Study::example("naca64a010-pitch"));
    publish("pitching", "Command | `fluid.motion` | CL a radian | From the first | Phase", &rows);
}

/// Theodorsen, for a flat plate at k = 0.2, where C = 0.7276 − 0.1886i: CL = πk² − 2πikC for each semichord upwards.
/// Prandtl and Glauert's lift slope is 2π/β. Both grow by 0.77 of the thickness.
#[test]
fn a_thin_aerofoil_follows_theodorsen_and_prandtl_glauert() {
    let case = "flow = { mach = 0.05, pressure = 285.714, density = 1 }
                fluid.mesh = { shape = 'aerofoil', section = '0003' }";
    let plunging = Study::new(case).set("motion.kind", "plunge").set("motion.hz", 0.4 / (2.0 * PI));
    let (size, phase) = polar(&plunging.execute("harmonic"), "cl");
    let (real, imaginary) = (PI * 0.04 - 0.4 * PI * 0.1886, -0.4 * PI * 0.7276);
    assert!(relative_error(size, 2.0 * real.hypot(imaginary)) < 0.04, "{size}");
    assert!((phase - imaginary.atan2(real).to_degrees()).abs() < 2.0, "{phase}");

    let pitching = Study::new(case).set("flow.mach", 0.5).set("motion.kind", "pitch").set("motion.about", "[0.25, 0]");
    let (slope, phase) = polar(&pitching.execute("harmonic"), "cl");
    assert!(relative_error(slope, 2.0 * PI * 1.023 / 0.75_f64.sqrt()) < 0.03 && phase.abs() < 1e-3, "{slope}");
}

fn wing_with_a_flap(refine: f64) -> Study {
    let flap = "[motion]\nkind = 'flap'\nhinge = [0.42, 0, 0]\naxis = [0.667, 0.762, 0]\nspan = [0.4, 0.85]\namplitude_deg = 0.2\nhz = 20\n";
    let wing = Study::new(Study::text_of("agard-445") + flap).set("output.every", 0).set("fluid.mesh.refine", refine);
    wing.set("coupling.step", 1.25e-3).set("coupling.end", 0.15)
}

#[test]
fn a_swept_wing_with_a_flap_agrees_by_every_route_on_several_ranks() {
    let wing = wing_with_a_flap(0.4);
    let (spread, alone) = (wing.on_ranks(3).execute("harmonic"), wing.execute("harmonic"));
    assert!(mismatch(&spread.column("pressure.csv", "real"), &alone.column("pressure.csv", "real")) < 5e-3);
    let (size, phase) = polar(&spread, "cl");
    assert!(size > 0.1 && phase.abs() < 45.0, "a flap that goes down lifts: {size} at {phase}");
    for (ranks, motion) in [(2, "ale"), (1, "transpiration")] {
        let (own, own_phase) = polar(&wing.on_ranks(ranks).set("fluid.motion", motion).run(), "cl");
        assert!(relative_error(own, size) < 0.05 && (own_phase - phase).abs() < 3.0, "{motion}: {own} at {own_phase}");
    }
}

#[test]
fn a_prescribed_mode_resumes_exactly_and_has_the_harmonic_pressure() {
    let motion =
        Study::example("panel-2d").set("fluid.mesh.refine", 0.4).set("motion.kind", "mode").set("motion.mode", 2);
    for kind in ["ale", "transpiration"] {
        let panel = motion
            .set("motion.amplitude", 1e-5)
            .set("motion.hz", 100)
            .set("fluid.motion", kind)
            .set("coupling.end", 0.02);
        let whole = panel.run();
        let parts = panel.resume(&panel.set("coupling.end", 0.013).run().folder).succeeded();
        assert!(["history.csv", "pressure.csv"].iter().all(|file| whole.file(file) == parts.file(file)), "{kind}");
        let harmonic = panel.execute("harmonic");
        for part in ["real", "imaginary"] {
            assert!(
                mismatch(&whole.column("pressure.csv", part), &harmonic.column("pressure.csv", part)) < 0.05,
                "{kind} {part}"
            );
        }
    }
}

/// The value of the flutter point by each route, the frequency domain first.
fn flutter_routes(study: &Study, search: &str) -> [(&'static str, Outcome); 3] {
    let time_domain = |motion: &str| study.set("fluid.motion", motion).execute(&format!("flutter {search} --harmonic"));
    [
        ("`harmonic`", study.execute(&format!("harmonic {search}"))),
        ("ALE", time_domain("ale")),
        ("Transpiration", time_domain("transpiration")),
    ]
}

fn panel_routes(panel: &Study) -> Vec<String> {
    let routes = flutter_routes(panel, "--vary flow.mach --from 2 --to 2.5");
    let row = |(name, outcome): &(&str, Outcome)| {
        let (mach, runs) = (outcome.number("/flutter/value"), outcome.number("/flutter/runs"));
        assert!(
            relative_error(mach, routes[1].1.number("/flutter/value")) < 0.005
                && relative_error(mach, 2.2674) < 0.005
                && runs <= 2.0,
            "{}",
            outcome.printed
        );
        format!("{name} | {mach:.4} | {} | {:.1} | {runs}", percent(mach, 2.2674), outcome.number("/flutter/omega"))
    };
    routes.iter().map(row).collect()
}

#[test]
fn the_panel_flutters_at_one_mach_number_by_three_routes() {
    panel_routes(&Study::example("panel-2d").set("fluid.time", "implicit"));
}

#[test]
#[ignore = "long: make validate"]
fn three_routes_to_the_panel_s_flutter_point() {
    publish("panel-routes", "Route | Mach | From 2.2674 | ω | Runs", &panel_routes(&Study::example("panel-2d")));
}

fn wing_routes(refine: f64) -> Vec<String> {
    let wing = Study::example("agard-445").set("fluid.mesh.refine", refine);
    let routes = flutter_routes(&wing, "--vary dynamic-pressure --from 3000 --to 6000 --tolerance 0.01");
    let index = |outcome: &Outcome| (2.0 * outcome.number("/flutter/value") / 14.315).sqrt() / (0.2794 * 239.3);
    let row = |(name, outcome): &(&str, Outcome)| {
        let (own, moving) = (index(outcome), index(&routes[1].1));
        assert!(relative_error(own, moving) < 0.03, "{name}: {own} and {moving}");
        format!("{name} | {own:.4} | {} | {:.4}", percent(own, moving), outcome.number("/flutter/omega") / 239.3)
    };
    routes.iter().map(row).collect()
}

#[test]
fn a_coarse_wing_flutters_at_one_speed_by_three_routes() {
    wing_routes(0.4);
}

#[test]
#[ignore = "long: make validate"]
fn three_routes_to_the_agard_flutter_point() {
    publish("agard-routes", "Route | Speed index | From ALE | ω/ω_α", &wing_routes(1.0));
}

/// Just past flutter, where the growth rate is most sensitive to the load.
#[test]
fn blowing_does_not_damp_small_motion() {
    let panel =
        Study::example("panel-2d").set("fluid.time", "implicit").set("flow.mach", 2.28).set("coupling.end", 0.05);
    let [moving, still] = ["ale", "transpiration"].map(|motion| panel.set("fluid.motion", motion).run().response().1);
    assert!((moving - still).abs() < 0.2, "{moving} and {still}");
}

#[test]
fn transpiration_serves_every_scheme() {
    let piston = Study::example("piston").set("fluid.mesh.refine", 0.3).set("coupling.end", 0.004);
    for scheme in
        ["css", "alg1", "alg2", "iss", "predicted", "cps", "alg3", "alg4", "overlapped", "implicit", "implicit-inner"]
    {
        let time = if scheme == "implicit-inner" { "implicit" } else { "explicit" };
        let study = piston.set("coupling.scheme", scheme).set("fluid.time", time);
        let [moving, still] =
            ["ale", "transpiration"].map(|motion| study.set("fluid.motion", motion).run().history("mode_1"));
        assert!(mismatch(&still, &moving) < 1e-3, "{scheme}");
    }
}

#[test]
fn the_roots_of_the_piston_and_the_panel_are_those_of_theory() {
    assert!(relative_error(Study::example("piston").execute("harmonic").response().0, 343.417) < 1e-3);
    assert!(Study::example("box").execute("harmonic").printed.contains("is neutral"));
    let split =
        Study::example("panel-3d").set("fluid.mesh.refine", 0.7).set("flow.mach", 2.4).on_ranks(3).execute("harmonic");
    let (omega, growth) = split.response();
    assert!(relative_error(omega, 468.5) < 0.01 && relative_error(growth, 30.5) < 0.1, "{omega} {growth}");
    assert!(split.file("report.html").contains("Growth rate, 1/s") && split.column("forces.csv", "hz").contains(&0.0));
}

#[test]
fn an_aerofoil_far_past_flutter_keeps_its_unstable_root() {
    let aerofoil = Study::example("naca0012-flutter").set("fluid.mesh.refine", 0.5).set("flow.pressure", 4000);
    let [(omega, growth), (expected_omega, expected)] =
        ["harmonic", "run"].map(|verb| aerofoil.execute(verb).response());
    // The p-k method is wrong at first order in the growth over the frequency, here a sixth.
    let allowed = expected / expected_omega;
    assert!(relative_error(omega, expected_omega) < allowed && relative_error(growth, expected) < allowed);
}

#[test]
fn mistakes_in_a_motion_are_explained() {
    let aerofoil = Study::example("naca64a010-pitch");
    aerofoil.attempt("flutter --vary flow.mach --from 0.7 --to 0.8").failed(2, &["motion", "free to move"]);
    aerofoil.set("coupling.step", 0.02).attempt("run").failed(2, &["coupling.step", "fewer than 8 steps"]);
    aerofoil.set("motion.amplitude", 0.1).attempt("run").failed(2, &["motion.amplitude", "amplitude_deg"]);
    aerofoil.set("harmonic.hz", "[]").attempt("harmonic").failed(2, &["harmonic.hz"]);
    Study::example("panel-2d")
        .set("fluid.motion", "rigid")
        .attempt("check")
        .failed(2, &["fluid.motion", "fixed walls"]);
}
