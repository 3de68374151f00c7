//! The flux out of the fluid at a wall that lets it slip.

use super::{Conserved, Face, Gas, Primitive, Real, dot};

/// A change of velocity by this share of the speed of sound is no small disturbance.
const FAR: f64 = 0.05;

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
///
/// Gas that enters has the `steady` flow's entropy. Otherwise that would be free, and so would the answer at a stagnation
/// point. It has that flow's velocity too where the wall's is far from it, as on a nose that blows hard. Elsewhere that
/// would add damping in proportion to the amplitude.
#[inline(always)]
pub(crate) fn transpiration_flux<T: Real, const D: usize>(
    gas: Gas,
    state: &Primitive<T, D>,
    steady: &Primitive<f64, D>,
    [at_rest, displaced]: [&[T; D]; 2],
    velocity: &[T; D],
    passing: T,
) -> Conserved<T, D> {
    let turn: [T; D] = std::array::from_fn(|k| displaced[k] - at_rest[k]);
    let through = dot(velocity, displaced) - dot(&state.velocity, &turn) - passing;
    let entering = through.min(through.constant(0.0));
    let leaving = through - entering;
    let compression = (state.pressure - through.constant(steady.pressure)).scaled(1.0 / (gas.gamma * steady.pressure));
    let change: [T; D] = std::array::from_fn(|k| state.velocity[k] - through.constant(steady.velocity[k]));
    let far = through.constant(FAR * FAR * gas.gamma * steady.pressure / steady.density);
    let kept = far / (far + dot(&change, &change));
    let blown = Primitive::<T, D> {
        density: (through.constant(1.0) + compression).scaled(steady.density),
        pressure: state.pressure,
        velocity: std::array::from_fn(|k| through.constant(steady.velocity[k]) + kept * change[k]),
    };
    let masses = [state.density * leaving, blown.density * entering];
    Conserved {
        mass: masses[0] + masses[1],
        energy: gas.energy(state) * leaving + gas.energy(&blown) * entering + state.pressure * through,
        momentum: std::array::from_fn(|k| {
            masses[0] * state.velocity[k] + masses[1] * blown.velocity[k] + state.pressure * at_rest[k]
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gas_enters_with_the_steady_entropy_and_leaves_as_it_is() {
        let at_rest = |density: f64| Primitive { density, pressure: 1.0, velocity: [0.0; 2] };
        let (gas, normal) = (crate::tests::GAS, [0.0, 1.0]);
        let mass =
            |speed: f64| transpiration_flux(gas, &at_rest(3.0), &at_rest(2.0), [&normal; 2], &[0.0, speed], 0.0).mass;
        assert_eq!([-1.0, 1.0].map(mass), [-2.0, 3.0]);
    }
}
