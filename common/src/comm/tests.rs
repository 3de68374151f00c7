use super::testing::on_ranks;
use super::*;
use crate::Error;

fn exercise(comm: &Comm) {
    let (rank, size) = (comm.rank(), comm.size());
    let mut values = vec![rank as f64; 1500];
    comm.sum_each(&mut values);
    assert!(values.iter().all(|&sum| sum == (size * (size - 1) / 2) as f64));
    assert_eq!(comm.all_gather(rank), (0..size).collect::<Vec<_>>());
    assert_eq!(comm.scatter((0..size).filter(|_| rank == 0).map(|to| 10 * to)), 10 * rank);
    assert_eq!(comm.gather(()).len(), if rank == 0 { size } else { 0 });

    // A ring of messages far above any eager limit, plus one to oneself.
    let (next, previous, items) = ((rank + 1) % size, (rank + size - 1) % size, 100_000);
    let legs = |other| if size == 1 { vec![(0, items + 1)] } else { vec![(rank, 1), (other, items)] };
    let mut incoming = vec![-1.0; 2 * (items + 1)];
    Exchange::new(comm, legs(next), legs(previous)).run(2, &vec![rank as f64; 2 * (items + 1)], &mut incoming);
    assert_eq!(incoming[..2], [rank as f64; 2]);
    assert!(incoming[2..].iter().all(|&value| value == previous as f64));

    let failure = Error::System("the last rank failed".into());
    assert_eq!(comm.agree(if rank == size - 1 { Err(failure.clone()) } else { Ok(()) }), Err(failure));
    let even = comm.subgroup(rank % 2 == 0);
    assert_eq!(even.map(|even| even.sum(1.0) as usize), (rank % 2 == 0).then_some(size.div_ceil(2)));
}

#[test]
fn collectives_and_exchanges_work_alone() {
    exercise(&Comm::single());
}

#[test]
fn collectives_and_exchanges_work_on_three_ranks() {
    on_ranks(3, exercise);
}
