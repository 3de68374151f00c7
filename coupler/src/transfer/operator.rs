//! H, spread over the ranks: applying it, and its transpose.

use std::collections::BTreeMap;

use aerolace_common::Point;
use aerolace_common::comm::{Comm, Exchange};
use tracing::info_span;

use super::nearby::Row;
use super::part::Part;
use crate::Nodal;

/// A structure rank holds the part of each row that involves its nodes; the point's owner adds the parts up.
pub(super) struct Operator {
    parts: Vec<Part>,
    /// The point of each part that comes to this rank.
    points: Vec<usize>,
    to_fluid: Exchange,
    to_structure: Exchange,
    structure_buffer: Vec<f64>,
    fluid_buffer: Vec<f64>,
}

impl Operator {
    /// Collective. There is a row for each point that this rank owns. `size` is that of the interface.
    pub fn new(world: &Comm, rows: impl IntoIterator<Item = Row>, size: f64) -> Self {
        let mut parts: BTreeMap<usize, (Vec<usize>, Vec<Part>)> = BTreeMap::new();
        for (point, row) in rows.into_iter().enumerate() {
            let mut by_rank: BTreeMap<usize, Vec<_>> = BTreeMap::new();
            row.into_iter().for_each(|((rank, node), block)| by_rank.entry(rank).or_default().push((node, block)));
            for (rank, blocks) in by_rank {
                let (points, rows) = parts.entry(rank).or_default();
                points.push(point);
                rows.push(Part::new(&blocks, size));
            }
        }
        let receives = parts.iter().map(|(&rank, (points, _))| (rank, points.len())).collect();
        let points: Vec<usize> = parts.values().flat_map(|(points, _)| points).copied().collect();
        let held = world.deliver(parts.into_iter().map(|(rank, (_, rows))| (rank, rows)));
        let sends = held.iter().map(|(rank, rows)| (*rank, rows.len())).collect();

        let parts: Vec<Part> = held.into_iter().flat_map(|(_, rows)| rows).collect();
        let to_fluid = Exchange::new(world, sends, receives);
        Self {
            structure_buffer: vec![0.0; 6 * parts.len()],
            fluid_buffer: vec![0.0; 6 * points.len()],
            to_structure: to_fluid.reversed(),
            to_fluid,
            parts,
            points,
        }
    }

    /// H times one or two nodal fields, in one message.
    pub fn apply<const N: usize>(&mut self, nodal: [&[Nodal]; N], mut at_points: [&mut [Point]; N]) {
        info_span!("transfer").in_scope(|| {
            for (part, sums) in self.parts.iter().zip(self.structure_buffer.chunks_exact_mut(3 * N)) {
                sums.copy_from_slice(part.motions(nodal).as_flattened());
            }
        });
        info_span!("wait").in_scope(|| self.to_fluid.run(3 * N, &self.structure_buffer, &mut self.fluid_buffer));
        let _span = info_span!("transfer").entered();
        for (n, field) in at_points.iter_mut().enumerate() {
            field.fill([0.0; 3]);
            for (&point, part) in self.points.iter().zip(self.fluid_buffer.chunks_exact(3 * N)) {
                (0..3).for_each(|k| field[point][k] += part[3 * n + k]);
            }
        }
    }

    pub fn apply_transpose(&mut self, at_points: &[Point], nodal: &mut [Nodal]) {
        info_span!("transfer").in_scope(|| {
            let parts = self.fluid_buffer.as_chunks_mut::<3>().0;
            parts.iter_mut().zip(&self.points).for_each(|(part, &point)| *part = at_points[point]);
        });
        info_span!("wait").in_scope(|| self.to_structure.run(3, &self.fluid_buffer, &mut self.structure_buffer));
        let _span = info_span!("transfer").entered();
        nodal.fill([0.0; 6]);
        let forces = self.structure_buffer.as_chunks::<3>().0;
        self.parts.iter().zip(forces).for_each(|(part, &force)| part.add_load(force, nodal));
    }
}
