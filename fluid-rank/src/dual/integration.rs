//! Adds up each cell's pieces of the dual faces, at the start, middle and end of a motion at once.

use std::ops::{Add, Mul, Sub};

use aerolace_common::mesh::Shape;

use super::{Dual, FaceBatch, NO_FACE};
use crate::part::Part;
use crate::simd::{BATCH, Kernel, Lanes};

/// A value at τ = 0, ½ and 1. The fourth lane only fills the register.
#[derive(Clone, Copy, Default)]
struct Sampled([f64; 4]);

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Sampled {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Self([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

/// A moving point. Positions are from the element's first vertex, which keeps round-off at the element's scale.
#[derive(Clone, Copy, Default)]
struct Mover {
    position: [Sampled; 3],
    velocity: [f64; 3],
}

/// A piece of a dual face.
struct Piece {
    normal: [Sampled; 3],
    sweep: Sampled,
}

pub(super) struct Integration<'a, const D: usize> {
    pub samples: &'a mut [[FaceBatch<D>; 3]],
    pub dual: &'a Dual<D>,
    pub part: &'a Part,
    pub from: &'a [[f64; D]],
    pub to: &'a [[f64; D]],
}

impl<const D: usize> Kernel for Integration<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, _: L) {
        let (mut corners, mut sides) = ([Mover::default(); 8], [Mover::default(); 6]);
        let mut faces = self.dual.cell_faces.iter();
        for (shape, cell) in self.part.cells.iter() {
            let centre = self.place(cell, &mut corners);
            if D == 3 {
                for (side, vertices) in sides.iter_mut().zip(shape.faces()) {
                    *side = mean::<D>(&corners, vertices);
                }
            }
            for ((&[a, b], &[right, left]), &face) in
                shape.edges().iter().zip(&SIDES_OF_EDGES[shape as usize]).zip(&mut faces)
            {
                if face != NO_FACE {
                    let middle = mean::<D>(&corners, &[a, b]);
                    let piece = if D == 2 {
                        segment(&middle, &centre)
                    } else {
                        quadrilateral([&middle, &sides[right], &centre, &sides[left]])
                    };
                    self.add(face, &piece, if cell[a] < cell[b] { 1.0 } else { -1.0 });
                }
            }
        }

        let mut faces = self.dual.patches.corner_faces.iter();
        for (_, vertices) in self.dual.patches.faces.iter() {
            let (centre, count) = (self.place(vertices, &mut corners), vertices.len());
            for (corner, &face) in (0..count).zip(&mut faces) {
                if face == NO_FACE {
                    continue;
                }
                if D == 2 {
                    self.add(face, &segment(&corners[corner], &centre), if corner == 0 { 1.0 } else { -1.0 });
                } else {
                    let next = mean::<D>(&corners, &[corner, (corner + 1) % count]);
                    let previous = mean::<D>(&corners, &[corner, (corner + count - 1) % count]);
                    self.add(face, &quadrilateral([&corners[corner], &next, &centre, &previous]), 1.0);
                }
            }
        }
    }
}

impl<const D: usize> Integration<'_, D> {
    /// Fills in an element's corners and returns their mean.
    #[inline(always)]
    fn place(&self, vertices: &[u32], corners: &mut [Mover; 8]) -> Mover {
        let origin = self.part.points[vertices[0] as usize];
        for (corner, &vertex) in corners.iter_mut().zip(vertices) {
            let (point, from, to) =
                (self.part.points[vertex as usize], self.from[vertex as usize], self.to[vertex as usize]);
            for k in 0..D {
                corner.velocity[k] = to[k] - from[k];
                let travelled = Sampled([0.0, 0.5, 1.0, 0.0]) * Sampled([corner.velocity[k]; 4]);
                corner.position[k] = Sampled([point[k] - origin[k] + from[k]; 4]) + travelled;
            }
        }
        mean::<D>(corners, &[0, 1, 2, 3, 4, 5, 6, 7][..vertices.len()])
    }

    #[inline(always)]
    fn add(&mut self, face: u32, piece: &Piece, sign: f64) {
        let (samples, lane) = (&mut self.samples[face as usize / BATCH], face as usize % BATCH);
        for time in 0..3 {
            for k in 0..D {
                samples[time].normal[k][lane] += sign * piece.normal[k].0[time];
            }
            samples[time].sweep[lane] += sign * piece.sweep.0[time];
        }
    }
}

#[inline(always)]
fn mean<const D: usize>(corners: &[Mover; 8], chosen: &[usize]) -> Mover {
    let (mut mean, share) = (Mover::default(), 1.0 / chosen.len() as f64);
    for &corner in chosen {
        for k in 0..D {
            mean.position[k] = mean.position[k] + corners[corner].position[k];
            mean.velocity[k] += corners[corner].velocity[k];
        }
    }
    for k in 0..D {
        mean.position[k] = mean.position[k] * Sampled([share; 4]);
        mean.velocity[k] *= share;
    }
    mean
}

/// Its normal points to the right of the way from `a` to `b`.
#[inline(always)]
fn segment(a: &Mover, b: &Mover) -> Piece {
    let normal = [b.position[1] - a.position[1], a.position[0] - b.position[0], Sampled::default()];
    let mut sweep = Sampled::default();
    for k in 0..2 {
        sweep = sweep + normal[k] * Sampled([0.5 * (a.velocity[k] + b.velocity[k]); 4]);
    }
    Piece { normal, sweep }
}

/// The triangles abc and acd. A flat triangle sweeps at its normal times the mean velocity of its corners.
#[inline(always)]
fn quadrilateral([a, b, c, d]: [&Mover; 4]) -> Piece {
    let mut piece = Piece { normal: Default::default(), sweep: Sampled::default() };
    for (p, q) in [(b, c), (c, d)] {
        for (k, l, m) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let twice = (p.position[l] - a.position[l]) * (q.position[m] - a.position[m])
                - (p.position[m] - a.position[m]) * (q.position[l] - a.position[l]);
            piece.normal[k] = piece.normal[k] + twice * Sampled([0.5; 4]);
            piece.sweep =
                piece.sweep + twice * Sampled([(a.velocity[k] + p.velocity[k] + q.velocity[k]) * (1.0 / 6.0); 4]);
        }
    }
    piece
}

/// For each edge ab of each solid shape, the face that runs from b to a and the face that runs from a to b.
static SIDES_OF_EDGES: [[[usize; 2]; 12]; 8] = {
    let shapes = [Shape::Tetrahedron, Shape::Pyramid, Shape::Prism, Shape::Hexahedron];
    let (mut table, mut entry) = ([[[0; 2]; 12]; 8], 0);
    while entry < shapes.len() * 12 {
        let (shape, edge) = (shapes[entry / 12], entry % 12);
        if edge < shape.edges().len() {
            let [a, b] = shape.edges()[edge];
            table[shape as usize][edge] = [face_running(shape, b, a), face_running(shape, a, b)];
        }
        entry += 1;
    }
    table
};

const fn face_running(shape: Shape, from: usize, to: usize) -> usize {
    let mut entry = 0;
    loop {
        let (face, corner) = (shape.faces()[entry / 4], entry % 4);
        if face[corner % face.len()] == from && face[(corner + 1) % face.len()] == to {
            return entry / 4;
        }
        entry += 1;
    }
}
