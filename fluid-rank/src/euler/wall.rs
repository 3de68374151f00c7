//! The flux out of the fluid at a wall that lets it slip.

use super::{Conserved, Face, Gas, Primitive, Real, dot};

/// (0, p n, p w·n). The ambient pressure works on the swept volume instead, which differs from w·n at second order in
/// the spacing: so a gas at rest gains no entropy, and the rest of the work is exactly what the structure gets.
#[inline(always)]
pub(crate) fn moving_wall_flux<T: Real, const D: usize>(
    pressure: T,
    ambient: f64,
    face: &Face<T, D>,
    velocity: &[T; D],
) -> Conserved<T, D> {
    Conserved {
        mass: pressure.constant(0.0),
        energy: face.sweep.scaled(ambient) + (pressure - pressure.constant(ambient)) * dot(velocity, &face.normal),
        momentum: face.normal.map(|normal| pressure * normal),
    }
}

/// The wall stays where its normal is `at_rest`, and lets gas through at g = u·n₀ − (u − V)·n, as if it had the normal
/// `displaced` and this `velocity` (Fanion, Fernández and Le Tallec, INRIA RR-3879). `passing` is how much
/// larger u·n₀ is where the wall should be. Without it, a cylinder that turned about its axis would blow and suck.
#[inline(always)]
pub(crate) fn transpiration_flux<T: Real, const D: usize>(
    gas: Gas,
    state: &Primitive<T, D>,
    [at_rest, displaced]: [&[T; D]; 2],
    velocity: &[T; D],
    passing: T,
) -> Conserved<T, D> {
    let turn: [T; D] = std::array::from_fn(|k| displaced[k] - at_rest[k]);
    let through = dot(velocity, displaced) - dot(&state.velocity, &turn) - passing;
    let mass = state.density * through;
    Conserved {
        mass,
        energy: (gas.energy(state) + state.pressure) * through,
        momentum: std::array::from_fn(|k| mass * state.velocity[k] + state.pressure * at_rest[k]),
    }
}
