//! The panel, the rigid body and the wing.

use std::f64::consts::PI;

use aerolace_coupler::Facet;

use super::*;

/// √(D/ρh) of the panel.
fn plate_constant() -> f64 {
    1.35e-3 * (7.728e10_f64 / (12.0 * (1.0 - 0.33 * 0.33) * 2710.0)).sqrt()
}

#[test]
fn panels_have_the_frequencies_of_a_strip() {
    for (ends, roots) in [("clamped", [4.730041, 7.853205, 10.995608]), ("simply-supported", [PI, 2.0 * PI, 3.0 * PI])]
    {
        for element in ["beam", "shell", "shell-triangle", "plane-strain", "plane-stress"] {
            let mut structure = from_keys(&panel("", &format!("element = '{element}'\nends = '{ends}'")));
            let narrow = if element == "plane-stress" { (1.0_f64 - 0.33 * 0.33).sqrt() } else { 1.0 };
            let exact = roots.map(|root: f64| (root / 0.5).powi(2) * plate_constant() * narrow);
            assert_within(&format!("{ends} {element}"), &structure.modes(3).unwrap(), &exact, 1e-3);
            let depth = if element.starts_with("shell") { 0.1 } else { 1.0 };
            approx::assert_relative_eq!(
                structure.size().mass.unwrap(),
                2710.0 * 1.35e-3 * 0.5 * depth,
                max_relative = 1e-12
            );
        }
    }
}

#[test]
fn the_finest_panels_allowed_are_not_lost_in_round_off() {
    let exact = [4.730041, 7.853205].map(|root: f64| (root / 0.5).powi(2) * plate_constant());
    for (structure, model) in
        [("", "refine = 50"), ("subdomains = 8", "refine = 50"), ("subdomains = 4", "width = 1e-3\nrefine = 20")]
    {
        let mut structure = from_keys(&panel(structure, model));
        assert_within(model, &structure.modes(2).unwrap(), &exact, 5e-4);
        structure.equilibrate(&loads(&structure, |_| [1.0; 6])).unwrap();
    }
}

#[test]
fn a_square_plate_has_its_repeated_frequencies() {
    for element in ["shell", "shell-triangle"] {
        let keys = format!("element = '{element}'\nwidth = 0.5\nends = 'simply-supported'\nsides = 'simply-supported'");
        let exact = [2.0, 5.0, 5.0, 8.0].map(|waves| waves * (PI / 0.5).powi(2) * plate_constant());
        assert_within(element, &from_keys(&panel("", &keys)).modes(4).unwrap(), &exact, 3e-3);
    }
}

#[test]
fn a_start_has_the_amplitude_and_shape_of_its_mode() {
    for (element, up) in [("beam", 1), ("shell", 2), ("plane-strain", 1)] {
        let mut structure = from_keys(&panel("", &format!("element = '{element}'\nends = 'simply-supported'")));
        structure.start(Some(2), 1e-5, 0.0).unwrap();
        let found = [0.0713, 0.4].map(|x| displacement_at(&mut structure, [x, 0.0, 0.0])[up]);
        assert_within(element, &found, &[0.0713, 0.4].map(|x: f64| 1e-5 * (4.0 * PI * x).sin()), 1e-4);
        assert_eq!(structure.watch(&[[0.8, 0.0, 0.0]]).iter().map(|own| (own * 1e6).round()).sum::<f64>(), 3e5);
        structure.start(None, 0.0, 0.0).unwrap();
        assert_eq!(structure.energy(), 0.0);
    }
}

