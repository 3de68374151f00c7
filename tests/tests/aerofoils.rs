//! Steady flow and flutter in 2D, on generated and public meshes.

use aerolace_tests::{Study, corpus, percent, publish, relative_error};

fn on_public_mesh(file: &str, flow: &str, boundaries: &str) -> Option<Study> {
    let mesh = corpus(file)?;
    Some(Study::new(format!(
        "flow = {{ {flow} }}\nfluid = {{ mesh = {{ file = {mesh:?} }}, boundaries = {{ {boundaries} }} }}"
    )))
}

#[test]
fn transonic_forces_match_su2_on_its_own_mesh() {
    let flow = "mach = 0.8, pressure = 101325, density = 1.225, incidence_deg = 1.25";
    let Some(case) = on_public_mesh("su2/mesh_NACA0012_inv.su2", flow, "airfoil = 'slip', farfield = 'farfield'")
    else {
        return;
    };
    let row = |ranks: usize| {
        let outcome = case.on_ranks(ranks).execute("steady");
        let [lift, drag, residual] =
            ["/forces/cl", "/forces/cd", "/steady/residual"].map(|pointer| outcome.number(pointer));
        assert!(
            relative_error(lift, 0.328) < 0.03 && relative_error(drag, 0.0215) < 0.05 && residual <= 1e-8,
            "{}",
            outcome.printed
        );
        format!(
            "{ranks} | {lift:.5} | {} | {drag:.5} | {} | {:.1}",
            percent(lift, 0.328),
            percent(drag, 0.0215),
            -residual.log10()
        )
    };
    publish("naca-steady", "Ranks | CL | From SU2's 0.328 | CD | From SU2's 0.0215 | Orders", &[1, 3].map(row));
}

#[test]
fn the_wedge_has_the_pressure_of_an_oblique_shock() {
    let boundaries = "inlet = 'farfield', outlet = 'farfield', lower = 'slip', upper = 'farfield'";
    let Some(case) = on_public_mesh("su2/mesh_wedge_inv.su2", "mach = 2, pressure = 1e5, density = 1.2", boundaries)
    else {
        return;
    };
    let outcome = case.execute("steady");
    let [x, pressure] = ["x", "pressure"].map(|name| outcome.column("surface.csv", name));
    // A 10° wedge at Mach 2 has its shock at 39.314°. The ramp starts at x = 0.5.
    let exact = 1.0 + 2.8 / 2.4 * ((2.0 * 39.314_f64.to_radians().sin()).powi(2) - 1.0);
    let ratios = x.iter().zip(pressure).filter(|(x, _)| **x > 0.7).map(|(_, pressure)| pressure / 1e5);
    let worst = ratios.max_by(|a, b| (a - exact).abs().total_cmp(&(b - exact).abs())).unwrap();
    publish(
        "wedge",
        "Worst p/p∞ on the ramp | Exact | Difference",
        &[format!("{worst:.4} | {exact:.4} | {}", percent(worst, exact))],
    );
    assert!(relative_error(worst, exact) < 0.01);
}

/// With moments linear in incidence, a torsion spring lets the aerofoil turn by M/(k − M/α).
#[test]
fn the_elastic_equilibrium_amplifies_incidence_as_theory_says() {
    let body = "{shape='rigid',freedoms=['rz'],centre=[0.5,0],mass=1,inertia=1,stiffness=1000}";
    let flow = "{mach=0.4,pressure=2000,density=0.02,incidence_deg=0.5,moment_centre=[0.5,0]}";
    let case =
        Study::example("naca0012-flutter").set("fluid.mesh.refine", 0.5).set("structure.model", body).set("flow", flow);
    let moment = case.execute("steady").number("/forces/cm") * 0.7 * 2000.0 * 0.16;
    let expected = moment / (1000.0 - moment / 0.5_f64.to_radians());
    for case in [case.clone(), case.set("parallel.placement", "split").on_ranks(3)] {
        let twist = 2.0 * case.execute("steady --elastic").number("/probes/0/displacement/1");
        assert!(expected > 1.5 * moment / 1000.0 && relative_error(twist, expected) < 0.01, "{twist} and {expected}");
    }
}

/// ½ρ(bω)², the dynamic pressure at a reduced speed V* of 1.
const UNIT_PRESSURE: f64 = 26.526;

fn reduced_speed(case: &Study) -> f64 {
    (case.execute("flutter --vary dynamic-pressure --from 150 --to 800 --tolerance 0.01").number("/flutter/value")
        / UNIT_PRESSURE)
        .sqrt()
}

#[test]
fn the_sprung_naca_0012_flutters_at_the_published_speed() {
    let case = Study::example("naca0012-flutter").set("fluid.mesh.refine", 0.5);
    assert!(case.run().printed.contains("The structure flutters"));
}

