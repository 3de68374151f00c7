//! The fluid mesh that a case asks for: generated from a shape, or read from a file.

mod lattice;
mod panel;
mod spacing;
mod tube;

use aerolace_common::Result;
use aerolace_common::case::{Range, Section};
use aerolace_common::geometry::Wing;
use aerolace_common::mesh::{Mesh, check_count};

use panel::Panel;
use tube::Tube;

/// To generate a mesh and partition it, which one rank does alone.
const BYTES_A_VERTEX: usize = 700;

/// What the rest of the case already says about the mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeshDefaults {
    pub mach: f64,
    /// The structure's length and width, if it is a panel.
    pub panel_size: Option<(f64, f64)>,
    /// The structure's shape, if it is a wing.
    pub wing: Option<Wing>,
}

/// The table `fluid.mesh`. Equal settings give equal meshes.
#[derive(Clone, Debug, PartialEq)]
pub struct MeshSettings(Source);

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Panel(Panel),
    Tube(Tube),
}

/// A shape that we can mesh.
trait Generator {
    fn dimension(&self) -> usize;
    /// Each boundary's name and default kind.
    fn boundaries(&self) -> Vec<(&'static str, &'static str)>;
    /// About how many vertices there will be, found without allocating.
    fn vertices(&self) -> f64;
    fn build(&self) -> Result<Mesh>;
}

type Reader = fn(&Section, &MeshDefaults, f64) -> Result<Source>;

const SHAPES: [(&str, Reader); 2] = [
    ("panel", |section, defaults, refine| Panel::read(section, defaults, refine).map(Source::Panel)),
    ("tube", |section, _, refine| Tube::read(section, refine).map(Source::Tube)),
];

impl MeshSettings {
    pub fn read(section: &Section, defaults: &MeshDefaults) -> Result<Self> {
        let names: [_; SHAPES.len()] = std::array::from_fn(|index| (SHAPES[index].0, index));
        let (_, read) = SHAPES[section.choice("shape", &names).required()?];
        let refine = section.real("refine", Range::closed(0.1, f64::INFINITY)).or(1.0)?;
        let settings = Self(read(section, defaults, refine)?);
        let vertices = settings.generator().map_or(0.0, Generator::vertices);
        check_count(vertices, "vertices", BYTES_A_VERTEX, &section.origin("refine"))?;
        // At six tetrahedra a vertex, the cells are the first to run out of numbers.
        check_count(6.0 * vertices, "cells", 0, &section.origin("refine"))?;
        Ok(settings)
    }

    pub fn build(&self) -> Result<Mesh> {
        self.generator().expect("every source is a shape").build()
    }

    /// `None` for a file, which must be read to know.
    pub fn dimension(&self) -> Option<usize> {
        self.generator().map(Generator::dimension)
    }

    /// Each boundary of a generated mesh, with the name of the kind that it has unless the case says otherwise.
    pub fn default_boundaries(&self) -> Vec<(&'static str, &'static str)> {
        self.generator().map(Generator::boundaries).unwrap_or_default()
    }

    fn generator(&self) -> Option<&dyn Generator> {
        match &self.0 {
            Source::Panel(panel) => Some(panel),
            Source::Tube(tube) => Some(tube),
        }
    }
}

#[cfg(test)]
pub(crate) mod tests;
