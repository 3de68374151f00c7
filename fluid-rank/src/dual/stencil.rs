//! Nodal gradients by least squares, weighted by inverse squared distance.
//!
//! They are taken in the reference shape, so the weights never change. MUSCL needs only a gradient times an edge,
//! which is the same to second order in any smoothly mapped coordinates.

use aerolace_common::partition::Graph;
use nalgebra::{Matrix3, Vector3};

use crate::part::Part;
use crate::simd::Index;

/// ∇W_i = Σ weights_j (W_j − W_i), in compressed rows over the owned vertices.
pub(crate) struct Stencil<const D: usize> {
    pub rows: Vec<usize>,
    pub neighbours: Index,
    /// Rounded, since they are the largest array that a stage reads. They multiply differences, so a constant still has
    /// no gradient.
    pub weights: Vec<[f32; D]>,
}

impl<const D: usize> Stencil<D> {
    pub fn new(part: &Part, graph: &Graph) -> Self {
        let entries = (0..part.owned).map(|vertex| graph.neighbours(vertex).len()).sum();
        let (mut rows, mut neighbours, mut weights) =
            (vec![0], Vec::with_capacity(entries), Vec::with_capacity(entries));
        for vertex in 0..part.owned {
            let span = |&other: &u32| Vector3::from(part.points[other as usize]) - Vector3::from(part.points[vertex]);
            let spans = graph.neighbours(vertex).iter().map(span);
            let mut moments: Matrix3<f64> =
                spans.clone().map(|span| span * span.transpose() / span.norm_squared()).sum();
            if D == 2 {
                moments[(2, 2)] = 1.0;
            }
            // Edges that span no volume leave the vertex first order.
            let inverse = moments.try_inverse().unwrap_or_default();
            for weight in spans.map(|span| inverse * span / span.norm_squared()) {
                weights.push(std::array::from_fn(|k| weight[k] as f32));
            }
            neighbours.extend(graph.neighbours(vertex));
            rows.push(neighbours.len());
        }
        Self { rows, neighbours: Index::new(neighbours), weights }
    }
}
