//! Beams, rods, springs, masses and rigid links.

use aerolace_coupler::Facet;

use super::shells::{hold, plate};
use super::*;
use crate::model::{Beam, BeamSection, Isotropic, Kind, MassMatrix, Node, RigidLink};
use crate::shapes::Grid;

pub(super) fn section() -> BeamSection {
    let material = Isotropic::new(1000.0, 0.25, 2.0);
    BeamSection { material, area: 3.0, inertia: [0.002, 0.005], torsion: 0.004, ..BeamSection::default() }
}

pub(super) fn beam() -> Beam {
    Beam { orientation: [0.0, 1.0, 0.0], ..Beam::default() }
}

/// Clamped at the origin.
pub(super) fn cantilever(count: usize, tip: Point, section: BeamSection, beam: Beam) -> ElementModel {
    let mut model = ElementModel { beam_sections: vec![section], ..ElementModel::default() };
    let grid = Grid { along: count, across: 0, triangles: false };
    grid.fill(&mut model, |x, _| tip.map(|own| x * own), |_| Kind::Beam(Box::new(beam.clone())));
    model.nodes[0].fixed = [true; 6];
    model
}

fn deflection(model: &ElementModel, loaded: Point, load: Nodal, probe: Point) -> Vec<f64> {
    let mut structure = from_model(model, 1);
    structure.equilibrate(&point_load(&structure, loaded, load)).unwrap();
    displacement_at(&mut structure, probe)
}

pub(super) fn link(model: &mut ElementModel, leader: usize, at: Point, components: [bool; 6]) -> usize {
    model.nodes.push(Node::new(model.nodes.len() as u64 + 1, at));
    model.links.push(RigidLink {
        id: model.links.len() as u64 + 1,
        leader,
        follower: model.nodes.len() - 1,
        components,
    });
    model.nodes.len() - 1
}

fn point_mass(mass: f64) -> Kind {
    Kind::Mass { mass, offset: [0.0; 3], inertia: [[0.0; 3]; 3] }
}

const TIP: Point = [2.0, 0.0, 0.0];

#[test]
fn an_oblique_beam_bends_twists_and_stretches() {
    let spinning = BeamSection { spin_inertia_per_length: 1.0, ..section() };
    let mut structure = from_model(&cantilever(40, [1.0, 2.0, 2.0], spinning, beam()), 3);
    let bending = |inertia: f64| 3.516015 / 9.0 * (1000.0 * inertia / 6.0).sqrt();
    let torsion = std::f64::consts::PI / 6.0 * 1.6_f64.sqrt();
    assert_within("beam", &structure.modes(3).unwrap(), &[bending(0.002), bending(0.005), torsion], 1e-4);
    assert!(structure.surface().facets.iter().all(|facet| matches!(facet, Facet::Beam(_))));
}

#[test]
fn sections_offsets_and_pins_follow_beam_theory() {
    let force = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    let sheared = cantilever(2, TIP, BeamSection { shear_factors: [Some(0.01), None], ..section() }, beam());
    assert_within("shear", &deflection(&sheared, TIP, force, TIP)[1..2], &[8.0 / 6.0 + 2.0 / 12.0], 1e-10);
    let skew = cantilever(1, TIP, BeamSection { product: 0.001, ..section() }, beam());
    assert_within("product", &deflection(&skew, TIP, force, TIP)[1..], &[5.0 / 9.0 * 8.0 / 3.0, -8.0 / 27.0], 1e-10);
    // Inside one element and off its axis: w = x²(6 − x)/12.
    let found = deflection(&cantilever(1, TIP, section(), beam()), TIP, force, [0.5, 0.1, 0.0]);
    assert_within("probe", &found[..2], &[-0.1 * 5.25 / 12.0, 1.375 / 12.0], 1e-10);
    let raised = cantilever(2, TIP, section(), Beam { offsets: [[0.0, 0.1, 0.0]; 2], ..beam() });
    assert_within("offset", &deflection(&raised, TIP, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0], TIP)[1..2], &[0.1], 1e-10);
    // A propped cantilever, loaded in the middle: 7PL³/768EI.
    let mut propped = cantilever(2, TIP, section(), beam());
    propped.nodes[2].fixed = [true; 6];
    propped.elements[1].kind =
        Kind::Beam(Box::new(Beam { pins: [[false; 6], [false, false, false, true, true, true]], ..beam() }));
    let middle = [1.0, 0.0, 0.0];
    assert_within("pin", &deflection(&propped, middle, force, middle)[1..2], &[7.0 * 8.0 / 768.0 / 2.0], 1e-10);
}

