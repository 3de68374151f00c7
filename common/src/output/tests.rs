use std::fs;

use super::*;
use crate::comm::testing::on_ranks;
use crate::mesh::{Elements, Shape};

const WEDGE: [crate::Point; 6] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [1., 0., 1.], [0., 1., 1.]];

/// Follows an array's offset into the appended data, as a reader does.
fn array(file: &[u8], name: &str) -> Vec<u8> {
    let start = file.windows(3).position(|bytes| bytes == b">\n_").unwrap() + 3;
    let head = std::str::from_utf8(&file[..start]).unwrap();
    let line = head.lines().find(|line| line.contains(&format!("Name=\"{name}\""))).unwrap();
    let data = &file[start + line.rsplit('"').nth(1).unwrap().parse::<usize>().unwrap()..];
    data[8..][..u64::from_ne_bytes(data[..8].try_into().unwrap()) as usize].to_vec()
}

#[test]
fn each_rank_writes_its_piece_and_the_root_lists_whole_frames() {
    on_ranks(2, |comm| {
        let scratch = tempfile::tempdir().unwrap();
        let folder = comm.broadcast(0, Some(scratch.path().to_owned()));
        // The root's piece is the empty one.
        let count = comm.rank();
        let cells: Elements = (0..count).map(|_| (Shape::Prism, [0, 1, 2, 3, 4, 5])).collect();
        let (points, pressure) = (&WEDGE[..6 * count], &[1.5; 6][..6 * count]);
        let piece = Piece::new(points, &cells).scalar("p<\"&", pressure).vector("velocity", points);
        let mut series = Series::new(comm, &folder, "a&b");
        for (frame, time) in [0.0, 0.25].into_iter().enumerate() {
            series.write(time, &piece).unwrap();
            let list = fs::read_to_string(folder.join("a&b.pvd")).unwrap();
            assert_eq!(list.matches("<DataSet").count(), frame + 1);
            assert!(list.contains(&format!("timestep=\"{time:?}\" file=\"a&amp;b/00000{frame}.pvtu\"")));
            comm.barrier();
        }
        assert!(fs::read_to_string(folder.join("a&b/000001.pvtu")).unwrap().contains("000001_1.vtu"));
        let file = fs::read(folder.join("a&b/000001_1.vtu")).unwrap();
        assert_eq!(array(&file, "p&lt;&quot;&amp;"), bytemuck::bytes_of(&[1.5_f64; 6]));
        assert_eq!(array(&file, "velocity"), bytemuck::bytes_of(&WEDGE));
        assert_eq!(array(&file, "connectivity"), bytemuck::bytes_of(&[0, 1, 2, 3, 4, 5]));

        // One rank's failure reaches both, and leaves the list as it was.
        fs::create_dir_all(folder.join("a&b/000002_1.vtu")).unwrap();
        assert!(series.write(0.5, &piece).unwrap_err().to_string().contains("000002_1.vtu"));
        assert_eq!(fs::read_to_string(folder.join("a&b.pvd")).unwrap().matches("<DataSet").count(), 2);
        comm.barrier();
    });
}

#[test]
fn a_failed_write_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("summary.json");
    write_atomically(&path, "old").unwrap();
    stream_atomically(&path, |out| out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()))).unwrap_err();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