#[test]
fn an_unbalanced_aerofoil_has_the_frequencies_of_isogai() {
    // With unit mass and half chord: x = 1.8, r² = 3.48 and both uncoupled frequencies 100.
    let mut body = from_keys(
        "model = { shape = 'rigid', freedoms = ['y', 'rz'], mass = 1.0, inertia = 3.48, centre = [-1, 0], \
         centre_of_mass = [0.8, 0], stiffness = { y = 1e4, rz = 3.48e4 } }",
    );
    assert_within("Isogai", &body.modes(5).unwrap(), &[71.34, 533.77], 1e-4);
    assert_eq!(body.surface().facets, [Facet::Body(0)]);
    body.equilibrate(&[[0.0, 1e4, 0.0, 0.0, 0.0, 3.48e3]]).unwrap();
    assert!(difference(&displacement_at(&mut body, [1.0, 1.0, 0.0]), &[-0.1, 1.2, 0.0]) < 1e-12);
    assert!(body.start(Some(3), 1.0, 0.0).unwrap_err().to_string().contains("has 2"));
}

#[test]
fn a_body_without_a_spring_is_free() {
    let mut body = from_keys("model = { shape = 'rigid', mass = 2.0, stiffness = 0.0 }");
    assert_eq!(body.modes(3).unwrap(), [0.0]);
    let load = [[4.0, 0.0, 0.0, 0.0, 0.0, 0.0]];
    assert!(body.equilibrate(&load).unwrap_err().to_string().contains("not supported"));
    body.advance(&load, 3.0).unwrap();
    approx::assert_relative_eq!(body.displacement()[0][0], 9.0, max_relative = 1e-12);
}

/// NACA 65A004.
const AGARD_SECTION: &str = "half_thickness = [[0, 0], [0.5, 0.304], [0.75, 0.368], [1.25, 0.469], [2.5, 0.647],
    [5, 0.875], [7.5, 1.059], [10, 1.213], [15, 1.459], [20, 1.645], [25, 1.789], [30, 1.892], [35, 1.962],
    [40, 1.997], [45, 1.996], [50, 1.954], [55, 1.868], [60, 1.743], [65, 1.586], [70, 1.402], [75, 1.195],
    [80, 0.967], [85, 0.729], [90, 0.490], [95, 0.250], [100, 0]]";

#[test]
fn the_agard_wing_has_its_measured_frequencies() {
    for element in ["shell", "shell-triangle"] {
        let mut wing = from_keys(&format!(
            "material = {{ young_1 = 3.1511e9, young_2 = 0.4162e9, shear = 0.4392e9, poisson = 0.31, density = 381.98, \
             angle_deg = 45 }}\n[structure.model]\nshape = 'wing'\nelement = '{element}'\nroot_chord = 0.5587\n\
             tip_chord = 0.3682\nspan = 0.762\nsweep_deg = 45\nmass = 1.8628\n{AGARD_SECTION}"
        ));
        assert_within(element, &hertz(wing.modes(4).unwrap()), &[9.60, 38.10, 50.70, 98.50], 0.06);
        approx::assert_relative_eq!(wing.size().mass.unwrap(), 1.8628, max_relative = 1e-12);
    }
}

#[test]
fn mistakes_name_their_key() {
    let body = |keys: &str| format!("model = {{ shape = 'rigid', mass = 1.0, {keys} }}");
    for (keys, expected) in [
        (panel("", "refine = 1e9"), "structure.model.refine"),
        (panel("", "sides = 'free'"), "structure.model.sides"),
        (panel("integrator = 'trapezoidal'\nrho_infinity = 0.5", ""), "structure.rho_infinity"),
        (panel("damping = { ratio = 0.1, ratios = [0.1] }", ""), "structure.damping.ratios"),
        (body("freedoms = ['x', 'y'], stiffness = 1.0"), "its own value"),
        (body("freedoms = ['pitch'], stiffness = 1.0"), "structure.model.freedoms"),
        (body("freedoms = ['rz'], stiffness = 1.0, inertia = 0.5, centre_of_mass = [1, 0]"), "structure.model.inertia"),
        (body("stiffness = { x = 1.0, y = 1.0 }"), "structure.model.stiffness.y"),
    ] {
        let message = settings(&keys).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
