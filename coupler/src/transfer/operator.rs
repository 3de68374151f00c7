//! H, spread over the ranks: applying it, and its transpose.

use std::collections::BTreeMap;

use aerolace_common::Point;
use aerolace_common::comm::{Comm, Exchange};
use tracing::info_span;

use super::nearby::Row;
use super::sparse::{Entries, Sparse};
use crate::Nodal;

/// A structure rank holds the part of each row that involves its nodes; the point's owner adds the parts up.
pub(super) struct Operator {
    /// Three rows for each part held here, and six columns for each node.
    matrix: Sparse,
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
        let mut parts: BTreeMap<usize, (Vec<usize>, Vec<Entries>)> = BTreeMap::new();
        for (point, row) in rows.into_iter().enumerate() {
            for ((rank, node), block) in row {
                let (points, rows) = parts.entry(rank).or_default();
                if points.last() != Some(&point) {
                    points.push(point);
                    rows.resize(3 * points.len(), Vec::new());
                }
                for (k, row) in rows[3 * (points.len() - 1)..].iter_mut().enumerate() {
                    row.extend((0..6).map(|j| (6 * node + j, block[(k, j)])).filter(|&(_, value)| value != 0.0));
                }
            }
        }
        let receives = parts.iter().map(|(&rank, (points, _))| (rank, points.len())).collect();
        let points: Vec<usize> = parts.values().flat_map(|(points, _)| points).copied().collect();
        let held = world.deliver(parts.into_iter().map(|(rank, (_, rows))| (rank, rows)));
        let sends = held.iter().map(|(rank, rows)| (*rank, rows.len() / 3)).collect();

        let matrix = Sparse::new(held.into_iter().flat_map(|(_, rows)| rows), size);
        let to_fluid = Exchange::new(world, sends, receives);
        Self {
            structure_buffer: vec![0.0; 2 * matrix.rows()],
            fluid_buffer: vec![0.0; 6 * points.len()],
            to_structure: to_fluid.reversed(),
            to_fluid,
            matrix,
            points,
        }
    }

    /// H times one or two nodal fields, in one message.
    pub fn apply<const N: usize>(&mut self, nodal: [&[Nodal]; N], mut at_points: [&mut [Point]; N]) {
        info_span!("transfer").in_scope(|| {
            self.matrix.multiply(nodal.map(<[Nodal]>::as_flattened), self.structure_buffer.as_chunks_mut::<N>().0);
        });
        info_span!("wait").in_scope(|| self.to_fluid.run(3 * N, &self.structure_buffer, &mut self.fluid_buffer));
        let _span = info_span!("transfer").entered();
        for (n, field) in at_points.iter_mut().enumerate() {
            field.fill([0.0; 3]);
            for (&point, part) in self.points.iter().zip(self.fluid_buffer.chunks_exact(3 * N)) {
                (0..3).for_each(|k| field[point][k] += part[N * k + n]);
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
        let nodal = nodal.as_flattened_mut();
        nodal.fill(0.0);
        self.matrix.add_transposed(&self.structure_buffer, nodal);
    }
}
