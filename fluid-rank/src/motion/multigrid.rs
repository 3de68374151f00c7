//! A W-cycle over all ranks. Each smooths its own rows, with the other ranks' values as they last were.

use nalgebra::Vector3;

use super::coarsening::{Coarsening, Member};
use super::matrix::{Block, add_product, add_transposed_product};
use super::operator::Operator;
use crate::simd::InstructionSet;

/// Rigid groups are too stiff, so their correction is enlarged. Below 2 the cycle stays positive definite.
const OVERCORRECTION: f64 = 1.7;

/// Hides the number of rigid-body modes, which stable Rust cannot work out from the dimension.
pub(super) trait Multigrid<const D: usize> {
    fn operator(&mut self) -> &mut Operator<D>;
    /// Collective. An estimate of the motion that these forces cause.
    fn apply(&mut self, residual: &[[f64; D]]) -> &[[f64; D]];
}

/// Collective. `freedoms` project each vertex on the directions in which it is free.
pub(super) fn build<const D: usize>(
    operator: Operator<D>,
    points: &[Vector3<f64>],
    freedoms: &[Block<D>],
) -> Box<dyn Multigrid<D>> {
    let freedom = |node: usize| freedoms[node];
    if D == 2 {
        Box::new(Level::<D, 3>::new(operator, points, &freedom))
    } else {
        Box::new(Level::<D, 6>::new(operator, points, &freedom))
    }
}

/// A level with `N` unknowns a node, above levels with `R`: the translations, then the rotations.
struct Level<const N: usize, const R: usize> {
    set: InstructionSet,
    operator: Operator<N>,
    inverses: Vec<Block<N>>,
    /// Less the `pulls`.
    load: Vec<[f64; N]>,
    /// Each tie's force, as last found.
    pulls: Vec<[f64; N]>,
    /// With its halo.
    solution: Vec<[f64; N]>,
    /// Minus the upper triangle times the solution after a backward sweep; the residual after a forward one.
    work: Vec<[f64; N]>,
    members: Vec<Member<N, R>>,
    coarse: Option<Box<Level<R, R>>>,
}

impl<const N: usize, const R: usize> Multigrid<N> for Level<N, R> {
    fn operator(&mut self) -> &mut Operator<N> {
        &mut self.operator
    }

    fn apply(&mut self, residual: &[[f64; N]]) -> &[[f64; N]] {
        self.load.copy_from_slice(residual);
        self.solve(1);
        &self.solution[..residual.len()]
    }
}

impl<const N: usize, const R: usize> Level<N, R> {
    fn new(mut operator: Operator<N>, points: &[Vector3<f64>], freedom: &dyn Fn(usize) -> Block<N>) -> Self {
        let (members, coarse) = match Coarsening::<N, R>::new(&mut operator, points, freedom) {
            Some(Coarsening { members, operator, centres }) => {
                (members, Some(Box::new(Level::new(operator, &centres, &|_| Block::identity()))))
            }
            None => (Vec::new(), None),
        };
        Self {
            set: InstructionSet::chosen(),
            inverses: operator.steady_the_border(),
            load: vec![[0.0; N]; operator.owned.rows()],
            pulls: vec![[0.0; N]; operator.ties.len()],
            solution: vec![[0.0; N]; operator.halo.local()],
            work: vec![[0.0; N]; operator.owned.rows()],
            operator,
            members,
            coarse,
        }
    }

    /// From `load`, starting at zero.
    fn solve(&mut self, cycles: usize) {
        self.work.fill([0.0; N]);
        self.pulls.fill([0.0; N]);
        for cycle in 0..cycles {
            if cycle > 0 {
                self.pull(false);
            }
            // Forward Gauss-Seidel leaves the residual U (x_old − x_new).
            self.set.compile(
                #[inline(always)]
                || {
                    for row in 0..self.work.len() {
                        let old = self.work[row];
                        self.work[row] = negated(old);
                        self.relax::<false>(row, old);
                    }
                },
            );
            self.pull(true);
            self.correct();
            self.work.fill([0.0; N]);
            self.set.compile(
                #[inline(always)]
                || {
                    for row in (0..self.work.len()).rev() {
                        self.relax::<true>(row, self.work[row]);
                    }
                },
            );
        }
    }

    fn correct(&mut self) {
        let Some(coarse) = &mut self.coarse else { return };
        coarse.load.fill([0.0; R]);
        for Member { node, group, follow } in &self.members {
            add_transposed_product(&mut coarse.load[*group as usize], follow, &self.work[*node as usize]);
        }
        if coarse.operator.halo.comm().size() < self.operator.halo.comm().size() {
            self.operator.halo.comm().sum_each(coarse.load.as_flattened_mut());
        }
        coarse.solve(2);
        coarse.solution.as_flattened_mut().iter_mut().for_each(|value| *value *= OVERCORRECTION);
        for Member { node, group, follow } in &self.members {
            add_product(&mut self.solution[*node as usize], follow, &coarse.solution[*group as usize]);
        }
        self.pull(false);
    }

    /// Brings the ties' forces up to date, in the load and perhaps in the residual.
    fn pull(&mut self, has_residual: bool) {
        if self.operator.halo.comm().size() == 1 {
            return;
        }
        self.operator.halo.update(&mut self.solution);
        for (&(row, column, ref block), pull) in self.operator.ties.iter().zip(&mut self.pulls) {
            let old = std::mem::replace(pull, [0.0; N]);
            add_product(pull, block, &self.solution[column as usize]);
            for unknown in 0..N {
                self.load[row as usize][unknown] += old[unknown] - pull[unknown];
                self.work[row as usize][unknown] += f64::from(has_residual) * (old[unknown] - pull[unknown]);
            }
        }
    }

    /// Solves one row, given minus its upper part, and takes the result out of the earlier rows' `work`.
    #[inline(always)]
    fn relax<const BACKWARD: bool>(&mut self, row: usize, upper: [f64; N]) {
        let (matrix, x, work) = (&self.operator.owned, &mut self.solution[..], &mut self.work[..]);
        let mut excess = [0.0; N];
        for unknown in 0..N {
            excess[unknown] = -self.load[row][unknown] - upper[unknown];
        }
        // Memory is prefetched only if it is read in one direction.
        let mut entries = matrix.lower(row);
        while let Some((column, block)) = if BACKWARD { entries.next_back() } else { entries.next() } {
            let mut force = [0.0; N];
            add_product(&mut force, block, &x[column]);
            for unknown in 0..N {
                excess[unknown] += force[unknown];
            }
        }
        let mut opposite = [0.0; N];
        add_product(&mut opposite, &self.inverses[row], &excess);
        x[row] = negated(opposite);
        for (column, block) in matrix.lower(row) {
            add_transposed_product(&mut work[column], block, &opposite);
        }
    }
}

#[inline(always)]
fn negated<const N: usize>(mut vector: [f64; N]) -> [f64; N] {
    vector.iter_mut().for_each(|value| *value = -*value);
    vector
}
