//! Linear elastic materials.

use nalgebra::{Matrix2, Matrix3};
use serde::{Deserialize, Serialize};

/// Beams and shells take the three constants as given. Solids use `young` and `poisson`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Isotropic {
    pub young: f64,
    pub shear: f64,
    pub poisson: f64,
    pub density: f64,
}

impl Isotropic {
    pub fn new(young: f64, poisson: f64, density: f64) -> Self {
        Self { young, shear: young / (2.0 * (1.0 + poisson)), poisson, density }
    }
}

/// An orthotropic material in plane stress.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lamina {
    pub young: [f64; 2],
    /// ν₁₂.
    pub poisson: f64,
    /// G₁₂.
    pub shear: f64,
    /// G₁₃ and G₂₃. `None` is rigid in transverse shear.
    pub transverse_shear: Option<[f64; 2]>,
    pub density: f64,
}

impl From<Isotropic> for Lamina {
    fn from(Isotropic { young, shear, poisson, density }: Isotropic) -> Self {
        Self { young: [young; 2], poisson, shear, transverse_shear: Some([shear; 2]), density }
    }
}

impl Lamina {
    /// Stresses from (ε_xx, ε_yy, γ_xy), with the first material axis at `angle` from x.
    pub(crate) fn plane_stress(&self, angle: f64) -> Matrix3<f64> {
        let [along, across] = self.young;
        let ratio = if along > 0.0 { across / along } else { 0.0 };
        let factor = 1.0 / (1.0 - self.poisson * self.poisson * ratio);
        let coupling = factor * self.poisson * across;
        let own = Matrix3::new(factor * along, coupling, 0.0, coupling, factor * across, 0.0, 0.0, 0.0, self.shear);
        let turn = strain_rotation(angle);
        turn.transpose() * own * turn
    }

    /// Stresses from (γ_xz, γ_yz).
    pub(crate) fn transverse(&self, angle: f64) -> Option<Matrix2<f64>> {
        let [along, across] = self.transverse_shear.filter(|moduli| moduli.iter().all(|&modulus| modulus > 0.0))?;
        let (sin, cos) = angle.sin_cos();
        let turn = Matrix2::new(cos, sin, -sin, cos);
        Some(turn.transpose() * Matrix2::new(along, 0.0, 0.0, across) * turn)
    }
}

/// Gives (ε_xx, ε_yy, γ_xy) in axes turned by `angle`.
pub(crate) fn strain_rotation(angle: f64) -> Matrix3<f64> {
    let (s, c) = angle.sin_cos();
    Matrix3::new(c * c, s * s, s * c, s * s, c * c, -s * c, -2.0 * s * c, 2.0 * s * c, c * c - s * s)
}
