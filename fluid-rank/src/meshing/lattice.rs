//! A rectangular block of boxes, each kept whole or split.

use aerolace_common::Result;
use aerolace_common::case::Section;
use aerolace_common::mesh::{Boundary, Elements, Mesh, Shape};

use super::spacing::Axis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Split {
    Simplex,
    /// Triangles in x and z, drawn out along y.
    Prism,
    Box,
}

impl Split {
    pub fn read(section: &Section, dimension: usize, default: Self) -> Result<Self> {
        const NAMES: [(&str, Split); 3] = [("simplex", Split::Simplex), ("box", Split::Box), ("prism", Split::Prism)];
        section.choice("elements", &NAMES[..dimension]).or(default)
    }

    /// The cells in one box. Bits 0, 1 and 2 of a corner's number are its steps along x, y and z.
    #[rustfmt::skip]
    fn cells(self, dimension: usize) -> (Shape, &'static [&'static [usize]]) {
        match (self, dimension) {
            (Self::Box, 2) => (Shape::Quadrilateral, &[&[0, 1, 3, 2]]),
            (_, 2) => (Shape::Triangle, &[&[0, 1, 3], &[0, 3, 2]]),
            (Self::Box, _) => (Shape::Hexahedron, &[&[0, 1, 3, 2, 4, 5, 7, 6]]),
            (Self::Prism, _) => (Shape::Prism, &[&[0, 5, 1, 2, 7, 3], &[0, 4, 5, 2, 6, 7]]),
            (Self::Simplex, _) => (Shape::Tetrahedron, &[
                &[0, 1, 3, 7], &[0, 3, 2, 7], &[0, 2, 6, 7], &[0, 6, 4, 7], &[0, 4, 5, 7], &[0, 5, 1, 7],
            ]),
        }
    }
}

/// A box's face on the block's surface.
pub(super) struct Side {
    /// The axis that it is normal to.
    pub axis: usize,
    pub at_end: bool,
    pub cell: [usize; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lattice {
    /// One for each dimension.
    pub axes: Vec<Axis>,
    pub split: Split,
    /// Tetrahedra are split as their mirror image after every so many layers along y, so that they favour no side.
    pub mirror_every: usize,
}

impl Lattice {
    pub fn vertices(&self) -> f64 {
        self.axes.iter().map(|axis| axis.cells() as f64 + 1.0).product()
    }

    /// `name_of` says which of the `names` each side has.
    pub fn build(&self, names: &[(&str, &str)], name_of: impl Fn(Side) -> &'static str) -> Mesh {
        let dimension = self.axes.len();
        let lines = [0, 1, 2].map(|axis| self.axes.get(axis).map_or(vec![0.0], Axis::points));
        let size = lines.each_ref().map(Vec::len);
        let points = indices(size).map(|[i, j, k]| [lines[0][i], lines[1][j], lines[2][k]]).collect();
        let mut boundaries: Vec<_> =
            names.iter().map(|&(name, _)| Boundary { name: name.into(), faces: Elements::default() }).collect();
        let mut cells = Elements::default();
        let (shape, pattern) = self.split.cells(dimension);
        let boxes = size.map(|points| (points - 1).max(1));
        for cell in indices(boxes) {
            let vertex = |corner: &usize| {
                let [i, j, k] = [0, 1, 2].map(|axis| cell[axis] + (corner >> axis & 1));
                (i + size[0] * (j + size[1] * k)) as u32
            };
            for &corners in pattern {
                let mut corners = corners.to_vec();
                if shape == Shape::Tetrahedron && cell[1] / self.mirror_every % 2 == 1 {
                    corners.iter_mut().for_each(|corner| *corner ^= 2);
                    corners.swap(0, 1);
                }
                cells.push(shape, &corners.iter().map(vertex).collect::<Vec<_>>());
                for (axis, at_end) in (0..dimension).flat_map(|axis| [(axis, false), (axis, true)]) {
                    if cell[axis] != if at_end { boxes[axis] - 1 } else { 0 } {
                        continue;
                    }
                    let on_side = |&index: &usize| (corners[index] >> axis & 1 == 1) == at_end;
                    for face in shape.faces().iter().filter(|face| face.iter().all(on_side)) {
                        let name = name_of(Side { axis, at_end, cell });
                        let boundary = boundaries.iter_mut().find(|boundary| boundary.name == name);
                        let face: Vec<_> = face.iter().map(|&index| vertex(&corners[index])).collect();
                        boundary.expect("the name is listed").faces.push(Shape::of_face(face.len()), &face);
                    }
                }
            }
        }
        Mesh { dimension, points, cells, boundaries }
    }
}

fn indices(size: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..size.iter().product()).map(move |n: usize| [n % size[0], n / size[0] % size[1], n / (size[0] * size[1])])
}
