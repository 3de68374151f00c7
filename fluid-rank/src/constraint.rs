//! What the boundaries allow each vertex.

/// A vertex on symmetry planes. Its velocity and its displacement both stay in them.
#[derive(Clone, Copy, Debug)]
pub struct Sliding<const D: usize> {
    pub vertex: u32,
    /// I − Σ n nᵀ over the planes' orthonormalised normals.
    pub projector: [[f64; D]; D],
}

impl<const D: usize> Sliding<D> {
    #[inline(always)]
    pub fn project(&self, vector: [f64; D]) -> [f64; D] {
        let mut projected = [0.0; D];
        for row in 0..D {
            for column in 0..D {
                projected[row] += self.projector[row][column] * vector[column];
            }
        }
        projected
    }
}

/// Lists of owned vertices, each in increasing order. A vertex in none of them is free.
#[derive(Clone, Debug, Default)]
pub struct Constraints<const D: usize> {
    /// On the interface: these follow the structure.
    pub driven: Vec<u32>,
    /// On a fixed wall or the far field, and not driven.
    pub fixed: Vec<u32>,
    /// On a symmetry plane. They may also be driven or fixed.
    pub sliding: Vec<Sliding<D>>,
}
