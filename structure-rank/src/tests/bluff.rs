//! The flap, the square outline, and modes as a frequency-domain solver takes them.

use aerolace_coupler::{Facet, Surface};

use super::*;

#[test]
fn every_flap_vibrates_as_a_cantilever() {
    let omega = |young: f64| 1.875_104_f64.powi(2) * (young * 6e-4_f64.powi(2) / 1200.0).sqrt() / 0.04_f64.powi(2);
    let (stress, strain) = (omega(2.5e5), omega(2.5e5 / (1.0 - 0.35 * 0.35)));
    let wide = "width = 0.002, sides = 'symmetry'";
    for (keys, expected) in [
        ("element = 'beam'".into(), strain),
        ("element = 'plane-strain'".into(), strain),
        ("element = 'plane-stress'".into(), stress),
        (format!("element = 'shell', {wide}"), strain),
        (format!("element = 'solid', {wide}"), strain),
    ] {
        let mut flap = from_keys(&format!(
            "material = {{ young = 2.5e5, poisson = 0.35, density = 100 }}
             model = {{ shape = 'flap', root = [0.005, 0.06], length = 0.04, thickness = 6e-4, {keys} }}"
        ));
        assert_within(&keys, &flap.modes(1).unwrap(), &[expected], 0.005);
        let surface = flap.surface();
        let is_at_root =
            |facet: &mut Facet| prepare::facet_nodes(facet).iter().all(|&node| surface.nodes[node][0] == 0.005);
        assert!(!surface.facets.clone().iter_mut().any(is_at_root));
    }
}

#[test]
fn a_square_outline_moves_with_its_body() {
    let keys = "[structure.model]\nshape = 'rigid'\nfreedoms = ['y']\nmass = 20\nstiffness = 5\ndamping = 0.06
                outline = { side = 2, centre = [1, 0], segments = 3 }";
    assert_eq!(settings(keys).unwrap().square_size(), Some(([1.0, 0.0, 0.0], 2.0)));
    let mut body = from_keys(keys);
    let Surface { nodes, facets } = body.surface();
    assert!(facets.len() == 12 && facets.iter().all(|facet| matches!(facet, Facet::Face(_))));
    assert!(nodes.iter().all(|[x, y, _]| (x - 1.0).abs().max(y.abs()) == 1.0));
    assert_within("frequency", &body.modes(1).unwrap(), &[0.5], 1e-12);
    assert_within("damping", &body.modal_damping()[0], &[0.06 / 20.0], 1e-12);
    let heave = |motion: &[Nodal]| motion.iter().map(|own| own[1]).collect::<Vec<_>>();
    assert_within("mode", &heave(&body.surface_mode(1).unwrap()), &[20.0_f64.sqrt().recip(); 12], 1e-12);
    body.equilibrate(&[[1.0; 6]; 12]).unwrap();
    assert_within("deflection", &heave(body.displacement()), &[12.0 / 5.0; 12], 1e-12);
}

#[test]
fn modal_damping_adds_rayleigh_to_the_ratios() {
    let mut structure = from_keys(&panel("damping = { mass = 3, stiffness = 1e-5, ratios = [0.02] }", ""));
    let omegas = structure.modes(2).unwrap();
    let rate = |mode: usize, ratio: f64| 3.0 + 1e-5 * omegas[mode].powi(2) + 2.0 * ratio * omegas[mode];
    assert!(difference(&structure.modal_damping().concat(), &[rate(0, 0.02), 0.0, 0.0, rate(1, 0.0)]) < 1e-8);
}

#[test]
fn a_nonlinear_square_turns_on_a_circle() {
    let mut body = from_keys(
        "nonlinear = true\nload = [{ at = [0, 0], moment = [0, 0, 6] }]
         model = { shape = 'rigid', freedoms = ['rz'], mass = 1, inertia = 1, stiffness = 3, outline.side = 2 }",
    );
    body.equilibrate(&unloaded(&body)).unwrap();
    let (sin, cos) = 2_f64.sin_cos();
    assert_within("corner", &body.displacement()[0][..2], &[1.0 - cos + sin, 1.0 - cos - sin], 1e-8);
}
