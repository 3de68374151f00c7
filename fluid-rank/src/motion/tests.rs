use std::collections::BTreeMap;
use std::f64::consts::PI;

use aerolace_common::comm::Comm;
use aerolace_common::comm::testing::on_ranks;
use aerolace_common::mesh::Mesh;
use nalgebra::Vector3;

use super::matrix::Block;
use super::volumes::smallest_volume_ratio;
use super::*;
use crate::meshing::tests::{SWEPT_WING, generated};

struct Rig<const D: usize> {
    part: Part,
    constraints: Constraints<D>,
    motion: MeshMotion<D>,
    displacement: Vec<[f64; D]>,
}

impl<const D: usize> Rig<D> {
    /// The boundaries that are neither `driven` nor `sliding` are fixed.
    fn new(comm: &Comm, mesh: &Mesh, driven: &[&str], sliding: &[&str]) -> Self {
        let (part, _) = Part::distribute(comm, comm.is_root().then_some(mesh)).unwrap();
        let mut constraints = Constraints::default();
        let mut projectors = BTreeMap::new();
        for boundary in &part.boundaries {
            for (_, face) in boundary.faces.iter() {
                let owned = face.iter().filter(|&&vertex| (vertex as usize) < part.owned);
                if driven.contains(&boundary.name.as_str()) {
                    constraints.driven.extend(owned);
                } else if sliding.contains(&boundary.name.as_str()) {
                    let point = |corner: usize| Vector3::from(part.points[face[corner] as usize]);
                    let across = if D == 2 { Vector3::z() } else { point(2) - point(0) };
                    let normal = (point(1) - point(0)).cross(&across).normalize();
                    for &vertex in owned {
                        let projector = projectors.entry(vertex).or_insert(Block::<D>::identity());
                        *projector *= Block::identity() - Block::from_fn(|i, j| normal[i] * normal[j]);
                    }
                } else {
                    constraints.fixed.extend(owned);
                }
            }
        }
        for list in [&mut constraints.driven, &mut constraints.fixed] {
            list.sort_unstable();
            list.dedup();
        }
        constraints.fixed.retain(|vertex| constraints.driven.binary_search(vertex).is_err());
        constraints.sliding =
            projectors.into_iter().map(|(vertex, projector)| Sliding { vertex, projector: projector.into() }).collect();
        let mut motion = MeshMotion::new(&part, &Halo::new(comm, &part), &constraints);
        // Strict enough for a short history to fill the basis.
        motion.basis.negligible = 1e-4;
        Self { displacement: vec![[0.0; D]; part.points.len()], part, constraints, motion }
    }

    fn drive(&mut self, field: impl Fn(Point) -> Point) -> Result<()> {
        let at = |&vertex: &u32| field(self.part.points[vertex as usize]);
        let driven: Vec<_> = self.constraints.driven.iter().map(at).collect();
        self.motion.solve(&self.part, &driven, &mut self.displacement)
    }

    /// The largest difference from `expected`, which takes a local vertex.
    fn error(&self, expected: impl Fn(usize) -> [f64; D]) -> f64 {
        let differences = (0..self.displacement.len())
            .flat_map(|vertex| self.displacement[vertex].into_iter().zip(expected(vertex)).map(|(a, b)| (a - b).abs()));
        differences.max_by(f64::total_cmp).unwrap()
    }

    /// Drives the mesh, checks that no cell loses more than `1 - least` of its volume, and brings it back.
    fn survives(&mut self, least: f64, field: impl Fn(Point) -> Point) {
        self.drive(field).unwrap();
        let ratio = smallest_volume_ratio(&self.part, &self.displacement);
        println!("smallest volume ratio {ratio:.3}");
        assert!(ratio > least, "{ratio}");
        assert_eq!(first_inverted_cell(&self.part, &self.displacement), None);
        self.drive(|_| [0.0; 3]).unwrap();
        assert_eq!(self.error(|_| [0.0; D]), 0.0);
    }
}

