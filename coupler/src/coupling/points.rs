//! Arithmetic on one vector for each interface point.

use aerolace_common::Point;

/// Sets every component of every point.
pub(super) fn set(values: &mut [Point], value: impl Fn(usize, usize) -> f64) {
    for (i, point) in values.iter_mut().enumerate() {
        *point = [value(i, 0), value(i, 1), value(i, 2)];
    }
}

/// Sums over every component of `points` points.
pub(super) fn sum(points: usize, term: impl Fn(usize, usize) -> f64) -> f64 {
    (0..points).map(|i| term(i, 0) + term(i, 1) + term(i, 2)).sum()
}
