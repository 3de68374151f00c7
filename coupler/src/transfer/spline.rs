//! Interpolation between scattered points that have translations only.
//!
//! Each point has a small spline through its neighbours, and these are blended by Shepard's weights. A
//! spline interpolates only what is left after its best rigid motion, so rigid motion is exact even where
//! the points are coplanar or collinear.

use std::cell::OnceCell;

use aerolace_common::Point;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn, Matrix3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::carry::{Block, block, swing};
use super::geometry::{Vector, rotation_fit};

/// Splines blended at one place.
const BLENDED: usize = 6;
const STENCIL: usize = 25;
/// A stencil takes at most three points within 25° of one direction, so that it reaches across to the next
/// rib however closely the points follow each other along a rib.
const CROWD: usize = 3;
const SAME_DIRECTION: f64 = 0.906;
const CANDIDATES: usize = 1000;
/// Below this ratio of width to length, bending would pass for twist.
const COLLINEAR: f64 = 0.02;
/// Points closer than this share of the cloud's size are one point.
const DUPLICATE: f64 = 1e-7;

pub(super) struct Spline {
    sites: Vec<Vector>,
    /// The given points at each site, whose motions are averaged.
    members: Vec<Vec<usize>>,
    tree: RTree<GeomWithData<Point, usize>>,
    patches: Vec<OnceCell<Patch>>,
}

/// The spline about one site, which comes first in its stencil.
struct Patch {
    stencil: Vec<usize>,
    offsets: Vec<Vector>,
    radius: f64,
    turn: Vec<Matrix3<f64>>,
    kernel: Cholesky<f64, Dyn>,
    /// Principal directions, with the interval along each outside which only rigid motion is extrapolated.
    reach: [(Vector, f64, f64); 3],
}

impl Spline {
    pub fn new(points: &[Vector]) -> Self {
        let size = points.iter().map(|point| (point - points[0]).norm()).fold(0.0, f64::max);
        let index = |points: &[Vector]| {
            RTree::bulk_load(points.iter().enumerate().map(|(i, &at)| GeomWithData::new(Point::from(at), i)).collect())
        };
        let all = index(points);
        let mut placed = vec![false; points.len()];
        let (mut sites, mut members) = (Vec::new(), Vec::new());
        for &point in points {
            let near = all.locate_within_distance(point.into(), (DUPLICATE * size).powi(2)).map(|near| near.data);
            let group: Vec<usize> = near.filter(|&i| !std::mem::replace(&mut placed[i], true)).collect();
            if !group.is_empty() {
                sites.push(point + group.iter().map(|&i| points[i] - point).sum::<Vector>() / group.len() as f64);
                members.push(group);
            }
        }
        Self { tree: index(&sites), patches: sites.iter().map(|_| OnceCell::new()).collect(), sites, members }
    }

    pub fn distance(&self, point: &Vector) -> f64 {
        self.nearest(point).next().map_or(f64::INFINITY, |(_, distance)| distance)
    }

    /// Gives `add` the block of each given point that moves `point`, in parts.
    pub fn carry(&self, point: &Vector, mut add: impl FnMut(usize, Block)) {
        for (centre, weight) in self.blend(point) {
            let patch = self.patches[centre].get_or_init(|| self.patch(centre));
            for (&site, matrix) in patch.stencil.iter().zip(patch.carry(point - self.sites[centre])) {
                let share = block(matrix * (weight / self.members[site].len() as f64), Matrix3::zeros());
                self.members[site].iter().for_each(|&member| add(member, share));
            }
        }
    }

    fn nearest(&self, point: &Vector) -> impl Iterator<Item = (usize, f64)> {
        let sites = self.tree.nearest_neighbor_iter_with_distance_2(&(*point).into());
        sites.map(|(site, squared)| (site.data, squared.sqrt()))
    }