/// Sine waves along a panel of length 0.5, whose share falls by `decay` from each to the next.
fn waves(x: f64, time: f64, decay: f64) -> f64 {
    let wave = |n: i32| decay.powi(n) * (f64::from(n) * 2.0 * PI * x).sin() * (f64::from(n * n) * time).sin();
    (1..60).map(wave).sum()
}

fn piston_and_box(comm: &Comm) {
    let mesh = generated("shape = 'tube', dimension = 3, cells_along = 100, clustering = 0");
    let mut piston = Rig::<3>::new(comm, &mesh, &["right"], &["sides"]);
    piston.drive(|_| [0.3, 0.1, -0.2]).unwrap();
    assert!(piston.error(|vertex| [0.3 * piston.part.points[vertex][0], 0.0, 0.0]) < 1e-8);

    let mut carried = Rig::<3>::new(comm, &mesh, &["left", "right"], &["sides"]);
    carried.drive(|_| [5.0, 0.0, 0.0]).unwrap();
    assert!(carried.error(|_| [5.0, 0.0, 0.0]) < 1e-7);

    let mut still = Rig::<3>::new(comm, &mesh, &[], &["sides"]);
    still.drive(|_| [1.0; 3]).unwrap();
    assert_eq!(still.error(|_| [0.0; 3]), 0.0);
}

#[test]
fn a_tube_stretches_evenly_or_is_carried_whole() {
    piston_and_box(&Comm::single());
}

#[test]
fn a_tube_moves_likewise_on_three_ranks() {
    on_ranks(3, piston_and_box);
}

#[test]
fn a_rigid_motion_of_the_whole_boundary_strains_nothing() {
    let mesh = generated("shape = 'panel', dimension = 3, finite = true, elements = 'prism', refine = 0.4");
    let mut rig = Rig::<3>::new(&Comm::single(), &mesh, &["panel", "floor", "sides", "outer"], &[]);
    let rigid = |point: Point| (Vector3::new(0.1, -0.2, 0.3).cross(&Vector3::from(point)) + Vector3::x()).into();
    rig.drive(rigid).unwrap();
    assert!(rig.error(|vertex| rigid(rig.part.points[vertex])) < 1e-7);
}

#[test]
fn three_ranks_follow_one_through_a_history_that_overfills_the_basis() {
    on_ranks(3, |comm| {
        let mesh = generated("shape = 'panel', cells_along = 60");
        let [mut shared, mut alone] = [comm, &Comm::single()].map(|comm| Rig::<2>::new(comm, &mesh, &["panel"], &[]));
        let mut in_whole = vec![0; mesh.points.len()];
        alone.part.global.iter().enumerate().for_each(|(local, &global)| in_whole[global as usize] = local);
        for step in 1..60 {
            let field = |[x, ..]: Point| [0.0, 1e-3 * waves(x, 0.37 * f64::from(step), 0.8), 0.0];
            shared.drive(field).unwrap();
            alone.drive(field).unwrap();
            assert!(shared.error(|vertex| alone.displacement[in_whole[shared.part.global[vertex] as usize]]) < 1e-10);
            assert_eq!(shared.motion.basis.solved, alone.motion.basis.solved);
        }
        assert!(alone.motion.basis.solved > basis::CAPACITY, "{}", alone.motion.basis.solved);
    });
}

