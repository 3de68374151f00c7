use approx::assert_relative_eq;

use super::Shape::*;
use super::*;
use crate::{Origin, Result};

fn boundary(name: &str, faces: &[&[u32]]) -> Boundary {
    Boundary { name: name.into(), faces: faces.iter().map(|face| (Shape::of_face(face.len()), face)).collect() }
}

/// A 2 × 1 rectangle whose point 0 is spare.
fn rectangle(cells: &[&[u32]], boundaries: Vec<Boundary>) -> Result<Mesh> {
    let points = vec![[4., 0., 7.], [0., 0., 7.], [2., 0., 7.], [2., 1., 7.], [0., 1., 7.]];
    let cells = cells.iter().map(|cell| (Shape::of_face(cell.len()), cell)).collect();
    Mesh::assemble(2, points, cells, boundaries, &Origin::default())
}

const HALVES: &[&[u32]] = &[&[1, 2, 3], &[1, 4, 3]];
const RIM: &[&[u32]] = &[&[2, 1], &[2, 3], &[4, 3], &[4, 1]];

#[test]
fn sloppy_input_is_tidied() {
    let mesh = rectangle(HALVES, vec![boundary("rim", &RIM[..3]), boundary("rim", &RIM[2..])]).unwrap();
    assert_eq!(mesh.cells.vertices(), [0, 1, 2, 0, 2, 3]);
    assert_eq!(mesh.boundaries, [boundary("rim", &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]])]);
    let quality = mesh.quality();
    assert_eq!((quality.volume, quality.smallest_cell, quality.bounds), (2.0, 1.0, [[0.0; 3], [2.0, 1.0, 0.0]]));
    assert_relative_eq!(quality.worst_aspect_ratio, 2.5, epsilon = 1e-14);
}

#[test]
fn faults_are_named_with_their_place() {
    let rim = || vec![boundary("rim", RIM)];
    let with = |extra: &[u32]| vec![boundary("rim", RIM), boundary("extra", &[extra])];
    let faults = [
        (rectangle(&[&[1, 2, 0]], rim()), "triangle at (2.0, 0.0) is degenerate: it is flat"),
        (rectangle(&[&[1, 2, 3, 3]], rim()), "one point twice"),
        (rectangle(&[&[1, 0, 4, 3]], rim()), "twisted"),
        (rectangle(&[&[1, 2, 9]], rim()), "point 9, which does not exist"),
        (rectangle(&[&[1, 2, 3], &[3, 2, 1]], rim()), "duplicate"),
        (rectangle(&[&[1, 2, 3], &[1, 2, 4]], rim()), "overlaps"),
        (rectangle(HALVES, vec![boundary("rim", &RIM[1..])]), "face at (1.0, 0.0) is in no boundary"),
        (rectangle(HALVES, with(&[1, 3])), "(1.0, 0.5) in boundary `extra` is not on the edge"),
        (rectangle(HALVES, with(&[1, 2])), "also in boundary `rim`"),
        (rectangle(&[], rim()), "no 2D or 3D cells"),
    ];
    for (outcome, expected) in faults {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn every_solid_gets_its_volume_in_either_orientation() {
    let cube = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    let solids: [(Shape, &[u32], f64); 4] = [
        (Tetrahedron, &[0, 1, 3, 4], 1.0 / 6.0),
        (Pyramid, &[0, 1, 2, 3, 4], 1.0 / 3.0),
        (Prism, &[0, 1, 3, 4, 5, 7], 0.5),
        (Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7], 1.0),
    ];
    for (shape, cell, volume) in solids {
        for stretch in [2.0, -2.0] {
            let points = cube.iter().map(|&[x, y, z]| [x as f64, y as f64, stretch * z as f64]).collect();
            let face =
                |face: &&[usize]| (Shape::of_face(face.len()), face.iter().map(|&at| cell[at]).collect::<Vec<_>>());
            let skin = Boundary { name: "skin".into(), faces: shape.faces().iter().map(face).collect() };
            let cells = [(shape, cell)].into_iter().collect();
            let mesh = Mesh::assemble(3, points, cells, vec![skin], &Origin::default()).unwrap();
            assert_relative_eq!(mesh.quality().volume, 2.0 * volume, epsilon = 1e-14);
        }
    }
}

#[test]
fn absurd_sizes_and_unknown_formats_are_input_errors() {
    let check = |count: f64, bytes: usize| check_count(count, "cells", bytes, &Origin::default());
    assert_eq!(check(1e3, 100), Ok(1000));
    for count in [1e12, f64::INFINITY, f64::NAN] {
        assert!(check(count, 1).unwrap_err().to_string().contains("limit"));
    }
    if cfg!(target_os = "linux") {
        assert!(check(4e8, 1 << 30).unwrap_err().to_string().contains("memory"));
    }
    let mesh = rectangle(HALVES, vec![boundary("rim", RIM)]).unwrap();
    assert_eq!(mesh.write("mesh.cgns".as_ref()).unwrap_err().exit_status(), 2);
}
