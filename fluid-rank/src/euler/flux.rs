//! Roe's flux (J. Comput. Phys. 43, 1981) through a moving face.

use super::{Conserved, Gas, Primitive, Real, dot};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face<T, const D: usize> {
    /// From the left state to the right one, as long as the face's area.
    pub normal: [T; D],
    /// The volume that the face sweeps along its normal in unit time.
    pub sweep: T,
}

/// Convective and acoustic wave speeds below these fractions of the speed of sound are rounded up. The acoustic one also keeps a point inside
/// a standing shock: without it, the response to a small motion depends on where in its cell the shock stands.
const FIXES: [f64; 2] = [0.05, 0.25];

/// Lets a face of no area, which pads the last SIMD batch, carry no flux instead of NaN.
const TINY_SQUARED_AREA: f64 = 1e-200;

/// Harten's |λ|: (λ² + δ²)/2δ below δ. `curvature` is 1/2δ.
#[inline(always)]
fn entropy_fixed<T: Real>(speed: T, threshold: T, curvature: T) -> T {
    let shortfall = (threshold - speed.abs()).max(speed.constant(0.0));
    (shortfall * curvature).times_plus(shortfall, speed.abs())
}

/// |A − σ|ΔW = `convective`·ΔW + a (1, u, H) + b (0, n, u·n), which needs no tangents. With m = ρΔ(u·n),
/// a = `by_pressure`·Δp + `odd`·m and b = `by_momentum`·m + `odd`·Δp.
pub(crate) struct Upwinding<T> {
    pub convective: T,
    pub by_pressure: T,
    pub by_momentum: T,
    pub odd: T,
}

/// `speed` is u·n − σ. With `slowing`, sound counts as that much slower, squared, as Weiss and Smith precondition it
/// (AIAA J. 33, 1995): the dissipation then scales with the flow's speed however low the Mach number is.
#[inline(always)]
pub(crate) fn upwinding<T: Real>(
    speed: T,
    [sound_squared, area_squared]: [T; 2],
    slowing: Option<f64>,
    [convective_fix, acoustic_fix]: [f64; 2],
) -> Upwinding<T> {
    let (one, area_squared) = (speed.constant(1.0), area_squared + speed.constant(TINY_SQUARED_AREA));
    let true_squared = sound_squared * area_squared;
    let per_true_squared = one / true_squared;
    let (mut carried, mut lag) = (speed, speed);
    let (acoustic, per_acoustic);
    if let Some(slowing) = slowing {
        lag = speed.scaled(0.5 * (1.0 - slowing));
        (carried, acoustic) = (speed - lag, lag.times_plus(lag, true_squared.scaled(slowing)).sqrt());
        per_acoustic = one / acoustic;
    } else {
        acoustic = true_squared.sqrt();
        per_acoustic = acoustic * per_true_squared;
    }
    let convective = entropy_fixed(speed, acoustic.scaled(convective_fix), per_acoustic.scaled(0.5 / convective_fix));
    let (threshold, curvature) = (acoustic.scaled(acoustic_fix), per_acoustic.scaled(0.5 / acoustic_fix));
    let fast = entropy_fixed(carried + acoustic, threshold, curvature);
    let slow = entropy_fixed(carried - acoustic, threshold, curvature);
    let (mean, odd) = ((fast + slow).scaled(0.5), (fast - slow).scaled(0.5) * per_acoustic);
    let (mut of_pressure, mut of_momentum) = (mean - convective, mean - convective);
    if let Some(slowing) = slowing {
        of_pressure = (mean - lag * odd).scaled(1.0 / slowing) - convective;
        of_momentum = lag.times_plus(odd, of_momentum);
    }
    Upwinding {
        convective,
        by_pressure: of_pressure * per_true_squared * area_squared,
        by_momentum: of_momentum * per_true_squared * sound_squared,
        odd,
    }
}

/// ½(F_L + F_R) − ½|A − σ|ΔW.
#[inline(always)]
pub(crate) fn roe_flux<T: Real, const D: usize>(
    gas: Gas,
    slowing: Option<f64>,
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
    let (through_left, through_right) = (dot(&left.velocity, normal), dot(&right.velocity, normal));
    let through = right_weight.times_plus(through_right - through_left, through_left);
    let Upwinding { convective, by_pressure, by_momentum, odd } =
        upwinding(through - face.sweep, [sound_squared, dot(normal, normal)], slowing, FIXES);
    let (pressure_jump, momentum_jump) = (right.pressure - left.pressure, density * (through_right - through_left));
    let along_state = by_pressure.times_plus(pressure_jump, odd * momentum_jump);
    let along_normal = by_momentum.times_plus(momentum_jump, odd * pressure_jump);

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
        for (sweep, upwind, slowing) in [(-3.0, left, None), (3.0, right, None), (5.0, right, Some(0.8))] {
            let face = Face { normal: [0.3, -0.5, 0.7], sweep };
            let (flux, through) = (roe_flux(gas, slowing, &left, &right, &face), dot(&upwind.velocity, &face.normal));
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
