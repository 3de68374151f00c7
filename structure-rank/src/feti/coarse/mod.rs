//! The coarse problem, solved exactly by nested dissection over the ranks.
//!
//! Each rank eliminates the primal unknowns that only it has. Then the ranks join in a binary tree, whose every
//! [`Front`] eliminates those that only its ranks have. Consecutive ranks hold neighbouring subdomains, so the fronts
//! stay small, and no rank ever holds the whole matrix or the whole vector.

mod front;

use std::collections::BTreeMap;
use std::ops::Range;

use aerolace_common::comm::Comm;
use serde::{Deserialize, Serialize};

use super::subdomain::CoarseEntry;
use super::{Boundary, Layout};
use crate::linear::{Assembly, Cholesky, Failure};
use front::{Front, Remainder};

/// Added to a diagonal entry that is only round-off, as a share of that of the fine problem.
const SMALLEST_DIAGONAL: f64 = 1e-8;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Unknown {
    number: usize,
    /// The first and the last rank that has it.
    holders: [usize; 2],
    /// The assembled diagonal entry of one of its members.
    stiffness: f64,
}

impl Unknown {
    fn is_within(&self, ranks: &Range<usize>) -> bool {
        self.holders.iter().all(|rank| ranks.contains(rank))
    }
}

/// This rank's primal unknowns, those that it shares coming last, and its boundaries renumbered to match.
pub(super) fn own_unknowns(rank: usize, layout: &Layout, diagonal: &[f64]) -> (Vec<Unknown>, Vec<Boundary>) {
    let mut by_number = BTreeMap::new();
    for Boundary { range, primals } in &layout.boundaries {
        for primal in primals {
            let member = range.start + primal.members[0];
            let shares = |(_, shared): &&(usize, Vec<u32>)| shared.binary_search(&layout.interface[member]).is_ok();
            let others = layout.neighbours.iter().filter(shares);
            let holders = others.fold([rank; 2], |[first, last], &(other, _)| [first.min(other), last.max(other)]);
            by_number.insert(primal.number, Unknown { number: primal.number, holders, stiffness: diagonal[member] });
        }
    }
    let mut unknowns: Vec<Unknown> = by_number.into_values().collect();
    unknowns.sort_by_key(|unknown| unknown.holders != [rank; 2]);
    let places = places(&unknowns);
    let mut boundaries = layout.boundaries.clone();
    let primals = boundaries.iter_mut().flat_map(|boundary| &mut boundary.primals);
    primals.for_each(|primal| primal.number = places[&primal.number]);
    (unknowns, boundaries)
}

fn places(unknowns: &[Unknown]) -> BTreeMap<usize, usize> {
    unknowns.iter().enumerate().map(|(place, unknown)| (unknown.number, place)).collect()
}

pub(super) struct Coarse {
    own: Cholesky,
    /// Where the shared unknowns start.
    unshared: usize,
    /// Those in which this rank has a part, from its own pair of ranks up.
    fronts: Vec<Front>,
    /// What passes from one front to the next.
    carried: Vec<f64>,
}

impl Coarse {
    /// Takes this rank's share of the matrix, numbered as its `unknowns` are. All ranks fail together.
    pub fn new(comm: &Comm, unknowns: &[Unknown], entries: Vec<CoarseEntry>) -> Result<Self, Failure> {
        let mut matrix = Assembly::new(unknowns.len());
        entries.into_iter().for_each(|(row, column, value)| matrix.add(row, column, value));
        let matrix = matrix.finish();
        let unshared = unknowns.partition_point(|unknown| unknown.holders == [comm.rank(); 2]);
        let size = |(own, unknown): (f64, &Unknown)| own.max(SMALLEST_DIAGONAL * unknown.stiffness);
        let sizes: Vec<f64> = matrix.diagonal().into_iter().zip(unknowns).skip(unshared).map(size).collect();
        let blocks = Vec::from_iter((!sizes.is_empty()).then_some(0..sizes.len()));
        let own = Cholesky::partial(&matrix, &blocks, &sizes).ok();
        let failed = comm.any(own.is_none());
        let (own, mut complement) = own.filter(|_| !failed).ok_or(Failure::Singular(None))?;

        let matrix = complement.pop().map_or(Vec::new(), |matrix| matrix.data.into());
        let mut remainder = Some(Remainder { unknowns: unknowns[unshared..].to_vec(), matrix });
        let mut fronts = Vec::new();
        for depth in (0..comm.size().next_power_of_two().ilog2()).rev() {
            fronts.extend(Front::new(comm, branch(comm, depth), &mut remainder)?);
        }
        Ok(Self { own, unshared, fronts, carried: Vec::new() })
    }

    /// Replaces this rank's share of the load by the motion of its unknowns.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.own.condense(vector);
        self.carried.clear();
        self.carried.extend_from_slice(&vector[self.unshared..]);
        self.fronts.iter_mut().for_each(|front| front.condense(&mut self.carried));
        self.fronts.iter_mut().rev().for_each(|front| front.expand(&mut self.carried));
        vector[self.unshared..].copy_from_slice(&self.carried);
        self.own.expand(vector);
    }
}

/// The ranks that are still with this one after so many halvings, made as METIS makes them.
fn branch(comm: &Comm, depth: u32) -> Range<usize> {
    (0..depth).fold(0..comm.size(), |ranks, _| {
        let middle = middle(&ranks);
        if comm.rank() < middle { ranks.start..middle } else { middle..ranks.end }
    })
}

fn middle(ranks: &Range<usize>) -> usize {
    ranks.start + ranks.len() / 2
}

#[cfg(test)]
mod tests;
