//! The median dual of one rank's part, stored by face, so that any mix of cell shapes gives the same solver.
//!
//! Faces are numbered in batches: edges between owned vertices, far-field patches, edges cut by the partition,
//! then wall patches. A far-field patch is an edge to one ghost vertex that holds the free stream.

mod boundary;
mod integration;
mod metrics;
mod stencil;

use std::ops::Range;

use aerolace_common::partition::Graph;
use aerolace_common::{Origin, Result};

pub(crate) use boundary::Patches;
pub(crate) use metrics::{FaceBatch, Metrics, TimeWeights, face_at};
pub(crate) use stencil::Stencil;

use crate::part::{Part, edge_graph};
use crate::settings::BoundaryKind;
use crate::simd::{BATCH, Batched, Index};

/// Marks a cell's edge, or a boundary face's corner, that this rank has no use for.
const NO_FACE: u32 = u32::MAX;

pub(crate) struct Dual<const D: usize> {
    pub owned: usize,
    /// The number of the ghost vertex, which follows the halo.
    pub ghost: usize,
    /// Both ends of each edge in turn. Batches are padded with edges from the ghost to itself.
    pub ends: Index,
    /// From each edge's first end to its second, in the reference shape. Zero towards the ghost.
    pub spans: Vec<[Batched; D]>,
    /// The batches that need no halo, and those that do.
    pub uncut: Range<usize>,
    pub cut: Range<usize>,
    pub patches: Patches<D>,
    pub stencil: Stencil<D>,
    /// The face of each cell's edges, cell after cell.
    cell_faces: Vec<u32>,
}

impl<const D: usize> Dual<D> {
    /// `kinds` follows `part.boundaries`. Mistakes in them are reported at `origin`.
    pub fn new(part: &Part, kinds: &[BoundaryKind], origin: &Origin) -> Result<Self> {
        let graph = edge_graph(part.points.len(), &part.cells);
        let (owned, ghost) = (part.owned as u32, part.points.len() as u32);
        let mut patches = Patches::new(part, kinds, origin)?;

        let pad = |edges: &mut Vec<[u32; 2]>| edges.resize(edges.len().next_multiple_of(BATCH), [ghost; 2]);
        let mut edges: Vec<[u32; 2]> = edges_from_owned(&graph, owned).filter(|&[_, to]| to < owned).collect();
        let first_far_field = edges.len();
        edges.extend(patches.far_field.iter().map(|&vertex| [vertex, ghost]));
        pad(&mut edges);
        let first_cut = edges.len();
        edges.extend(edges_from_owned(&graph, owned).filter(|&[_, to]| to >= owned));
        pad(&mut edges);
        patches.number_faces(first_far_field, edges.len());

        let rows_of = |range: Range<usize>| -> Vec<usize> {
            (0..=owned)
                .map(|vertex| range.start + edges[range.clone()].partition_point(|edge| edge[0] < vertex))
                .collect()
        };
        let (uncut_rows, cut_rows) = (rows_of(0..first_far_field), rows_of(first_cut..edges.len()));
        let face_of = |a: u32, b: u32| {
            let edge = [a.min(b), a.max(b)];
            if edge[0] >= owned {
                return NO_FACE;
            }
            let start = if edge[1] < owned { &uncut_rows } else { &cut_rows }[edge[0] as usize];
            (start + edges[start..].iter().position(|other| *other == edge).expect("the graph has every edge")) as u32
        };
        let cell_faces =
            part.cells.iter().flat_map(|(shape, cell)| shape.edges().iter().map(|&[a, b]| face_of(cell[a], cell[b])));

        let span = |[from, to]: [u32; 2], k: usize| {
            part.points.get(to as usize).map_or(0.0, |to| to[k] - part.points[from as usize][k])
        };
        let spans = |batch: &[[u32; 2]]| std::array::from_fn(|k| std::array::from_fn(|lane| span(batch[lane], k)));
        Ok(Self {
            owned: part.owned,
            ghost: ghost as usize,
            cell_faces: cell_faces.collect(),
            spans: edges.chunks(BATCH).map(spans).collect(),
            uncut: 0..first_cut / BATCH,
            cut: first_cut / BATCH..edges.len() / BATCH,
            ends: Index::new(edges.into_flattened()),
            patches,
            stencil: Stencil::new(part, &graph),
        })
    }

    pub fn face_batches(&self) -> usize {
        self.cut.end + self.patches.walls.len().div_ceil(BATCH)
    }

    /// Each edge's face, with the vertices behind and ahead of it.
    pub fn edges(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        let edges = self.ends.chunks_exact(2).map(|ends| [ends[0] as usize, ends[1] as usize]);
        edges.enumerate().filter(|(_, [behind, _])| *behind != self.ghost)
    }

    /// The edges, then the walls, with the ghost ahead of them.
    pub fn faces(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.edges().chain(self.patches.walls.iter().map(|wall| (wall.face, [wall.vertex, self.ghost])))
    }
}

fn edges_from_owned(graph: &Graph, owned: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..owned).flat_map(|from| {
        graph.neighbours(from as usize).iter().filter(move |&&to| to > from).map(move |&to| [from, to])
    })
}
