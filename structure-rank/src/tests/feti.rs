//! FETI-DP against the direct solver, its scaling, and its independence of the ranks.

use std::time::Instant;

use aerolace_common::comm::testing::on_ranks;

use super::shells::{plate, roof};
use super::*;
use crate::system::Solver;

fn rough(at: Point, phase: f64) -> Nodal {
    std::array::from_fn(|own| {
        (own as f64 + 1.0 + phase + 3.1 * at[0] + 2.3 * at[1] * at[0]).sin() * if own < 3 { 1.0 } else { 0.01 }
    })
}

/// Frequencies, then a static deflection, then a history of probes and modal coordinates.
fn results(comm: &Comm, model: &ElementModel, keys: &str) -> [Vec<f64>; 3] {
    let mut structure = try_model(comm, Model::Elements(model.clone()), keys).unwrap();
    let points: Vec<Point> = model.nodes.iter().step_by(model.nodes.len() / 30).map(|node| node.at).collect();
    structure.watch(&points);
    let omegas = structure.modes(4).unwrap();
    structure.equilibrate(&loads(&structure, |at| rough(at, 0.0))).unwrap();
    let deflection = observed(&structure, 3 * points.len());
    structure.start(Some(2), 1e-3, 0.0).unwrap();
    let mut history = Vec::new();
    for n in 0..10 {
        structure.advance(&loads(&structure, |at| rough(at, 0.3 * n as f64)), 0.3 / omegas[1]).unwrap();
        history.extend(observed(&structure, 3 * points.len() + 4));
    }
    [omegas, deflection, history]
}

pub(super) fn assert_equals_direct(comm: &Comm, model: &ElementModel, subdomains: usize, keys: &str) {
    let direct = results(&Comm::single(), model, keys);
    let divided = results(comm, model, &format!("{keys}\nsubdomains = {subdomains}"));
    let differences = [0, 1, 2].map(|index| difference(&divided[index], &direct[index]));
    println!("{subdomains} subdomains differ by {differences:?}");
    assert!(differences.iter().all(|&own| own < 1e-8));
}

#[test]
fn subdomains_give_the_direct_solution() {
    for (triangles, subdomains) in [(false, 2), (false, 9), (true, 16), (false, 100)] {
        assert_equals_direct(&Comm::single(), &roof(14, triangles), subdomains, "");
    }
}

#[test]
fn three_ranks_give_the_direct_solution() {
    on_ranks(3, |comm| {
        // With one and two subdomains, some ranks have none.
        for (subdomains, keys) in [(1, ""), (2, ""), (8, "damping = { ratio = 0.1, modes = 3 }"), (5, "modes = 6")] {
            assert_equals_direct(comm, &roof(10, false), subdomains, keys);
        }
        let mut free = try_model(comm, Model::Elements(plate(6, false, 0.05)), "subdomains = 2").unwrap();
        assert_eq!(free.equilibrate(&loads(&free, |_| [1.0; 6])).unwrap_err().exit_status(), 2);
    });
}

#[test]
fn six_unequal_ranks_give_the_direct_solution() {
    on_ranks(6, |comm| {
        let comm = &comm.at_speed([1.0, 0.1, 2.0, 1.0, 0.5, 1.0][comm.rank()]);
        for subdomains in [4, 30] {
            assert_equals_direct(comm, &roof(12, false), subdomains, "");
        }
        let free = |comm, keys| try_model(comm, Model::Elements(plate(10, false, 0.05)), keys).unwrap();
        let mut divided = free(comm, "subdomains = 12");
        assert!(difference(&divided.modes(9).unwrap(), &free(&Comm::single(), "").modes(9).unwrap()) < 1e-8);
        assert_eq!(divided.equilibrate(&loads(&divided, |_| [1.0; 6])).unwrap_err().exit_status(), 2);
    });
}

#[test]
fn repeated_and_rigid_modes_do_not_depend_on_the_subdomains() {
    let model = plate(10, false, 0.05);
    let shapes = |subdomains| {
        let mut structure = from_model(&model, subdomains);
        let omegas = structure.modes(10).unwrap();
        assert!(omegas[..6] == [0.0; 6] && omegas[6] > 0.0, "{omegas:?}");
        let message = structure.equilibrate(&loads(&structure, |_| [1.0; 6])).unwrap_err().to_string();
        assert!(message.contains("not supported"), "{message}");
        let shape = |mode| {
            structure.start(Some(mode), 1.0, 0.0).unwrap();
            displacement_at(&mut structure, [1.3, 2.9, 0.0])
        };
        (1..=10).flat_map(shape).collect::<Vec<f64>>()
    };
    assert!(difference(&shapes(7), &shapes(1)) < 1e-6);
}

