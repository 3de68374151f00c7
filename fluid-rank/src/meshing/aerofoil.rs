//! The flow round an aerofoil.

use aerolace_common::case::{Range, Section};
use aerolace_common::geometry::Aerofoil;
use aerolace_common::mesh::{Mesh, Shape};
use aerolace_common::{Origin, Result};

use super::Generator;
use super::draft::{Draft, unmeshable};
use super::rings::{Resolution, Rings};

const RESOLUTION: Resolution = Resolution {
    cells_a_side: 71,
    nose: 0.15,
    tail: 0.25,
    first_layer: 0.003,
    layers: 42,
    growth: 1.17,
    halvings: [1.2, 10.0],
};
const EXTENT: f64 = 50.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct AerofoilMesh {
    rings: Rings,
    chord: f64,
}

impl AerofoilMesh {
    pub fn read(section: &Section, refine: f64) -> Result<Self> {
        section.count("dimension", 2..=2).optional()?;
        let chord = section.real("chord", Range::POSITIVE).or(1.0)?;
        let extent = section.real("extent", Range::closed(2.0, 1e3)).or(EXTENT)?;
        Ok(Self { rings: Rings { section: Aerofoil::read(section)?, resolution: RESOLUTION, refine, extent }, chord })
    }
}

impl Generator for AerofoilMesh {
    fn dimension(&self) -> usize {
        2
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        vec![("aerofoil", "interface"), ("outer", "farfield")]
    }

    fn vertices(&self) -> f64 {
        self.rings.vertices()
    }

    fn build(&self, origin: &Origin) -> Result<Mesh> {
        let half = self.rings.half(false);
        let mut draft = Draft::new(&self.boundaries());
        for positions in self.rings.place(&half, 1.0, self.rings.extent).ok_or_else(|| unmeshable(origin))? {
            let vertices: Vec<_> =
                positions.iter().map(|at| draft.vertex([self.chord * at.re, self.chord * at.im, 0.0])).collect();
            for cell in &half.cells {
                draft.cell(Shape::of_face(cell.len()), &cell.iter().map(|&node| vertices[node]).collect::<Vec<_>>());
            }
            for (name, nodes) in [("aerofoil", &half.wall), ("outer", &half.outer)] {
                nodes.windows(2).for_each(|side| draft.face(name, &[vertices[side[0]], vertices[side[1]]]));
            }
        }
        draft.finish(2, origin)
    }
}
