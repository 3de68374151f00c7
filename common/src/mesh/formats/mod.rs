//! Mesh files.

mod write;
