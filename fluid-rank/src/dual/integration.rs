//! Adds up the elements' pieces of the dual faces. Elements of one shape share the SIMD lanes.

use aerolace_common::mesh::{Elements, Shape};

use super::pieces::{
    Mover, Piece, SIDES_OF_EDGES, final_determinant, in_tetrahedron, mean, of_corner, quadrilateral, segment,
};
use super::{Dual, FaceBatch, NO_FACE};
use crate::euler::{Face, Real};
use crate::part::Part;
use crate::simd::{BATCH, Kernel, Lanes, Pack};

pub(super) struct Integration<'a, const D: usize> {
    /// The coefficients of 1, and those of τ and τ².
    pub constants: &'a mut [FaceBatch<D>],
    pub changes: &'a mut [[FaceBatch<D>; 2]],
    /// Cleared if some corner of a cell ends with no volume.
    pub is_upright: &'a mut bool,
    pub dual: &'a Dual<D>,
    pub part: &'a Part,
    pub from: &'a [[f64; D]],
    pub to: &'a [[f64; D]],
}

/// Elements of one shape: each one's vertices, and the dual face of each of its pieces.
#[derive(Clone, Copy, Default)]
struct Team<'a> {
    members: [(&'a [u32], [u32; 12]); BATCH],
    count: usize,
}

/// `find` gives each element's faces in turn: a cell has one for each edge, and a boundary face one for each corner.
fn teams<'a>(
    elements: &'a Elements,
    width: usize,
    mut find: impl FnMut(Shape, &[u32], &mut [u32; 12]),
) -> impl Iterator<Item = (Shape, Team<'a>)> {
    let (mut elements, mut forming) = (elements.iter(), [(Shape::Vertex, Team::default()); 8]);
    std::iter::from_fn(move || {
        for (shape, vertices) in elements.by_ref() {
            let (own_shape, team) = &mut forming[shape as usize];
            (*own_shape, team.members[team.count].0) = (shape, vertices);
            find(shape, vertices, &mut team.members[team.count].1);
            team.count += 1;
            if team.count == width {
                return Some((shape, Team { count: std::mem::take(&mut team.count), ..*team }));
            }
        }
        let (shape, team) = forming.iter_mut().find(|(_, team)| team.count > 0)?;
        Some((*shape, std::mem::take(team)))
    })
}

impl<const D: usize> Kernel for Integration<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        let zero = [Pack::splat(lanes, 0.0); 3];
        let mut corners = [Mover { position: zero, velocity: zero }; 8];
        let (mut sides, mut least) = (corners, Pack::splat(lanes, 1.0));
        let (dual, mut hints) = (self.dual, self.dual.hints.iter());
        let of_cell = |shape: Shape, cell: &[u32], faces: &mut [u32; 12]| {
            for ((&[a, b], face), &hint) in shape.edges().iter().zip(faces).zip(&mut hints) {
                *face = dual.find(cell[a], cell[b], hint).map_or(NO_FACE, |(face, _)| face);
            }
        };
        for (shape, team) in teams(&self.part.cells, L::WIDTH, of_cell) {
            let centre = self.place(lanes, &team, &mut corners);
            for simplex in shape.corner_simplices() {
                least = least.min(final_determinant::<_, D>(&corners, simplex));
            }
            if D == 3 && shape != Shape::Tetrahedron {
                for (side, vertices) in sides.iter_mut().zip(shape.faces()) {
                    *side = mean::<_, D>(&corners, vertices);
                }
            }
            for (edge, &[a, b]) in shape.edges().iter().enumerate() {
                let (middle, [right, left]) = (mean::<_, D>(&corners, &[a, b]), SIDES_OF_EDGES[shape as usize][edge]);
                let piece = if D == 2 {
                    segment(&middle, &centre)
                } else if shape == Shape::Tetrahedron {
                    let third = |side: usize| shape.faces()[side].iter().sum::<usize>() - a - b;
                    in_tetrahedron(&middle, &corners[third(right)], &corners[third(left)])
                } else {
                    quadrilateral([&middle, &sides[right], &centre, &sides[left]])
                };
                self.add(&team, edge, &piece, |cell| cell[a] < cell[b]);
            }
        }
        let mut lowest = [1.0; BATCH];
        least.store(&mut lowest, 0);
        *self.is_upright = lowest.iter().all(|&determinant| determinant > 0.0);

        let mut patches = dual.patches.corner_faces.iter();
        let of_face = |_, corners: &[u32], faces: &mut [u32; 12]| {
            faces[..corners.len()].iter_mut().zip(&mut patches).for_each(|(face, patch)| *face = *patch);
        };
        for (shape, team) in teams(&dual.patches.faces, L::WIDTH, of_face) {
            let (centre, count) = (self.place(lanes, &team, &mut corners), shape.vertices());
            for corner in 0..count {
                self.add(&team, corner, &of_corner::<_, D>(&corners, count, &centre, corner), |_| true);
            }
        }
    }
}

