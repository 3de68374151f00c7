use aerolace_common::comm::Comm;
use aerolace_common::comm::testing::on_ranks;

use super::derivative::{Derivative, Flux};
use super::*;
use crate::dual::{TimeWeights, WallMotion};
use crate::euler::Primitive;
use crate::settings::BoundaryKind::{FarField, Interface, Symmetry};
use crate::simd::Record;
use crate::tests::{GAS, block, domain, fill, noise, stream};

const NUDGE: f64 = 1e-6;

/// A flow that is transonic in places, and rough enough for the limiter.
fn rough<const D: usize>(comm: &Comm, elements: &str, slowing: Option<f64>, transpires: bool) -> Domain<D> {
    let mut domain = domain::<D>(comm, &block(D, elements, 7, 5), [FarField, Interface, Symmetry], stream());
    fill(&mut domain, |x| {
        let wave = |k: usize| (7.0 * x[0] + (2.0 + k as f64) * x[D - 1] + k as f64).sin();
        Primitive::from_fn(|k| [1.0, 0.7, 0.8, 0.0, 0.0][k] + 0.25 * wave(k))
    });
    domain.flow.slowing = slowing;
    domain.flow.transpiration = transpires.then(|| WallMotion::new(comm, &domain.flow.dual, &domain.part));
    domain.rest_at_end();
    domain.flow.evaluate();
    domain.flow.keep_for_transpiration();
    domain
}

/// The largest error of `exact` beside central differences of the residual, over its largest entry.
fn error<const D: usize>(
    domain: &mut Domain<D>,
    exact: impl Fn(usize, usize) -> f64,
    mut nudge: impl FnMut(&mut Domain<D>, f64),
) -> f64 {
    let [above, below] = [NUDGE, -NUDGE].map(|size| {
        nudge(domain, size);
        domain.flow.evaluate();
        domain.flow.residuals.clone()
    });
    let entries = || (0..domain.part.owned).flat_map(|vertex| (0..D + 2).map(move |k| (vertex, k)));
    let error = |(vertex, k): (usize, usize)| {
        ((above[vertex].0[k] - below[vertex].0[k]) / (2.0 * NUDGE) - exact(vertex, k)).abs()
    };
    let size = domain.comm().max(entries().map(|(vertex, k)| exact(vertex, k).abs()).fold(0.0, f64::max));
    domain.comm().max(entries().map(error).fold(0.0, f64::max)) / size
}

fn matches_differences<const D: usize, const N: usize>(
    comm: &Comm,
    elements: &str,
    slowing: Option<f64>,
    transpires: bool,
) {
    let mut domain = rough::<D>(comm, elements, slowing, transpires);
    let (states, global) = (domain.flow.states.clone(), domain.part.global.clone());
    let change = |vertex: usize| -> Values<N> {
        std::array::from_fn(|k| [0, 1].map(|part| noise([global[vertex] as usize, k, part])))
    };
    let mut product = vec![[[0.0; 2]; N]; states.len()];
    Derivative::<D, N>::new(&domain.flow, Flux::Exact).multiply(&mut domain.flow, change, &mut product);
    let by_state = error(
        &mut domain,
        |vertex, k| product[vertex][k][1],
        |domain, size| {
            for vertex in 0..domain.part.owned {
                let mut content = Record::from(GAS.content::<D>(&states[vertex].primitive(), 1.0));
                (0..N).for_each(|k| content.0[k] += size * change(vertex)[k][1]);
                domain.flow.states[vertex] = GAS.state::<D>(&content.conserved(), 1.0).into();
            }
        },
    );

    domain.flow.states = states;
    domain.flow.evaluate();
    let constraints = domain.flow.dual.patches.constraints.clone();
    let mut motion = MeshMotion::new(&domain.part, &domain.flow.halo, &constraints);
    let bulge = |&vertex: &u32| [1.0 + (3.0 * domain.part.points[vertex as usize][1]).sin(), 0.0, 0.0];
    let shape: Vec<Point> = constraints.driven.iter().map(bulge).collect();
    let forcing = Forcing::<D, N>::new(&mut domain, &mut motion, &shape).unwrap();
    let (field, scale) = motion.follow(&domain.part, &shape, !transpires).unwrap();
    // On a moving mesh B₁ also holds W·V̇, which is no part of the residual.
    domain.to.clone_from(&field);
    domain.measure();
    let swelling =
        |(vertex, growth): (usize, &[f64; 3])| GAS.content(&domain.flow.state(vertex), scale * growth[0]).into();
    let mut swellings: Vec<Record> = domain.metrics.growths.iter().enumerate().map(swelling).collect();
    for sliding in &constraints.sliding {
        let momentum = swellings[sliding.vertex as usize].vector_mut();
        *momentum = sliding.project(*momentum);
    }
    let [by_size, by_rate] = [0, 1].map(|part| {
        error(
            &mut domain,
            |vertex, k| forcing.residuals[vertex][k][part] - part as f64 * swellings[vertex].0[k],
            |domain, size| {
                let [size, rate] = [0, 1].map(|own| f64::from(own == part) * size * scale);
                domain.from = field.iter().map(|field| field.map(|x| size * x)).collect();
                domain.to = field.iter().map(|field| field.map(|x| (size + rate) * x)).collect();
                domain.measure();
                domain.use_faces(TimeWeights::at(0.0), TimeWeights::at(0.0));
                let velocity = |wall: &crate::dual::Wall| domain.velocity(wall.vertex, 1.0);
                domain.flow.wall_velocities = domain.flow.dual.patches.walls.iter().map(velocity).collect();
            },
        )
    });
    println!("{D}D {elements}: errors {by_state:.1e}, {by_size:.1e}, {by_rate:.1e}");
    assert!([by_state, by_size, by_rate].iter().all(|&error| error < 1e-6));
}

fn every_kind_matches(comm: &Comm) {
    for transpires in [false, true] {
        matches_differences::<2, 4>(comm, "simplex", None, transpires);
        matches_differences::<2, 4>(comm, "box", Some(0.1), transpires);
        matches_differences::<3, 5>(comm, "simplex", None, transpires);
        matches_differences::<3, 5>(comm, "prism", Some(0.1), transpires);
    }
}

#[test]
fn the_linearised_residual_matches_finite_differences() {
    every_kind_matches(&Comm::single());
}

#[test]
fn it_matches_them_on_three_ranks() {
    on_ranks(3, every_kind_matches);
}
