//! Under transpiration, each section of a wing is taken to move about its trailing edge.
//!
//! The steady flow is singular at a sharp trailing edge. Seen from a frame in which that edge moves, so is its change, and
//! the numerical Kutta condition would remove it and half the lift with it. A steady flow moves whole with its body, so
//! the frame is free to choose.

use aerolace_common::comm::Comm;

use super::{Dual, Ends};
use crate::euler::dot;
use crate::part::Part;

/// A patch is on a sharp edge if its normal is shorter than this share of its area.
const SHARP: f64 = 0.8;
/// A point's own section is found with distances along the stream shrunk to this.
const ALONG_STREAM: f64 = 0.1;

#[derive(Default)]
pub(super) struct Anchors<const D: usize> {
    /// This rank's vertices on trailing edges, and the place of the first among all ranks'.
    own: Vec<usize>,
    first: usize,
    /// Each one's displacement at the start of the motion, and its change.
    motions: Vec<[[f64; D]; 2]>,
    /// For each patch of the interface.
    nearest: Vec<usize>,
}

impl<const D: usize> Anchors<D> {
    /// Collective. `patches` has each wall patch's normal and area.
    pub fn find(comm: &Comm, dual: &Dual<D>, part: &Part, patches: impl Iterator<Item = ([f64; D], f64)>) -> Self {
        let is_trailing = |(normal, area): ([f64; D], f64)| {
            let length = dot(&normal, &normal).sqrt();
            length < SHARP * area && normal[0] < -0.3 * length
        };
        let interface = dual.patches.interface();
        let own: Vec<usize> = interface
            .iter()
            .zip(patches)
            .filter(|(_, patch)| is_trailing(*patch))
            .map(|(wall, _)| wall.vertex)
            .collect();
        let everyones =
            comm.all_gather(Vec::from_iter(own.iter().map(|&vertex| (part.global[vertex], part.points[vertex]))));
        let (first, all) = (everyones[..comm.rank()].iter().map(Vec::len).sum(), everyones.concat());
        let nearest = |vertex: usize| {
            let distance = |edge: usize| {
                let arm = [0, 1, 2].map(|k| (all[edge].1[k] - part.points[vertex][k]) * [ALONG_STREAM, 1.0, 1.0][k]);
                (dot(&arm, &arm).to_bits(), all[edge].0)
            };
            (0..all.len()).min_by_key(|&edge| distance(edge))
        };
        let nearest = interface.iter().filter_map(|wall| nearest(wall.vertex)).collect();
        Self { own, first, motions: vec![[[0.0; D]; 2]; all.len()], nearest }
    }

    /// Collective.
    pub fn follow(&mut self, comm: &Comm, [from, to]: Ends<D>) {
        self.motions.fill([[0.0; D]; 2]);
        for (motion, &vertex) in self.motions[self.first..].iter_mut().zip(&self.own) {
            *motion = [from[vertex], std::array::from_fn(|k| to[vertex][k] - from[vertex][k])];
        }
        comm.sum_each(self.motions.as_flattened_mut().as_flattened_mut());
    }

    /// The motion of a wall patch's frame: none without a trailing edge.
    pub fn of(&self, wall: usize) -> [[f64; 3]; 2] {
        let motion = self.nearest.get(wall).map_or([[0.0; D]; 2], |&edge| self.motions[edge]);
        motion.map(|term| std::array::from_fn(|k| term.get(k).copied().unwrap_or(0.0)))
    }
}
