//! The walls' motion alone, for transpiration, which leaves the mesh where it is.

use super::pieces::{Mover, mean, of_corner};
use super::{Dual, Ends, TimeWeights};
use crate::euler::dot;
use crate::part::Part;

/// Where a wall patch would be now.
#[derive(Clone, Copy)]
pub(crate) struct Shift<const D: usize> {
    pub normal: [f64; D],
    pub displacement: [f64; D],
}

pub(crate) struct WallMotion<const D: usize> {
    /// For each patch and axis, the coefficients of its normal in τ.
    normals: Vec<[[f64; 3]; D]>,
    pub shifts: Vec<Shift<D>>,
    /// For each patch, the gradients of p and of u·n₀ in the steady flow past the undisplaced wall.
    pub slopes: Vec<[[f64; D]; 2]>,
    pub has_slopes: bool,
}

impl<const D: usize> WallMotion<D> {
    pub fn new(dual: &Dual<D>) -> Self {
        let (count, zero) = (dual.patches.walls.len(), [0.0; D]);
        Self {
            normals: vec![[[0.0; 3]; D]; count],
            shifts: vec![Shift { normal: zero, displacement: zero }; count],
            slopes: vec![[zero; 2]; count],
            has_slopes: false,
        }
    }

    pub fn measure(&mut self, dual: &Dual<D>, part: &Part, [from, to]: Ends<D>) {
        self.normals.fill([[0.0; 3]; D]);
        let Some(first) = dual.patches.walls.first().map(|wall| wall.face) else { return };
        let mut corners = [Mover { position: [0.0; 3], velocity: [0.0; 3] }; 8];
        let mut faces = dual.patches.corner_faces.iter();
        for (_, vertices) in dual.patches.faces.iter() {
            for (corner, vertex) in corners.iter_mut().zip(vertices.iter().map(|&vertex| vertex as usize)) {
                for k in 0..D {
                    corner.position[k] =
                        part.points[vertex][k] - part.points[vertices[0] as usize][k] + from[vertex][k];
                    corner.velocity[k] = to[vertex][k] - from[vertex][k];
                }
            }
            let centre = mean::<_, D>(&corners, &[0, 1, 2, 3][..vertices.len()]);
            for (corner, &face) in (0..vertices.len()).zip(&mut faces) {
                let Some(sums) = (face as usize).checked_sub(first).and_then(|wall| self.normals.get_mut(wall)) else {
                    continue;
                };
                let piece = of_corner::<_, D>(&corners, vertices.len(), &centre, corner);
                (0..D).for_each(|k| (0..3).for_each(|power| sums[k][power] += piece[power].normal[k]));
            }
        }
    }

    /// How much p and u·n₀ of that flow change over a displacement from a patch.
    pub fn change_over(&self, wall: usize, displacement: &[f64; D]) -> [f64; 2] {
        self.slopes[wall].map(|slope| dot(&slope, displacement))
    }

    /// The rate at which a patch's normal changes with τ, at the start.
    pub fn turn(&self, wall: usize) -> [f64; D] {
        self.normals[wall].map(|coefficients| coefficients[1])
    }

    pub fn place(&mut self, dual: &Dual<D>, [from, to]: Ends<D>, weights: TimeWeights) {
        for ((shift, normal), wall) in self.shifts.iter_mut().zip(&self.normals).zip(&dual.patches.walls) {
            let (from, to) = (from[wall.vertex], to[wall.vertex]);
            shift.normal = normal.map(|coefficients| weights.of(coefficients));
            shift.displacement = std::array::from_fn(|k| weights.of([from[k], to[k] - from[k], 0.0]));
        }
    }
}
