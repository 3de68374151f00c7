//! MUSCL: the states on both sides of an edge's midpoint.

use super::{Primitive, Real};

/// The limiter leaves jumps well below √ε alone. As Venkatakrishnan proposed (J. Comput. Phys. 118, 1995), ε is
/// (K h/L)³ on an edge of length h near a body of size L: a smooth extremum's jumps shrink faster than that with h,
/// and the ripples at a discontinuity vanish with it.
const K: f64 = 5.0;
/// The least √ε is a hundred times a flutter disturbance's jumps. The largest keeps shocks limited in large cells.
const SMOOTH_JUMPS: [f64; 2] = [1e-3, 3e-2];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limiter {
    per_cubed_length: f64,
}

impl Limiter {
    pub fn new(body_size: f64) -> Self {
        Self { per_cubed_length: (K / body_size).powi(3) }
    }

    #[inline(always)]
    pub fn epsilon<T: Real>(self, squared_length: T) -> T {
        let epsilon = (squared_length * squared_length.sqrt()).scaled(self.per_cubed_length);
        epsilon.max(epsilon.constant(SMOOTH_JUMPS[0].powi(2))).min(epsilon.constant(SMOOTH_JUMPS[1].powi(2)))
    }
}

/// `rises` are each end's gradient times the edge. They are the mean of a centred and an upwind difference.
#[inline(always)]
pub(crate) fn extrapolate<T: Real, const D: usize>(
    ends: &[Primitive<T, D>; 2],
    rises: &[Primitive<T, D>; 2],
    epsilon: Option<T>,
) -> [Primitive<T, D>; 2] {
    let [mut left, mut right] = *ends;
    [left.density, right.density] =
        variable([left.density, right.density], [rises[0].density, rises[1].density], epsilon);
    [left.pressure, right.pressure] =
        variable([left.pressure, right.pressure], [rises[0].pressure, rises[1].pressure], epsilon);
    for k in 0..D {
        [left.velocity[k], right.velocity[k]] =
            variable([left.velocity[k], right.velocity[k]], [rises[0].velocity[k], rises[1].velocity[k]], epsilon);
    }
    [kept_positive(left, &ends[0]), kept_positive(right, &ends[1])]
}

#[inline(always)]
fn variable<T: Real>([left, right]: [T; 2], [rise_left, rise_right]: [T; 2], epsilon: Option<T>) -> [T; 2] {
    let Some(epsilon) = epsilon else { return [left + rise_left.scaled(0.5), right - rise_right.scaled(0.5)] };
    // Van Albada's mean of the upwind and centred differences a and b is (a + b)(ab + ε)/(a² + b² + 2ε).
    // With a + b = 2·rise, half of it is rise·(ab + ε)/(a² + b² + 2ε).
    let centred = right - left;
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
