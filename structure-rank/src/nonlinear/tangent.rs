//! The factorised tangent, which is kept for as long as it is a good preconditioner.

use aerolace_common::Result;
use aerolace_common::checkpoint::Archive;

use super::Nonlinear;
use super::elastic::Elastic;
use super::pose::Shape;
use crate::checkpoint::Numbers;
use crate::feti::Feti;
use crate::prepare::Part;
use crate::system::{Blend, System};

/// Iterations that even a new tangent takes, and how many beyond those cost about as much as making one.
const USUAL_ITERATIONS: usize = 3;
const PRICE: usize = 30;

#[derive(Default)]
pub(crate) struct Tangent {
    factors: Option<Factors>,
    /// FETI-DP iterations so far.
    pub iterations: usize,
}

struct Factors {
    /// What it was made from, so that a checkpoint can make it again.
    shape: Shape,
    blend: Blend,
    feti: Feti,
    diagonal: Vec<f64>,
    /// The iterations that a newer one might have saved.
    waste: usize,
}

impl Tangent {
    pub fn discard(&mut self) {
        self.factors = None;
    }

    pub(super) fn suits(&self, blend: Blend) -> bool {
        self.factors.as_ref().is_some_and(|factors| factors.blend == blend && factors.waste < PRICE)
    }

    /// Returns whether it is positive definite. If not, the stiffness that the stress gives is left out.
    pub(super) fn renew(
        &mut self,
        elastic: &Elastic,
        system: &System,
        part: &Part,
        shape: Shape,
        blend: Blend,
    ) -> Result<bool> {
        self.discard();
        let poses = shape.poses(part);
        let attempt = |geometric: f64| {
            let matrix = elastic.tangent(system, part, &poses, blend, geometric);
            let diagonal = matrix.diagonal();
            system.decompose(matrix, blend).map(|feti| (feti, diagonal, geometric == 1.0))
        };
        let (feti, diagonal, is_definite) = attempt(1.0).or_else(|_| attempt(0.0))?;
        self.factors = Some(Factors { shape, blend, feti, diagonal, waste: 0 });
        Ok(is_definite)
    }

    fn factors(&mut self) -> &mut Factors {
        self.factors.as_mut().expect("a tangent is made before it is used")
    }

    pub(super) fn diagonal(&mut self) -> &[f64] {
        &self.factors().diagonal
    }

    pub(super) fn solve(&mut self, force: &[f64], tolerance: f64) -> Result<Vec<f64>> {
        let mut motion = force.to_vec();
        self.iterations += self.factors().feti.solve(&mut motion, tolerance)?;
        Ok(motion)
    }

    /// Notes how many iterations a linear solve took with it.
    pub(super) fn charge(&mut self, iterations: usize) {
        self.factors().waste += iterations.saturating_sub(USUAL_ITERATIONS);
    }
}

impl Nonlinear {
    /// Collective. Saves or restores what the next steps' round-off depends on.
    pub fn persist(&mut self, archive: &mut Archive, system: &System, part: &Part, numbers: &Numbers) -> Result<()> {
        archive.rows("structure.pace", &numbers.unknowns, 1, &mut self.pace);
        let tangent = &mut self.newton.tangent;
        if archive.count("structure.tangent", tangent.factors.is_some().into()) == 0 {
            tangent.discard();
            return Ok(());
        }
        let (mut shape, mut blend) = match &tangent.factors {
            Some(factors) => (factors.shape.clone(), factors.blend),
            None => (Shape::at_rest(system.size(), part.model.nodes.len()), Blend::STATIC),
        };
        archive.rows("structure.tangent.displacement", &numbers.unknowns, 1, &mut shape.displacement);
        archive.rows("structure.tangent.attitudes", &numbers.nodes, 4, shape.attitudes.as_flattened_mut());
        archive.numbers("structure.tangent.matrix", [&mut blend.stiffness, &mut blend.mass, &mut blend.dampers]);
        if archive.is_restoring() {
            tangent.renew(&self.elastic, system, part, shape, blend)?;
        }
        let factors = tangent.factors();
        factors.waste = archive.count("structure.tangent.waste", factors.waste);
        if let Some(copies) = &numbers.copies {
            factors.feti.persist(archive, copies);
        }
        Ok(())
    }
}
