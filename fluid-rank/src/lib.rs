//! What one fluid rank does: a second-order ALE Euler solver on its part of an unstructured mesh.

pub mod constraint;
pub mod halo;
pub mod meshing;
pub mod motion;
pub mod part;
