//! Groups strongly tied nodes by repeated pairing, after Notay's aggregation multigrid.

use super::matrix::Block;
use super::operator::Operator;

/// Two groups may join if their stiffness, in series, is at most this many times that of the tie between them.
const WEAKEST_TIE: f64 = 8.0;

/// Each node's group, and the number of groups. A node that smoothing alone settles has none.
///
/// The first `dimension` unknowns of a node are its translations.
pub(super) fn aggregate<const N: usize>(operator: &Operator<N>, dimension: usize) -> (Vec<Option<u32>>, usize) {
    let matrix = &operator.owned;
    let strength = |block: &Block<N>| (0..dimension).map(|axis| block[(axis, axis)]).sum::<f64>();
    let mut stiffness: Vec<f64> = matrix.diagonal.iter().map(strength).collect();
    let mut ties: Vec<_> =
        matrix.entries().map(|(row, column, block)| (row as u32, column as u32, -strength(block))).collect();
    let mut tied = vec![0.0; matrix.rows()];
    for &(a, b, tie) in &ties {
        tied[a as usize] += tie.abs();
        tied[b as usize] += tie.abs();
    }
    operator.ties.iter().for_each(|(row, _, block)| tied[*row as usize] += strength(block).abs());
    let mut groups: Vec<_> =
        (0..matrix.rows()).map(|node| (tied[node] > 0.2 * stiffness[node]).then_some(node as u32)).collect();
    ties.retain(|&(a, b, _)| groups[a as usize].is_some() && groups[b as usize].is_some());

    // The cycle visits each level twice as often as the one above, so the levels must shrink faster than that.
    let wanted = groups.iter().flatten().count() / if dimension == 2 { 3 } else { 5 };
    let mut alive: Vec<bool> = groups.iter().map(Option::is_some).collect();
    for pass in 0..12 {
        let limit = WEAKEST_TIE * 2f64.powi((pass - dimension as i32 + 1).max(0));
        let (joined, count) = pair(&stiffness, &ties, &alive, limit);
        let mut summed = vec![0.0; count];
        for node in (0..alive.len()).filter(|&node| alive[node]) {
            summed[joined[node] as usize] += stiffness[node];
        }
        groups.iter_mut().flatten().for_each(|group| *group = joined[*group as usize]);
        (stiffness, alive) = (summed, vec![true; count]);
        if count <= wanted {
            return (groups, count);
        }
        ties = merge_ties(ties, &joined);
    }
    (groups, alive.len())
}

/// Pairs the `alive` nodes, the tightest ties first. Returns each one's new number, and how many there are.
fn pair(stiffness: &[f64], ties: &[(u32, u32, f64)], alive: &[bool], limit: f64) -> (Vec<u32>, usize) {
    let weakness = |&(a, b, tie): &(u32, u32, f64)| {
        let weakness = 1.0 / (tie / stiffness[a as usize] + tie / stiffness[b as usize]);
        // In coarse classes, so that like ties are taken in the nodes' order, which leaves few nodes single.
        (tie > 0.0 && weakness <= limit).then(|| ((2.0 * weakness.log2()).round() as i32, a as usize, b as usize))
    };
    let mut candidates: Vec<_> = ties.iter().filter_map(weakness).collect();
    candidates.sort_unstable();
    let mut partner = vec![None; alive.len()];
    for (_, a, b) in candidates {
        if partner[a].is_none() && partner[b].is_none() {
            (partner[a], partner[b]) = (Some(b), Some(a));
        }
    }
    let (mut joined, mut count) = (vec![0; alive.len()], 0);
    for node in (0..alive.len()).filter(|&node| alive[node]) {
        match partner[node] {
            Some(earlier) if earlier < node => joined[node] = joined[earlier],
            _ => (joined[node], count) = (count as u32, count + 1),
        }
    }
    (joined, count)
}

fn merge_ties(mut ties: Vec<(u32, u32, f64)>, joined: &[u32]) -> Vec<(u32, u32, f64)> {
    ties.retain_mut(|(a, b, _)| {
        let (first, second) = (joined[*a as usize], joined[*b as usize]);
        (*a, *b) = (first.max(second), first.min(second));
        a != b
    });
    ties.sort_unstable_by_key(|&(a, b, _)| (a, b));
    let runs = ties.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1));
    runs.map(|run| (run[0].0, run[0].1, run.iter().map(|tie| tie.2).sum())).collect()
}