    /// Weights (1/d − 1/R)², which leave with zero slope at the distance R of the first site left out.
    fn blend(&self, point: &Vector) -> Vec<(usize, f64)> {
        let (mut near, mut rim) = (Vec::<(usize, f64)>::new(), f64::INFINITY);
        for (site, distance) in self.nearest(point) {
            if distance == 0.0 {
                return vec![(site, 1.0)];
            }
            if near.len() >= BLENDED && distance > near[0].1 * (1.0 + 1e-6) {
                rim = distance;
                break;
            }
            near.push((site, distance));
        }
        let least = near[0].1;
        let weight = |distance: f64| (least / distance - least / rim).powi(2);
        let total: f64 = near.iter().map(|&(_, distance)| weight(distance)).sum();
        near.into_iter().map(|(site, distance)| (site, weight(distance) / total)).collect()
    }

    fn patch(&self, centre: usize) -> Patch {
        let (mut stencil, mut directions) = (vec![centre], Vec::<Vector>::new());
        for (site, distance) in self.nearest(&self.sites[centre]).skip(1).take(CANDIDATES) {
            let direction = (self.sites[site] - self.sites[centre]) / distance;
            if directions.iter().filter(|taken| taken.dot(&direction) > SAME_DIRECTION).count() < CROWD {
                stencil.push(site);
                directions.push(direction);
            }
            if stencil.len() == STENCIL {
                break;
            }
        }
        let offsets = stencil.iter().map(|&site| self.sites[site] - self.sites[centre]).collect();
        Patch::new(stencil, offsets)
    }
}

impl Patch {
    fn new(stencil: Vec<usize>, offsets: Vec<Vector>) -> Self {
        let count = offsets.len();
        let radius = offsets[count - 1].norm().max(1e-100);
        let spacing = offsets[count / 3].norm().max(1e-3 * radius);
        let weights: Vec<f64> = offsets.iter().map(|offset| 1.0 / (1.0 + (offset / spacing).norm_squared())).collect();
        let entry = |i: usize, j: usize| matern((offsets[i] - offsets[j]).norm() / radius) + 1e-11 * f64::from(i == j);
        let spread: Matrix3<f64> = offsets.iter().map(|offset| offset * offset.transpose()).sum();
        let axes = spread.symmetric_eigen().eigenvectors;
        let reach = [0, 1, 2].map(|k| {
            let axis: Vector = axes.column(k).into();
            let along = offsets.iter().map(|offset| offset.dot(&axis));
            let (low, high) = (along.clone().fold(0.0, f64::min), along.fold(0.0, f64::max));
            (axis, low - (high - low) / 2.0, high + (high - low) / 2.0)
        });
        let kernel = DMatrix::from_fn(count, count, entry).cholesky().expect("the kernel is positive definite");
        Self { turn: rotation_fit(&offsets, &weights, COLLINEAR), stencil, offsets, radius, kernel, reach }
    }

    /// u = u₀ + θ × r + Σ wₐ (uₐ − u₀ − θ × rₐ), as a matrix for each site of the stencil.
    fn carry(&self, offset: Vector) -> impl Iterator<Item = Matrix3<f64>> {
        let foot: Vector = self.reach.iter().map(|&(axis, low, high)| axis * offset.dot(&axis).clamp(low, high)).sum();
        let likeness = self.offsets.iter().map(|site| matern((site - foot).norm() / self.radius));
        let mut weights = self.kernel.solve(&DVector::from_iterator(self.offsets.len(), likeness));
        weights[0] += 1.0 - weights.sum();
        let arm =
            swing(offset - self.offsets.iter().zip(&weights).map(|(site, &weight)| site * weight).sum::<Vector>());
        self.turn.iter().enumerate().map(move |(a, turn)| Matrix3::identity() * weights[a] + arm * turn)
    }
}

/// Matérn's kernel of order 5/2, much wider than the stencil. It then acts as a quintic spline, but needs no
/// polynomial terms, which a flat or straight stencil would leave undetermined.
fn matern(distance: f64) -> f64 {
    let r = 0.3 * distance;
    (1.0 + r + r * r / 3.0) * (-r).exp()
}
