//! The simplices at the cells' corners: their gradients, and whether they have turned inside out.

use aerolace_common::Point;
use aerolace_common::mesh::Shape;
use nalgebra::Vector3;

use crate::part::Part;

/// The edges from a simplex's first vertex. A triangle's third is the unit vector along z.
#[inline(always)]
fn edges(simplex: &[usize], position: impl Fn(usize) -> Vector3<f64>) -> [Vector3<f64>; 3] {
    let origin = position(simplex[0]);
    let third = simplex.get(3).map_or(Vector3::z(), |&corner| position(corner) - origin);
    [position(simplex[1]) - origin, position(simplex[2]) - origin, third]
}

#[inline(always)]
fn determinant([a, b, c]: [Vector3<f64>; 3]) -> f64 {
    a.cross(&b).dot(&c)
}

/// The cell's corner simplices at rest, without the flat or reflex ones that a valid cell may have.
fn sound_corners<'a>(
    part: &'a Part,
    shape: Shape,
    cell: &'a [u32],
) -> impl Iterator<Item = (&'static [usize], [Vector3<f64>; 3])> + 'a {
    let at_rest = |corner: usize| Vector3::from(part.points[cell[corner] as usize]);
    let corners = shape.corner_simplices().iter().map(move |&simplex| (simplex, edges(simplex, at_rest)));
    let largest = corners.clone().map(|(_, edges)| determinant(edges)).fold(0.0, f64::max);
    corners.filter(move |(_, edges)| determinant(*edges) > 0.01 * largest)
}

/// Visits each corner simplex with its share of its cell, its vertices, and their shape functions' gradients.
pub(super) fn for_each_simplex(part: &Part, mut visit: impl FnMut(f64, &[u32], &[Vector3<f64>])) {
    for (shape, cell) in part.cells.iter() {
        for (simplex, edges @ [a, b, c]) in sound_corners(part, shape, cell) {
            let volume = determinant(edges);
            let mut gradients = [Vector3::zeros(), b.cross(&c) / volume, c.cross(&a) / volume, a.cross(&b) / volume];
            gradients[0] = -gradients[1..simplex.len()].iter().sum::<Vector3<f64>>();
            let vertices = [0, 1, 2, 3].map(|index| simplex.get(index).map_or(0, |&corner| cell[corner]));
            let share = 1.0 / shape.corner_simplices().len() as f64;
            visit(share, &vertices[..simplex.len()], &gradients[..simplex.len()]);
        }
    }
}

/// Each owned vertex's least distance from the opposite face of a simplex.
pub(super) fn heights(part: &Part) -> Vec<f64> {
    let mut heights = vec![f64::INFINITY; part.points.len()];
    for_each_simplex(part, |_, vertices, gradients| {
        for (&vertex, gradient) in vertices.iter().zip(gradients) {
            heights[vertex as usize] = heights[vertex as usize].min(1.0 / gradient.norm());
        }
    });
    heights
}

#[inline(always)]
fn moved<const D: usize>(part: &Part, displacement: &[[f64; D]], vertex: u32) -> Vector3<f64> {
    let mut point = part.points[vertex as usize];
    (0..D).for_each(|axis| point[axis] += displacement[vertex as usize][axis]);
    point.into()
}

/// The centre, at rest, of a local cell that the displacement flattens or turns inside out at a corner.
pub fn first_inverted_cell<const D: usize>(part: &Part, displacement: &[[f64; D]]) -> Option<Point> {
    let mut corners = [Vector3::zeros(); 8];
    let (_, cell) = part.cells.iter().find(|&(shape, cell)| {
        corners.iter_mut().zip(cell).for_each(|(corner, &vertex)| *corner = moved(part, displacement, vertex));
        let upright = |simplex: &[usize]| determinant(edges(simplex, |corner| corners[corner])) > 0.0;
        !shape.corner_simplices().iter().all(|simplex| upright(simplex))
            && !sound_corners(part, shape, cell).all(|(simplex, _)| upright(simplex))
    })?;
    let sum: Vector3<f64> = cell.iter().map(|&vertex| Vector3::from(part.points[vertex as usize])).sum();
    Some((sum / cell.len() as f64).into())
}

/// The least ratio of a corner's displaced volume to its volume at rest.
#[cfg(test)]
pub(crate) fn smallest_volume_ratio<const D: usize>(part: &Part, displacement: &[[f64; D]]) -> f64 {
    let ratios = part.cells.iter().flat_map(|(shape, cell)| {
        sound_corners(part, shape, cell).map(move |(simplex, at_rest)| {
            determinant(edges(simplex, |corner| moved(part, displacement, cell[corner]))) / determinant(at_rest)
        })
    });
    ratios.fold(f64::INFINITY, f64::min)
}
