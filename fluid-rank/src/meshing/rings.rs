//! Rings of quadrilaterals round a section of unit chord, with fewer points in the outer ones.
//!
//! The halves above and below the section have the same nodes and cells, and meet on the rays from nose and tail.

use aerolace_common::geometry::Aerofoil;

use super::rays::{Position, Rays};
use super::spacing::refined;

/// Lengths are in chords, at refine 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Resolution {
    pub cells_a_side: usize,
    /// About the spacing along the wall at the nose and at the tail, over the spacing far from both.
    pub nose: f64,
    pub tail: f64,
    pub first_layer: f64,
    pub layers: usize,
    /// The growth of the layers at the wall. It rises outward to reach the far field.
    pub growth: f64,
    /// Beyond each of these distances a ring has half as many points.
    pub halvings: [f64; 2],
}

/// A section, with how finely and how far to mesh round it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rings {
    pub section: Aerofoil,
    pub resolution: Resolution,
    pub refine: f64,
    pub extent: f64,
}

/// One half of the grid.
pub(super) struct Half {
    /// The x of the wall points, from the nose to the tail.
    stations: Vec<f64>,
    /// Each node's ring, and the wall points between which its ray starts.
    nodes: Vec<(usize, [usize; 2])>,
    /// Anticlockwise in the upper half.
    pub cells: Vec<Vec<usize>>,
    /// The nodes on the wall and on the far field, in order.
    pub wall: Vec<usize>,
    pub outer: Vec<usize>,
}

impl Half {
    pub fn ring(&self, node: usize) -> usize {
        self.nodes[node].0
    }

    /// The wall node that a node's ray is joined to.
    pub fn foot(&self, node: usize) -> usize {
        self.nodes[node].1[0]
    }
}

impl Rings {
    fn cells_a_side(&self) -> usize {
        refined(self.resolution.cells_a_side as f64, self.refine).max(8)
    }

    fn layers(&self) -> usize {
        refined(self.resolution.layers as f64, self.refine).max(6)
    }

    /// At most.
    pub fn vertices(&self) -> f64 {
        2.0 * (self.cells_a_side() as f64 + 2.0) * (self.layers() as f64 + 1.0)
    }

    /// From the wall, in a grid that reaches `extent`.
    pub fn distance(&self, ring: usize, extent: f64) -> f64 {
        let Resolution { first_layer, growth, layers, .. } = self.resolution;
        let (scale, out) = (first_layer / (growth - 1.0), ring as f64 / self.layers() as f64);
        let whole = (extent / scale).ln_1p();
        let steady = (layers as f64 * growth.ln()).min(whole);
        scale * (steady * out + (whole - steady) * out.powi(4)).exp_m1()
    }

    /// Spreads the wall points by arc length, closer towards both ends.
    fn stations(&self) -> Vec<f64> {
        const SAMPLES: usize = 4000;
        /// The distance over which the spacing recovers from its value at an end.
        const RECOVERY: f64 = 0.12;
        let x = |sample: f64| (sample / SAMPLES as f64).powi(2);
        let (mut arc, mut counts) = (0.0, vec![0.0]);
        for sample in 0..SAMPLES {
            let (from, to) = (x(sample as f64), x(sample as f64 + 1.0));
            let step = |height: fn(&Aerofoil, f64) -> f64| {
                (to - from).hypot(height(&self.section, to) - height(&self.section, from))
            };
            let step = (step(Aerofoil::upper) + step(Aerofoil::lower)) / 2.0;
            arc += step;
            let near = |distance: f64, end: f64| 1.0 - (1.0 - end) * (-distance / RECOVERY).exp();
            counts
                .push(counts[sample] + step / (near(arc, self.resolution.nose) * near(1.0 - to, self.resolution.tail)));
        }
        let station = |index: usize| {
            let count = counts[SAMPLES] * (index as f64 / self.cells_a_side() as f64);
            let sample = counts.partition_point(|&passed| passed <= count).min(SAMPLES) - 1;
            x(sample as f64 + (count - counts[sample]) / (counts[sample + 1] - counts[sample]))
        };
        (0..=self.cells_a_side()).map(station).collect()
    }

