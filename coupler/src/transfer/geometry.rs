//! Nearest points on segments and polygons, and the rotation of a cloud of points.

use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector3};
use rstar::AABB;

use aerolace_common::Point;

pub(super) type Vector = Vector3<f64>;

/// The values of the linear or bilinear shape functions of up to four corners.
pub(super) type Weights = [f64; 4];

pub(super) fn blend(corners: &[Vector], weights: &Weights) -> Vector {
    corners.iter().zip(weights).map(|(corner, &weight)| corner * weight).sum()
}

/// Where a point, segment, triangle or bilinear quadrilateral comes nearest to `target`.
pub(super) fn nearest_on(corners: &[Vector], target: &Vector) -> Weights {
    if let Some(inside) = project(corners, target) {
        return inside;
    }
    let on_side = |(from, to): (usize, usize)| {
        let side = corners[to] - corners[from];
        let along = ((target - corners[from]).dot(&side) / side.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let mut weights = [0.0; 4];
        weights[from] += 1.0 - along;
        weights[to] += along;
        ((corners[from] + side * along - target).norm_squared(), weights)
    };
    sides(corners.len()).map(on_side).min_by(|a, b| a.0.total_cmp(&b.0)).map_or([1.0, 0.0, 0.0, 0.0], |(_, at)| at)
}

/// The pairs of corners that bound a polygon. A segment is its own one side.
pub(super) fn sides(corners: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..if corners > 2 { corners } else { corners - 1 }).map(move |from| (from, (from + 1) % corners))
}

/// The foot of the perpendicular, by Gauss-Newton, if it falls inside the polygon.
fn project(corners: &[Vector], target: &Vector) -> Option<Weights> {
    let (a, b, d, twist) = match *corners {
        [a, b, c] => (a, b, c, Vector::zeros()),
        [a, b, c, d] => (a, b, d, (a - b) + (c - d)),
        _ => return None,
    };
    let (mut s, mut t) = (0.5, 0.5);
    for _ in 0..30 {
        let tangents = Matrix3x2::from_columns(&[b - a + twist * t, d - a + twist * s]);
        let miss = (target - a) - ((b - a) * s + (d - a) * t + twist * (s * t));
        let metric: Matrix2<f64> = tangents.tr_mul(&tangents);
        let change = metric.try_inverse()? * tangents.tr_mul(&miss);
        (s, t) = (s + change.x, t + change.y);
        if change.amax() < 1e-13 {
            break;
        }
    }
    let weights = match corners.len() {
        3 => [1.0 - s - t, s, t, 0.0],
        _ => [(1.0 - s) * (1.0 - t), s * (1.0 - t), s * t, (1.0 - s) * t],
    };
    weights.iter().all(|&weight| weight >= 0.0).then_some(weights)
}

/// The normal times the area of a polygon, or times the length of a segment in the plane z = 0.
pub(super) fn area_vector(corners: &[Vector]) -> Vector {
    match *corners {
        [a, b] => (b - a).cross(&Vector::z()),
        _ => (2..corners.len()).map(|i| (corners[i - 1] - corners[0]).cross(&(corners[i] - corners[0])) / 2.0).sum(),
    }
}

/// Matrices G such that θ = Σ Gₐuₐ is the weighted least-squares rotation of points that move by uₐ.
///
/// A cloud thinner than `slenderness` times its length counts as a line, and does not turn about itself.
pub(super) fn rotation_fit(points: &[Vector], weights: &[f64], slenderness: f64) -> Vec<Matrix3<f64>> {
    let weighted = || points.iter().zip(weights);
    let total: f64 = weighted().map(|(_, weight)| weight).sum();
    let centre = weighted().map(|(point, &weight)| (point - points[0]) * weight).sum::<Vector>() / total;
    let arm = |point: &Vector| (point - points[0] - centre).cross_matrix();
    let inertia: Matrix3<f64> = weighted().map(|(point, &weight)| arm(point).tr_mul(&arm(point)) * weight).sum();
    let principal = inertia.symmetric_eigen();
    let least = principal.eigenvalues.imin();
    let axis = principal.eigenvectors.column(least);
    let is_line = principal.eigenvalues[least] <= slenderness.powi(2) * principal.eigenvalues.max();
    let spin = if is_line { axis * axis.transpose() } else { Matrix3::zeros() };
    let inverse = (inertia + spin * inertia.trace()).try_inverse().unwrap_or_default();
    weighted().map(|(point, &weight)| (Matrix3::identity() - spin) * inverse * arm(point) * weight).collect()
}

pub(super) fn bounds<'a>(points: impl IntoIterator<Item = &'a Vector>, margin: f64) -> AABB<Point> {
    let empty = (Vector::repeat(f64::INFINITY), Vector::repeat(f64::NEG_INFINITY));
    let (low, high) = points.into_iter().fold(empty, |(low, high), point| (low.inf(point), high.sup(point)));
    AABB::from_corners(low.add_scalar(-margin).into(), high.add_scalar(margin).into())
}
