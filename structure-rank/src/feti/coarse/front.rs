//! Where two halves of a range of ranks meet.
//!
//! With I the unknowns that end here and B those that go on, x_I = A⁻¹b_I − W x_B, where W = A⁻¹A_IB. The range's
//! first rank leads. The others are idle by now, so it deals the rows of [A⁻¹, −W] among a team of them.

use std::ops::Range;

use aerolace_common::comm::{Comm, Exchange};
use nalgebra::{DMatrix, DMatrixView};
use serde::{Deserialize, Serialize};

use super::{Unknown, middle, places};
use crate::linear::{Failure, add, dot, inverse};

/// Fewer entries than this are not worth a message.
const ENTRIES_A_HELPER: usize = 20_000;
const LARGEST_TEAM: usize = 32;
/// An inverse's diagonal entry this far above the reciprocal of the matrix's is round-off.
const SINGULAR: f64 = 1e14;

/// The Schur complement that some ranks leave on the unknowns that they share with others.
#[derive(Serialize, Deserialize)]
pub(super) struct Remainder {
    pub unknowns: Vec<Unknown>,
    pub matrix: Vec<f64>,
}

/// One team member's rows.
#[derive(Default, Serialize, Deserialize)]
struct Share {
    /// The sizes of I and B.
    sizes: [usize; 2],
    rows: usize,
    values: Vec<f64>,
}

/// A pattern of messages, and its reverse.
struct TwoWay {
    forth: Exchange,
    back: Exchange,
}

impl TwoWay {
    fn new(comm: &Comm, sends: Vec<(usize, usize)>, receives: Vec<(usize, usize)>) -> Self {
        let forth = Exchange::new(comm, sends, receives);
        Self { back: forth.reversed(), forth }
    }
}

pub(super) struct Front {
    /// From both halves' leaders to this front's.
    join: TwoWay,
    /// From the leader to its team: to each its own rows, or to each the same.
    pieces: TwoWay,
    copies: TwoWay,
    share: Share,
    piece: Vec<f64>,
    copy: Vec<f64>,
    /// Only the leader has these: where the joined values go in `vector`, which holds I and then B.
    places: Vec<usize>,
    joined: Vec<f64>,
    vector: Vec<f64>,
    team_copies: Vec<f64>,
}

impl Front {
    /// Collective over `comm`: each rank names its own range. The leader's `remainder` becomes that of the range.
    pub fn new(comm: &Comm, ranks: Range<usize>, remainder: &mut Option<Remainder>) -> Result<Option<Self>, Failure> {
        let (leader, is_joining) = (ranks.start, ranks.len() > 1);
        let own = remainder.take_if(|_| is_joining);
        debug_assert!(own.is_none() || [leader, middle(&ranks)].contains(&comm.rank()));
        let sent = Vec::from_iter(own.as_ref().map(|own| (leader, own.unknowns.len())));
        let halves = comm.deliver(own.map(|own| (leader, own)));
        let received = halves.iter().map(|(rank, half)| (*rank, half.unknowns.len())).collect();

        let eliminated = (!halves.is_empty()).then(|| eliminate(&halves, &ranks));
        if comm.any(matches!(eliminated, Some(None))) {
            return Err(Failure::Singular(None));
        }
        let (mut places, mut shares) = (Vec::new(), Vec::new());
        if let Some(eliminated) = eliminated.flatten() {
            (places, shares, *remainder) = (eliminated.0, eliminated.1, Some(eliminated.2));
        }
        let team: Vec<(usize, usize)> = (leader..).zip(shares.iter().map(|share| share.rows)).collect();
        let share = comm.deliver((leader..).zip(shares)).pop().map(|(_, share)| share);
        if share.is_none() && sent.is_empty() {
            return Ok(None);
        }
        let from_leader = Vec::from_iter(share.as_ref().map(|share| (leader, share.rows)));
        let one_each = |legs: &[(usize, usize)]| legs.iter().map(|&(rank, _)| (rank, 1)).collect();
        let share = share.unwrap_or_default();
        let size = share.sizes[0] + share.sizes[1];
        Ok(Some(Self {
            join: TwoWay::new(comm, sent, received),
            copies: TwoWay::new(comm, one_each(&team), one_each(&from_leader)),
            piece: vec![0.0; share.rows],
            copy: vec![0.0; size],
            joined: vec![0.0; places.len()],
            vector: vec![0.0; if team.is_empty() { 0 } else { size }],
            team_copies: vec![0.0; team.len() * size],
            pieces: TwoWay::new(comm, team, from_leader),
            places,
            share,
        }))
    }

