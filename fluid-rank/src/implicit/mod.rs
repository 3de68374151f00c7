//! Implicit flow: Newton-Krylov on the second-order residual, preconditioned by a first-order Jacobian.
//!
//! `N` is always `D + 2`, the number of conserved variables; stable Rust cannot write that as an array length.

mod bdf2;
mod blocks;
mod developing;
mod gmres;
mod ilu;
mod jacobian;
mod linearisation;
mod newton;
mod steady;

pub(crate) use bdf2::Bdf2;
pub(crate) use developing::develop;
pub(crate) use gmres::Gmres;
pub(crate) use ilu::Ilu;
pub(crate) use jacobian::{assemble, join, pressure_derivative};
pub use steady::Convergence;
pub(crate) use steady::converge;
