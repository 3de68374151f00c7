//! How each kind of facet carries a point: one row of blocks of H.

use nalgebra::{Matrix3, Matrix3x6};

use super::geometry::{Vector, Weights, area_vector, blend, nearest_on, rotation_fit};
use crate::Facet;

/// The displacement of a point for each translation and rotation of one node.
pub(super) type Block = Matrix3x6<f64>;

/// Only rounding errors make a facet this thin.
const DEGENERATE: f64 = 1e-7;

pub(super) fn block(of_translation: Matrix3<f64>, of_rotation: Matrix3<f64>) -> Block {
    let mut block = Block::zeros();
    block.fixed_columns_mut::<3>(0).copy_from(&of_translation);
    block.fixed_columns_mut::<3>(3).copy_from(&of_rotation);
    block
}

/// The matrix of θ ↦ θ × arm.
pub(super) fn swing(arm: Vector) -> Matrix3<f64> {
    -arm.cross_matrix()
}

pub(super) fn on_body(node: &Vector, point: &Vector) -> Vec<Block> {
    vec![block(Matrix3::identity(), swing(point - node))]
}

/// Cubic Hermite bending, linear stretch and twist; the section turns with the slope.
pub(super) fn on_beam(ends: &[Vector], point: &Vector) -> Vec<Block> {
    let weights = nearest_on(ends, point);
    let length = (ends[1] - ends[0]).norm();
    let axis = (ends[1] - ends[0]) / length;
    let along = axis * axis.transpose();
    let across = Matrix3::identity() - along;
    let arm = swing(point - blend(ends, &weights));
    let of_end = |own: f64, direction: f64| {
        let other = 1.0 - own;
        let (shift, shift_slope) = (own * own * (1.0 + 2.0 * other), -6.0 * direction * own * other / length);
        let (tilt, tilt_slope) = (direction * length * other * own * own, own * (own - 2.0 * other));
        block(
            along * own + across * shift + arm * axis.cross_matrix() * shift_slope,
            swing(axis) * tilt + arm * (along * own + across * tilt_slope),
        )
    };
    vec![of_end(weights[0], 1.0), of_end(weights[1], -1.0)]
}

/// Linked interpolation: half of each node's tilt is added to the deflection, which makes it exact for
/// constant curvature. The turn about the normal comes from the translations, since a shell's drilling
/// rotation may be held or have next to no stiffness.
pub(super) fn on_shell(corners: &[Vector], point: &Vector) -> Vec<Block> {
    let weights = nearest_on(corners, point);
    let foot = blend(corners, &weights);
    let normal = area_vector(corners).try_normalize(0.0).unwrap_or_default();
    let normal_part = normal * normal.transpose();
    let arm = swing(point - foot);
    let turn = rotation_fit(corners, &[1.0; 4], DEGENERATE);
    let of_corner = |a: usize| {
        let tilt = arm * (Matrix3::identity() - normal_part) + normal_part * swing(foot - corners[a]) / 2.0;
        block(Matrix3::identity() * weights[a] + arm * normal_part * turn[a], tilt * weights[a])
    };
    (0..corners.len()).map(of_corner).collect()
}

/// The arm turns with the facet as a whole.
pub(super) fn on_face(corners: &[Vector], point: &Vector) -> Vec<Block> {
    let weights = nearest_on(corners, point);
    let arm = swing(point - blend(corners, &weights));
    let turn = rotation_fit(corners, &[1.0; 4], DEGENERATE);
    let of_corner = |a: usize| block(Matrix3::identity() * weights[a] + arm * turn[a], Matrix3::zeros());
    (0..corners.len()).map(of_corner).collect()
}

/// The same for large rotations: the point is Σ wₐxₐ + Rₐrₐ. Gives each corner's weight w and reach r.
pub(super) fn turning(facet: &Facet, corners: &[Vector], point: &Vector) -> Vec<(f64, Vector)> {
    let weights = nearest_on(corners, point);
    let foot = blend(corners, &weights);
    let stretch = if matches!(facet, Facet::Shell(_)) { in_plane(corners, point - foot) } else { [0.0; 4] };
    let arm = point - foot - blend(corners, &stretch);
    let of_corner = |a: usize| match (facet, weights[a]) {
        (Facet::Beam(_), own) => (own * own * (3.0 - 2.0 * own), (arm + (foot - corners[a]) * own) * own),
        (Facet::Shell(_), own) => (own + stretch[a], (arm + (foot - corners[a]) / 2.0) * own),
        (_, own) => (own, arm * own),
    };
    (0..corners.len()).map(of_corner).collect()
}

/// Weights that sum to zero and give the part of `arm` in a shell's plane, which then needs no drilling rotation.
fn in_plane(corners: &[Vector], arm: Vector) -> Weights {
    let normal = area_vector(corners).try_normalize(0.0).unwrap_or_default();
    let centre = corners.iter().sum::<Vector>() / corners.len() as f64;
    let offset = |corner: &Vector| corner - centre - normal * normal.dot(&(corner - centre));
    let spread: Matrix3<f64> = corners.iter().map(|corner| offset(corner) * offset(corner).transpose()).sum();
    let slope = (spread + normal * normal.transpose() * spread.trace()).try_inverse().unwrap_or_default() * arm;
    std::array::from_fn(|a| corners.get(a).map_or(0.0, |corner| offset(corner).dot(&slope)))
}
