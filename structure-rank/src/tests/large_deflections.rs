//! Nonlinear statics, and dead loads.

use std::f64::consts::PI;

use super::beams::{beam, cantilever, link, section};
use super::shells::{hold, roof};
use super::solids::block;
use super::*;
use crate::model::BeamSection;
use crate::system::Blend;

fn deflection(mut structure: StructureRank, at: Point) -> Vec<f64> {
    structure.equilibrate(&unloaded(&structure)).unwrap();
    displacement_at(&mut structure, at)
}

/// A flap of unit length and bending stiffness, its tip, and the axis across it.
fn strips(keys: impl Fn(Point, usize) -> String) -> Vec<(&'static str, StructureRank, Point, usize)> {
    let strip = |element: &'static str| {
        let is_flat = ["beam", "plane-strain"].contains(&element);
        let (young, width, tip, up) =
            if is_flat { (1.2e7, "", [1.0, 0.0, 0.0], 1) } else { (2.4e8, "width = 0.05,", [1.0, 0.025, 0.0], 2) };
        let keys = format!(
            "nonlinear = true\n{}\nmaterial = {{ young = {young}, poisson = 0, density = 1 }}
             model = {{ shape = 'flap', length = 1, thickness = 0.01, {width} element = '{element}' }}",
            keys(tip, up)
        );
        (element, from_keys(&keys), tip, up)
    };
    ["beam", "plane-strain", "shell", "shell-triangle", "solid"].map(strip).into()
}

/// The tip's displacement by Euler's elastica under a force along and across, found by shooting from the tip.
fn elastica([along, across]: [f64; 2]) -> [f64; 2] {
    let shoot = |tip: f64| {
        let (mut angle, mut curvature, mut reach, step) = (tip, 0.0, [-1.0, 0.0], 1e-4);
        for _ in 0..10_000 {
            angle -= curvature * step / 2.0;
            curvature += (across * angle.cos() - along * angle.sin()) * step;
            reach = [reach[0] + angle.cos() * step, reach[1] + angle.sin() * step];
            angle -= curvature * step / 2.0;
        }
        (angle, reach)
    };
    let halve = |[low, high]: [f64; 2], _| match (low + high) / 2.0 {
        middle if shoot(middle).0 < 0.0 => [middle, high],
        middle => [low, middle],
    };
    shoot((0..40).fold([0.5, across.atan2(along)], halve)[0]).1
}

#[test]
fn every_element_follows_the_elastica() {
    // A tip that turns by 82°, and a column at 1.6 times its buckling load.
    for [along, across] in [[0.0, 10.0], [-4.0, 0.004]] {
        let load = |tip: Point, up: usize| {
            let mut force = [along, 0.0, 0.0];
            force[up] = across;
            format!("load = [{{ at = {tip:?}, force = {force:?} }}]")
        };
        for (name, strip, tip, up) in strips(load) {
            let found = deflection(strip, tip);
            assert_within(name, &[found[0], found[up]], &elastica([along, across]), 0.005);
        }
    }
}

#[test]
fn a_moment_rolls_beams_and_shells_into_a_circle() {
    for (element, keys) in [("beam", "young = 1.2e7"), ("shell", "young = 2.4e8")] {
        let (width, y, moment, up) = match element {
            "beam" => ("", 0.0, [0.0, 0.0, 2.0 * PI], 1),
            _ => ("width = 0.05,", 0.025, [0.0, -2.0 * PI, 0.0], 2),
        };
        let mut strip = from_keys(&format!(
            "nonlinear = true\nmaterial = {{ {keys}, poisson = 0, density = 1 }}
             model = {{ shape = 'flap', length = 1, thickness = 0.01, {width} element = '{element}' }}
             load = [{{ at = [1, {y}, 0], moment = {moment:?} }}]"
        ));
        strip.equilibrate(&unloaded(&strip)).unwrap();
        let [middle, tip] = [0.5, 1.0].map(|x| displacement_at(&mut strip, [x, y, 0.0]));
        assert_within(element, &[middle[0], middle[up], tip[0]], &[-0.5, 1.0 / PI, -1.0], 0.01);
    }
}

