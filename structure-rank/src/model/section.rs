//! Cross-sections of shells and beams.

use nalgebra::{Matrix2, Matrix3};
use serde::{Deserialize, Serialize};

use super::{Isotropic, Lamina};

/// The shear correction of a homogeneous plate.
const SHEAR_FACTOR: f64 = 5.0 / 6.0;

/// Stiffness and mass per unit area, in the material axes. At height z the strain is ε + zκ.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ShellSection {
    pub thickness: f64,
    /// A, B and D: the forces are Aε + Bκ and the moments Bε + Dκ.
    pub membrane: [[f64; 3]; 3],
    pub coupling: [[f64; 3]; 3],
    pub bending: [[f64; 3]; 3],
    /// Shear forces from (γ_xz, γ_yz). `None` is rigid: a Kirchhoff plate.
    pub shear: Option<[[f64; 2]; 2]>,
    /// The mass that is in proportion to the thickness.
    pub mass_per_area: f64,
    /// Non-structural mass.
    pub added_mass_per_area: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Ply {
    pub material: Lamina,
    pub thickness: f64,
    /// Radians from the section's first axis to the material's.
    pub angle: f64,
}

impl ShellSection {
    /// Whether it is more than a membrane.
    pub(crate) fn bends(&self) -> bool {
        (0..3).any(|index| self.bending[index][index] > 0.0)
    }

    /// Whether it resists every strain and every curvature.
    pub(crate) fn is_complete(&self) -> bool {
        [self.membrane, self.bending].into_iter().all(|moduli| Matrix3::from(moduli).determinant() > 0.0)
    }

    /// One material through the thickness.
    pub fn uniform(material: Lamina, thickness: f64) -> Self {
        Self::laminate(&[Ply { material, thickness, angle: 0.0 }], -thickness / 2.0)
    }

    /// A material for each action, as on a PSHELL card. That of bending comes with the ratio 12I/t³, and that
    /// of transverse shear with the ratio of its thickness to t. The density is that of the first one given.
    pub fn by_action(
        thickness: f64,
        membrane: Option<Lamina>,
        bending: Option<(Lamina, f64)>,
        shear: Option<(Lamina, f64)>,
    ) -> Self {
        let scaled = |(material, factor): (Lamina, f64)| (material.plane_stress(0.0) * factor).into();
        let density = membrane.or(bending.map(|(material, _)| material)).map_or(0.0, |material| material.density);
        Self {
            thickness,
            membrane: membrane.map(|material| scaled((material, thickness))).unwrap_or_default(),
            bending: bending
                .map(|(material, ratio)| scaled((material, ratio * thickness.powi(3) / 12.0)))
                .unwrap_or_default(),
            shear: shear.and_then(|(material, ratio)| Some((material.transverse(0.0)? * ratio * thickness).into())),
            mass_per_area: density * thickness,
            ..Self::default()
        }
    }

    /// Plies from the bottom up, the first starting at height `bottom` above the reference plane.
    pub fn laminate(plies: &[Ply], bottom: f64) -> Self {
        let mut moments = [Matrix3::zeros(); 3];
        let mut low = bottom;
        for ply in plies {
            let high = low + ply.thickness;
            for (moment, power) in moments.iter_mut().zip(1..) {
                *moment += ply.material.plane_stress(ply.angle) * (high.powi(power) - low.powi(power)) / power as f64;
            }
            low = high;
        }
        let [membrane, coupling, bending] = moments.map(Into::into);
        Self {
            thickness: low - bottom,
            membrane,
            coupling,
            bending,
            shear: transverse_stiffness(plies).map(Into::into),
            mass_per_area: plies.iter().map(|ply| ply.material.density * ply.thickness).sum(),
            added_mass_per_area: 0.0,
        }
    }
}

/// Matches the energy of the shear stresses that balance cylindrical bending about each axis, so that a soft
/// core governs a sandwich and one material gives the factor 5/6.
fn transverse_stiffness(plies: &[Ply]) -> Option<Matrix2<f64>> {
    let compliances: Vec<Option<Matrix2<f64>>> =
        plies.iter().map(|ply| ply.material.transverse(ply.angle)?.try_inverse()).collect();
    if let ([ply], [Some(_)]) = (plies, &compliances[..]) {
        return Some(ply.material.transverse(ply.angle)? * SHEAR_FACTOR * ply.thickness);
    }
    // Each ply's modulus along an axis, and its lower and upper heights above that axis's neutral plane.
    let layers = [0, 1].map(|axis| {
        let mut height = 0.0;
        let mut layers: Vec<[f64; 3]> = Vec::new();
        for ply in plies {
            layers.push([ply.material.plane_stress(ply.angle)[(axis, axis)], height, height + ply.thickness]);
            height += ply.thickness;
        }
        let moment = |layers: &[[f64; 3]], n: i32| -> f64 {
            layers.iter().map(|[modulus, low, high]| modulus * (high.powi(n) - low.powi(n)) / n as f64).sum()
        };
        let neutral = moment(&layers, 2) / moment(&layers, 1);
        layers.iter_mut().for_each(|layer| *layer = [layer[0], layer[1] - neutral, layer[2] - neutral]);
        let bending = moment(&layers, 3);
        layers.iter_mut().for_each(|layer| layer[0] /= bending);
        layers
    });
    let gauss = [(0.5 - 0.15_f64.sqrt(), 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + 0.15_f64.sqrt(), 5.0 / 18.0)];
    let (mut total, mut below) = (Matrix2::zeros(), [0.0; 2]);
    for (index, (ply, compliance)) in plies.iter().zip(compliances).enumerate() {
        let stress = |fraction: f64| {
            [0, 1].map(|axis| {
                let [modulus, low, high] = layers[axis][index];
                below[axis] - modulus * ((low + fraction * (high - low)).powi(2) - low * low) / 2.0
            })
        };
        for (fraction, weight) in gauss {
            let shape = Matrix2::from_diagonal(&stress(fraction).into());
            total += shape * compliance.unwrap_or_default() * shape * (weight * ply.thickness);
        }
        below = stress(1.0);
    }
    total.try_inverse().filter(|stiffness| stiffness.iter().all(|entry| entry.is_finite()))
}

/// A beam's section, about its centroid. The planes are those of the beam's own axes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BeamSection {
    pub material: Isotropic,
    pub area: f64,
    /// I₁ = ∫y² dA resists bending in the x-y plane, and I₂ = ∫z² dA in the x-z plane.
    pub inertia: [f64; 2],
    /// I₁₂ = ∫yz dA.
    pub product: f64,
    /// J.
    pub torsion: f64,
    /// The shear area over the area, along y and along z. `None` is rigid in shear, as is any section whose
    /// `product` is not zero.
    pub shear_factors: [Option<f64>; 2],
    /// Non-structural mass.
    pub added_mass_per_length: f64,
    /// The moment of inertia about the axis, per length. Nastran's bars have none.
    pub spin_inertia_per_length: f64,
}
