//! Advances a fluid and a structure together, each on its own group of ranks.

mod field;
mod surface;

pub use field::{Fluid, Structure};
pub use surface::{Facet, FluidInterface, Nodal, Surface};
