//! The Euler equations at one point or one face, generic over scalars and SIMD lanes.
//!
//! The free stream's density and speed of sound are the units. Lengths keep the user's unit.

mod flux;
mod gas;
mod real;
mod reconstruction;
mod tangent;
mod wall;

pub(crate) use flux::{Face, Upwinding, roe_flux, upwinding};
pub(crate) use gas::{Conserved, Gas, Primitive};
pub(crate) use real::{Real, dot};
pub(crate) use reconstruction::{Limiter, extrapolate};
pub(crate) use tangent::Tangent;
pub(crate) use wall::{moving_wall_flux, transpiration_flux};