#[test]
fn subdomains_of_public_decks_give_the_direct_solution() {
    let Some(corpus) = std::env::var_os("AEROLACE_CORPUS") else {
        return println!("skipped: AEROLACE_CORPUS is not set");
    };
    for (name, subdomains) in [
        ("freedlm.bdf", 16),
        ("bah/bah_plane.bdf", 3),
        ("pt145.bdf", 2),
        ("tacs/rbe_test.bdf", 4),
        ("tacs/coarse_mdo_tutorial_wingbox.bdf", 6),
    ] {
        let path = std::path::Path::new(&corpus).join("nastran").join(name);
        let model = StructureSettings::from_deck(&path).source.build().unwrap();
        let [direct, divided] = [1, subdomains].map(|count| {
            let mut structure = try_model(&Comm::single(), model.clone(), &format!("subdomains = {count}")).unwrap();
            let omegas = structure.modes(9).unwrap();
            structure.start(Some(8), 1e-3, 0.0).unwrap();
            // By facet, since some nodes coincide.
            let mut surface = structure.surface();
            let mut load = vec![[0.0; 6]; surface.nodes.len()];
            for &mut node in surface.facets.iter_mut().flat_map(prepare::facet_nodes) {
                crate::linear::add(&mut load[node], 1.0, &rough(surface.nodes[node], 0.0));
            }
            (0..10).for_each(|_| structure.advance(&load, 0.3 / omegas[7]).unwrap());
            let coordinates = observed(&structure, 9);
            println!("{name}: {:.4?} Hz, {:?}", hertz(omegas.clone()), structure.work());
            [omegas, coordinates]
        });
        let differences = [0, 1].map(|index| difference(&divided[index], &direct[index]));
        assert!(differences.iter().all(|&own| own < 1e-6), "{name}: {differences:?}");
    }
}

fn square(subdomains: usize, elements: usize) -> StructureRank {
    let keys = format!("width = 0.5\nsides = 'clamped'\nrefine = {}", elements as f64 / 48.0);
    from_keys(&panel(&format!("subdomains = {subdomains}"), &keys))
}

#[test]
fn iterations_hardly_grow_with_the_subdomains() {
    let iterations = |side: usize| {
        let mut structure = square(side * side, 8 * side);
        structure.advance(&loads(&structure, |at| rough(at, 0.0)), 1.0).unwrap();
        structure.work().feti_iterations
    };
    let (few, many) = (iterations(4), iterations(8));
    println!("{few} iterations on 16 subdomains, {many} on 64");
    assert!(few > 0 && 2 * many < 3 * few);
}

fn travelling_wave(structure: &StructureRank, n: usize) -> Vec<Nodal> {
    loads(structure, |at| [0.0, 0.0, 1e-3 * (30.0 * at[0] + 9.0 * at[1] - 0.1 * n as f64).sin(), 0.0, 0.0, 0.0])
}

#[test]
fn reuse_at_least_halves_the_iterations() {
    let run = |reuse: bool| {
        let mut structure = square(16, 32);
        for n in 0..100 {
            if let (false, Solver::Subdomains { factors: Some((_, feti)), .. }) =
                (reuse, &mut structure.dynamics.system.solver)
            {
                feti.forget_directions();
            }
            structure.advance(&travelling_wave(&structure, n), 2e-4).unwrap();
        }
        (structure.work().feti_iterations, structure.displacement().concat())
    };
    let (with, without) = (run(true), run(false));
    println!("100 steps take {} iterations with reuse, {} without", with.0, without.0);
    assert!(2 * with.0 <= without.0 && difference(&with.1, &without.1) < 1e-7);
}

#[test]
#[ignore = "long: make validate"]
fn a_large_plate_steps_alike_on_sixteen_subdomains() {
    let run = |subdomains: usize| {
        let mut structure = square(subdomains, 130);
        let clock = Instant::now();
        let omegas = structure.modes(10).unwrap();
        println!("{subdomains} subdomains, {} unknowns: ten modes in {:.2?}", structure.size().dofs, clock.elapsed());
        let waves: Vec<_> = (0..80).map(|n| travelling_wave(&structure, n)).collect();
        for half in waves.chunks(40) {
            let (clock, before) = (Instant::now(), structure.work().feti_iterations);
            half.iter().for_each(|load| structure.advance(load, 2e-4).unwrap());
            println!("40 steps in {:.2?}, {} iterations", clock.elapsed(), structure.work().feti_iterations - before);
        }
        [omegas, displacement_at(&mut structure, [0.2, 0.3, 0.0])]
    };
    let (direct, divided) = (run(1), run(16));
    assert!((0..2).all(|index| difference(&divided[index], &direct[index]) < 1e-6));
}
