//! MUSCL: the states on both sides of an edge's midpoint.

use super::{Primitive, Real};

/// The limiter leaves jumps well below this alone. A flutter disturbance changes by 1e-5 or so along an edge.
const SMOOTH_JUMP: f64 = 1e-3;

/// `rises` are each end's gradient times the edge. They are the mean of a centred and an upwind difference.
#[inline(always)]
pub(crate) fn extrapolate<T: Real, const D: usize>(
    ends: &[Primitive<T, D>; 2],
    rises: &[Primitive<T, D>; 2],
    limited: bool,
) -> [Primitive<T, D>; 2] {
    let [mut left, mut right] = *ends;
    [left.density, right.density] =
        variable([left.density, right.density], [rises[0].density, rises[1].density], limited);
    [left.pressure, right.pressure] =
        variable([left.pressure, right.pressure], [rises[0].pressure, rises[1].pressure], limited);
    for k in 0..D {
        [left.velocity[k], right.velocity[k]] =
            variable([left.velocity[k], right.velocity[k]], [rises[0].velocity[k], rises[1].velocity[k]], limited);
    }
    [kept_positive(left, &ends[0]), kept_positive(right, &ends[1])]
}

#[inline(always)]
fn variable<T: Real>([left, right]: [T; 2], [rise_left, rise_right]: [T; 2], limited: bool) -> [T; 2] {
    if !limited {
        return [left + rise_left.scaled(0.5), right - rise_right.scaled(0.5)];
    }
    // Van Albada's mean of the upwind and centred differences a and b is (a + b)(ab + ε)/(a² + b² + 2ε).
    // With a + b = 2·rise, half of it is rise·(ab + ε)/(a² + b² + 2ε).
    let centred = right - left;
    let epsilon = left.constant(SMOOTH_JUMP * SMOOTH_JUMP);
    let floor = centred.times_plus(centred, epsilon + epsilon);
    let (upwind_left, upwind_right) = (rise_left + rise_left - centred, rise_right + rise_right - centred);
    let (below_left, below_right) =
        (upwind_left.times_plus(upwind_left, floor), upwind_right.times_plus(upwind_right, floor));
    let shared_division = left.constant(1.0) / (below_left * below_right);
    [
        (rise_left * upwind_left.times_plus(centred, epsilon) * below_right).times_plus(shared_division, left),
        right - rise_right * upwind_right.times_plus(centred, epsilon) * below_left * shared_division,
    ]
}

#[inline(always)]
fn kept_positive<T: Real, const D: usize>(state: Primitive<T, D>, vertex: &Primitive<T, D>) -> Primitive<T, D> {
    Primitive {
        density: state.density.max(vertex.density.scaled(0.5)),
        pressure: state.pressure.max(vertex.pressure.scaled(0.5)),
        ..state
    }
}
