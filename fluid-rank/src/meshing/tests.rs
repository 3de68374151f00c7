use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use aerolace_common::case::Case;
use approx::assert_relative_eq;
use nalgebra::Vector3;

use super::*;

fn settings(keys: &str, mach: f64) -> Result<MeshSettings> {
    let case = Case::parse(&format!("mesh = {{ {keys} }}"), Path::new("case.toml"))?;
    let defaults = MeshDefaults { mach, panel_size: Some((0.5, 0.1)), ..MeshDefaults::default() };
    let settings = MeshSettings::read(&case.root().table("mesh")?, &defaults)?;
    case.reject_unknown_keys()?;
    Ok(settings)
}

/// The mesh for these keys of `fluid.mesh`, at Mach 2.
pub(crate) fn generated(keys: &str) -> Mesh {
    settings(keys, 2.0).unwrap().build().unwrap()
}

fn point(mesh: &Mesh, vertex: u32) -> Vector3<f64> {
    mesh.points[vertex as usize].into()
}

/// Checks what [`Mesh`] promises: positive corners, and every face met once from each side.
fn assert_sound(mesh: &Mesh) {
    let mut balance = BTreeMap::<Vec<u32>, (i32, i32)>::new();
    let mut count = |mut face: Vec<u32>, sign: i32| {
        let lowest = (0..face.len()).min_by_key(|&index| face[index]).unwrap();
        let at = |step: usize| face[(lowest + step) % face.len()];
        let forward = if face.len() == 2 { lowest == 0 } else { at(1) < at(face.len() - 1) };
        face.sort_unstable();
        let (sum, uses) = balance.entry(face).or_default();
        *sum += if forward { sign } else { -sign };
        *uses += 1;
    };
    for (shape, cell) in mesh.cells.iter() {
        for simplex in shape.corner_simplices() {
            let edge = |n: usize| {
                simplex.get(n).map_or(Vector3::z(), |&to| point(mesh, cell[to]) - point(mesh, cell[simplex[0]]))
            };
            assert!(edge(1).cross(&edge(2)).dot(&edge(3)) > 0.0, "at {:?}", point(mesh, cell[0]));
        }
        shape.faces().iter().for_each(|face| count(face.iter().map(|&index| cell[index]).collect(), 1));
    }
    mesh.boundaries.iter().flat_map(|boundary| boundary.faces.iter()).for_each(|(_, face)| count(face.to_vec(), -1));
    assert!(balance.values().all(|&face| face == (0, 2)));
    let mut used = vec![false; mesh.points.len()];
    mesh.cells.vertices().iter().for_each(|&vertex| used[vertex as usize] = true);
    assert!(!used.contains(&false));
}

/// Each face's centre, and its outward normal times its area.
fn faces(mesh: &Mesh, name: &str) -> Vec<(Vector3<f64>, Vector3<f64>)> {
    let boundary = mesh.boundaries.iter().find(|boundary| boundary.name == name).unwrap();
    let measure = |face: &[u32]| {
        let p: Vec<_> = face.iter().map(|&vertex| point(mesh, vertex)).collect();
        let normal = match p[..] {
            [a, b] => (b - a).cross(&Vector3::z()),
            _ => (p[2] - p[0]).cross(&(p[p.len() - 1] - p[1])) / 2.0,
        };
        (p.iter().sum::<Vector3<f64>>() / p.len() as f64, normal)
    };
    boundary.faces.iter().map(|(_, face)| measure(face)).collect()
}

fn area(mesh: &Mesh, name: &str) -> f64 {
    faces(mesh, name).iter().map(|(_, normal)| normal.norm()).sum()
}

#[test]
fn lattices_are_sound_and_their_interface_has_its_area() {
    for (keys, interface, expected) in [
        ("shape = 'panel'", "panel", 0.5),
        ("shape = 'panel', elements = 'box', extent = 3", "panel", 0.5),
        ("shape = 'panel', dimension = 3", "panel", 0.05),
        ("shape = 'panel', dimension = 3, elements = 'prism', refine = 0.3", "panel", 0.05),
        ("shape = 'panel', dimension = 3, elements = 'box', length = 2", "panel", 0.2),
        ("shape = 'panel', dimension = 3, finite = true, width = 0.5, refine = 0.4", "panel", 0.25),
        ("shape = 'tube'", "right", 1.0),
        ("shape = 'tube', dimension = 3, elements = 'simplex', cells_across = 2", "left", 1.0),
    ] {
        let mesh = generated(keys);
        assert_sound(&mesh);
        assert_relative_eq!(area(&mesh, interface), expected, max_relative = 1e-12);
    }
}

#[test]
fn refining_twice_keeps_every_vertex() {
    let (coarse, fine) = (generated("shape = 'panel'"), generated("shape = 'panel', refine = 2"));
    assert_eq!(fine.cells.len(), 4 * coarse.cells.len());
    assert!(coarse.points.iter().all(|point| fine.points.contains(point)));
}

#[test]
fn the_mach_number_only_chooses_the_panel_domain() {
    let at = |mach| settings("shape = 'panel'", mach).unwrap();
    assert_eq!(at(1.4), at(3.0));
    assert_eq!(at(0.2), at(1.2));
    let top = at(0.8).build().unwrap().points.iter().map(|point| point[1]).fold(0.0, f64::max);
    assert_relative_eq!(top, 5.0);
}

