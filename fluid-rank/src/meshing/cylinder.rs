//! The flow round a circle at the origin.

use std::f64::consts::TAU;

use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::{Mesh, Shape};
use aerolace_common::{Origin, Result};

use super::Generator;
use super::draft::Draft;
use super::spacing::{Grading, refined};

// At refine 1, and in diameters.
const CELLS_ROUND: f64 = 132.0;
const FIRST_LAYER: f64 = 0.0133;
const GROWTH: f64 = 1.066;
const EXTENT: f64 = 50.0;
/// The rays are closer than the mean by this share in the wake, and as much further apart upstream.
const WAKE_CLUSTERING: f64 = 0.45;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cylinder {
    diameter: f64,
    round: usize,
    layers: Grading,
}

impl Cylinder {
    pub fn read(section: &Section, refine: f64) -> Result<Self> {
        section.count("dimension", 2..=2).optional()?;
        let diameter = section.real("diameter", Range::POSITIVE).or(1.0)?;
        let extent = section.real("extent", Range::closed(2.0, 1e3)).or(EXTENT)?;
        Ok(Self {
            diameter,
            round: 2 * refined(CELLS_ROUND / 2.0, refine),
            layers: Grading::new(FIRST_LAYER, GROWTH, extent, refine),
        })
    }
}

impl Generator for Cylinder {
    fn dimension(&self) -> usize {
        2
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        vec![("cylinder", "interface"), ("outer", "farfield")]
    }

    fn vertices(&self) -> f64 {
        self.round as f64 * (self.layers.cells + 1) as f64
    }

    fn build(&self, origin: &Origin) -> Result<Mesh> {
        let point = |ray: usize, layer: usize| {
            let even = TAU * (ray % self.round) as f64 / self.round as f64;
            let (sine, cosine) = (even - WAKE_CLUSTERING * even.sin()).sin_cos();
            [cosine, sine, 0.0].map(|x| x * self.diameter * (0.5 + self.layers.at(layer)))
        };
        let mut draft = Draft::new(&self.boundaries());
        for (layer, ray) in (0..self.layers.cells).flat_map(|layer| (0..self.round).map(move |ray| (layer, ray))) {
            let corners = [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(on, out)| draft.vertex(point(ray + on, layer + out)));
            draft.cell(Shape::Quadrilateral, &corners);
            if layer == 0 {
                draft.face("cylinder", &[corners[0], corners[3]]);
            }
            if layer + 1 == self.layers.cells {
                draft.face("outer", &corners[1..3]);
            }
        }
        draft.finish(2, origin)
    }
}