#[test]
fn an_oblique_moment_winds_a_round_beam_into_a_helix() {
    let model = cantilever(60, [1.0, 0.0, 0.0], BeamSection { inertia: [1e-3; 2], area: 1e3, ..section() }, beam());
    let structure = with_keys(&model, "nonlinear = true\nload = [{ at = [1, 0, 0], moment = [3, 0, 4] }]");
    // The tangent precesses about the moment, by five radians.
    let (sin, cos) = 5.0_f64.sin_cos();
    let exact = [0.36 + 0.64 * sin / 5.0 - 1.0, 0.8 * (1.0 - cos) / 5.0, 0.48 - 0.48 * sin / 5.0];
    assert_within("helix", &deflection(structure, [1.0, 0.0, 0.0]), &exact, 0.01);
}

#[test]
fn links_offsets_and_arms_turn_alike() {
    let plain = cantilever(20, [1.0, 0.0, 0.0], section(), beam());
    let keys = "nonlinear = true\nload = [{ at = [1, 0.05, 0.05], force = [0, 4, 8] }]";
    let mut linked = plain.clone();
    let elbow = link(&mut linked, 20, [1.0, 0.05, 0.0], [true; 6]);
    link(&mut linked, elbow, [1.0, 0.05, 0.05], [true; 6]);
    let [plain, linked] = [plain, linked].map(|model| deflection(with_keys(&model, keys), [1.0, 0.05, 0.05]));
    assert!(plain[2] > 0.3 && difference(&linked, &plain) < 1e-7, "{plain:?}, {linked:?}");
}

pub(super) fn flag(keys: &str) -> String {
    format!(
        "nonlinear = true\ngravity = [0, -2]\nmaterial = {{ young = 1.4e6, poisson = 0.4, density = 1000 }}
         model.shape = 'flap'\nmodel.length = 0.35\nmodel.thickness = 0.02\n{keys}"
    )
}

#[test]
fn turek_and_hrons_flag_sags() {
    for keys in ["", "subdomains = 4", "model.refine = 4\nmodel.layers = 16"] {
        let tip = deflection(from_keys(&flag(keys)), [0.35, 0.0, 0.0]);
        assert_within(&format!("CSM1 {keys}"), &tip[..2], &[-7.187e-3, -66.10e-3], 0.02);
    }
}

#[test]
fn a_block_stretches_by_its_law() {
    let (lame, shear, stretch) = (1e6 * 0.3 / (1.3 * 0.4), 1e6 / 2.6, 1.8_f64);
    for (law, stress) in [
        ("st-venant-kirchhoff", (lame + 2.0 * shear) * stretch * (stretch * stretch - 1.0) / 2.0),
        ("neo-hookean", shear * (stretch - 1.0 / stretch) + lame * stretch.ln() / stretch),
    ] {
        let mut model = block([3, 1, 1], 8, |[x, y, z]| [x + 0.3 * x * (1.0 - x) * y, y, z]);
        model.nodes.iter_mut().for_each(|node| node.fixed[1..3].fill(true));
        hold(&mut model, 0, 0.0, &[0]);
        let keys = format!("nonlinear = true\nlaw = '{law}'\nload = [{{ at = [1, 0.5, 0.5], force = [{stress}, 0] }}]");
        assert_within(law, &deflection(with_keys(&model, &keys), [1.0, 0.2, 0.3])[..1], &[stretch - 1.0], 1e-7);
    }
}

#[test]
fn a_small_weight_deflects_as_in_linear_theory() {
    let model = cantilever(10, [1.0, 0.0, 0.0], section(), beam());
    let keys = "gravity = [0, 0, -1e-3]\nload = [{ at = [0.55, 0, 0], force = [0, 1e-3] }, { at = [0.5, 0, 0], moment = [0, 0, 1e-3] }]";
    let sideways = 1e-3 * (0.55_f64.powi(2) * (3.0 - 0.55) / 6.0 + 0.5 * (2.0 - 0.5) / 2.0) / 2.0;
    for (mode, part) in [("", 1e-9), ("modes = 20", 2e-3), ("nonlinear = true", 5e-3)] {
        let tip = deflection(with_keys(&model, &format!("{keys}\n{mode}")), [1.0, 0.0, 0.0]);
        assert_within(mode, &tip[1..], &[sideways, -6e-3 / 40.0], part);
    }
    let mut warped = roof(5, false);
    warped.nodes.iter_mut().for_each(|node| node.at[2] += 0.3 * (node.at[0] * node.at[1] / 40.0).sin());
    let mut wedges = block([4, 2, 1], 6, |[x, y, z]| [25.0 * x, 16.0 * y, 19.0 + z]);
    hold(&mut wedges, 0, 0.0, &[0, 1, 2]);
    for model in [warped, roof(5, true), wedges] {
        let mut structure = with_keys(&model, "nonlinear = true");
        let mut load = unloaded(&structure);
        load[model.nodes.len() / 2] = [1e-4, 2e-4, 3e-4, 0.0, 0.0, 0.0];
        let mut linear = structure.dynamics.wetted.force(&vec![0.0; structure.size().dofs], &load);
        structure.dynamics.system.solve(Blend::STATIC, &mut linear).unwrap();
        structure.equilibrate(&load).unwrap();
        assert!(difference(&structure.dynamics.now.state.shape.displacement, &linear) < 1e-5);
    }
}

