//! Stresses need true gradients, so the viscous terms follow the map from the reference shape to the present one.

use nalgebra::Matrix3;

use super::{GRIP, Matrix, Node, Transport, Viscous};
use crate::dual::{Dual, Ends, FaceBatch, face_at};
use crate::halo::Halo;
use crate::part::Part;
use crate::settings::BoundaryKind;

impl<const D: usize> Viscous<D> {
    /// For a mesh at rest in its reference shape.
    pub fn new(transport: Transport, part: &Part, dual: &Dual<D>, faces: &[FaceBatch<D>]) -> Self {
        let (zero, zeros, count) = ([0.0; D], [[0.0; D]; D], part.points.len());
        let node =
            Node { position: zero, velocity: zero, temperature: 0.0, viscosity: 0.0, shear: zeros, warming: zero };
        let mut viscous = Self {
            transport,
            nodes: vec![node; count],
            strains: vec![[zeros; 2]; count],
            inverse_maps: vec![zeros; count],
            grips: Vec::new(),
        };
        viscous.place(part, [&vec![zero; count]; 2], 0.0);
        let mut sums = vec![0.0; count + 1];
        for (face, ends) in dual.edges() {
            let conductance = viscous.conductance(ends, &face_at(faces, face).normal).unwrap_or(0.0);
            ends.into_iter().for_each(|vertex| sums[vertex] += conductance);
        }
        let walls = dual.patches.walls.iter();
        viscous.grips =
            walls.map(|wall| f64::from(wall.kind != BoundaryKind::Slip) * GRIP * sums[wall.vertex]).collect();
        viscous
    }

    /// Collective. Prepares a motion.
    pub fn measure(&mut self, dual: &Dual<D>, halo: &mut Halo, ends: Ends<D>) {
        let stencil = &dual.stencil;
        for (vertex, (strains, row)) in self.strains.iter_mut().zip(stencil.rows.windows(2)).enumerate() {
            *strains = [[[0.0; D]; D]; 2];
            for (&other, weight) in stencil.neighbours[row[0]..row[1]].iter().zip(&stencil.weights[row[0]..row[1]]) {
                for (strain, displacement) in strains.iter_mut().zip(ends) {
                    for a in 0..D {
                        let difference = displacement[other as usize][a] - displacement[vertex][a];
                        (0..D).for_each(|k| strain[a][k] += difference * f64::from(weight[k]));
                    }
                }
            }
        }
        halo.update(&mut self.strains);
    }

    /// Goes to the share `tau` of that motion.
    pub fn place(&mut self, part: &Part, [from, to]: Ends<D>, tau: f64) {
        let between = |from: f64, to: f64| from + tau * (to - from);
        for (vertex, [start, end]) in self.strains.iter().enumerate() {
            self.nodes[vertex].position =
                std::array::from_fn(|k| part.points[vertex][k] + between(from[vertex][k], to[vertex][k]));
            self.inverse_maps[vertex] = inverse_map(|a, k| between(start[a][k], end[a][k]));
        }
    }
}

#[inline(always)]
fn inverse_map<const D: usize>(strain: impl Fn(usize, usize) -> f64) -> Matrix<D> {
    let map = Matrix3::from_fn(|a, k| f64::from(a == k) + if a.max(k) < D { strain(a, k) } else { 0.0 });
    let inverse = map.try_inverse().unwrap_or_else(Matrix3::identity);
    std::array::from_fn(|row| std::array::from_fn(|column| inverse[(row, column)]))
}
