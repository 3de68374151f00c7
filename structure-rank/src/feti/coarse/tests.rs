use aerolace_common::comm::testing::on_ranks;

use super::*;
use crate::feti::Primal;

const SIDE: usize = 32;
const EACH_CORNER: usize = 6;

/// The corner unknowns of one of 32 × 32 squares, which are numbered by repeated bisection.
fn corners(square: usize) -> Vec<usize> {
    let [x, y] = [0, 1].map(|axis| (0..5).map(|bit| (square >> (2 * bit + axis) & 1) << bit).sum::<usize>());
    let nodes = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| x + i + (SIDE + 1) * (y + j));
    nodes.iter().flat_map(|node| EACH_CORNER * node..EACH_CORNER * (node + 1)).collect()
}

fn exact(number: usize) -> f64 {
    (0.37 * number as f64).sin()
}

/// Returns the largest error, and the entries that this rank reads in a solve.
fn solve_squares(comm: &Comm) -> (f64, usize) {
    let of_rank = |rank: usize| (0..SIDE * SIDE).filter(move |square| square * comm.size() / (SIDE * SIDE) == rank);
    let mut layout = Layout::default();
    for numbers in of_rank(comm.rank()).map(corners) {
        let start = layout.interface.len();
        layout.interface.extend(numbers.iter().map(|&number| number as u32));
        let primals = numbers.iter().enumerate().map(|(member, &number)| Primal { number, members: vec![member] });
        layout.boundaries.push(Boundary { range: start..layout.interface.len(), primals: primals.collect() });
    }
    for other in (0..comm.size()).filter(|&other| other != comm.rank()) {
        let mut numbers: Vec<u32> = of_rank(other).flat_map(corners).map(|number| number as u32).collect();
        numbers.sort_unstable();
        layout.neighbours.push((other, numbers));
    }
    let (unknowns, boundaries) = own_unknowns(comm.rank(), &layout, &vec![1.0; layout.interface.len()]);
    let (mut entries, mut vector) = (Vec::new(), vec![0.0; unknowns.len()]);
    for Boundary { primals, .. } in &boundaries {
        for (row, column) in primals.iter().flat_map(|a| primals.iter().map(move |b| (a.number, b.number))) {
            let value = if row == column { 23.01 } else { -1.0 };
            entries.push((row as u32, column as u32, value));
            vector[row] += value * exact(unknowns[column].number);
        }
    }
    let Ok(mut coarse) = Coarse::new(comm, &unknowns, entries) else { panic!("the matrix is positive definite") };
    coarse.solve(&mut vector);
    let errors = vector.iter().zip(&unknowns).map(|(value, unknown)| (value - exact(unknown.number)).abs());
    let entries = 2 * coarse.own.entries() + 2 * coarse.fronts.iter().map(Front::entries).sum::<usize>();
    (errors.max_by(f64::total_cmp).unwrap(), entries)
}

#[test]
fn an_odd_number_of_ranks_solves_it_exactly() {
    on_ranks(7, |comm| assert!(solve_squares(comm).0 < 1e-10));
}

#[test]
fn sixteen_ranks_share_the_work_of_a_thousand_subdomains() {
    on_ranks(16, |comm| {
        let (error, entries) = solve_squares(comm);
        let busiest = comm.max(entries as f64);
        assert!(error < 1e-10);
        if comm.is_root() {
            let (error, alone) = solve_squares(&Comm::single());
            println!("the busiest of 16 ranks reads {busiest} entries, and one rank alone {alone}");
            assert!(error < 1e-10 && 4.0 * busiest < alone as f64);
        }
    });
}