impl<const D: usize> Integration<'_, D> {
    /// Fills in the elements' corners and returns their means. Positions are from each one's first vertex, which keeps
    /// round-off at the element's scale. Spare lanes repeat the last element.
    #[inline(always)]
    fn place<L: Lanes>(&self, lanes: L, team: &Team, corners: &mut [Mover<Pack<L>>; 8]) -> Mover<Pack<L>> {
        let (count, mut values) = (team.members[0].0.len(), [[[[0.0; BATCH]; 2]; D]; 8]);
        for lane in 0..L::WIDTH {
            let (vertices, _) = team.members[lane.min(team.count - 1)];
            let origin = self.part.points[vertices[0] as usize];
            for (values, &vertex) in values.iter_mut().zip(vertices) {
                let (point, from, to) =
                    (&self.part.points[vertex as usize], &self.from[vertex as usize], &self.to[vertex as usize]);
                for k in 0..D {
                    (values[k][0][lane], values[k][1][lane]) = (point[k] - origin[k] + from[k], to[k] - from[k]);
                }
            }
        }
        for (corner, values) in corners.iter_mut().zip(&values).take(count) {
            for k in 0..D {
                corner.position[k] = Pack::load(lanes, &values[k][0], 0);
                corner.velocity[k] = Pack::load(lanes, &values[k][1], 0);
            }
        }
        mean::<_, D>(corners, &[0, 1, 2, 3, 4, 5, 6, 7][..count])
    }

    /// Adds each element's `index`th piece, whose normal is the face's if it `is_aligned`.
    #[inline(always)]
    fn add<L: Lanes>(
        &mut self,
        team: &Team,
        index: usize,
        piece: &Piece<Pack<L>>,
        is_aligned: impl Fn(&[u32]) -> bool,
    ) {
        let mut values = [Face { normal: [[0.0; BATCH]; D], sweep: [0.0; BATCH] }; 3];
        for power in 0..D {
            for k in 0..D {
                piece[power].normal[k].store(&mut values[power].normal[k], 0);
            }
            piece[power].sweep.store(&mut values[power].sweep, 0);
        }
        for (lane, (vertices, faces)) in team.members.iter().enumerate().take(team.count) {
            if faces[index] == NO_FACE {
                continue;
            }
            let (batch, slot) = (faces[index] as usize / BATCH, faces[index] as usize % BATCH);
            let (sign, [linear, square]) = (if is_aligned(vertices) { 1.0 } else { -1.0 }, &mut self.changes[batch]);
            let sums = [&mut self.constants[batch], linear, square];
            // In 2D nothing is quadratic.
            for power in 0..D {
                for k in 0..D {
                    sums[power].normal[k][slot] += sign * values[power].normal[k][lane];
                }
                sums[power].sweep[slot] += sign * values[power].sweep[lane];
            }
        }
    }
}