#[test]
fn reuse_stays_close_to_a_fresh_solution_and_keeps_the_boundaries_exact() {
    let mesh = generated("shape = 'panel', dimension = 3, cells_along = 60");
    let rig = || Rig::<3>::new(&Comm::single(), &mesh, &["panel"], &["sides"]);
    let field = |step: i32| move |[x, ..]: Point| [0.0, 1e-4, 1e-3 * waves(x, 0.37 * f64::from(step), 0.8)];
    let (mut used, mut fresh) = (rig(), rig());
    (1..=70).for_each(|step| used.drive(field(step)).unwrap());
    assert!(used.motion.basis.solved > basis::CAPACITY, "{}", used.motion.basis.solved);
    fresh.drive(field(70)).unwrap();
    assert!(used.error(|vertex| fresh.displacement[vertex]) < 1e-6);
    let at = |vertex: u32| used.displacement[vertex as usize];
    let driven_exactly = |&vertex: &u32| at(vertex)[2] == field(70)(used.part.points[vertex as usize])[2];
    assert!(used.constraints.driven.iter().all(driven_exactly));
    assert!(used.constraints.fixed.iter().all(|&vertex| at(vertex) == [0.0; 3]));
    assert!(used.constraints.sliding.iter().all(|sliding| at(sliding.vertex)[1] == 0.0));
}

#[test]
fn thin_wall_cells_ride_on_a_deflection_of_thousands_of_their_heights() {
    for elements in ["box", "simplex"] {
        let mut mesh = generated(&format!("shape = 'panel', elements = '{elements}', refine = 2"));
        // The first layer becomes a five-thousandth of its length.
        mesh.points.iter_mut().for_each(|point| point[1] *= 5e-4 + (point[1] / 0.3).powi(2));
        let mut rig = Rig::<2>::new(&Comm::single(), &mesh, &["panel"], &[]);
        rig.survives(0.5, |[x, ..]| [0.0, 0.02 * (2.0 * PI * x).sin().powi(2), 0.0]);
    }
}

#[test]
fn an_inverted_cell_is_located_and_a_diverged_interface_is_an_error() {
    let mut rig = Rig::<2>::new(
        &Comm::single(),
        &generated("shape = 'tube', cells_along = 100, clustering = 0"),
        &["right"],
        &["sides"],
    );
    for (displacement, point) in rig.displacement.iter_mut().zip(&rig.part.points) {
        displacement[0] = if point[0] == 0.5 { 0.011 } else { 0.0 };
    }
    let centre = first_inverted_cell(&rig.part, &rig.displacement).unwrap();
    assert!((centre[0] - 0.505).abs() < 1e-12);
    assert_eq!(rig.drive(|_| [f64::NAN; 3]).unwrap_err().exit_status(), 3);
}

#[test]
#[ignore = "long: make validate"]
fn a_large_mesh_moves() {
    let mesh = generated("shape = 'panel', dimension = 3, finite = true, width = 0.5, refine = 2");
    let mut rig = Rig::<3>::new(&Comm::single(), &mesh, &["panel"], &[]);
    rig.survives(0.5, |[x, y, _]| [0.0, 0.0, 0.02 * ((2.0 * PI * x).sin() * (2.0 * PI * y).sin()).powi(2)]);
}

/// Pitches by ±20° about the quarter chord and the nose, as a rigid body and as a linear structure would.
fn pitch(comm: &Comm, mesh: &Mesh, wall: &str) {
    let mut rig = Rig::<2>::new(comm, mesh, &[wall], &[]);
    for (degrees, pivot) in [(20.0, 0.25), (-20.0, 0.25), (20.0, 0.0), (-20.0, 0.0)] {
        let angle = f64::to_radians(degrees);
        for (sin, cos) in [angle.sin_cos(), (angle, 1.0)] {
            let turn = |x: f64, y: f64| [(cos - 1.0) * x - sin * y, sin * x + (cos - 1.0) * y, 0.0];
            rig.survives(0.3, |[x, y, _]| turn(x - pivot, y));
        }
    }
}

#[test]
fn a_generated_aerofoil_pitches_twenty_degrees() {
    on_ranks(3, |comm| pitch(comm, &generated("shape = 'aerofoil', section = '0012'"), "aerofoil"));
}

#[test]
fn the_public_aerofoil_meshes_pitch_twenty_degrees() {
    let Ok(corpus) = std::env::var("AEROLACE_CORPUS") else { return println!("skipped: AEROLACE_CORPUS is not set") };
    for name in ["mesh_NACA0012_inv", "mesh_NACA64A010_hybrid_inv"] {
        pitch(&Comm::single(), &generated(&format!("file = '{corpus}/su2/{name}.su2'")), "airfoil");
    }
}

