//! A W-cycle on one rank's stiffness. Each coarser node is a group of nodes that moves as a rigid body.

use nalgebra::{SMatrix, Vector3};

use super::aggregation::aggregate;
use super::matrix::{Block, Matrix, add_product, add_transposed_product, inverse_where_independent};

/// Rigid groups are too stiff, so their correction is enlarged. Below 2 the cycle stays positive definite.
const OVERCORRECTION: f64 = 1.7;

/// Hides the number of rigid-body modes, which stable Rust cannot work out from the dimension.
pub(super) trait Preconditioner<const D: usize> {
    /// `matrix` must be the one that it was built from.
    fn apply(&mut self, matrix: &Matrix<D>, residual: &[[f64; D]], correction: &mut [[f64; D]]);
}

/// `freedoms` project each vertex on the directions in which it is free.
pub(super) fn build<const D: usize>(
    matrix: &Matrix<D>,
    points: &[Vector3<f64>],
    freedoms: &[Block<D>],
) -> Box<dyn Preconditioner<D>> {
    let freedom = |node: usize| freedoms[node];
    if D == 2 {
        Box::new(Level::<D, 3>::new(matrix, points, &freedom))
    } else {
        Box::new(Level::<D, 6>::new(matrix, points, &freedom))
    }
}

/// A level with `N` unknowns a node, above levels with `R`: the translations, then the rotations.
struct Level<const N: usize, const R: usize> {
    inverses: Vec<Block<N>>,
    /// Minus the upper triangle times the solution after a backward sweep; the residual after a forward one.
    work: Vec<[f64; N]>,
    members: Vec<Member<N, R>>,
    coarse: Option<Box<Coarse<R>>>,
}

struct Member<const N: usize, const R: usize> {
    node: u32,
    group: u32,
    /// From the group's rigid motion to the node's.
    follow: SMatrix<f64, N, R>,
}

struct Coarse<const R: usize> {
    matrix: Matrix<R>,
    level: Level<R, R>,
    load: Vec<[f64; R]>,
    solution: Vec<[f64; R]>,
}

impl<const N: usize, const R: usize> Preconditioner<N> for Level<N, R> {
    fn apply(&mut self, matrix: &Matrix<N>, residual: &[[f64; N]], correction: &mut [[f64; N]]) {
        self.solve(matrix, residual, correction, 1);
    }
}

impl<const N: usize, const R: usize> Level<N, R> {
    const DIMENSION: usize = if R == 3 { 2 } else { 3 };

    fn new(matrix: &Matrix<N>, points: &[Vector3<f64>], freedom: &dyn Fn(usize) -> Block<N>) -> Self {
        let (groups, count) = aggregate(matrix, Self::DIMENSION);
        let grouped = || groups.iter().enumerate().filter_map(|(node, group)| Some((node, (*group)? as usize)));
        let mut sums = vec![(Vector3::zeros(), 0.0); count];
        grouped().for_each(|(node, group)| sums[group] = (sums[group].0 + points[node], sums[group].1 + 1.0));
        let centres: Vec<_> = sums.iter().map(|(sum, members)| sum / *members).collect();
        let follow = |node: usize, group: usize| freedom(node) * Self::rigid_motion(points[node] - centres[group]);
        let member = |(node, group)| Member { node: node as u32, group: group as u32, follow: follow(node, group) };
        let members: Vec<_> = grouped().map(member).collect();

        let coarse = (count > 0).then(|| {
            let matrix = Self::restrict(matrix, &members, count);
            let level = Level::new(&matrix, &centres, &|_| Block::identity());
            Box::new(Coarse { matrix, level, load: vec![[0.0; R]; count], solution: vec![[0.0; R]; count] })
        });
        let inverses = matrix.diagonal.iter().map(inverse_where_independent).collect();
        Self { inverses, work: vec![[0.0; N]; matrix.rows()], members, coarse }
    }

    /// u = t + ω × arm, and a node that has rotations takes ω.
    fn rigid_motion(arm: Vector3<f64>) -> SMatrix<f64, N, R> {
        SMatrix::from_fn(|row, mode| match row < Self::DIMENSION && mode >= Self::DIMENSION {
            true => Vector3::ith(mode + 3 - R, 1.0).cross(&arm)[row],
            false => f64::from(row == mode),
        })
    }

    /// The Galerkin product Pᵀ A P.
    fn restrict(matrix: &Matrix<N>, members: &[Member<N, R>], groups: usize) -> Matrix<R> {
        let mut by_node = vec![None; matrix.rows()];
        members.iter().for_each(|member| by_node[member.node as usize] = Some(member));
        let entries =
            matrix.entries().filter_map(|(row, column, block)| Some((by_node[row]?, by_node[column]?, block)));
        let mut coarse = Matrix::zeros(groups, entries.clone().map(|(a, b, _)| (a.group, b.group)));
        for (a, b, block) in entries {
            coarse.add_pair(a.group as usize, b.group as usize, a.follow.transpose() * block * b.follow);
        }
        for Member { node, group, follow } in members {
            coarse.diagonal[*group as usize] += follow.transpose() * matrix.diagonal[*node as usize] * follow;
        }
        coarse
    }

    fn solve(&mut self, matrix: &Matrix<N>, load: &[[f64; N]], solution: &mut [[f64; N]], cycles: usize) {
        self.work.fill([0.0; N]);
        for _ in 0..cycles {
            // Forward Gauss-Seidel leaves the residual U (x_old − x_new).
            for row in 0..matrix.rows() {
                let old = self.work[row];
                self.work[row] = negated(old);
                self.relax(matrix, row, old, load, solution);
            }
            if let Some(coarse) = &mut self.coarse {
                coarse.load.fill([0.0; R]);
                for Member { node, group, follow } in &self.members {
                    add_transposed_product(&mut coarse.load[*group as usize], follow, &self.work[*node as usize]);
                }
                coarse.level.solve(&coarse.matrix, &coarse.load, &mut coarse.solution, 2);
                coarse.solution.as_flattened_mut().iter_mut().for_each(|value| *value *= OVERCORRECTION);
                for Member { node, group, follow } in &self.members {
                    add_product(&mut solution[*node as usize], follow, &coarse.solution[*group as usize]);
                }
            }
            self.work.fill([0.0; N]);
            for row in (0..matrix.rows()).rev() {
                self.relax(matrix, row, self.work[row], load, solution);
            }
        }
    }

    /// Solves one row, given minus its upper part, and takes the result out of the earlier rows' `work`.
    #[inline(always)]
    fn relax(&mut self, matrix: &Matrix<N>, row: usize, upper: [f64; N], load: &[[f64; N]], x: &mut [[f64; N]]) {
        let mut excess = [0.0; N];
        (0..N).for_each(|unknown| excess[unknown] = -load[row][unknown] - upper[unknown]);
        for (column, block) in matrix.lower(row) {
            add_product(&mut excess, block, &x[column]);
        }
        let mut opposite = [0.0; N];
        add_product(&mut opposite, &self.inverses[row], &excess);
        x[row] = negated(opposite);
        for (column, block) in matrix.lower(row) {
            add_transposed_product(&mut self.work[column], block, &opposite);
        }
    }
}

#[inline(always)]
fn negated<const N: usize>(mut vector: [f64; N]) -> [f64; N] {
    vector.iter_mut().for_each(|value| *value = -*value);
    vector
}
