//! Straight Hermite beams, with Timoshenko's shear flexibility.

use nalgebra::{DMatrix, Matrix3, Vector3};

use super::{Matrices, Placed, eliminate};
use crate::model::{Beam, BeamSection, MassMatrix};

/// For each plane of bending: the deflection and the rotation at an end, and the slope for a unit rotation.
const PLANES: [(usize, usize, f64); 2] = [(1, 5, 1.0), (2, 4, -1.0)];

pub(super) fn matrices(
    points: &[Vector3<f64>],
    beam: &Beam,
    section: &BeamSection,
    mass_matrix: MassMatrix,
) -> Option<Placed> {
    let offsets = beam.offsets.map(Vector3::from);
    let span = points[1] + offsets[1] - points[0] - offsets[0];
    let (length, x) = (span.norm(), span.try_normalize(0.0)?);
    let z = x.cross(&Vector3::from(beam.orientation).try_normalize(0.0)?).try_normalize(1e-8)?;
    let axes = Matrix3::from_rows(&[x, z.cross(&x), z].map(|axis| axis.transpose()));

    let BeamSection { material, area, inertia, product, .. } = *section;
    let mass = (material.density * area + section.added_mass_per_length) * length;
    let consistent = mass_matrix == MassMatrix::Consistent;
    let mut own = Matrices::zeros(2);
    for (component, rigidity, total) in [
        (0, material.young * area, mass),
        (3, material.shear * section.torsion, section.spin_inertia_per_length * length),
    ] {
        add_line(&mut own.stiffness, component, rigidity / length, -rigidity / length);
        add_line_mass(&mut own.mass, component, total, mass_matrix);
    }
    for plane in 0..2 {
        let shear_area = section.shear_factors[plane].filter(|_| product == 0.0).map_or(0.0, |factor| factor * area);
        let shear = material.shear * shear_area * length * length;
        let phi = if shear > 0.0 { 12.0 * material.young * inertia[plane] / shear } else { 0.0 };
        let (near, far) = (4.0 + phi, 2.0 - phi);
        let bending = [[12., 6., -12., 6.], [6., near, -6., far], [-12., -6., 12., -6.], [6., far, -6., near]];
        let factor = material.young / ((1.0 + phi) * length.powi(3));
        add_bending(&mut own.stiffness, [plane, plane], length, factor * inertia[plane], bending);
        add_bending(&mut own.stiffness, [plane, 1 - plane], length, factor * product, bending);
        if consistent {
            let cubic = [[156., 22., 54., -13.], [22., 4., 13., -3.], [54., 13., 156., -22.], [-13., -3., -22., 4.]];
            add_bending(&mut own.mass, [plane, plane], length, mass / 420.0, cubic);
        } else {
            add_line_mass(&mut own.mass, PLANES[plane].0, mass, mass_matrix);
        }
    }
    let pinned = (0..12).filter(|index| beam.pins[index / 6][index % 6]);
    eliminate(&mut own.stiffness, consistent.then_some(&mut own.mass), pinned);
    Some(Placed { matrices: own, axes, arms: offsets.into() })
}

/// Adds a table on each end's deflection and length times slope, between two planes.
fn add_bending(matrix: &mut DMatrix<f64>, planes: [usize; 2], length: f64, factor: f64, table: [[f64; 4]; 4]) {
    let [rows, columns] = planes.map(|plane| {
        let (deflection, rotation, slope) = PLANES[plane];
        [(deflection, 1.0), (rotation, slope * length), (6 + deflection, 1.0), (6 + rotation, slope * length)]
    });
    for (entries, (row, left)) in table.iter().zip(rows) {
        for (entry, (column, right)) in entries.iter().zip(columns) {
            matrix[(row, column)] += factor * left * right * entry;
        }
    }
}

fn add_line(matrix: &mut DMatrix<f64>, component: usize, own: f64, mutual: f64) {
    for (a, b) in [(component, component + 6), (component + 6, component)] {
        matrix[(a, a)] += own;
        matrix[(a, b)] += mutual;
    }
}

pub(super) fn add_line_mass(matrix: &mut DMatrix<f64>, component: usize, total: f64, mass_matrix: MassMatrix) {
    let mutual = if mass_matrix == MassMatrix::Consistent { total / 6.0 } else { 0.0 };
    add_line(matrix, component, total / 2.0 - mutual, mutual);
}
