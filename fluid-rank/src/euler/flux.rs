//! Roe's flux (J. Comput. Phys. 43, 1981) through a moving face.

use super::{Conserved, Gas, Primitive, Real, dot};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face<T, const D: usize> {
    /// From the left state to the right one, as long as the face's area.
    pub normal: [T; D],
    /// The volume that the face sweeps along its normal in unit time.
    pub sweep: T,
}

/// Wave speeds below these fractions of the speed of sound are rounded up. The acoustic one also keeps a point inside
/// a standing shock: without it, the response to a small motion depends on where in its cell the shock stands.
const CONVECTIVE_FIX: f64 = 0.05;
const ACOUSTIC_FIX: f64 = 0.25;

/// Lets a face of no area, which pads the last SIMD batch, carry no flux instead of NaN.
const TINY_SQUARED_AREA: f64 = 1e-200;

/// Harten's |λ|: (λ² + δ²)/2δ below δ. `curvature` is 1/2δ.
#[inline(always)]
pub(crate) fn entropy_fixed<T: Real>(speed: T, threshold: T, curvature: T) -> T {
    let shortfall = (threshold - speed.abs()).max(speed.constant(0.0));
    (shortfall * curvature).times_plus(shortfall, speed.abs())
}

/// ½(F_L + F_R) − ½|A − σ|ΔW. The last term is |λ₀|ΔW plus two acoustic corrections, which needs no tangents.
#[inline(always)]
pub(crate) fn roe_flux<T: Real, const D: usize>(
    gas: Gas,
    left: &Primitive<T, D>,
    right: &Primitive<T, D>,
    face: &Face<T, D>,
) -> Conserved<T, D> {
    let (normal, one) = (&face.normal, face.sweep.constant(1.0));
    let (energy_left, energy_right) = (gas.energy(left), gas.energy(right));

    // Roe's average. Its density is √(ρ_L ρ_R).
    let density = (left.density * right.density).sqrt();
    let scale = one / (right.density * (left.density + density));
    let right_weight = density * right.density * scale;
    let mut velocity = left.velocity;
    for k in 0..D {
        velocity[k] = right_weight.times_plus(right.velocity[k] - left.velocity[k], left.velocity[k]);
    }
    let enthalpy =
        right.density.times_plus(energy_left + left.pressure, density * (energy_right + right.pressure)) * scale;
    let sound_squared = dot(&velocity, &velocity).times_plus(one.constant(-0.5), enthalpy).scaled(gas.gamma - 1.0);

    // Speeds are multiplied by the face's area from here on.
    let area_squared = dot(normal, normal) + one.constant(TINY_SQUARED_AREA);
    let acoustic_squared = sound_squared * area_squared;
    let (acoustic, per_acoustic_squared) = (acoustic_squared.sqrt(), one / acoustic_squared);
    let per_acoustic = acoustic * per_acoustic_squared;
    let (through_left, through_right) = (dot(&left.velocity, normal), dot(&right.velocity, normal));
    let through = right_weight.times_plus(through_right - through_left, through_left);

    let convective =
        entropy_fixed(through - face.sweep, acoustic.scaled(CONVECTIVE_FIX), per_acoustic.scaled(0.5 / CONVECTIVE_FIX));
    let (threshold, curvature) = (acoustic.scaled(ACOUSTIC_FIX), per_acoustic.scaled(0.5 / ACOUSTIC_FIX));
    let fast = entropy_fixed(through - face.sweep + acoustic, threshold, curvature);
    let slow = entropy_fixed(through - face.sweep - acoustic, threshold, curvature);
    let even = ((fast + slow).scaled(0.5) - convective) * per_acoustic_squared;
    let odd = (fast - slow).scaled(0.5) * per_acoustic;
    let (pressure_jump, momentum_jump) = (right.pressure - left.pressure, density * (through_right - through_left));
    let along_state = (even * area_squared).times_plus(pressure_jump, odd * momentum_jump);
    let along_normal = (even * sound_squared).times_plus(momentum_jump, odd * pressure_jump);

    let (carried_left, carried_right) =
        (through_left - face.sweep + convective, through_right - face.sweep - convective);
    let (mass_left, mass_right) = (carried_left * left.density, carried_right * right.density);
    let push = left.pressure + right.pressure - along_normal;
    let mut momentum = velocity;
    for k in 0..D {
        let carried = mass_left.times_plus(left.velocity[k], mass_right * right.velocity[k]);
        momentum[k] = (push.times_plus(normal[k], carried) - along_state * velocity[k]).scaled(0.5);
    }
    let work = left.pressure.times_plus(through_left, right.pressure * through_right);
    let energy = carried_left.times_plus(energy_left, carried_right.times_plus(energy_right, work));
    Conserved {
        mass: (mass_left + mass_right - along_state).scaled(0.5),
        energy: (energy - along_state.times_plus(enthalpy, along_normal * through)).scaled(0.5),
        momentum,
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_face_that_all_waves_cross_one_way_takes_the_upwind_flux() {
        let gas = Gas { gamma: 1.4 };
        let left = Primitive { density: 1.0, pressure: 0.7, velocity: [0.4, -0.3, 0.2] };
        let right = Primitive { density: 1.7, pressure: 1.2, velocity: [0.1, 0.5, -0.6] };
        for (sweep, upwind) in [(-3.0, left), (3.0, right)] {
            let face = Face { normal: [0.3, -0.5, 0.7], sweep };
            let (flux, through) = (roe_flux(gas, &left, &right, &face), dot(&upwind.velocity, &face.normal));
            let carried = gas.content(&upwind, through - sweep);
            assert_relative_eq!(flux.mass, carried.mass, epsilon = 1e-13);
            assert_relative_eq!(flux.energy, carried.energy + upwind.pressure * through, epsilon = 1e-13);
            for k in 0..3 {
                assert_relative_eq!(
                    flux.momentum[k],
                    carried.momentum[k] + upwind.pressure * face.normal[k],
                    epsilon = 1e-13
                );
            }
        }
    }
}