    /// Takes the load that a half leaves, and gives the leader the load that the range leaves.
    pub fn condense(&mut self, carried: &mut Vec<f64>) {
        let [ended, kept] = self.share.sizes;
        self.join.forth.run(1, carried, &mut self.joined);
        self.vector.fill(0.0);
        self.places.iter().zip(&self.joined).for_each(|(&place, load)| self.vector[place] += load);
        self.pieces.forth.run(1, &self.vector, &mut self.piece);
        self.copy.fill(0.0);
        for (row, &load) in self.share.rows().zip(&self.piece) {
            add(&mut self.copy, load, &row[ended..]);
        }
        self.copies.back.run(kept, &self.copy, &mut self.team_copies);
        carried.clear();
        carried.extend(self.vector.iter().skip(ended));
        for member in 0..self.copies.back.items_received() {
            add(carried, 1.0, &self.team_copies[member * kept..]);
        }
    }

    /// The reverse, for the motion.
    pub fn expand(&mut self, carried: &mut Vec<f64>) {
        self.vector.iter_mut().skip(self.share.sizes[0]).zip(&*carried).for_each(|(own, motion)| *own = *motion);
        self.team_copies.iter_mut().zip(self.vector.iter().cycle()).for_each(|(copy, value)| *copy = *value);
        self.copies.forth.run(self.copy.len(), &self.team_copies, &mut self.copy);
        self.piece.iter_mut().zip(self.share.rows()).for_each(|(motion, row)| *motion = dot(row, &self.copy));
        self.pieces.back.run(1, &self.piece, &mut self.vector);
        self.joined.iter_mut().zip(&self.places).for_each(|(motion, &place)| *motion = self.vector[place]);
        carried.resize(self.join.back.items_received(), 0.0);
        self.join.back.run(1, &self.joined, carried);
    }

    #[cfg(test)]
    pub fn entries(&self) -> usize {
        self.share.values.len()
    }
}

impl Share {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks((self.sizes[0] + self.sizes[1]).max(1))
    }
}

/// The place of each of the halves' unknowns, the team's shares, and what is left. `None` if A is singular.
fn eliminate(halves: &[(usize, Remainder)], ranks: &Range<usize>) -> Option<(Vec<usize>, Vec<Share>, Remainder)> {
    let joined = || halves.iter().flat_map(|(_, half)| &half.unknowns);
    let mut unknowns: Vec<Unknown> = joined().copied().collect();
    unknowns.sort_by_key(|unknown| (!unknown.is_within(ranks), unknown.number));
    unknowns.dedup_by_key(|unknown| unknown.number);
    let (size, ended) = (unknowns.len(), unknowns.partition_point(|unknown| unknown.is_within(ranks)));
    let (kept, place_of) = (size - ended, places(&unknowns));
    let mut matrix = DMatrix::zeros(size, size);
    for (_, half) in halves {
        let own: Vec<usize> = half.unknowns.iter().map(|unknown| place_of[&unknown.number]).collect();
        let values = DMatrixView::from_slice(&half.matrix, own.len(), own.len());
        for (j, &column) in own.iter().enumerate() {
            own.iter().enumerate().for_each(|(i, &row)| matrix[(row, column)] += values[(i, j)]);
        }
    }

    let inverse = inverse(&matrix.view((0, 0), (ended, ended)).into_owned())?;
    if !(0..ended).all(|own| inverse[(own, own)] * matrix[(own, own)] < SINGULAR) {
        return None;
    }
    let followers = -(matrix.view((ended, 0), (kept, ended)) * &inverse);
    let left = matrix.view((ended, ended), (kept, kept)) + &followers * matrix.view((0, ended), (ended, kept));

    let team = (ended * size / ENTRIES_A_HELPER).clamp(1, ranks.len().min(LARGEST_TEAM));
    let share = |member: usize| {
        let rows = member * ended / team..(member + 1) * ended / team;
        let row =
            |row: usize| [&inverse.as_slice()[row * ended..][..ended], &followers.as_slice()[row * kept..][..kept]];
        Share { sizes: [ended, kept], rows: rows.len(), values: rows.flat_map(row).flatten().copied().collect() }
    };
    let remainder = Remainder { unknowns: unknowns.split_off(ended), matrix: left.data.into() };
    Some((joined().map(|unknown| place_of[&unknown.number]).collect(), (0..team).map(share).collect(), remainder))
}
