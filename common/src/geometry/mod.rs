//! Shapes that the fluid's and the structure's generators must agree on.

mod aerofoil;
mod coordinates;
mod naca;
mod spline;
mod wing;

pub use aerofoil::Aerofoil;
pub use wing::Wing;

#[cfg(test)]
mod tests;
