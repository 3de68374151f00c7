//! Mesh files.
//!
//! The readers are our own because no crate reads what users bring: `mshio` takes only MSH 4.1 and skips the
//! physical names, `msh-rw` and `rutile` stop at parts of ASCII MSH 2, and none of them reads SU2.

mod file;
mod gmsh;
mod su2;
mod write;

use std::path::Path;

pub use file::{Group, MeshFile};

use super::assemble::Source;
use super::{Boundary, Elements, Mesh};
use crate::{Origin, Result};

impl Mesh {
    /// Reads a Gmsh or SU2 file and multiplies its lengths by `scale`.
    ///
    /// The cells are the elements of the highest dimension, by their corners. Each group of faces is a boundary,
    /// and faces on the edge that are in no group make a boundary named `unassigned`.
    pub fn read(path: &Path, scale: f64, named_at: &Origin) -> Result<Self> {
        Self::from_file(MeshFile::read(path, scale, named_at)?)
    }

    fn from_file(file: MeshFile) -> Result<Self> {
        let dimension = file.dimension();
        let (cells, cell_lines) = select(&file, (0..file.len()).filter(|&at| file.shape(at).dimension() == dimension));
        let boundary = |group: &Group| {
            let (faces, lines) = select(&file, group.elements.iter().map(|&at| at as usize));
            (Boundary { name: group.name.clone(), faces }, lines)
        };
        let groups = file.groups.iter().filter(|group| group.dimension + 1 == dimension && !group.elements.is_empty());
        let (boundaries, face_lines) = groups.map(boundary).unzip();
        let source = Source { origin: file.origin.clone(), cell_lines, face_lines, remainder: Some("unassigned") };
        source.assemble(Self { dimension, points: file.into_points(), cells, boundaries })
    }
}

/// Some of a file's elements, and their lines if it has any.
fn select(file: &MeshFile, chosen: impl Iterator<Item = usize> + Clone) -> (Elements, Vec<u32>) {
    (
        chosen.clone().map(|at| file.corners.get(at)).collect(),
        chosen.filter_map(|at| file.lines.get(at).copied()).collect(),
    )
}

#[cfg(test)]
mod corpus;
#[cfg(test)]
mod tests;
