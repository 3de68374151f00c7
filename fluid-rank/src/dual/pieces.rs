//! One element's pieces of the dual faces, as quadratics in τ, for vertices that move on straight lines.

use aerolace_common::mesh::Shape;

use crate::euler::{Face, Real, dot};

/// A point at `position + τ·velocity`. In 2D the third components are zero.
#[derive(Clone, Copy)]
pub(super) struct Mover<T> {
    pub position: [T; 3],
    pub velocity: [T; 3],
}

/// The coefficients of 1, τ and τ².
pub(super) type Piece<T> = [Face<T, 3>; 3];

impl<T: Real> Mover<T> {
    #[inline(always)]
    fn plus<const D: usize>(mut self, factor: f64, other: &Self) -> Self {
        let factor = self.position[0].constant(factor);
        for k in 0..D {
            self.position[k] = other.position[k].times_plus(factor, self.position[k]);
            self.velocity[k] = other.velocity[k].times_plus(factor, self.velocity[k]);
        }
        self
    }
}

#[inline(always)]
pub(super) fn mean<T: Real, const D: usize>(corners: &[Mover<T>; 8], chosen: &[usize]) -> Mover<T> {
    let zero = [corners[0].position[0].constant(0.0); 3];
    let mut mean = Mover { position: zero, velocity: zero };
    for &corner in chosen {
        mean = mean.plus::<D>(1.0 / chosen.len() as f64, &corners[corner]);
    }
    mean
}

#[inline(always)]
pub(super) fn cross<T: Real>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// `share` of the parallelogram on the arms `p` and `q`. Being flat, it sweeps at its normal times one `velocity`.
#[inline(always)]
fn flat<T: Real>(share: f64, p: &Mover<T>, q: &Mover<T>, velocity: &[T; 3]) -> Piece<T> {
    let mut piece = [Face { normal: *velocity, sweep: velocity[0] }; 3];
    let (first, second) = (cross(&p.position, &q.velocity), cross(&p.velocity, &q.position));
    let (constant, square) = (cross(&p.position, &q.position), cross(&p.velocity, &q.velocity));
    for k in 0..3 {
        piece[0].normal[k] = constant[k].scaled(share);
        piece[1].normal[k] = (first[k] + second[k]).scaled(share);
        piece[2].normal[k] = square[k].scaled(share);
    }
    for power in 0..3 {
        piece[power].sweep = dot(&piece[power].normal, velocity);
    }
    piece
}

/// Its normal points to the right of the way from `a` to `b`.
#[inline(always)]
pub(super) fn segment<T: Real>(a: &Mover<T>, b: &Mover<T>) -> Piece<T> {
    let (along, zero) = (b.plus::<2>(-1.0, a), a.position[2]);
    let velocity = a.plus::<2>(0.5, &along).velocity;
    let mut piece = [Face { normal: [zero; 3], sweep: zero }; 3];
    for (power, along) in [along.position, along.velocity].iter().enumerate() {
        piece[power].normal = [along[1], zero - along[0], zero];
        piece[power].sweep = along[1] * velocity[0] - along[0] * velocity[1];
    }
    piece
}

/// The triangles abc and acd.
#[inline(always)]
pub(super) fn quadrilateral<T: Real>([a, b, c, d]: [&Mover<T>; 4]) -> Piece<T> {
    let (b, c, d) = (b.plus::<3>(-1.0, a), c.plus::<3>(-1.0, a), d.plus::<3>(-1.0, a));
    let shared = a.plus::<3>(1.0 / 3.0, &c);
    let mut piece = flat(0.5, &b, &c, &shared.plus::<3>(1.0 / 3.0, &b).velocity);
    let other = flat(0.5, &c, &d, &shared.plus::<3>(1.0 / 3.0, &d).velocity);
    for power in 0..3 {
        for k in 0..3 {
            piece[power].normal[k] = piece[power].normal[k] + other[power].normal[k];
        }
        piece[power].sweep = piece[power].sweep + other[power].sweep;
    }
    piece
}

/// [`quadrilateral`] in a tetrahedron, where both triangles have one normal. `middle` is the edge's, and `right` and
/// `left` are the other two corners.
#[inline(always)]
pub(super) fn in_tetrahedron<T: Real>(middle: &Mover<T>, right: &Mover<T>, left: &Mover<T>) -> Piece<T> {
    let (right, left) = (right.plus::<3>(-1.0, middle), left.plus::<3>(-1.0, middle));
    flat(1.0 / 12.0, &right, &left, &middle.plus::<3>(5.0 / 36.0, &right.plus::<3>(1.0, &left)).velocity)
}

/// A corner's share of a boundary face that has `count` corners, with its normal out of the fluid.
#[inline(always)]
pub(super) fn of_corner<T: Real, const D: usize>(
    corners: &[Mover<T>; 8],
    count: usize,
    centre: &Mover<T>,
    corner: usize,
) -> Piece<T> {
    if D == 2 {
        return if corner == 0 { segment(&corners[0], centre) } else { segment(centre, &corners[1]) };
    }
    let next = mean::<_, D>(corners, &[corner, (corner + 1) % count]);
    let previous = mean::<_, D>(corners, &[corner, (corner + count - 1) % count]);
    quadrilateral([&corners[corner], &next, centre, &previous])
}

/// D! times a simplex's volume at τ = 1.
#[inline(always)]
pub(super) fn final_determinant<T: Real, const D: usize>(corners: &[Mover<T>; 8], simplex: &[usize]) -> T {
    let mut arms = [corners[0].position; 3];
    for arm in 0..D {
        let mover = corners[simplex[arm + 1]].plus::<D>(-1.0, &corners[simplex[0]]);
        for k in 0..D {
            arms[arm][k] = mover.position[k] + mover.velocity[k];
        }
    }
    let normal = cross(&arms[0], &arms[1]);
    if D == 2 { normal[2] } else { dot(&normal, &arms[2]) }
}

/// For each edge ab of each solid shape, the face that runs from b to a and the face that runs from a to b.
pub(super) static SIDES_OF_EDGES: [[[usize; 2]; 12]; 8] = {
    let shapes = [Shape::Tetrahedron, Shape::Pyramid, Shape::Prism, Shape::Hexahedron];
    let (mut table, mut entry) = ([[[0; 2]; 12]; 8], 0);
    while entry < shapes.len() * 12 {
        let (shape, edge) = (shapes[entry / 12], entry % 12);
        if edge < shape.edges().len() {
            let [a, b] = shape.edges()[edge];
            table[shape as usize][edge] = [face_running(shape, b, a), face_running(shape, a, b)];
        }
        entry += 1;
    }
    table
};

const fn face_running(shape: Shape, from: usize, to: usize) -> usize {
    let mut entry = 0;
    loop {
        let (face, corner) = (shape.faces()[entry / 4], entry % 4);
        if face[corner % face.len()] == from && face[(corner + 1) % face.len()] == to {
            return entry / 4;
        }
        entry += 1;
    }
}
