use aerolace_common::comm::testing::on_ranks;
use aerolace_common::mesh::{Elements, Shape};

use super::*;
use crate::settings::BoundaryKind::{FarField, Interface, Symmetry};
use crate::simd::InstructionSet;

/// Hexahedra, every other one split into six pyramids about its centre.
fn hexahedra_and_pyramids() -> Mesh {
    let mut mesh = block(3, "box", 5, 5);
    let mut cells = Elements::default();
    for (index, (shape, cell)) in mesh.cells.iter().enumerate() {
        if index % 2 == 0 {
            cells.push(shape, cell);
            continue;
        }
        let centre = mesh.points.len() as u32;
        mesh.points.push([0, 1, 2].map(|k| cell.iter().map(|&vertex| mesh.points[vertex as usize][k] / 8.0).sum()));
        for face in shape.faces() {
            cells.push(Shape::Pyramid, &[cell[face[3]], cell[face[2]], cell[face[1]], cell[face[0]], centre]);
        }
    }
    Mesh { cells, ..mesh }
}

fn stays_uniform<const D: usize, const N: usize>(comm: &Comm, mesh: &Mesh) {
    for is_implicit in [false, true] {
        let mut domain = domain::<D>(comm, mesh, [FarField; 3], stream());
        assert!((comm.sum(domain.volumes.iter().sum()) - 1.0).abs() < 1e-13);
        let mut advance = stepper::<D, N>(&domain, is_implicit);
        for step in 0..10 {
            move_to(&mut domain, |number, _| std::array::from_fn(|k| 0.025 * noise([number as usize, step, k])));
            advance(&mut domain, 0.2 + 0.1 * (step % 3) as f64, None);
        }
        assert!(is_implicit || domain.flow.evaluations > 10 * 3 * 4, "the steps were subcycled");
        let error = largest_difference(&domain, |_| stream::<D>().into());
        println!("{D}D, implicit {is_implicit}: departure from uniform flow {error:.1e}");
        assert!(error < 1e-12);

        // The volumes that the sweeps have added up to are those of the mesh.
        let swept = domain.volumes.clone();
        domain.rest_at_end();
        assert!(swept.iter().zip(&domain.volumes).all(|(swept, measured)| (swept / measured - 1.0).abs() < 1e-12));
    }
}

fn stays_uniform_with_every_shape(comm: &Comm) {
    for elements in ["simplex", "box"] {
        stays_uniform::<2, 4>(comm, &block(2, elements, 9, 9));
    }
    for mesh in [block(3, "simplex", 5, 5), block(3, "prism", 5, 5), hexahedra_and_pyramids()] {
        stays_uniform::<3, 5>(comm, &mesh);
    }
}

#[test]
fn uniform_flow_stays_uniform_on_a_randomly_moving_mesh() {
    stays_uniform_with_every_shape(&Comm::single());
}

#[test]
fn uniform_flow_stays_uniform_on_three_ranks() {
    on_ranks(3, stays_uniform_with_every_shape);
}

fn lumpy<const D: usize>(x: [f64; D]) -> Primitive<f64, D> {
    let lump = 0.3 * (-30.0 * x.iter().map(|x| (x - 0.4).powi(2)).sum::<f64>()).exp();
    Primitive { density: 1.0 + lump, pressure: 1.0 / 1.4 + lump, velocity: [0.0; D] }
}

#[test]
fn mass_is_conserved_and_the_explicit_mean_load_is_the_momentum_lost() {
    for is_implicit in [false, true] {
        let mut domain =
            domain::<3>(&Comm::single(), &block(3, "simplex", 6, 4), [Interface, Interface, Symmetry], lumpy([9.0; 3]));
        fill(&mut domain, lumpy);
        let totals = |domain: &Domain<3>| {
            let contents = domain
                .volumes
                .iter()
                .enumerate()
                .map(|(vertex, &volume)| GAS.content(&domain.flow.state(vertex), volume));
            contents.fold((0.0, 0.0), |(mass, momentum), content| (mass + content.mass, momentum + content.momentum[0]))
        };
        let (mass, mut impulse) = (totals(&domain).0, 0.0);
        let mut advance = stepper::<3, 5>(&domain, is_implicit);
        for step in 1..5 {
            move_to(&mut domain, |_, [x, y, _]| [0.01 * step as f64 * (1.0 + x * y), 0.0, 0.0]);
            advance(&mut domain, 0.2, None);
            impulse += 0.2 * domain.mean_loads.iter().map(|load| load[0]).sum::<f64>();
        }
        assert!((totals(&domain).0 - mass).abs() < if is_implicit { 1e-8 } else { 1e-14 });
        assert!(is_implicit || (impulse.abs() > 1e-3 && (totals(&domain).1 + impulse).abs() < 1e-14));
    }
}

fn instruction_sets_agree<const D: usize, const N: usize>() {
    let run = |set| {
        let mut domain = domain::<D>(&Comm::single(), &block(D, "simplex", 7, 6), [FarField; 3], stream());
        domain.flow.set = set;
        fill(&mut domain, lumpy);
        move_to(&mut domain, |_, point| swell(point, 0.05));
        stepper::<D, N>(&domain, false)(&mut domain, 0.2, None);
        domain
    };
    let scalar = run(InstructionSet::Scalar);
    for set in InstructionSet::available() {
        assert!(largest_difference(&run(set), |vertex| scalar.flow.states[vertex]) < 1e-13, "{}", set.name());
    }
}

#[test]
fn every_instruction_set_gives_the_scalar_result() {
    instruction_sets_agree::<2, 4>();
    instruction_sets_agree::<3, 5>();
}
