use approx::assert_relative_eq;
use proptest::prelude::*;

use super::*;

fn scheme(name: &str) -> Scheme {
    Scheme::named(name).unwrap()
}

fn equal(ranks: usize) -> Group {
    Group::new(&vec![1.0; ranks])
}

/// Both fields scale perfectly, and messages are free.
fn perfect(fluid: f64, structure: f64) -> Costs {
    Costs {
        subcycle: Work { seconds: fluid / 10.0, ..Work::default() },
        subcycles: 10,
        solve: Work { seconds: structure, ..Work::default() },
        subdomains: 100_000_000,
        network: Network { latency: 0.0, bandwidth: f64::INFINITY, round: 0.0 },
        ..Costs::default()
    }
}

fn realistic(fluid: f64, structure: f64, subdomains: usize) -> Costs {
    Costs {
        subcycle: Work { seconds: fluid / 10.0, exchanges: 6.0, values: 96.0, reductions: 0.1, waiting: 0.0 },
        motion: Work { seconds: fluid / 20.0, exchanges: 1.0, values: 3.0, reductions: 2.0, waiting: 0.0 },
        solve: Work { seconds: structure, exchanges: 20.0, values: 20.0, reductions: 30.0, waiting: 0.0 },
        transfer_seconds: 1e-5,
        interface_points: 900,
        unknowns: 20_000,
        subdomains,
        cuts: [2, 4, 64].map(|ranks| Cut::estimate(3, 30_000, ranks)).into(),
        network: Network::default(),
        ..perfect(0.0, 0.0)
    }
}

#[test]
fn one_rank_each_gives_the_sum_or_the_slower_field() {
    let time = |name| perfect(3.0, 2.0).split(&scheme(name), &equal(1), &equal(1)).total;
    for (name, expected) in [("alg1", 5.0), ("alg3", 3.0), ("overlapped", 3.0), ("alg4", 4.0)] {
        assert_relative_eq!(time(name), expected, max_relative = 1e-12);
    }
    assert_relative_eq!(perfect(3.0, 2.0).shared(&scheme("alg4"), &equal(2)).total, 3.5, max_relative = 1e-12);
}

#[test]
fn many_ranks_tend_to_the_ratios_of_the_thesis() {
    let (costs, ranks) = (perfect(9.0, 1.0), 10_000);
    for (name, ratio, work) in
        [("alg1", 3.0, 16.0), ("alg3", 9.0, 10.0), ("overlapped", 9.0, 10.0), ("alg4", 4.5, 11.0)]
    {
        let best = costs.best_split(&scheme(name), &equal(ranks)).unwrap();
        assert_relative_eq!(best.fluid.power() / best.structure.power(), ratio, max_relative = 5e-3);
        assert_relative_eq!(best.time.total, work / ranks as f64, max_relative = 1e-3);
        assert_relative_eq!(costs.ideal_ratio(&scheme(name)), ratio, max_relative = 1e-12);
        assert_relative_eq!(costs.ideal_time(&scheme(name), ranks as f64), work / ranks as f64, max_relative = 1e-12);
    }
}

#[test]
fn overlap_wins_only_where_the_structure_stops_scaling() {
    let wins = |subdomains, name| {
        let (costs, scheme) = (Costs { subdomains, ..perfect(1.0, 0.7) }, scheme(name));
        costs.best_split(&scheme, &equal(2)).unwrap().time.total < costs.shared(&scheme, &equal(2)).total
    };
    assert!(wins(1, "alg3") && !wins(2, "alg3") && !wins(1, "alg1"));
}

#[test]
fn costs_measured_on_some_ranks_predict_those_ranks() {
    let (measured, groups) = (realistic(0.2, 0.1, 5), [Group::new(&[1.0, 0.5, 0.5]), equal(2)]);
    let time = measured.measured_on(&groups[0], &groups[1]).split(&scheme("alg1"), &groups[0], &groups[1]);
    assert_relative_eq!(time.fluid, 0.21, max_relative = 1e-12);
    assert_relative_eq!(time.structure, 0.1, max_relative = 1e-12);
}

#[test]
fn a_lone_rank_does_not_wait_as_the_measuring_ranks_did() {
    let subcycle = Work { seconds: 0.05, waiting: 0.01, ..Work::default() };
    let costs = Costs { subcycle, ..perfect(1.0, 1.0) }.measured_on(&equal(2), &equal(1));
    let fluid_on = |ranks: usize| costs.split(&scheme("alg1"), &equal(ranks), &equal(1)).fluid;
    assert_relative_eq!(fluid_on(2), 0.5, max_relative = 1e-12);
    assert_relative_eq!(fluid_on(1), 0.8, max_relative = 1e-12);
}

#[test]
fn every_count_is_tried_among_very_many_speeds() {
    let speeds: Vec<f64> = (1..=40).map(f64::from).collect();
    let splits = Costs { subdomains: 1, ..perfect(1.0, 1.0) }.splits(&scheme("alg3"), &Group::new(&speeds));
    assert!(splits.iter().map(|split| split.structure.size()).eq(1..40));
    assert_eq!(splits[0].structure.power(), 40.0);
}

fn speeds() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop::sample::select(vec![0.3, 0.5, 0.9, 1.0, 2.0]), 2..9)
}

proptest! {
    #[test]
    fn the_search_equals_brute_force(
        speeds in speeds(),
        structure in 1e-4..0.1,
        subdomains in 1..12_usize,
        name in prop::sample::select(vec!["alg1", "alg3", "alg4"]),
    ) {
        let (costs, scheme) = (realistic(0.01, structure, subdomains), scheme(name));
        let time = |is_structure: &dyn Fn(usize) -> bool| {
            let [fluid, structure] = [false, true].map(|side| {
                Group::new(&Vec::from_iter((0..speeds.len()).filter(|&r| is_structure(r) == side).map(|r| speeds[r])))
            });
            costs.split(&scheme, &fluid, &structure).total
        };
        let subsets = (1..(1 << speeds.len()) - 1).map(|subset: usize| time(&|rank| subset >> rank & 1 == 1));
        let chosen = costs.best_split(&scheme, &Group::new(&speeds)).unwrap().structure_ranks(&speeds);
        prop_assert_eq!(time(&|rank| chosen[rank]), subsets.fold(f64::INFINITY, f64::min));
    }

    #[test]
    fn no_piece_would_finish_sooner_elsewhere(speeds in speeds(), pieces in 1..40_usize) {
        let ranks = deal(pieces, &speeds);
        prop_assert!(ranks.len() == pieces && ranks.is_sorted());
        let mut ends: Vec<f64> = speeds.iter().flat_map(|speed| (1..=pieces).map(move |n| n as f64 / speed)).collect();
        ends.sort_by(f64::total_cmp);
        for run in ranks.chunk_by(|a, b| a == b) {
            prop_assert!(run.len() as f64 / speeds[run[0]] <= ends[pieces - 1] * (1.0 + 1e-9));
        }
    }
}