#[test]
fn a_wing_tip_deflects_a_fifth_of_the_span() {
    let mut rig = Rig::<3>::new(&Comm::single(), &generated(SWEPT_WING), &["wing"], &["root"]);
    let span = 0.762;
    for (tip, twist) in [(0.2 * span, 0.0), (-0.2 * span, 0.0), (0.2 * span, -0.2)] {
        // A plate's normals turn with it: (u, v) = −z ∇w.
        let height = |x: f64, y: f64| (y / span).powi(2) * (tip + twist * (0.25 + y - x));
        let slope = |x: f64, y: f64, [dx, dy]: [f64; 2]| (height(x + dx, y + dy) - height(x - dx, y - dy)) / 2e-6;
        rig.survives(0.3, |[x, y, z]| [-z * slope(x, y, [1e-6, 0.0]), -z * slope(x, y, [0.0, 1e-6]), height(x, y)]);
    }
}

#[test]
fn motion_in_a_few_modes_takes_one_solution_for_each() {
    let mut rig = Rig::<3>::new(&Comm::single(), &generated("shape = 'panel', dimension = 3"), &["panel"], &["sides"]);
    for step in 1..200 {
        let mode = |n: f64, x: f64| 1e-3 * (n * 2.0 * PI * x).sin() * (0.1 * n * n * f64::from(step)).sin();
        rig.drive(|[x, ..]| [0.0, 0.0, (1..=4).map(|n| mode(n.into(), x)).sum()]).unwrap();
    }
    assert_eq!(rig.motion.basis.solved, 4);
}

#[test]
fn anticipated_shapes_need_no_later_solution() {
    let mut rig = Rig::<2>::new(&Comm::single(), &generated("shape = 'panel'"), &["panel"], &[]);
    let mode = |n: f64, [x, ..]: Point| [0.0, 1e3 * (n * 2.0 * PI * x).sin(), 0.0];
    let shape = |n| rig.constraints.driven.iter().map(|&vertex| mode(n, rig.part.points[vertex as usize])).collect();
    rig.motion.anticipate(&rig.part, &[1.0, 0.0, 2.0].map(shape)).unwrap();
    rig.drive(|point| [0.0, 1e-6 * (mode(1.0, point)[1] - mode(2.0, point)[1]), 0.0]).unwrap();
    assert_eq!(rig.motion.basis.solved, 2);
}

#[test]
fn five_ranks_need_few_more_iterations_than_one() {
    on_ranks(5, |comm| {
        let mesh = generated("shape = 'panel', dimension = 3, cells_across = 6");
        let [shared, alone] = [comm, &Comm::single()].map(|comm| {
            let mut rig = Rig::<3>::new(comm, &mesh, &["panel"], &["sides"]);
            rig.drive(|[x, ..]| [0.0, 0.0, 1e-3 * (2.0 * PI * x).sin()]).unwrap();
            rig.motion.iterations as f64
        });
        assert!(shared < 1.5 * alone, "{shared} against {alone}");
    });
}

#[test]
fn a_ripple_is_left_on_the_interface_only_while_it_is_small_beside_the_motion_and_the_cells() {
    let mut rig = Rig::<2>::new(&Comm::single(), &generated("shape = 'panel'"), &["panel"], &[]);
    rig.motion = MeshMotion::new(&rig.part, &rig.motion.halo, &rig.constraints);
    for (size, wave, share, solved) in
        [(1e-5, 1.0, 0.0, 1), (1e-5, 9.0, 0.005, 1), (1e-5, 9.0, 0.02, 2), (0.02, 7.0, 0.005, 3)]
    {
        rig.drive(|[x, ..]| [0.0, size * ((2.0 * PI * x).sin() + share * (wave * 2.0 * PI * x).sin()), 0.0]).unwrap();
        assert_eq!(rig.motion.basis.solved, solved);
    }
}
