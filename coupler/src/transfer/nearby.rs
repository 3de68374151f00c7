//! Brings each fluid rank the structural facets near its points, and finds the nearest among them.

use std::collections::BTreeMap;

use aerolace_common::Point;
use aerolace_common::comm::Comm;
use nalgebra::Matrix3;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::carry::{self, Block};
use super::geometry::{Vector, blend, bounds, nearest_on};
use super::spline::Spline;
use crate::{Facet, Surface};

/// Nodes that each structure rank shows to all, to bound the distance to the structure.
const LANDMARKS: usize = 64;

/// A structure rank, and a node of its surface.
pub(super) type Node = (usize, usize);

/// The displacement of one point, from the motion of the nodes.
pub(super) type Row = BTreeMap<Node, Block>;

/// A facet, with all that a fluid rank needs to know of it.
pub(super) struct Piece {
    rank: usize,
    /// The base of a turning facet, whose axes follow.
    pub facet: Facet,
    axes: Vec<[usize; 3]>,
    pub corners: Vec<Vector>,
    spline: Option<Spline>,
    envelope: AABB<Point>,
}

pub(super) struct Nearby {
    tree: RTree<Piece>,
    /// Distances that differ by less than this are equal.
    pub tolerance: f64,
}

impl Nearby {
    /// Collective. Each of `needs` is a point, and how far beyond its nearest facet others are wanted.
    pub fn fetch(world: &Comm, needs: &[(Vector, f64)], surface: &Surface, tolerance: f64) -> Self {
        let corners = |facet: &Facet| facet.nodes().iter().map(|&node| surface.nodes[node]).collect::<Vec<Point>>();
        let used: Vec<Vector> = surface.facets.iter().flat_map(corners).map(Vector::from).collect();
        let marks: Vec<Point> = used.iter().step_by(used.len() / LANDMARKS + 1).map(|&node| node.into()).collect();
        let own = bounds(&used, 0.0);
        let parts = world.all_gather((own.lower(), own.upper(), marks));

        let landmarks = RTree::bulk_load(parts.iter().flat_map(|(_, _, marks)| marks.clone()).collect());
        let holders = parts.iter().enumerate().filter(|(_, (_, _, marks))| !marks.is_empty());
        let holders = holders.map(|(rank, part)| GeomWithData::new(Rectangle::from_corners(part.0, part.1), rank));
        let holders = RTree::bulk_load(holders.collect());
        let mut requests: BTreeMap<usize, Vec<(Point, Point)>> = BTreeMap::new();
        for (point, beyond) in needs {
            let landmark = landmarks.nearest_neighbor(&(*point).into()).expect("the structure has a facet");
            let region = bounds([point], (Vector::from(*landmark) - point).norm() + beyond + 2.0 * tolerance);
            for holder in holders.locate_in_envelope_intersecting(&region) {
                requests.entry(holder.data).or_default().push((region.lower(), region.upper()));
            }
        }

        let answer = |(rank, regions): (usize, Vec<(Point, Point)>)| {
            let regions = RTree::bulk_load(regions.iter().map(|&(a, b)| Rectangle::from_corners(a, b)).collect());
            let wanted = |(_, corners): &(Facet, Vec<Point>)| {
                regions.locate_in_envelope_intersecting(&AABB::from_points(corners)).next().is_some()
            };
            (rank, surface.facets.iter().map(|facet| (facet.clone(), corners(facet))).filter(wanted).collect())
        };
        let answers: Vec<(usize, Vec<_>)> = world.deliver(world.deliver(requests).into_iter().map(answer));
        let pieces = answers.into_iter().flat_map(|(rank, facets)| {
            facets.into_iter().map(move |(facet, corners)| Piece::new(rank, facet, &corners))
        });
        Self { tree: RTree::bulk_load(pieces.collect()), tolerance }
    }

    /// The distance to the structure, and every facet at that distance.
    pub fn nearest(&self, point: &Vector) -> (f64, Vec<&Piece>) {
        let mut by_distance = self.tree.nearest_neighbor_iter_with_distance_2(&(*point).into());
        let (first, squared) = by_distance.next().expect("the facet of a landmark was fetched");
        let tied = by_distance.take_while(|(_, other)| other.sqrt() <= squared.sqrt() + self.tolerance);
        (squared.sqrt(), std::iter::once(first).chain(tied.map(|(piece, _)| piece)).collect())
    }

    /// Equally near facets share the point equally, so that no numbering or partition decides between them.
    pub fn row(&self, point: &Vector) -> Row {
        let (mut row, (_, pieces)) = (Row::new(), self.nearest(point));
        for piece in &pieces {
            piece.carry(point, |node, block| {
                *row.entry((piece.rank, node)).or_default() += block / pieces.len() as f64;
            });
        }
        row
    }

    pub fn within(&self, region: &AABB<Point>) -> impl Iterator<Item = &Piece> {
        self.tree.locate_in_envelope_intersecting(region)
    }
}

impl Piece {
    fn new(rank: usize, facet: Facet, corners: &[Point]) -> Self {
        let corners: Vec<Vector> = corners.iter().map(|&corner| corner.into()).collect();
        let spline = matches!(facet, Facet::Scatter(_)).then(|| Spline::new(&corners));
        let (facet, axes) = if let Facet::Turning { base, axes } = facet { (*base, axes) } else { (facet, Vec::new()) };
        Self { rank, facet, axes, spline, envelope: bounds(&corners, 0.0), corners }
    }

    fn carry(&self, point: &Vector, mut add: impl FnMut(usize, Block)) {
        let nodes = self.facet.nodes();
        if !self.axes.is_empty() {
            let along = |weight: f64| carry::block(Matrix3::from_diagonal_element(weight), Matrix3::zeros());
            for (corner, (weight, reach)) in carry::turning(&self.facet, &self.corners, point).into_iter().enumerate() {
                add(nodes[corner], along(weight));
                (0..3).for_each(|k| add(self.axes[corner][k], along(reach[k])));
            }
            return;
        }
        let blocks = match (&self.facet, &self.spline) {
            (_, Some(spline)) => return spline.carry(point, |corner, block| add(nodes[corner], block)),
            (Facet::Body(_), _) => carry::on_body(&self.corners[0], point),
            (Facet::Beam(_), _) => carry::on_beam(&self.corners, point),
            (Facet::Shell(_), _) => carry::on_shell(&self.corners, point),
            _ => carry::on_face(&self.corners, point),
        };
        blocks.into_iter().enumerate().for_each(|(corner, block)| add(nodes[corner], block));
    }
}

impl RTreeObject for Piece {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        self.envelope
    }
}

impl PointDistance for Piece {
    fn distance_2(&self, point: &Point) -> f64 {
        let point = Vector::from(*point);
        match &self.spline {
            Some(spline) => spline.distance(&point).powi(2),
            None => (blend(&self.corners, &nearest_on(&self.corners, &point)) - point).norm_squared(),
        }
    }
}
