//! From one level of the multigrid to the next. Each coarser node is a group of one rank's nodes that moves rigidly.

use nalgebra::{SMatrix, Vector3};

use super::aggregation::aggregate;
use super::matrix::{Block, Matrix};
use super::operator::{Operator, merged};

/// A level of at most this many nodes, or four for each rank, is cheaper to repeat on every rank than to share.
const GATHERED_NODES: usize = 150;

pub(super) struct Member<const N: usize, const R: usize> {
    pub node: u32,
    pub group: u32,
    /// From the group's rigid motion to the node's.
    pub follow: SMatrix<f64, N, R>,
}

pub(super) struct Coarsening<const N: usize, const R: usize> {
    pub members: Vec<Member<N, R>>,
    /// The Galerkin product Pᵀ A P.
    pub operator: Operator<R>,
    pub centres: Vec<Vector3<f64>>,
}

impl<const N: usize, const R: usize> Coarsening<N, R> {
    const DIMENSION: usize = if R == 3 { 2 } else { 3 };

    /// Collective. `None` if smoothing settles the whole level.
    pub fn new(fine: &mut Operator<N>, points: &[Vector3<f64>], freedom: &dyn Fn(usize) -> Block<N>) -> Option<Self> {
        let (comm, (groups, count)) = (fine.halo.comm().clone(), aggregate(fine, Self::DIMENSION));
        let sizes = comm.all_gather([fine.owned.rows(), count]);
        let mut starts = vec![0];
        sizes.iter().for_each(|[_, count]| starts.push(starts[starts.len() - 1] + *count as u32));
        let total = starts[comm.size()] as usize;
        // What one rank cannot coarsen is a scatter of small pieces. On several, they may join across the cuts.
        let has_stalled = 2 * total > sizes.iter().map(|[rows, _]| rows).sum();
        if total == 0 || (has_stalled && comm.size() == 1) {
            return None;
        }

        let grouped = || groups.iter().enumerate().filter_map(|(node, group)| Some((node, (*group)? as usize)));
        let mut sums = vec![(Vector3::zeros(), 0.0); count];
        grouped().for_each(|(node, group)| sums[group] = (sums[group].0 + points[node], sums[group].1 + 1.0));
        let mut centres: Vec<_> = sums.iter().map(|(sum, members)| sum / *members).collect();
        let follow = |node: usize, group: usize| freedom(node) * Self::rigid_motion(points[node] - centres[group]);
        let member = |(node, group)| Member { node: node as u32, group: group as u32, follow: follow(node, group) };
        let mut members: Vec<_> = grouped().map(member).collect();

        let first = starts[comm.rank()];
        let (owned, ties) = Self::restrict(fine, &members, count, first);
        let operator = if comm.size() > 1 && (has_stalled || total <= GATHERED_NODES.max(4 * comm.size())) {
            members.iter_mut().for_each(|member| member.group += first);
            let own: Vec<[f64; 3]> = centres.iter().map(|&centre| centre.into()).collect();
            centres = comm.all_gather(own).into_iter().flatten().map(Vector3::from).collect();
            Operator::gathered(&comm, &owned, &ties, &starts)
        } else {
            Operator::spread(&comm, owned, ties, &starts)
        };
        Some(Self { members, operator, centres })
    }

    /// u = t + ω × arm, and a node that has rotations takes ω.
    fn rigid_motion(arm: Vector3<f64>) -> SMatrix<f64, N, R> {
        SMatrix::from_fn(|row, mode| match row < Self::DIMENSION && mode >= Self::DIMENSION {
            true => Vector3::ith(mode + 3 - R, 1.0).cross(&arm)[row],
            false => f64::from(row == mode),
        })
    }

    /// The ties' columns are numbered over all ranks, this one's groups starting at `first`.
    fn restrict(
        fine: &mut Operator<N>,
        members: &[Member<N, R>],
        groups: usize,
        first: u32,
    ) -> (Matrix<R>, Vec<super::operator::Tie<R>>) {
        let mut by_node = vec![None; fine.owned.rows()];
        members.iter().for_each(|member| by_node[member.node as usize] = Some(member));
        let entries =
            fine.owned.entries().filter_map(|(row, column, block)| Some((by_node[row]?, by_node[column]?, block)));
        let mut coarse = Matrix::zeros(groups, entries.clone().map(|(a, b, _)| (a.group, b.group)));
        for (a, b, block) in entries {
            coarse.add_pair(a.group as usize, b.group as usize, a.follow.transpose() * block * b.follow);
        }
        for Member { node, group, follow } in members {
            coarse.diagonal[*group as usize] += follow.transpose() * fine.owned.diagonal[*node as usize] * follow;
        }
        if fine.halo.comm().size() == 1 {
            return (coarse, Vec::new());
        }

        let (mut names, mut follows) = (vec![-1.0; fine.halo.local()], vec![[[0.0; N]; R]; fine.halo.local()]);
        for Member { node, group, follow } in members {
            (names[*node as usize], follows[*node as usize]) = (f64::from(first + group), follow.data.0);
        }
        fine.halo.update(&mut names);
        fine.halo.update(&mut follows);
        let ties = fine.ties.iter().filter(|tie| names[tie.1 as usize] >= 0.0).filter_map(|&(row, column, block)| {
            let (own, other) = (by_node[row as usize]?, SMatrix::<f64, N, R>::from(follows[column as usize]));
            Some((own.group, names[column as usize] as u32, own.follow.transpose() * block * other))
        });
        (coarse, merged(ties))
    }
}
