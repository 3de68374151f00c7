//! Interpolation between scattered points that have translations only.
//!
//! The points are sorted into levels, from a few far apart to all. The spline at a place passes through the points of
//! each level that lie within a few of that level's spacings. So it sees near detail and the far shape with about a
//! hundred points, however they cluster, and points fade in and out of it smoothly. It interpolates only what is left
//! after the best local rigid motion, which is therefore exact even for coplanar or collinear points.

use aerolace_common::Point;
use nalgebra::{DMatrix, DVector, Matrix3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::carry::{Block, block, swing};
use super::geometry::{Vector, rotation_fit};

/// Each level's spacing is the last one's over √2. Points closer than the finest, 10⁻⁴ of the cloud, count once.
const LEVELS: i32 = 28;
/// How far a point is seen, in spacings of its level, and the share of that in which it helps to find the rotation.
const REACH: f64 = 4.0;
const ROTATION_REACH: f64 = 0.7;
/// Below this ratio of a cloud's width to its length, bending would pass for twist.
const COLLINEAR: f64 = 0.005;
/// The share of the rougher kernel, which takes over between close points and keeps them from causing overshoot.
const CUBIC: f64 = 1e-3;
/// Smooths over differences between points closer than about 0.5% of the cloud, where real tables are rough.
const NOISE: f64 = 1e-10;

type Sites = RTree<GeomWithData<Point, usize>>;

pub(super) struct Spline {
    all: Sites,
    /// Each level's spacing, and the points that it adds.
    levels: Vec<(f64, Sites)>,
    size: f64,
    /// Principal directions, with the interval along each outside which only rigid motion is extrapolated.
    extent: [(Vector, f64, f64); 3],
    is_line: bool,
}

/// A point that takes part at some place.
struct Site {
    index: usize,
    /// From that place, in units of the cloud's size.
    offset: Vector,
    /// 0 at the place and 1 at the edge of the point's reach.
    remoteness: f64,
}

impl Spline {
    pub fn new(points: &[Vector]) -> Self {
        let centre = points.iter().sum::<Vector>() / points.len() as f64;
        let spread: Matrix3<f64> = points.iter().map(|point| (point - centre) * (point - centre).transpose()).sum();
        let axes = spread.symmetric_eigen().eigenvectors;
        let mut extent = [0, 1, 2].map(|k| {
            let along = points.iter().map(|point| point.dot(&axes.column(k)));
            let (low, high) = (along.clone().fold(f64::INFINITY, f64::min), along.fold(f64::NEG_INFINITY, f64::max));
            (Vector::from(axes.column(k)), low - (high - low) / 10.0, high + (high - low) / 10.0)
        });
        extent.sort_by(|a, b| (b.2 - b.1).total_cmp(&(a.2 - a.1)));
        let widths = Vector::from(extent.map(|(_, low, high)| high - low));
        // A lone point has no size, and must still be seen through rounding errors.
        let size = widths.norm().max(1e-9 * centre.norm()).max(1e-100);

        let (mut all, mut levels) = (Sites::new(), Vec::new());
        for spacing in (0..LEVELS).map(|level| size * 0.5_f64.sqrt().powi(level)) {
            let mut added = Vec::new();
            for (index, &point) in points.iter().enumerate() {
                if all.locate_within_distance(point.into(), spacing * spacing).next().is_none() {
                    all.insert(GeomWithData::new(point.into(), index));
                    added.push(GeomWithData::new(point.into(), index));
                }
            }
            levels.push((spacing, Sites::bulk_load(added)));
        }
        Self { all, levels, size, extent, is_line: widths[1] <= COLLINEAR * widths[0] }
    }

    pub fn distance(&self, point: &Vector) -> f64 {
        let nearest = self.all.nearest_neighbor(&(*point).into()).expect("a cloud has a point");
        (Vector::from(*nearest.geom()) - point).norm()
    }

    /// u = Σ wₐuₐ + θ × (x − Σ wₐxₐ). Gives `add` the block of each point that takes part.
    pub fn carry(&self, point: &Vector, mut add: impl FnMut(usize, Block)) {
        let foot: Vector = self.extent.iter().map(|&(axis, low, high)| axis * point.dot(&axis).clamp(low, high)).sum();
        let sites = self.sites(&foot);
        let weights = weights(&sites);
        let reached: Vector = sites.iter().zip(&weights).map(|(site, &weight)| site.offset * weight).sum();
        let arm = (point - foot) / self.size - reached;

        // The rotation is measured over no less than the arm, so that the arm does not magnify local errors.
        let scale = arm.norm_squared() + 4e-4;
        let nearness = |site: &Site| {
            ((1.0 - (site.remoteness / ROTATION_REACH).powi(2)).max(0.0) / (site.offset.norm_squared() + scale)).powi(2)
        };
        let (offsets, nearness): (Vec<_>, Vec<_>) = sites.iter().map(|site| (site.offset, nearness(site))).unzip();
        let turn = rotation_fit(&offsets, &nearness, if self.is_line { 1.0 } else { 1e-7 });
        for (a, site) in sites.iter().enumerate() {
            add(site.index, block(Matrix3::identity() * weights[a] + swing(arm) * turn[a], Matrix3::zeros()));
        }
    }

    fn sites(&self, place: &Vector) -> Vec<Site> {
        let mut sites = Vec::new();
        for (spacing, level) in &self.levels {
            sites.extend(level.locate_within_distance((*place).into(), (0.999 * REACH * spacing).powi(2)).map(
                |site| {
                    let offset = Vector::from(*site.geom()) - place;
                    Site { index: site.data, offset: offset / self.size, remoteness: offset.norm() / (REACH * spacing) }
                },
            ));
        }
        sites
    }
}

/// Kriging weights that sum to one. A site fades out because its value is trusted less and less.
fn weights(sites: &[Site]) -> DVector<f64> {
    let count = sites.len();
    let mut matrix = DMatrix::from_fn(count, count, |a, b| kernel((sites[a].offset - sites[b].offset).norm()));
    for (a, site) in sites.iter().enumerate() {
        let (r, q) = (site.offset.norm(), site.remoteness);
        let roughness = r.powi(5) / 45.0 + CUBIC * r.powi(3) / 3.0;
        matrix[(a, a)] += (NOISE + 0.01 * roughness * q.powi(4)) / (1.0 - q * q).powi(4);
    }
    let likeness = DVector::from_iterator(count, sites.iter().map(|site| kernel(site.offset.norm())));
    let weights = matrix.lu().solve(&likeness).expect("the kernel is positive definite");
    &weights / weights.sum()
}

/// Matérn's kernels of order 5/2 and 3/2, as wide as the cloud. They act as quintic and cubic splines, but need no
/// polynomial terms, which a flat or straight cloud would leave undetermined.
fn kernel(r: f64) -> f64 {
    ((1.0 + CUBIC) * (1.0 + r) + r * r / 3.0) * (-r).exp()
}