#[test]
fn a_mass_on_a_chain_of_links_equals_an_offset_one() {
    let light = BeamSection { material: Isotropic::new(1000.0, 0.25, 0.0), ..section() };
    let mut linked = ElementModel { mass_scale: Some(0.5), ..cantilever(4, TIP, light, beam()) };
    let mut offset = linked.clone();
    offset.push(vec![4], Kind::Mass { mass: 2.0, offset: [0.0, 0.5, 0.0], inertia: [[0.0; 3]; 3] });
    let elbow = link(&mut linked, 4, [3.0, 1.0, -1.0], [true; 6]);
    linked.nodes[elbow].axes = Some([[0.6, 0.8, 0.0], [0.0, 0.0, 1.0], [0.8, -0.6, 0.0]]);
    let hand = link(&mut linked, elbow, [2.0, 0.5, 0.0], [true, true, true, false, false, false]);
    linked.push(vec![hand], point_mass(2.0));
    linked.links.reverse();
    // A point mass has three modes, however many unknowns carry it.
    let found = from_model(&linked, 2).modes(6).unwrap();
    assert_within("links", &found, &from_model(&offset, 1).modes(6).unwrap(), 1e-8);
    let vertical = (8.0 / 15.0 + 0.25 * 2.0 / 1.6_f64).sqrt().recip();
    assert!(found.len() == 3 && found.iter().any(|omega| (omega / vertical - 1.0).abs() < 1e-9), "{found:?}");

    linked.links.push(RigidLink { id: 9, leader: hand, follower: 4, components: [true; 6] });
    let message = try_model(&Comm::single(), Model::Elements(linked), "").err().unwrap().to_string();
    assert!(message.contains("follows itself"), "{message}");
}

#[test]
fn a_massless_rotation_keeps_a_bounded_velocity() {
    let model = ElementModel { mass_matrix: MassMatrix::Lumped, ..cantilever(4, TIP, section(), beam()) };
    let mut structure = from_model(&model, 1);
    let load = point_load(&structure, TIP, [0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    let speeds = (0..400).map(|_| {
        structure.advance(&load, 0.1).unwrap();
        structure.velocity()[4][5].abs()
    });
    let speeds: Vec<f64> = speeds.collect();
    let [early, late] = [&speeds[..40], &speeds[360..]].map(|own| own.iter().copied().fold(0.0, f64::max));
    assert!(early > 0.0 && late < 2.0 * early, "{early} grew to {late}");
}

#[test]
fn directions_without_stiffness_are_held() {
    let nodes = vec![Node { fixed: [true; 6], ..Node::new(1, [0.0; 3]) }, Node::new(2, TIP), Node::new(3, [5.0; 3])];
    let mut model = ElementModel { nodes, mass_matrix: MassMatrix::Lumped, ..ElementModel::default() };
    model.push(vec![0, 1], Kind::Rod { axial: 8.0, torsional: 0.0, mass_per_length: 1.0 });
    let up = vec![model.nodes[1].direction(2)];
    model.push(vec![1], Kind::Spring { stiffness: 4e18, directions: up.clone() });
    model.push(vec![1], Kind::ScalarMass { mass: 3.0, directions: up });
    let mut structure = from_model(&model, 1);
    assert_within("rod and spring", &structure.modes(5).unwrap(), &[2.0, 1e9], 1e-10);
    assert!(structure.size().notes[0].contains("node 2"));
}

#[test]
fn subdomains_of_a_mixed_model_give_the_direct_solution() {
    let mut model =
        ElementModel { mass_matrix: MassMatrix::Lumped, beam_sections: vec![section()], ..plate(8, false, 0.2) };
    model.beam_sections[0].material = Isotropic::new(7e10, 0.3, 100.0);
    hold(&mut model, 0, 0.0, &[0, 1, 2, 3, 4, 5]);
    for row in 0..8 {
        let (a, b) = (9 * row + 3, 9 * row + 12);
        model.push(vec![a, b], Kind::Beam(Box::new(Beam { offsets: [[0.0, 0.0, -0.2]; 2], ..beam() })));
        let [x, y, _] = model.nodes[b].at;
        let foot = link(&mut model, b, [x, y, -1.0], [true; 6]);
        model.push(vec![foot], point_mass(500.0));
        model.push(vec![foot, b + 4], Kind::Rod { axial: 1e8, torsional: 0.0, mass_per_length: 1.0 });
    }
    let tip = (73..81).map(|follower| RigidLink {
        id: 99,
        leader: 72,
        follower,
        components: [true, false, true, false, false, false],
    });
    model.links.extend(tip);
    for subdomains in [3, 11] {
        feti::assert_equals_direct(&Comm::single(), &model, subdomains, "");
    }
}
