//! Wrong units and axes are named, and honest differences between the models pass.

use super::*;

fn complaint(fluid: &Sheet, surface: Surface, max_gap: Option<f64>) -> Option<String> {
    let settings = TransferSettings { max_gap, ..settings(Projection) };
    let error = Transfer::new(&Comm::single(), Some(fluid.fluid()), Some(surface), &settings).err()?;
    assert_eq!(error.exit_status(), 2);
    Some(error.to_string())
}

#[test]
fn wrong_units_and_axes_are_named() {
    type Change = fn(Point) -> Point;
    let changes: [(Change, &str); 8] = [
        (|p| p.map(|x| 1000.0 * x), "1000 times too large, as if in millimetres"),
        (|p| p.map(|x| x / 1000.0), "1000 times too small"),
        (|p| p.map(|x| 25.4 * x), "25.4 times too large"),
        (|p| p.map(|x| x / 0.0254), "as if in inches with the fluid in metres"),
        (|p| p.map(|x| x / 0.3048), "as if in feet with the fluid in metres"),
        (|[x, y, z]| [x, z, y], "the structure's x, z, y"),
        (|[x, y, z]| [x, -y, z], "the structure's x, -y, z"),
        (|[x, y, z]| [x + 3.0, y, z], "same origin"),
    ];
    for (change, cause) in changes {
        let plate = Sheet::grid([4, 4], false, planform).moved(change);
        for surface in [plate.surface(Facet::Shell), plate.scatter()] {
            let message = complaint(&skins(), surface, None).expect(cause);
            assert!(message.contains(cause), "{cause}: {message}");
        }
        let stick = Sheet::curve(6, |t| planform(0.4, t)).moved(change).surface(beam);
        assert!(complaint(&skins(), stick, None).is_some(), "{cause}");
    }
    let strip = Sheet::grid([10, 2], true, |s, t| [0.5 * s, 0.1 * t, 0.0]);
    let upright = strip.clone().moved(|[x, y, z]| [x, z, y]).surface(Facet::Shell);
    assert!(complaint(&strip, upright, None).unwrap().contains("x, z, y"));
    let both_wings = skins().joined(skins().moved(|[x, y, z]| [x, -y, z]));
    assert!(complaint(&both_wings, Sheet::grid([4, 4], false, planform).surface(Facet::Shell), None).is_some());
}

#[test]
fn sticks_boxes_bodies_and_whole_aircraft_pass() {
    let square = Sheet::grid([8, 8], true, |s, t| [s, t, 0.2 * s * (1.0 - s)]);
    let aerofoil = Sheet::curve(20, |s| [s, 0.2 * s * (1.0 - s), 0.0]);
    let wing = Sheet::grid([4, 4], false, planform);
    let fuselage = Sheet::grid([8, 1], false, |s, t| [3.0 * s - 1.0, 0.0, 0.2 * t]);
    let aircraft = wing.clone().joined(wing.moved(|[x, y, z]| [x, -y, z])).joined(fuselage);
    let cases =
        wing_structures().into_iter().chain([aircraft.surface(Facet::Shell)]).map(|surface| (skins(), surface)).chain(
            [
                (square.clone(), Sheet::curve(5, |t| [0.25, t, 0.0]).surface(beam)),
                (square, Sheet::grid([2, 4], false, |s, t| [0.15 + 0.45 * s, t, 0.02]).surface(Facet::Shell)),
                (aerofoil, Sheet::curve(4, |s| [0.15 + 0.4 * s, 0.02, 0.0]).surface(Facet::Face)),
            ],
        );
    for (fluid, surface) in cases {
        assert_eq!(complaint(&fluid, surface, None), None);
    }
}

#[test]
fn the_allowed_gap_can_be_set() {
    let raised = || Sheet::grid([4, 4], false, planform).moved(|[x, y, _]| [x, y, 1.0]).surface(Facet::Shell);
    assert!(complaint(&skins(), raised(), None).is_some() && complaint(&skins(), raised(), Some(0.9)).is_some());
    assert_eq!(complaint(&skins(), raised(), Some(1.1)), None);
}

#[test]
fn a_missing_or_broken_side_is_an_error() {
    let broken = Surface { nodes: vec![[0.0; 3]], facets: vec![Facet::Beam([0, 1])] };
    assert!(complaint(&skins(), broken, None).unwrap().contains("missing or coincident"));
    assert!(complaint(&skins(), Surface::default(), None).unwrap().contains("no surface"));
    assert!(complaint(&Sheet::default(), skins().scatter(), None).unwrap().contains("no interface"));
}
