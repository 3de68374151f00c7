use aerolace_common::comm::testing::on_ranks;

use super::*;
use crate::settings::BoundaryKind::{Interface, Symmetry};
use crate::viscous::{Transport, Viscous};

const AIR: Transport = Transport { viscosity: 0.01, prandtl: 0.72, sutherland: None };

fn still<const D: usize>() -> Primitive<f64, D> {
    Primitive { velocity: [0.0; D], ..stream::<D>() }
}

fn viscous_block<const D: usize>(comm: &Comm, mesh: &Mesh, ends: BoundaryKind, transport: Transport) -> Domain<D> {
    let mut domain = domain::<D>(comm, mesh, [ends, ends, Symmetry], still());
    domain.flow.viscous = Some(Viscous::new(transport, &domain.part, &domain.flow.dual, &domain.flow.faces));
    domain
}

/// The rate at which the root of an energy falls over `time`, while the mesh is distorted by a tenth of the block.
fn decay_rate<const D: usize, const N: usize>(mut domain: Domain<D>, is_implicit: bool, time: f64) -> f64 {
    let energy = |domain: &Domain<D>| {
        let own = |(vertex, volume): (usize, &f64)| {
            let state = domain.flow.state(vertex);
            volume * (state.velocity.iter().map(|u| u * u).sum::<f64>() + (state.pressure - 1.0 / 1.4).powi(2))
        };
        domain.comm().sum(domain.volumes.iter().enumerate().map(own).sum())
    };
    let (before, mut advance) = (energy(&domain), stepper::<D, N>(&domain, is_implicit));
    for step in 1..=20 {
        move_to(&mut domain, |_, point| swell(point, 0.1 * f64::from(step.min(4)) / 4.0));
        advance(&mut domain, time / 20.0, None);
    }
    (before / energy(&domain)).ln() / (2.0 * time)
}

/// A weak Taylor-Green vortex decays at 2π²ν.
fn vortex_decays<const D: usize, const N: usize>(comm: &Comm, mesh: &Mesh, is_implicit: bool) {
    let mut domain = viscous_block::<D>(comm, mesh, Symmetry, AIR);
    fill(&mut domain, |x| {
        let [(sine_x, cosine_x), (sine_y, cosine_y)] = [x[0], x[1]].map(|x| (PI * x).sin_cos());
        Primitive {
            velocity: std::array::from_fn(|k| 1e-4 * [sine_x * cosine_y, -cosine_x * sine_y, 0.0][k]),
            ..still()
        }
    });
    let ratio = decay_rate::<D, N>(domain, is_implicit, 2.0) / (2.0 * PI * PI * AIR.viscosity);
    println!("{D}D, implicit {is_implicit}: decay over theory {ratio:.4}");
    assert!((ratio - 1.0).abs() < 0.02);
}

#[test]
fn a_vortex_decays_as_theory_says_on_a_moving_mesh() {
    on_ranks(3, |comm| {
        vortex_decays::<2, 4>(comm, &block(2, "simplex", 32, 32), false);
        vortex_decays::<2, 4>(comm, &block(2, "box", 32, 32), true);
    });
}

#[test]
fn it_decays_likewise_in_3d() {
    vortex_decays::<3, 5>(&Comm::single(), &block(3, "box", 20, 20), true);
}

/// Stokes and Kirchhoff: sound decays at ½k²ν(4/3 + (γ − 1)/Pr).
#[test]
fn sound_is_damped_by_viscosity_and_conduction() {
    let mut domain = viscous_block::<2>(&Comm::single(), &block(2, "box", 40, 24), Symmetry, AIR);
    fill(&mut domain, |[x, _]| Primitive { velocity: [1e-5 * (PI * x).sin(), 0.0], ..still() });
    let ratio = decay_rate::<2, 4>(domain, false, 4.0) / (PI * PI / 2.0 * AIR.viscosity * (4.0 / 3.0 + 0.4 / 0.72));
    assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
}

/// Stokes's first problem: a wall that starts to slide at U drags the gas with the impulse 2U√(ρμt/π).
#[test]
fn a_sliding_wall_feels_the_momentum_that_it_gives_the_gas() {
    let kinds = [Interface, BoundaryKind::Slip, BoundaryKind::FarField];
    let mut mesh = block(2, "box", 60, 4);
    mesh.points.iter_mut().for_each(|point| point[1] *= 1e4);
    let mut domain = domain::<2>(&Comm::single(), &mesh, kinds, still());
    domain.flow.viscous = Some(Viscous::new(AIR, &domain.part, &domain.flow.dual, &domain.flow.faces));
    let (mut advance, mut impulse) = (stepper::<2, 4>(&domain, false), 0.0);
    for step in 1..=10 {
        move_to(&mut domain, |_, _| [0.0, 1e-3 * 0.2 * f64::from(step)]);
        advance(&mut domain, 0.2, None);
        impulse += 0.2 * domain.mean_loads.iter().map(|load| load[1]).sum::<f64>() / 1e4;
    }
    let momentum = |(vertex, volume): (usize, &f64)| GAS.content(&domain.flow.state(vertex), *volume).momentum[1] / 1e4;
    assert!((impulse / (-2e-3 * (AIR.viscosity * 2.0 / PI).sqrt()) - 1.0).abs() < 0.01, "{impulse}");
    assert!((domain.volumes.iter().enumerate().map(momentum).sum::<f64>() / impulse + 1.0).abs() < 1e-3);
}

/// Tables give air 1.789e-5 Pa s at 288.15 K, and 2.285e-5 at 400 K.
#[test]
fn sutherlands_law_gives_the_viscosity_of_hot_air() {
    let air = Transport { viscosity: 1.789e-5, sutherland: Some(110.4 / 288.15), ..AIR };
    let hot = Primitive { density: 288.15 / 400.0, ..still() };
    let domain = viscous_block::<2>(&Comm::single(), &block(2, "box", 2, 2), Symmetry, air);
    assert!((domain.flow.viscous.unwrap().viscosity(GAS, &hot) / 2.285e-5 - 1.0).abs() < 1e-3);
}
