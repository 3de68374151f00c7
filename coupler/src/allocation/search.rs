//! The best whole-rank splits.

use super::{Costs, Group, StepTime};
use crate::Scheme;

/// With more ways than this to choose among unlike ranks, the structure gets the fastest or the slowest.
const MOST_CHOICES: usize = 100_000;

/// A split, and the time that it is expected to take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Allocation {
    pub fluid: Group,
    pub structure: Group,
    pub time: StepTime,
}

impl Allocation {
    /// Whether each rank is the structure's. Of equal ranks it takes the last.
    pub fn structure_ranks(&self, speeds: &[f64]) -> Vec<bool> {
        let mut chosen = vec![false; speeds.len()];
        for &(speed, count) in &self.structure.classes {
            let alike = (0..speeds.len()).rev().filter(|&rank| speeds[rank] == speed);
            alike.take(count).for_each(|rank| chosen[rank] = true);
        }
        chosen
    }
}

impl Costs {
    /// The best split that gives the structure one rank, two, and so on up to all but one.
    pub fn splits(&self, scheme: &Scheme, ranks: &Group) -> Vec<Allocation> {
        let mut best: Vec<Option<Allocation>> = vec![None; ranks.size() - 1];
        for taken in choices(ranks) {
            let group = |count: &dyn Fn(usize, usize) -> usize| {
                let classes =
                    ranks.classes.iter().zip(&taken).map(|(&(speed, all), &taken)| (speed, count(all, taken)));
                Group { classes: classes.filter(|&(_, count)| count > 0).collect() }
            };
            let (fluid, structure) = (group(&|all, taken| all - taken), group(&|_, taken| taken));
            let Some(slot) = best.get_mut(structure.size().wrapping_sub(1)) else { continue };
            let time = self.split(scheme, &fluid, &structure);
            if slot.as_ref().is_none_or(|known| time.total < known.time.total) {
                *slot = Some(Allocation { fluid, structure, time });
            }
        }
        best.into_iter().flatten().collect()
    }

    /// `None` for one rank.
    pub fn best_split(&self, scheme: &Scheme, ranks: &Group) -> Option<Allocation> {
        self.splits(scheme, ranks).into_iter().min_by(|a, b| a.time.total.total_cmp(&b.time.total))
    }
}

/// How many ranks of each class the structure might take.
fn choices(ranks: &Group) -> Box<dyn Iterator<Item = Vec<usize>> + '_> {
    let counts = || ranks.classes.iter().map(|&(_, count)| count);
    let ways = counts().fold(1_usize, |ways, count| ways.saturating_mul(count + 1));
    if ways <= MOST_CHOICES {
        let digits = move |mut number: usize| {
            let digit = |count: usize| {
                let digit = number % (count + 1);
                number /= count + 1;
                digit
            };
            counts().map(digit).collect()
        };
        return Box::new((0..ways).map(digits));
    }
    let fastest = move |mut left: usize| -> Vec<usize> {
        let take = |count: usize| {
            let taken = count.min(left);
            left -= taken;
            taken
        };
        counts().map(take).collect()
    };
    let slowest = move |taken| counts().zip(fastest(ranks.size() - taken)).map(|(all, left)| all - left).collect();
    Box::new((1..ranks.size()).flat_map(move |taken| [fastest(taken), slowest(taken)]))
}
