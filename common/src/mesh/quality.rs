//! Sizes and shapes of cells.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::{Mesh, Shape};
use crate::Point;

/// In 2D, volumes are areas.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quality {
    pub volume: f64,
    pub smallest_cell: f64,
    /// The largest ratio of a cell's longest edge to its least thickness: 1 for a cube.
    pub worst_aspect_ratio: f64,
    /// The lowest and the highest corner of the bounding box.
    pub bounds: [Point; 2],
}

impl Mesh {
    pub fn quality(&self) -> Quality {
        let (mut volume, mut smallest_cell, mut worst_aspect_ratio) = (0.0, f64::INFINITY, 0.0_f64);
        for (shape, vertices) in self.cells.iter() {
            let cell = Cell::new(shape, vertices, &self.points);
            let size = cell.volume();
            volume += size;
            smallest_cell = smallest_cell.min(size);
            worst_aspect_ratio = worst_aspect_ratio.max(cell.longest_edge() / cell.thickness(size));
        }
        Quality { volume, smallest_cell, worst_aspect_ratio, bounds: bounds(&self.points) }
    }
}

pub(super) fn bounds(points: &[Point]) -> [Point; 2] {
    points.iter().fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [std::array::from_fn(|i| low[i].min(point[i])), std::array::from_fn(|i| high[i].max(point[i]))]
    })
}

/// A cell's corners, measured from the first so that a far origin costs no digits.
pub(super) struct Cell {
    shape: Shape,
    corners: [Vector3<f64>; 8],
}

impl Cell {
    pub fn new(shape: Shape, vertices: &[u32], points: &[Point]) -> Self {
        let mut corners = [Vector3::zeros(); 8];
        let first = Vector3::from(points[vertices[0] as usize]);
        for (corner, &vertex) in corners.iter_mut().zip(vertices) {
            *corner = Vector3::from(points[vertex as usize]) - first;
        }
        Self { shape, corners }
    }

    /// Signed, by the divergence theorem, which is exact for bilinear faces too.
    pub fn volume(&self) -> f64 {
        if let [simplex] = self.shape.corner_simplices() {
            return self.determinant(simplex) / if self.shape == Shape::Triangle { 2.0 } else { 6.0 };
        }
        let flux = |face: &&[usize]| {
            face.iter().map(|&corner| self.corners[corner]).sum::<Vector3<f64>>().dot(&self.area(face))
                / face.len() as f64
        };
        self.shape.faces().iter().map(flux).sum::<f64>() / self.shape.dimension() as f64
    }

    pub fn longest_edge(&self) -> f64 {
        let squares = self.shape.edges().iter().map(|&[a, b]| (self.corners[a] - self.corners[b]).norm_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// Whether half of the corners or more turn against `volume`, as in a bow tie.
    pub fn is_twisted(&self, volume: f64) -> bool {
        let corners = self.shape.corner_simplices();
        let against = corners.iter().filter(|simplex| self.determinant(simplex) * volume < 0.0);
        2 * against.count() >= corners.len()
    }

    /// The height above the largest face.
    fn thickness(&self, volume: f64) -> f64 {
        let largest = self.shape.faces().iter().map(|face| self.area(face).norm()).fold(0.0, f64::max);
        let pointed = matches!(self.shape, Shape::Triangle | Shape::Tetrahedron | Shape::Pyramid);
        volume / largest * if pointed { self.shape.dimension() as f64 } else { 1.0 }
    }

    fn area(&self, face: &[usize]) -> Vector3<f64> {
        let at = |index: usize| self.corners[face[index]];
        match face.len() {
            2 => (at(1) - at(0)).cross(&Vector3::z()),
            count => 0.5 * (at(2) - at(0)).cross(&(at(count - 1) - at(1))),
        }
    }

    fn determinant(&self, simplex: &[usize]) -> f64 {
        let edge = |to: usize| self.corners[simplex[to]] - self.corners[simplex[0]];
        let normal = edge(1).cross(&edge(2));
        if simplex.len() == 3 { normal.z } else { normal.dot(&edge(3)) }
    }
}