#[test]
#[ignore = "long: make validate"]
fn the_onset_of_the_sprung_naca_0012_does_not_depend_on_the_mesh() {
    let bundled = Study::example("naca0012-flutter").set("coupling.end", 0.5);
    let mut meshes = vec![
        ("Generated, `refine = 0.5`", bundled.set("fluid.mesh.refine", 0.5)),
        ("Generated, as bundled", bundled.clone()),
    ];
    meshes.extend(corpus("su2/mesh_NACA0012_inv.su2").map(|mesh| ("SU2's", with_mesh(&bundled, &mesh))));
    let (mut rows, mut onsets) = (Vec::new(), Vec::new());
    for (name, case) in meshes {
        let [published, slower] = [5.477_f64, 4.0]
            .map(|speed| case.set("flow.pressure", UNIT_PRESSURE * speed * speed / 0.448).run().response().1);
        assert!(published > 0.0);
        onsets.push(reduced_speed(&case));
        rows.push(format!("{name} | {published:+.2} | {slower:+.2} | {:.2}", onsets[rows.len()]));
    }
    publish("naca-flutter", "Mesh | Growth at V* = 5.477, 1/s | At V* = 4 | V* at onset", &rows);
    assert!(onsets.iter().all(|&onset| relative_error(onset, onsets[1]) < 0.1));
}

fn with_mesh(case: &Study, mesh: &std::path::Path) -> Study {
    case.set("fluid.mesh", format!("{{file={mesh:?}}}"))
        .set("fluid.boundaries", "{airfoil='interface',farfield='farfield'}")
}

#[test]
#[ignore = "long: make validate"]
fn isogais_section_has_the_transonic_dip() {
    let Some(mesh) = corpus("su2/mesh_NACA64A010_hybrid_inv.su2") else { return };
    let body = "{shape='rigid',freedoms=['y','rz'],centre=[-0.5,0],centre_of_mass=[0.4,0],mass=1,inertia=0.87,stiffness={y=1e4,rz=8700}}";
    let case =
        with_mesh(&Study::example("naca0012-flutter"), &mesh).set("structure.model", body).set("coupling.end", 0.5);
    let points = [(0.75, "1.2"), (0.8, "0.85"), (0.85, "0.5"), (0.875, ""), (0.9, "")];
    let machs = points.map(|(mach, _)| mach.to_string()).join(",");
    let outcome = case.execute(&format!(
        "flutter --vary dynamic-pressure --from 150 --to 8000 --tolerance 0.02 --over flow.mach={machs}"
    ));
    let found = |point: usize, key: &str| outcome.part(&format!("/boundary/{point}/{key}")).as_f64();
    let index = |pressure: f64| (pressure / UNIT_PRESSURE / 60.0).sqrt();
    let row =
        |(point, (mach, indicative)): (usize, &(f64, &str))| match found(point, "value").zip(found(point, "omega")) {
            Some((pressure, omega)) => format!("{mach} | {:.3} | {indicative} | {omega:.1}", index(pressure)),
            None => format!(
                "{mach} | {} up to {:.2} | {indicative} | ",
                outcome.part(&format!("/boundary/{point}/outcome")).as_str().unwrap(),
                index(8000.0)
            ),
        };
    publish(
        "isogai",
        "Mach | Speed index | Indicative | ω, rad/s",
        &points.iter().enumerate().map(row).collect::<Vec<_>>(),
    );
    let lowest = |point| {
        index(if outcome.part(&format!("/boundary/{point}/outcome")) == "stable" {
            8000.0
        } else {
            found(point, "value").unwrap()
        })
    };
    let indices: Vec<f64> = (0..points.len()).map(lowest).collect();
    assert!(indices[0] > indices[1] && indices[1] > 1.3 * indices[2] && indices[4] > 1.3 * indices[2]);
}

/// An aerofoil pivoted behind its aerodynamic centre, with its mass ahead of the pivot so that it does not flutter.
fn divergent_section() -> Study {
    let body = "{shape='rigid',freedoms=['y','rz'],centre=[0.6,0],centre_of_mass=[0.5,0],mass=1,inertia=0.1,stiffness={y=1e4,rz=500}}";
    let case = Study::example("naca0012-flutter")
        .set("fluid.mesh.refine", 0.3)
        .set("structure.model", body)
        .set("coupling.step", 1e-3);
    case.set("flow", "{mach=0.5,pressure=1000,density=0.1,moment_centre=[0.6,0]}").set("coupling.end", 1)
}

/// The spring is overcome when q·dCM/dα equals its stiffness.
#[test]
fn the_search_finds_static_divergence() {
    let slope = divergent_section().set("flow.incidence_deg", 0.1).execute("steady").number("/forces/cm")
        / 0.1_f64.to_radians();
    let outcome = divergent_section().execute("flutter --vary dynamic-pressure --from 100 --to 1500 --tolerance 0.01");
    assert!(
        relative_error(outcome.number("/flutter/value"), 500.0 / slope) < 0.03,
        "{} and {}",
        500.0 / slope,
        outcome.printed
    );
    assert!(outcome.printed.contains("diverges above"), "{}", outcome.printed);
}

/// Subsonic thin-aerofoil loads are linear, so a little incidence must not move the flutter point.
#[test]
fn a_steady_load_does_not_disturb_the_search() {
    let case = Study::example("naca0012-flutter")
        .set("fluid.mesh.refine", 0.3)
        .set("flow.mach", 0.5)
        .set("initial.amplitude", 1e-6);
    let search = "flutter --vary dynamic-pressure --from 300 --to 4000 --tolerance 0.01";
    let [level, lifting] = [0.0, 0.3].map(|incidence| case.set("flow.incidence_deg", incidence).execute(search));
    assert!(
        relative_error(lifting.number("/flutter/value"), level.number("/flutter/value")) < 0.03,
        "{}{}",
        level.printed,
        lifting.printed
    );
}
