//! The walls' motion alone, for transpiration, which leaves the mesh where it is.
//!
//! Between a patch and where it should be lies a sliver of gas. What the steady flow carries through the sliver's sides
//! must leave through the patch. In a uniform flow that is u·(n₀ − n). The rest stands for the steady gradients times
//! the displacement, in a form that conserves mass and momentum and needs no derivative across the wall.

use aerolace_common::comm::Comm;

use super::anchors::Anchors;
use super::pieces::{Mover, cross, mean, of_corner};
use super::{Dual, Ends, TimeWeights};
use crate::euler::{Primitive, dot};
use crate::part::Part;
use crate::simd::Record;

/// Where a wall patch would be, or one coefficient of that in τ.
#[derive(Clone, Copy)]
pub(crate) struct Shift<const D: usize> {
    pub normal: [f64; D],
    pub displacement: [f64; D],
    /// How much larger the steady u·n₀ is there.
    pub passing: f64,
    /// And the steady load, for the same normal.
    pub load: [f64; D],
}

pub(crate) struct WallMotion<const D: usize> {
    coefficients: Vec<[Shift<D>; 3]>,
    /// At the start of the motion.
    areas: Vec<f64>,
    anchors: Anchors<D>,
    /// Now.
    pub shifts: Vec<Shift<D>>,
    /// The steady flow past the undisplaced wall, at the local vertices. Empty until it is known.
    pub steady: Vec<Record>,
}

impl<const D: usize> Shift<D> {
    const NONE: Self = Self { normal: [0.0; D], displacement: [0.0; D], passing: 0.0, load: [0.0; D] };

    /// A patch's sides add up to n₀ − n.
    fn add_side(&mut self, own: &Primitive<f64, D>, there: &Primitive<f64, D>, side: &[f64; D]) {
        let mass = there.density * dot(&there.velocity, side);
        self.passing += dot(&own.velocity, side) - mass / own.density;
        for k in 0..D {
            self.load[k] -= (there.pressure - own.pressure) * side[k] + mass * (there.velocity[k] - own.velocity[k]);
        }
    }
}

impl<const D: usize> WallMotion<D> {
    /// Collective.
    pub fn new(comm: &Comm, dual: &Dual<D>, part: &Part) -> Self {
        let count = dual.patches.walls.len();
        let mut walls = Self {
            coefficients: vec![[Shift::NONE; 3]; count],
            areas: vec![0.0; count],
            anchors: Anchors::default(),
            shifts: vec![Shift::NONE; count],
            steady: Vec::new(),
        };
        walls.measure(comm, dual, part, [&vec![[0.0; D]; part.points.len()]; 2]);
        let normals = walls.coefficients.iter().map(|terms| terms[0].normal);
        walls.anchors = Anchors::find(comm, dual, part, normals.zip(walls.areas.iter().copied()));
        walls
    }

    /// Collective.
    pub fn measure(&mut self, comm: &Comm, dual: &Dual<D>, part: &Part, [from, to]: Ends<D>) {
        self.anchors.follow(comm, [from, to]);
        self.areas.fill(0.0);
        let mover = |vertex: usize, origin: [f64; 3]| {
            let at = |value: &dyn Fn(usize) -> f64| std::array::from_fn(|k| if k < D { value(k) } else { 0.0 });
            Mover { position: at(&|k| origin[k] + from[vertex][k]), velocity: at(&|k| to[vertex][k] - from[vertex][k]) }
        };
        for (coefficients, wall) in self.coefficients.iter_mut().zip(&dual.patches.walls) {
            let Mover { position, velocity } = mover(wall.vertex, [0.0; 3]);
            *coefficients = [position, velocity, [0.0; 3]]
                .map(|term| Shift { displacement: std::array::from_fn(|k| term[k]), ..Shift::NONE });
        }
        let Some(first) = dual.patches.walls.first().map(|wall| wall.face) else { return };
        let mut faces = dual.patches.corner_faces.iter();
        for (_, vertices) in dual.patches.faces.iter() {
            let (count, vertex) = (vertices.len(), |corner: usize| vertices[corner % vertices.len()] as usize);
            let at_rest = |corner: usize| [0, 1, 2].map(|k| part.points[vertex(corner)][k] - part.points[vertex(0)][k]);
            let corners = std::array::from_fn(|corner| mover(vertex(corner), at_rest(corner)));
            let moves = std::array::from_fn(|corner| mover(vertex(corner), [0.0; 3]));
            let all = &[0, 1, 2, 3][..count];
            for (corner, &face) in (0..count).zip(&mut faces) {
                let Some(wall) = (face as usize).checked_sub(first).filter(|&wall| wall < self.areas.len()) else {
                    continue;
                };
                let sums = &mut self.coefficients[wall];
                let piece = of_corner::<_, D>(&corners, count, &mean::<_, D>(&corners, all), corner);
                (0..3).for_each(|power| (0..D).for_each(|k| sums[power].normal[k] += piece[power].normal[k]));
                self.areas[wall] += dot(&piece[0].normal, &piece[0].normal).sqrt();

                // The patch ends at the face's centre in 2D. In 3D it ends on the lines from there to two edges' middles.
                let ends = [([corner, (corner + 1) % count], 1.0), ([corner, (corner + count - 1) % count], -1.0)];
                for (edge, sign) in ends.iter().take(if self.steady.is_empty() { 0 } else { D - 1 }) {
                    let middle = |value: &dyn Fn(usize) -> f64| {
                        [&edge[..], all]
                            .map(|own| own.iter().map(|&corner| value(corner)).sum::<f64>() / own.len() as f64)
                    };
                    let along = match D {
                        2 => [0.0, 0.0, if corner == 0 { 1.0 } else { -1.0 }],
                        _ => [0, 1, 2]
                            .map(|k| middle(&|corner| at_rest(corner)[k]))
                            .map(|[edge, centre]| sign * (centre - edge)),
                    };
                    let there = Primitive::from_fn(|k| {
                        middle(&|corner| self.steady[vertex(corner)].0[k]).iter().sum::<f64>() / 2.0
                    });
                    let [edge, centre] = [&edge[..], all].map(|own| mean::<_, D>(&moves, own));
                    let terms = [[edge.position, centre.position], [edge.velocity, centre.velocity]];
                    for ((sum, [a, b]), frame) in sums.iter_mut().zip(terms).zip(self.anchors.of(wall)) {
                        let side = cross(&along, &[0, 1, 2].map(|k| (a[k] + b[k]) / 2.0 - frame[k]));
                        sum.add_side(
                            &self.steady[vertex(corner)].primitive(),
                            &there,
                            &std::array::from_fn(|k| side[k]),
                        );
                    }
                }
            }
        }
    }

    /// The rate at which a patch changes with τ, at the start.
    pub fn rate(&self, wall: usize) -> &Shift<D> {
        &self.coefficients[wall][1]
    }

    pub fn place(&mut self, weights: TimeWeights) {
        for (shift, terms) in self.shifts.iter_mut().zip(&self.coefficients) {
            let vector = |of: fn(&Shift<D>) -> [f64; D]| {
                std::array::from_fn(|k| weights.of(terms.each_ref().map(|term| of(term)[k])))
            };
            *shift = Shift {
                normal: vector(|term| term.normal),
                displacement: vector(|term| term.displacement),
                passing: weights.of(terms.each_ref().map(|term| term.passing)),
                load: vector(|term| term.load),
            };
        }
    }
}
