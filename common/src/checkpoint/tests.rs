use super::*;
use crate::comm::testing::on_ranks;

#[test]
fn any_damage_is_refused() {
    let (folder, world) = (tempfile::tempdir().unwrap(), Comm::single());
    let (path, mut archive) = (folder.path().join("file"), Archive::new(&world));
    archive.rows("list", &[7, 3], 1, &mut [1.5, 2.5]);
    archive.text("words", "é");
    archive.write(&path).unwrap();

    let (mut archive, mut values) = (Archive::open(&world, &path).unwrap(), [0.0; 3]);
    archive.rows("list", &[3, 7, 3], 1, &mut values);
    assert_eq!((values, archive.text("words", ""), archive.outcome()), ([2.5, 1.5, 2.5], "é".into(), Ok(())));
    archive.rows("list", &[4], 1, &mut values);
    assert!(archive.outcome().unwrap_err().to_string().contains("lacks `list`"));

    let whole = std::fs::read(&path).unwrap();
    for position in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[position] ^= 1 << (position % 8);
        for (number, damaged) in [&flipped, &whole[..position]].into_iter().enumerate() {
            let path = folder.path().join(format!("{position}-{number}"));
            std::fs::write(&path, damaged).unwrap();
            assert_eq!(Archive::open(&world, &path).err().map(|error| error.exit_status()), Some(2));
        }
    }
}

#[test]
fn other_ranks_find_their_rows_and_the_sum_of_shares() {
    on_ranks(3, |world| {
        let folder = tempfile::tempdir().unwrap();
        let path = world.broadcast(0, Some(folder.path().join("file")));
        // Rank 1 has several parcels, and rank 2 nothing.
        let ids: Vec<u64> = [0..10, 10..400_000, 0..0][world.rank()].clone().collect();
        let value = |&id: &u64| id as f64 / 7.0;
        let mut archive = Archive::new(world);
        archive.rows("list", &ids, 1, &mut ids.iter().map(value).collect::<Vec<_>>());
        archive.shares("sum", [&mut (1.0 + world.rank() as f64)]);
        archive.write(&path).unwrap();

        for (ranks, share) in [(world.clone(), 1.0 + world.rank() as f64), (Comm::single(), 6.0)] {
            let (ids, mut values, mut sum) = ([399_999, 2, 200_000], [0.0; 3], 0.0);
            let mut archive = Archive::open(&ranks, &path).unwrap();
            archive.rows("list", &ids, 1, &mut values);
            archive.shares("sum", [&mut sum]);
            assert_eq!((values, sum), (ids.each_ref().map(value), share));
        }
        world.barrier();
    });
}
