//! Finds the faces on the edge of a region by pairing off all the others.

use super::{Elements, Shape};

/// A face's vertices in rising order, padded with `u32::MAX`.
pub(super) type Key = [u32; 4];

pub(super) fn key(vertices: &[u32]) -> Key {
    let mut key = [u32::MAX; 4];
    key[..vertices.len()].copy_from_slice(vertices);
    key.sort_unstable();
    key
}

/// One face of one cell, packed in 32 bits: the size limit leaves three for the face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side(u32);

impl Side {
    pub fn cell(self) -> usize {
        self.0 as usize / 8
    }

    /// The face as its cell orders it, in the first `shape.vertices()` places.
    pub fn face(self, cells: &Elements) -> (Shape, [u32; 4]) {
        let (shape, cell) = cells.get(self.cell());
        let corners = shape.faces()[self.0 as usize % 8];
        (Shape::of_face(corners.len()), std::array::from_fn(|i| corners.get(i).map_or(u32::MAX, |&at| cell[at])))
    }
}

/// The faces that belong to one cell only, in order of key; or else two cells on the same side of a face.
pub(super) fn unpaired(points: usize, cells: &Elements) -> Result<Vec<(Key, Side)>, [usize; 2]> {
    // A counting sort on the lowest vertex takes four bytes a face, and leaves only short runs to compare.
    let mut ends = vec![0_usize; points + 1];
    for_each_side(cells, |lowest, _| ends[lowest + 1] += 1);
    (0..points).for_each(|vertex| ends[vertex + 1] += ends[vertex]);
    let mut sides = vec![Side(0); ends[points]];
    for_each_side(cells, |lowest, side| {
        sides[ends[lowest]] = side;
        ends[lowest] += 1;
    });

    let (mut lone, mut run, mut start) = (Vec::new(), Vec::new(), 0);
    for &end in &ends[..points] {
        run.clear();
        run.extend(sides[start..end].iter().map(|&side| {
            let (shape, face) = side.face(cells);
            (key(&face), turns_upward(&face[..shape.vertices()]), side)
        }));
        run.sort_unstable();
        for same in run.chunk_by(|a, b| a.0 == b.0) {
            if let Some(pair) = same.windows(2).find(|pair| pair[0].1 == pair[1].1) {
                return Err([pair[0].2.cell(), pair[1].2.cell()]);
            }
            if let [(key, _, side)] = *same {
                lone.push((key, side));
            }
        }
        start = end;
    }
    Ok(lone)
}

fn for_each_side(cells: &Elements, mut visit: impl FnMut(usize, Side)) {
    for (index, (shape, cell)) in cells.iter().enumerate() {
        for (face, corners) in shape.faces().iter().enumerate() {
            let lowest = corners.iter().fold(u32::MAX, |lowest, &corner| lowest.min(cell[corner]));
            visit(lowest as usize, Side((8 * index + face) as u32));
        }
    }
}

/// Tells a face's two orientations apart.
fn turns_upward(face: &[u32]) -> bool {
    let count = face.len();
    let lowest = (0..count).min_by_key(|&at| face[at]).unwrap_or(0);
    if count == 2 { lowest == 0 } else { face[(lowest + 1) % count] < face[(lowest + count - 1) % count] }
}
