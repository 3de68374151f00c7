//! The fluid mesh that a case asks for: generated from a shape, or read from a file.

mod lattice;
mod panel;
mod spacing;
mod tube;

use aerolace_common::Result;
use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::Mesh;

use panel::Panel;
use tube::Tube;

/// What the rest of the case already says about the mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeshDefaults {
    pub mach: f64,
    /// The structure's length and width, if it is a panel.
    pub panel_size: Option<(f64, f64)>,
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
        if vertices > 2e7 {
            let problem = format!("the mesh would have {vertices:.1e} vertices");
            return Err(section.origin("refine").error(problem, "lower `refine`"));
        }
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
