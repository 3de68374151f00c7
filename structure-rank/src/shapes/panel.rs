//! A flat rectangular panel along x, under the fluid.

use aerolace_common::case::{Range, Section};
use aerolace_common::{Origin, Result};

use super::Grid;
use crate::model::{
    Beam, BeamSection, Components, ElementModel, Isotropic, Kind, Lamina, MaterialAxis, Shell, ShellSection,
};
use crate::settings::material;

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    origin: Origin,
    pub length: f64,
    pub width: f64,
    thickness: f64,
    ends: Edge,
    grid: Grid,
    form: Form,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Beam(Isotropic),
    Plane { material: Isotropic, strain: bool },
    Shell { material: Lamina, angle: f64, sides: Edge },
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Beam,
    Plane { strain: bool },
    Shell { triangles: bool },
}

const ELEMENTS: &[(&str, Element)] = &[
    ("beam", Element::Beam),
    ("shell", Element::Shell { triangles: false }),
    ("shell-triangle", Element::Shell { triangles: true }),
    ("plane-strain", Element::Plane { strain: true }),
    ("plane-stress", Element::Plane { strain: false }),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edge {
    Clamped,
    Simple,
    Symmetry,
    Free,
}

pub(super) const EDGES: &[(&str, Edge)] = &[
    ("clamped", Edge::Clamped),
    ("simply-supported", Edge::Simple),
    ("symmetry", Edge::Symmetry),
    ("free", Edge::Free),
];

impl Edge {
    /// What it holds of a shell's edge that runs along this axis.
    pub fn fixed(self, axis: usize) -> Components {
        std::array::from_fn(|component| match self {
            Self::Clamped => true,
            Self::Simple => component != 3 + axis,
            Self::Symmetry => [1 - axis, 3 + axis, 5].contains(&component),
            Self::Free => false,
        })
    }
}

impl Panel {
    pub fn read(section: &Section, material: &Section, dimension: Option<usize>) -> Result<Self> {
        let is_3d = dimension.map_or(section.has("width"), |dimension| dimension == 3);
        let element = section.choice("element", ELEMENTS).or(ELEMENTS[usize::from(is_3d)].1)?;
        if let Some(dimension) = dimension.filter(|_| matches!(element, Element::Shell { .. }) != is_3d) {
            let fitting = if is_3d {
                "\"shell\" or \"shell-triangle\""
            } else {
                "\"beam\", \"plane-strain\" or \"plane-stress\""
            };
            let problem = format!("this element does not fit a {dimension}D flow");
            return Err(section.origin("element").error(problem, format!("use {fitting}")));
        }
        let length = section.real("length", Range::POSITIVE).required()?;
        let width = section.real("width", Range::POSITIVE).or(length / 5.0)?;
        let (form, grid) = match element {
            Element::Beam => {
                (Form::Beam(material::isotropic(material)?), Grid::read(section, false, |refine| [40.0 * refine, 0.0])?)
            }
            Element::Plane { strain } => {
                let layers = section.count("layers", 1..=1000).or(3)? as f64;
                let grid = Grid::read(section, false, |refine| [300.0 * refine, layers])?;
                (Form::Plane { material: material::isotropic(material)?, strain }, grid)
            }
            Element::Shell { triangles } => {
                let sides = section.choice("sides", EDGES).or(Edge::Symmetry)?;
                let ratio = width / length;
                // Between symmetry planes the motion does not vary across, so the elements can be wide.
                let (counts, fewest) = match sides {
                    Edge::Symmetry if triangles => ([96.0, (60.0 * ratio).min(40.0)], 1.0),
                    Edge::Symmetry => ([80.0, (20.0 * ratio).min(40.0)], 1.0),
                    _ => ([48.0, (48.0 * ratio).clamp(24.0, 96.0)], 2.0),
                };
                let grid =
                    Grid::read(section, triangles, |refine| counts.map(|count: f64| (count * refine).max(fewest)))?;
                let (material, angle) = material::lamina(material)?;
                (Form::Shell { material, angle, sides }, grid)
            }
        };
        Ok(Self {
            origin: section.own_origin(),
            length,
            width,
            thickness: section.real("thickness", Range::open(0.0, length)).required()?,
            ends: section.choice("ends", &EDGES[..2]).or(Edge::Clamped)?,
            grid,
            form,
        })
    }

    pub fn build(&self) -> ElementModel {
        let mut model = ElementModel { origin: self.origin.clone(), ..ElementModel::default() };
        match self.form {
            Form::Beam(material) => self.beam(&mut model, material),
            Form::Plane { material, strain } => self.plane(&mut model, material, strain),
            Form::Shell { material, angle, sides } => self.shell(&mut model, material, angle, sides),
        }
        model
    }

    fn beam(&self, model: &mut ElementModel, material: Isotropic) {
        strip(model, &self.grid, material, self.length, self.thickness);
        for end in [0, self.grid.along] {
            model.nodes[end].fixed = [true, true, true, true, true, self.ends == Edge::Clamped];
        }
    }

    fn plane(&self, model: &mut ElementModel, material: Isotropic, strain: bool) {
        let place = |x: f64, y: f64| [x * self.length, (y - 1.0) * self.thickness, 0.0];
        self.grid.fill(model, place, |_| Kind::Plane { material, strain });
        let layers = self.grid.across;
        for end in [0, self.grid.along] {
            for layer in 0..=layers {
                let along = self.ends == Edge::Clamped || 2 * layer == layers;
                model.nodes[self.grid.node(end, layer)].fixed[..2].copy_from_slice(&[along, true]);
            }
            if self.ends == Edge::Simple && layers % 2 == 1 {
                // No node is on the mid-plane, so a stiff spring holds the mean of the two beside it.
                let directions = [0.5, -0.5].map(|x| [x, 0.0, 0.0, 0.0, 0.0, 0.0]).to_vec();
                let nodes = vec![self.grid.node(end, layers / 2), self.grid.node(end, layers / 2 + 1)];
                model.push(nodes, Kind::Spring { stiffness: 100.0 * material.young, directions });
            }
        }
    }

    fn shell(&self, model: &mut ElementModel, material: Lamina, angle: f64, sides: Edge) {
        model.shell_sections.push(ShellSection::uniform(material, self.thickness));
        let shell = Shell { axis: MaterialAxis::Along([angle.cos(), angle.sin(), 0.0]), ..Shell::default() };
        self.grid.fill(model, |x, y| [x * self.length, y * self.width, 0.0], |_| Kind::Shell(shell.clone()));
        let Grid { along, across, .. } = self.grid;
        for (i, j) in (0..=along).flat_map(|i| (0..=across).map(move |j| (i, j))) {
            let of_end = if i == 0 || i == along { self.ends } else { Edge::Free }.fixed(1);
            let of_side = if j == 0 || j == across { sides } else { Edge::Free }.fixed(0);
            model.nodes[self.grid.node(i, j)].fixed = std::array::from_fn(|own| of_end[own] || of_side[own]);
        }
        // The first mode across has a wavenumber near π/width, and the third along of 11/length.
        if sides == Edge::Symmetry && self.width > 0.3 * self.length {
            let note = "the panel is so wide that some of its first three modes may vary across it, unlike those of 2D";
            model.notes.push(note.into());
        }
    }
}

/// Beams along x for a strip of unit depth that cannot contract across, bending in the x-y plane.
pub(super) fn strip(model: &mut ElementModel, grid: &Grid, material: Isotropic, length: f64, thickness: f64) {
    model.beam_sections.push(BeamSection {
        material: Isotropic { young: material.young / (1.0 - material.poisson.powi(2)), ..material },
        area: thickness,
        inertia: [thickness.powi(3) / 12.0, 0.0],
        ..BeamSection::default()
    });
    let beam = Kind::Beam(Box::new(Beam { orientation: [0.0, 1.0, 0.0], ..Beam::default() }));
    grid.fill(model, |x, _| [x * length, 0.0, 0.0], |_| beam.clone());
    model.nodes.iter_mut().for_each(|node| node.fixed[2..5].fill(true));
}
