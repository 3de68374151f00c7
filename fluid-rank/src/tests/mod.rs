//! The solver against exact solutions.

mod accuracy;
mod conservation;
mod partitions;
mod rollback;
mod shock_tube;
mod viscous;

use std::f64::consts::PI;
use std::path::Path;

use aerolace_common::Origin;
use aerolace_common::case::Case;
use aerolace_common::comm::Comm;
use aerolace_common::mesh::Mesh;

use crate::domain::Domain;
use crate::euler::{Gas, Primitive};
use crate::explicit::Explicit;
use crate::implicit::Bdf2;
use crate::meshing::{MeshDefaults, MeshSettings};
use crate::part::Part;
use crate::settings::BoundaryKind;

pub(crate) const GAS: Gas = Gas { gamma: 1.4 };

/// The unit square or cube, with the boundaries left, right and sides.
pub(crate) fn block(dimension: usize, elements: &str, along: usize, across: usize) -> Mesh {
    let keys = format!(
        "shape='tube'\nclustering=0\ndimension={dimension}\nelements='{elements}'\ncells_along={along}\ncells_across={across}"
    );
    let case = Case::parse(&keys, Path::new("test")).unwrap();
    MeshSettings::read(&case.root(), &MeshDefaults::default()).unwrap().build().unwrap()
}

pub(crate) fn stream<const D: usize>() -> Primitive<f64, D> {
    Primitive { density: 1.0, pressure: 1.0 / 1.4, velocity: std::array::from_fn(|k| [0.5, 0.3, -0.2][k]) }
}

pub(crate) fn domain<const D: usize>(
    comm: &Comm,
    mesh: &Mesh,
    kinds: [BoundaryKind; 3],
    free_stream: Primitive<f64, D>,
) -> Domain<D> {
    let (part, _) = Part::distribute(comm, comm.is_root().then_some(mesh)).unwrap();
    Domain::new(comm, part, &kinds, &Origin::default(), GAS, free_stream, true).unwrap()
}

fn position<const D: usize>(domain: &Domain<D>, vertex: usize) -> [f64; D] {
    std::array::from_fn(|k| domain.part.points[vertex][k] + domain.to[vertex][k])
}

pub(crate) fn fill<const D: usize>(domain: &mut Domain<D>, state: impl Fn([f64; D]) -> Primitive<f64, D>) {
    for vertex in 0..domain.part.owned {
        domain.flow.states[vertex] = state(position(domain, vertex)).into();
    }
}

/// Starts a motion to a displacement given by a vertex's global number and reference position.
fn move_to<const D: usize>(domain: &mut Domain<D>, displacement: impl Fn(u32, [f64; 3]) -> [f64; D]) {
    domain.from.clone_from(&domain.to);
    domain.to = domain
        .part
        .global
        .iter()
        .zip(&domain.part.points)
        .map(|(&number, &point)| displacement(number, point))
        .collect();
    domain.measure_motion().unwrap();
}

/// A smooth distortion of the unit block that leaves its boundary in place.
fn swell<const D: usize>(point: [f64; 3], size: f64) -> [f64; D] {
    let bump: f64 = point[..D].iter().map(|x| (PI * x).sin()).product();
    std::array::from_fn(|k| size * bump * [1.0, -0.7, 0.5][k])
}

/// Between -1 and 1, and the same on every rank.
pub(crate) fn noise(seeds: [usize; 3]) -> f64 {
    ((seeds[0] * 7919 + seeds[1] * 104_729 + seeds[2] * 1_299_709) as f64).powf(1.1).sin()
}

/// Advances through the measured motion for a duration, in a given number of steps or at the CFL limit.
type Stepper<const D: usize> = Box<dyn FnMut(&mut Domain<D>, f64, Option<usize>)>;

fn stepper<const D: usize, const N: usize>(domain: &Domain<D>, is_implicit: bool) -> Stepper<D> {
    if is_implicit {
        let mut bdf2 = Bdf2::<D, N>::new(domain, 1e-8);
        return Box::new(move |domain, duration, steps| {
            assert!(bdf2.advance(domain, duration, steps.unwrap_or(2), false).unwrap())
        });
    }
    let mut explicit = Explicit::new(domain, 1.1);
    Box::new(move |domain, duration, steps| {
        explicit.advance(domain, duration, steps.map(|steps| duration / steps as f64)).unwrap()
    })
}

fn largest_difference<const D: usize>(domain: &Domain<D>, other: impl Fn(usize) -> crate::simd::Record) -> f64 {
    let differences = (0..domain.part.owned).flat_map(|vertex| {
        let (own, other) = (domain.flow.states[vertex].0, other(vertex).0);
        (0..D + 2).map(move |k| (own[k] - other[k]).abs())
    });
    domain.comm().max(differences.fold(0.0, f64::max))
}