#[test]
fn a_file_is_read_at_its_scale() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tube.su2");
    generated("shape = 'tube'").write(&path).unwrap();
    let settings = settings(&format!("file = '{}', scale = 0.001", path.display()), 2.0).unwrap();
    assert_eq!(settings.dimension(), None);
    assert_relative_eq!(area(&settings.build().unwrap(), "right"), 0.001, max_relative = 1e-12);
}

#[test]
fn mistakes_name_their_key() {
    for (keys, key) in [
        ("shape = 'panel', refine = 1e5", "mesh.refine"),
        ("shape = 'panel', dimension = 3, refine = 1e300", "mesh.refine"),
        ("shape = 'panel', elements = 'prism'", "mesh.elements"),
        ("shape = 'panel', finite = true", "mesh.finite"),
        ("shape = 'disc'", "mesh.shape"),
        ("", "mesh.shape"),
        ("file = 'wing.su2', refine = 2", "mesh.refine"),
        ("shape = 'aerofoil', section = '0012', refine = 1e300", "mesh.refine"),
        ("shape = 'wing'", "mesh.root_chord"),
    ] {
        let message = settings(keys, 2.0).unwrap_err().to_string();
        assert!(message.contains(key), "{message}");
    }
}

/// The planform of AGARD 445.6, with a section as thin.
pub(crate) const SWEPT_WING: &str =
    "shape = 'wing', root_chord = 0.5587, tip_chord = 0.3682, span = 0.762, sweep_deg = 45, section = '0004'";

/// The area or the volume inside a wall, by the divergence theorem along the last axis.
fn enclosed(mesh: &Mesh, name: &str) -> f64 {
    let up = mesh.dimension - 1;
    faces(mesh, name).iter().map(|(centre, normal)| -centre[up] * normal[up]).sum()
}

/// ∫ of the four-digit thickness law with a closed trailing edge, over the thickness ratio.
const NACA_AREA: f64 = 10.0 * (0.2969 / 1.5 - 0.1260 / 2.0 - 0.3516 / 3.0 + 0.2843 / 4.0 - 0.1036 / 5.0);

fn assert_mirrored(mesh: &Mesh) {
    let cells = |sign: f64| {
        let corner = |&vertex: &u32| {
            let mut point = mesh.points[vertex as usize];
            point[mesh.dimension - 1] *= sign;
            point.map(|x| (x + 0.0).to_bits())
        };
        mesh.cells.iter().map(|(_, cell)| cell.iter().map(corner).collect()).collect::<BTreeSet<BTreeSet<_>>>()
    };
    assert!(cells(1.0) == cells(-1.0));
}

#[test]
fn a_symmetric_aerofoil_has_a_mirrored_mesh_and_its_area() {
    let mesh = generated("shape = 'aerofoil', section = '0012', chord = 2");
    assert_sound(&mesh);
    assert_mirrored(&mesh);
    assert!((4000..5000).contains(&mesh.points.len()), "{}", mesh.points.len());
    assert_relative_eq!(enclosed(&mesh, "aerofoil"), 4.0 * 0.12 * NACA_AREA, max_relative = 1e-3);
    assert_relative_eq!(area(&mesh, "outer"), std::f64::consts::TAU * 100.0, max_relative = 0.02);
}

#[test]
fn thin_thick_cambered_sharp_and_supercritical_sections_are_meshed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("supercritical.dat");
    let row = |step: i32| {
        let (t, x) = (f64::from(step) / 40.0, f64::from(step * step) / 1600.0);
        // A blunt nose, a cusp under the tail, and a blunt base.
        let z =
            t * (0.2 * (1.0 - x).powf(1.3) * (1.0 - 0.3 * t.abs()) + 0.003) + 0.2 * x.powi(4) * (1.0 - x) - 0.012 * x;
        format!("{x} {z}\n")
    };
    std::fs::write(&path, (-40..=40).map(row).collect::<String>()).unwrap();
    let biconvex: Vec<_> = (0..=10).map(|x| [10.0 * f64::from(x), 0.08 * f64::from(x * (10 - x))]).collect();
    let naca = ["0001", "0030", "2412", "6409", "9402", "9630", "23015"].map(|name| format!("section = '{name}'"));
    let others = [format!("section_file = '{}'", path.display()), format!("half_thickness = {biconvex:?}")];
    for section in naca.iter().chain(&others) {
        for shape in [
            "shape = 'aerofoil', refine = 0.1",
            "shape = 'aerofoil', refine = 1.3, extent = 3",
            "shape = 'wing', root_chord = 2, tip_chord = 0.5, span = 3, sweep_deg = -20, refine = 0.4",
        ] {
            assert_sound(&generated(&format!("{shape}, {section}")));
        }
    }
}

#[test]
fn a_wing_has_a_mirrored_mesh_and_its_volume() {
    let mesh = generated(SWEPT_WING);
    assert_sound(&mesh);
    assert_mirrored(&mesh);
    assert!((20_000..30_000).contains(&mesh.points.len()), "{}", mesh.points.len());
    let (root, tip, span) = (0.5587, 0.3682, 0.762);
    let volume = 0.04 * NACA_AREA * span * (root * root + root * tip + tip * tip) / 3.0;
    assert_relative_eq!(enclosed(&mesh, "wing"), volume, max_relative = 0.01);
    let planform: f64 = faces(&mesh, "wing").iter().map(|(_, normal)| normal.z.abs() / 2.0).sum();
    assert_relative_eq!(planform, span * (root + tip) / 2.0, max_relative = 1e-12);
    assert!(faces(&mesh, "root").iter().all(|(centre, _)| centre.y == 0.0));
}
