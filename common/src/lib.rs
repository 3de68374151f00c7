//! What both fields need: the case file, meshes, partitioning, messages and field output.

pub mod case;
pub mod checkpoint;
mod codec;
pub mod comm;
mod error;
pub mod geometry;
pub mod mesh;
pub mod output;
pub mod partition;
pub mod stored;
pub mod table;
pub mod text;

pub use error::{Error, Origin, Result};

/// A position or a vector. In 2D the third component is zero.
pub type Point = [f64; 3];