#[test]
fn what_cannot_be_solved_is_refused() {
    let straight = cantilever(4, [1.0, 0.0, 0.0], section(), beam());
    let (mut hinged, mut free) = (straight.clone(), straight.clone());
    link(&mut hinged, 4, [1.0, 0.1, 0.0], [true, true, true, false, false, false]);
    free.nodes[0].fixed = [false; 6];
    let load = |keys: &str| format!("load = [{{ at = [1, 0, 0], {keys} }}]");
    for (model, keys, status, words) in [
        (&straight, "modes = 3".into(), 2, "cannot be reduced to modes"),
        (&straight, "law = 'neo-hookean'".into(), 2, "only plane and solid"),
        (&straight, "load = [{ at = [3, 0], force = [1, 0] }]".into(), 2, "away from the structure"),
        (&block([1; 3], 8, |at| at), load("moment = [0, 0, 1]"), 2, "take no moment"),
        (&hinged, String::new(), 2, "only some components"),
        (&free, load("force = [0, 1]"), 2, "not supported"),
        (&straight, load("force = [-10, 0]"), 3, "buckles"),
        (&straight, load("moment = [0, 0, 100]"), 3, "no stable equilibrium beyond"),
    ] {
        let built = try_model(&Comm::single(), Model::Elements(model.clone()), &format!("nonlinear = true\n{keys}"));
        let error = built.and_then(|mut structure| structure.equilibrate(&unloaded(&structure))).unwrap_err();
        assert!(error.exit_status() == status && error.to_string().contains(words), "{error}");
    }
    let mut structure = with_keys(&straight, "nonlinear = true");
    for (size, words) in [(f64::NAN, "not finite"), (1e30, "Newton's method fails")] {
        let error = structure.advance(&vec![[size; 6]; structure.displacement().len()], 0.1).unwrap_err();
        assert!(error.exit_status() == 3 && error.to_string().contains(words), "{error}");
    }
    structure.advance(&unloaded(&structure), 0.1).unwrap();
    assert_eq!(structure.energy(), 0.0);
}

#[test]
fn public_decks_keep_their_frequencies_and_energy() {
    let Some(corpus) = std::env::var_os("AEROLACE_CORPUS") else {
        return println!("skipped: AEROLACE_CORPUS is not set");
    };
    for (name, mode) in [("bah/bah_plane.bdf", 3), ("pt145.bdf", 1), ("tacs/coarse_mdo_tutorial_wingbox.bdf", 1)] {
        let path = std::path::Path::new(&corpus).join("nastran").join(name);
        let model = StructureSettings::from_deck(&path).source.build().unwrap();
        let build = |keys| try_model(&Comm::single(), model.clone(), keys);
        let omega = build("").unwrap().modes(mode).unwrap()[mode - 1];
        let mut structure = build("nonlinear = true").unwrap();
        assert_within(name, &structure.modes(mode).unwrap()[mode - 1..], &[omega], 0.02);
        let speed = 0.03 * omega * structure.dynamics.part.whole.extent;
        structure.start(Some(mode), 0.0, speed).unwrap();
        let start = structure.energy();
        (0..10).for_each(|_| structure.advance(&unloaded(&structure), 0.15 / omega).unwrap());
        assert_within(name, &[structure.energy()], &[start], 1e-8);
    }
}
