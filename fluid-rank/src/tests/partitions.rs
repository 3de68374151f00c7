//! Any mesh on any ranks: each vertex has one owner, halos follow their owners, and faces agree across the cuts.

use std::collections::BTreeSet;

use aerolace_common::comm::testing::on_ranks;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::part::edge_graph;

/// A block with its vertices shaken and renumbered.
fn scrambled(dimension: usize, elements: &str, [along, across]: [usize; 2], seed: usize) -> Mesh {
    let mut mesh = block(dimension, elements, along, across);
    let mut order: Vec<usize> = (0..mesh.points.len()).collect();
    order.sort_by(|&a, &b| noise([a, seed, 3]).total_cmp(&noise([b, seed, 3])));
    let mut numbers = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&old, new)| numbers[old] = new);
    let shaken = |&old: &usize| {
        std::array::from_fn(|k| mesh.points[old][k] + f64::from(k < dimension) * 0.01 * noise([old, seed, k]))
    };
    mesh.points = order.iter().map(shaken).collect();
    let faces = mesh.boundaries.iter_mut().map(|boundary| &mut boundary.faces);
    faces.chain([&mut mesh.cells]).for_each(|elements| elements.renumber(|old| numbers[old as usize]));
    mesh
}

fn check<const D: usize>(comm: &Comm, mesh: &Mesh) {
    let kinds = [BoundaryKind::FarField, BoundaryKind::Interface, BoundaryKind::Slip];
    let [mut whole, mut own] = [&Comm::single(), comm].map(|comm| domain::<D>(comm, mesh, kinds, stream()));
    let (part, graph) = (&own.part, edge_graph(mesh.points.len(), &mesh.cells));
    let (owned, halo) = part.global.split_at(part.owned);

    let mut everyones: Vec<u32> = comm.all_gather(owned.to_vec()).concat();
    everyones.sort_unstable();
    assert!(everyones.into_iter().eq(0..mesh.points.len() as u32));
    let touching = mesh.cells.iter().filter(|(_, cell)| cell.iter().any(|vertex| owned.contains(vertex)));
    let reached: BTreeSet<u32> = touching.clone().flat_map(|(_, cell)| cell).copied().collect();
    assert_eq!((part.cells.len(), owned.len() + halo.len()), (touching.count(), reached.len()));
    assert_eq!(BTreeSet::from_iter(part.global.iter().copied()), reached);
    assert!(
        owned[..part.inner]
            .iter()
            .flat_map(|&vertex| graph.neighbours(vertex as usize))
            .all(|other| owned.contains(other))
    );

    let mut values: Vec<f64> = owned.iter().map(|&vertex| vertex.into()).chain(halo.iter().map(|_| -1.0)).collect();
    own.flow.halo.update(&mut values);
    assert!(values.into_iter().eq(part.global.iter().map(|&vertex| f64::from(vertex))));

    for domain in [&mut whole, &mut own] {
        fill(domain, |x| Primitive { density: 1.0 + 0.2 * (5.0 * x[0] + 3.0 * x[1]).sin(), ..stream() });
        domain.flow.evaluate();
    }
    for (vertex, number) in own.part.global[..own.part.owned].iter().enumerate() {
        let same = whole.part.global.iter().position(|other| other == number).unwrap();
        assert!((own.volumes[vertex] - whole.volumes[same]).abs() < 1e-14);
        assert!((0..D + 2).all(|k| (own.flow.residuals[vertex].0[k] - whole.flow.residuals[same].0[k]).abs() < 1e-13));
    }
}

#[test]
fn parts_and_halos_are_consistent() {
    on_ranks(4, |world| {
        let config =
            ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
        let cells = prop::sample::select(vec![(2, "simplex"), (2, "box"), (3, "simplex"), (3, "box"), (3, "prism")]);
        proptest!(config, |((dimension, elements) in cells, along in 3..9_usize, across in 2..5_usize,
            ranks in 2..=4_usize, speeds in prop::array::uniform4(0.5..2.0), seed in 0..1000_usize)| {
            if let Some(comm) = world.at_speed(speeds[world.rank()]).subgroup(world.rank() < ranks) {
                let mesh = scrambled(dimension, elements, [along, across], seed);
                if dimension == 2 { check::<2>(&comm, &mesh) } else { check::<3>(&comm, &mesh) }
            }
        });
    });
}
