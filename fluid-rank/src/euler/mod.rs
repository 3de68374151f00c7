//! The Euler equations at one point or one face, generic over scalars and SIMD lanes.
//!
//! The free stream's density and speed of sound are the units. Lengths keep the user's unit.

mod flux;
mod gas;
mod real;
mod reconstruction;

pub(crate) use flux::{Face, entropy_fixed, roe_flux};
pub(crate) use gas::{Conserved, Gas, Primitive};
pub(crate) use real::{Real, dot};
pub(crate) use reconstruction::{Limiter, extrapolate};