    /// The walls, upper then lower, with the thickness scaled by `fullness`, and their rays.
    fn walls(&self, stations: &[f64], fullness: f64) -> ([Vec<Position>; 2], Rays) {
        let mean = |x: f64| (self.section.upper(x) + self.section.lower(x)) / 2.0;
        let half = |x: f64| if x < 1.0 { fullness * self.section.thickness(x) / 2.0 } else { 0.0 };
        let walls =
            [1.0, -1.0].map(|side| stations.iter().map(|&x| Position::new(x, mean(x) + side * half(x))).collect());
        // A parabolic nose is z² = 4 f x, with its focus at x = f.
        let focus = (half(0.005).powi(2) / 0.02).min(0.25);
        let rays = Rays::new(&walls, Position::new(focus, mean(focus)));
        (walls, rays)
    }

    /// A sharp end gets one more ray on each side, which turns its nearly flat corner into a fan.
    pub fn half(&self, nose_becomes_sharp: bool) -> Half {
        let stations = self.stations();
        let tail = stations.len() - 1;
        let mut rays: Vec<_> = (0..=tail).map(|point| [point; 2]).collect();
        rays.insert(tail, [tail, tail - 1]);
        let (_, map) = self.walls(&stations, 1.0);
        if nose_becomes_sharp || map.spread(0) > 1.5 * map.spread(1) {
            rays.insert(1, [0, 1]);
        }

        let mut nodes: Vec<_> = (0..=tail).map(|point| (0, [point; 2])).collect();
        let mut inner: Vec<usize> = rays.iter().map(|ray| ray[0]).collect();
        let mut cells = Vec::new();
        let mut halvings = self.resolution.halvings.into_iter().peekable();
        for ring in 1..=self.layers() {
            let beyond = |distance: &f64| ring > 1 && self.distance(ring, self.extent) > *distance && rays.len() > 12;
            let stride = if halvings.next_if(beyond).is_some() { 2 } else { 1 };
            let kept: Vec<usize> = (0..rays.len() - 1).step_by(stride).chain([rays.len() - 1]).collect();
            rays = kept.iter().map(|&ray| rays[ray]).collect();
            let outer: Vec<usize> = (nodes.len()..nodes.len() + rays.len()).collect();
            nodes.extend(rays.iter().map(|&ray| (ring, ray)));
            for (kept, outer) in kept.windows(2).zip(outer.windows(2)) {
                let (left, right) = (outer[0], outer[1]);
                match inner[kept[0]..=kept[1]] {
                    [a, b, c] => cells.extend([vec![a, b, left], vec![b, right, left], vec![b, c, right]]),
                    [a, b] if a != b => cells.push(vec![a, b, right, left]),
                    _ => cells.push(vec![inner[kept[0]], right, left]),
                }
            }
            inner = outer;
        }
        Half { stations, nodes, cells, wall: (0..=tail).collect(), outer: inner }
    }

    /// The nodes' positions in the upper and the lower half, or `None` if a cell is not convex.
    pub fn place(&self, half: &Half, fullness: f64, extent: f64) -> Option<[Vec<Position>; 2]> {
        const FORGETTING: f64 = 0.4;
        let (walls, rays) = self.walls(&half.stations, fullness);
        let (_, full_rays) = self.walls(&half.stations, 1.0);
        let on_seam = |ray: [usize; 2]| ray == [0; 2] || ray == [half.wall.len() - 1; 2];
        let position = |side: usize, (ring, ray): (usize, [usize; 2])| match ring {
            0 => walls[side][ray[0]],
            _ if fullness == 1.0 => rays.at(side, ray, self.distance(ring, extent)),
            _ => {
                // Far away the grid forgets that the section is thinned, or neighbouring stations' would shear.
                let distance = self.distance(ring, extent);
                let (thinned, full) = (rays.at(side, ray, distance), full_rays.at(side, ray, distance));
                full + (thinned - full) / (1.0 + (distance / FORGETTING).powi(2))
            }
        };
        let both = |&node: &(usize, [usize; 2])| match (position(0, node), self.section.is_symmetric(), on_seam(node.1))
        {
            (upper, true, true) => (upper.re.into(), upper.re.into()),
            (upper, true, false) => (upper, upper.conj()),
            (upper, false, true) => (upper, upper),
            (upper, false, false) => (upper, position(1, node)),
        };
        let (upper, lower): (Vec<Position>, Vec<Position>) = half.nodes.iter().map(both).unzip();
        let is_convex = |cell: &Vec<usize>, points: &[Position], side: f64| {
            let edge = |from: usize| points[cell[(from + 1) % cell.len()]] - points[cell[from % cell.len()]];
            (0..cell.len()).all(|from| side * (edge(from).conj() * edge(from + 1)).im > 0.0)
        };
        half.cells
            .iter()
            .all(|cell| is_convex(cell, &upper, 1.0) && is_convex(cell, &lower, -1.0))
            .then_some([upper, lower])
    }
}
