//! Ranks of unequal speed.

/// Some ranks, known by their speeds alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// Each speed, fastest first, and how many ranks have it.
    pub(super) classes: Vec<(f64, usize)>,
}

/// Keeps round-off from losing a piece that ends exactly on time.
const SLACK: f64 = 1.0 + 1e-12;

impl Group {
    /// There must be at least one speed, and all must be positive.
    pub fn new(speeds: &[f64]) -> Self {
        let mut speeds = speeds.to_vec();
        speeds.sort_by(|a, b| b.total_cmp(a));
        Self { classes: speeds.chunk_by(|a, b| a == b).map(|class| (class[0], class.len())).collect() }
    }

    pub fn size(&self) -> usize {
        self.classes.iter().map(|&(_, count)| count).sum()
    }

    /// The sum of the speeds.
    pub fn power(&self) -> f64 {
        self.classes.iter().map(|&(speed, count)| speed * count as f64).sum()
    }

    pub(super) fn mean_speed(&self) -> f64 {
        self.power() / self.size() as f64
    }

    /// The least time in which these ranks get through whole pieces, each of unit work.
    pub(super) fn finishing_time(&self, pieces: usize) -> f64 {
        let mut time = pieces as f64 / self.power();
        while self.classes.iter().map(|&(speed, count)| count * finished(time, speed)).sum::<usize>() < pieces {
            let next = self.classes.iter().map(|&(speed, _)| (finished(time, speed) + 1) as f64 / speed);
            time = next.fold(f64::INFINITY, f64::min);
        }
        time
    }
}

fn finished(time: f64, speed: f64) -> usize {
    (time * speed * SLACK) as usize
}

/// The rank of each of some equal pieces of work, in ascending order, so that the last is finished soonest.
pub fn deal(pieces: usize, speeds: &[f64]) -> Vec<usize> {
    let time = Group::new(speeds).finishing_time(pieces);
    let room = speeds.iter().enumerate().flat_map(|(rank, &speed)| std::iter::repeat_n(rank, finished(time, speed)));
    let room: Vec<usize> = room.collect();
    // Spare room is spread evenly, and so is the memory that the pieces take.
    (0..pieces).map(|piece| room[piece * room.len() / pieces]).collect()
}
