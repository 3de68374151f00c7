//! A mesh under construction, in which equal points are one vertex.

use std::collections::HashMap;

use aerolace_common::mesh::{Boundary, Elements, Mesh, Shape};
use aerolace_common::{Error, Origin, Point, Result};

pub(super) struct Draft {
    points: Vec<Point>,
    numbers: HashMap<[u64; 3], u32>,
    cells: Elements,
    boundaries: Vec<Boundary>,
}

impl Draft {
    pub fn new(boundaries: &[(&str, &str)]) -> Self {
        let boundary = |&(name, _): &(&str, &str)| Boundary { name: name.into(), faces: Elements::default() };
        let boundaries = boundaries.iter().map(boundary).collect();
        Self { points: Vec::new(), numbers: HashMap::new(), cells: Elements::default(), boundaries }
    }

    pub fn vertex(&mut self, point: Point) -> u32 {
        // Adding zero turns −0 into +0.
        let point = point.map(|x| x + 0.0);
        *self.numbers.entry(point.map(f64::to_bits)).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }

    /// In either orientation.
    pub fn cell(&mut self, shape: Shape, vertices: &[u32]) {
        self.cells.push(shape, vertices);
    }

    /// The cell that a polygon sweeps out. It may turn about one of its vertices, if a triangle, or about a side.
    pub fn swept_cell(&mut self, from: &[u32], to: &[u32]) {
        let count = from.len();
        let stays = |corner: usize| from[corner % count] == to[corner % count];
        let Some(first) = (0..count).find(|&corner| !stays(corner) && stays(corner + count - 1)) else {
            return self.cell(if count == 3 { Shape::Prism } else { Shape::Hexahedron }, &[from, to].concat());
        };
        // The corners that move now come first.
        let [a, b] = [from, to].map(|polygon| [0, 1, 2, 3].map(|step| polygon[(first + step) % count]));
        match (count, stays(first + 1)) {
            (3, true) => self.cell(Shape::Tetrahedron, &[a[0], a[1], a[2], b[0]]),
            (3, false) => self.cell(Shape::Pyramid, &[a[0], a[1], b[1], b[0], a[2]]),
            _ => self.cell(Shape::Prism, &[a[0], b[0], a[3], a[1], b[1], a[2]]),
        }
    }

    /// A vertex that repeats is taken once.
    pub fn face(&mut self, boundary: &str, vertices: &[u32]) {
        let distinct = (0..vertices.len()).filter(|&index| !vertices[..index].contains(&vertices[index]));
        let face: Vec<u32> = distinct.map(|index| vertices[index]).collect();
        let boundary = self.boundaries.iter_mut().find(|known| known.name == boundary).expect("the name is listed");
        boundary.faces.push(Shape::of_face(face.len()), &face);
    }

    pub fn finish(self, dimension: usize, origin: &Origin) -> Result<Mesh> {
        Mesh::assemble(dimension, self.points, self.cells, self.boundaries, origin).map_err(|_| unmeshable(origin))
    }
}

pub(super) fn unmeshable(origin: &Origin) -> Error {
    let remedy = "check its sizes and its section, raise `refine`, or mesh it yourself and give the mesh's `file`";
    origin.error("the generator cannot fit sound cells round this shape", remedy)
}
