//! What the ranks run on. Every function is collective, and gives all ranks the same answer.

use std::hint::black_box;
use std::time::{Duration, Instant};

use aerolace_common::comm::{Comm, Exchange};
use aerolace_coupler::allocation::Network;

use crate::timing::{median, process_status};

/// Many of the scheduler's time slices, so that ranks on one core each get their share.
const SPEED_TRIAL: Duration = Duration::from_millis(250);
/// Speeds this close are taken to be those of like ranks.
const ALIKE: f64 = 1.15;
const LONG_MESSAGE: usize = 1 << 15;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Whether more ranks are confined to some processors than there are of those.
pub fn is_oversubscribed(world: &Comm) -> bool {
    let place = (std::fs::read_to_string("/proc/sys/kernel/hostname").ok(), process_status("Cpus_allowed_list"));
    let sharing = world.all_gather(place.clone()).into_iter().filter(|other| *other == place).count();
    world.any(sharing > cores())
}

/// All ranks race at once, as they will in the run. The fastest have speed 1.
pub fn speeds(world: &Comm) -> Vec<f64> {
    // Gathers, divisions and roots over an array that fits a core's cache, like a flux loop.
    let mut values = vec![1.0_f64; 1 << 14];
    world.barrier();
    let (start, mut sweeps) = (Instant::now(), 0.0);
    while start.elapsed() < SPEED_TRIAL {
        for index in 0..values.len() {
            let other = values[(129 * index + 7) % (1 << 14)];
            values[index] = (1.0 + values[index] / (1.0 + other)).sqrt();
        }
        black_box(&mut values);
        sweeps += 1.0;
    }
    in_classes(&world.all_gather(sweeps / start.elapsed().as_secs_f64()))
}

/// Gives like rates their mean, over that of the fastest, in two digits. So noise does not skew equal ranks.
fn in_classes(rates: &[f64]) -> Vec<f64> {
    let mut left = Vec::from_iter(0..rates.len());
    left.sort_by(|&a, &b| rates[b].total_cmp(&rates[a]));
    let (mut speeds, mut fastest) = (vec![1.0; rates.len()], None);
    while let Some(&first) = left.first() {
        let class: Vec<usize> = left.extract_if(.., |rank| ALIKE * rates[*rank] >= rates[first]).collect();
        let mean = class.iter().map(|&rank| rates[rank]).sum::<f64>() / class.len() as f64;
        let speed = (100.0 * mean / *fastest.get_or_insert(mean)).round().max(1.0) / 100.0;
        class.iter().for_each(|&rank| speeds[rank] = speed);
    }
    speeds
}

/// Between the first rank and the last, which are on different nodes if any are. It takes a few milliseconds.
pub fn network(world: &Comm) -> Network {
    let (rank, last) = (world.rank(), world.size() - 1);
    let legs = Vec::from_iter((rank == 0 || rank == last).then_some((last - rank, 1)));
    let exchange = Exchange::new(world, legs.clone(), legs);
    let (outgoing, mut incoming) = (vec![1.0; LONG_MESSAGE], vec![0.0; LONG_MESSAGE]);
    let latency = typical_seconds(41, || exchange.run(1, &outgoing, &mut incoming));
    let long = typical_seconds(11, || exchange.run(LONG_MESSAGE, &outgoing, &mut incoming));
    let reduction = typical_seconds(41, || _ = world.sum(1.0));
    let bandwidth = size_of_val(&outgoing[..]) as f64 / (long - latency).max(long / 2.0);
    world.broadcast(0, Some(Network { latency, bandwidth, round: reduction / (world.size() as f64).log2().ceil() }))
}

fn typical_seconds(repeats: usize, mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    median((0..repeats).map(timed).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_rates_give_one_speed() {
        assert_eq!(in_classes(&[97.0, 100.0, 103.0]), [1.0; 3]);
        assert_eq!(in_classes(&[48.0, 100.0, 52.0, 0.01]), [0.5, 1.0, 0.5, 0.01]);
    }
}
