//! The flow over a panel set in a flat floor.

use aerolace_common::case::{Range, Section};
use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Result};

use super::lattice::{Lattice, Side, Split};
use super::spacing::{Axis, Grading, refined};
use super::{Generator, MeshDefaults};

// The resolution at refine 1.
const CELLS_ALONG: usize = 64;
const CELLS_ACROSS: usize = 2;
const FINITE_CELLS_ALONG: usize = 40;
/// A finite panel's spacing across, over its spacing along.
const FINITE_CELL_ASPECT: f64 = 2.0;
/// The first layer's height over the spacing along the panel.
const FIRST_LAYER: f64 = 0.5;
const GROWTH_UP: f64 = 1.15;
const GROWTH_ALONG_FLOOR: f64 = 1.28;

// The domain, in panel lengths. Above this Mach number, a wave that the top reflects lands behind the panel.
const SUPERSONIC: f64 = 1.3;
const SUPERSONIC_FORE_AND_AFT: f64 = 0.1;
const SUPERSONIC_HEIGHT: f64 = 0.6;
const EXTENT: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Panel {
    lattice: Lattice,
    finite: bool,
}

impl Panel {
    pub fn read(section: &Section, defaults: &MeshDefaults, refine: f64) -> Result<Self> {
        let dimension = section.count("dimension", 2..=3).or(2)?;
        let split = Split::read(section, dimension, Split::Simplex)?;
        let size = |key: &str, default: Option<f64>| {
            let remedy = format!("add the panel's `{key}`, or give the structure the shape \"panel\"");
            section.real(key, Range::POSITIVE).optional()?.or(default).ok_or_else(|| section.missing(key, &remedy))
        };
        let length = size("length", defaults.panel_size.map(|(length, _)| length))?;
        let finite = section.flag("finite").or(false)?;
        if finite && dimension == 2 {
            return Err(section.origin("finite").error("a 2D panel has no side edges", "set `dimension = 3`"));
        }
        let (fore_and_aft, height) = match section.real("extent", Range::closed(0.05, 1e4)).optional()? {
            Some(extent) => (extent, extent),
            None if defaults.mach > SUPERSONIC => (SUPERSONIC_FORE_AND_AFT, SUPERSONIC_HEIGHT),
            None => (EXTENT, EXTENT),
        };
        let floor = |spacing: f64, reach: f64| {
            Grading::new(spacing * GROWTH_ALONG_FLOOR.sqrt(), GROWTH_ALONG_FLOOR, reach * length, refine)
        };

        let along = if finite { FINITE_CELLS_ALONG } else { CELLS_ALONG };
        let along = section.count("cells_along", 2..=1_000_000).or(along)? as f64;
        let spacing = length / along;
        let margin = Some(floor(spacing, fore_and_aft));
        let mut axes = vec![Axis::Uniform { length, cells: refined(along, refine), margin }];
        if dimension == 3 {
            let width = size("width", defaults.panel_size.map(|(_, width)| width))?;
            let across = match section.count("cells_across", 1..=1_000_000).optional()? {
                Some(cells) => cells as f64,
                None if finite => 2.0 * (width / (2.0 * FINITE_CELL_ASPECT * spacing)).round().max(6.0),
                None => CELLS_ACROSS as f64,
            };
            let margin = finite.then(|| floor(width / across, height));
            axes.push(Axis::Uniform { length: width, cells: refined(across, refine), margin });
        }
        axes.push(Axis::Graded(Grading::new(FIRST_LAYER * spacing, GROWTH_UP, height * length, refine)));
        let mirror_every = if finite { axes[1].cells().div_ceil(2) } else { 1 };
        Ok(Self { lattice: Lattice { axes, split, mirror_every }, finite })
    }
}

impl Generator for Panel {
    fn dimension(&self) -> usize {
        self.lattice.axes.len()
    }

    fn boundaries(&self) -> Vec<(&'static str, &'static str)> {
        let mut boundaries = vec![("panel", "interface"), ("floor", "slip"), ("outer", "farfield")];
        if self.dimension() == 3 {
            boundaries.push(("sides", if self.finite { "farfield" } else { "symmetry" }));
        }
        boundaries
    }

    fn vertices(&self) -> f64 {
        self.lattice.vertices()
    }

    fn build(&self, _: &Origin) -> Result<Mesh> {
        let up = self.dimension() - 1;
        Ok(self.lattice.build(&self.boundaries(), |Side { axis, at_end, cell }| {
            if axis == up && !at_end {
                let on_panel = (0..up).all(|axis| self.lattice.axes[axis].is_uniform(cell[axis]));
                if on_panel { "panel" } else { "floor" }
            } else if axis == up || axis == 0 {
                "outer"
            } else {
                "sides"
            }
        }))
    }
}
