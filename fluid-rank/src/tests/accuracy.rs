use super::*;
use crate::settings::BoundaryKind::FarField;

/// An isentropic vortex, which the stream carries unchanged.
fn vortex([x, y]: [f64; 2], time: f64) -> Primitive<f64, 2> {
    let [u, v] = stream::<2>().velocity;
    let (x, y) = ((x - 0.45 - u * time) / 0.07, (y - 0.47 - v * time) / 0.07);
    let swirl = 0.2 * (0.5 * (1.0 - x * x - y * y)).exp();
    let temperature = 1.0 - 0.2 * swirl * swirl;
    Primitive {
        density: temperature.powf(2.5),
        pressure: temperature.powf(3.5) / 1.4,
        velocity: [u - swirl * y, v + swirl * x],
    }
}

/// A weak spherical sound pulse and a lump of entropy, in the frame of the stream.
fn pulse(point: [f64; 3], time: f64) -> Primitive<f64, 3> {
    let mut state = stream::<3>();
    let offset: [f64; 3] = std::array::from_fn(|k| point[k] - 0.481 - state.velocity[k] * time);
    let r = offset.iter().map(|x| x * x).sum::<f64>().sqrt();
    let width = 0.12_f64;
    let bell = |s: f64| 1e-6 * (-(s / width).powi(2)).exp();
    let pressure = ((r - time) * bell(r - time) + (r + time) * bell(r + time)) / (2.0 * r);
    let potential = -width * width * (bell(r - time) - bell(r + time)) / (4.0 * r);
    let radial = ((r - time) * bell(r - time) - (r + time) * bell(r + time)) / (2.0 * r) - potential / r;
    (0..3).for_each(|k| state.velocity[k] += radial * offset[k] / r);
    Primitive { density: 1.0 + pressure + bell(r), pressure: state.pressure + pressure, ..state }
}

type Exact<const D: usize> = fn([f64; D], f64) -> Primitive<f64, D>;

/// The mesh swells steadily to the time 0.1, in `motions` parts of `steps` steps each.
fn run<const D: usize, const N: usize>(
    exact: Exact<D>,
    cells: usize,
    is_implicit: bool,
    motions: usize,
    steps: Option<usize>,
) -> Domain<D> {
    let mut domain = domain::<D>(&Comm::single(), &block(D, "simplex", cells, cells), [FarField; 3], stream());
    fill(&mut domain, |point| exact(point, 0.0));
    let mut advance = stepper::<D, N>(&domain, is_implicit);
    for motion in 1..=motions {
        move_to(&mut domain, |_, point| swell(point, 0.04 * (motion as f64 / motions as f64).sin()));
        advance(&mut domain, 0.1 / motions as f64, steps);
    }
    domain
}

fn distance<const D: usize>(domain: &Domain<D>, other: impl Fn(usize) -> Primitive<f64, D>) -> f64 {
    let square = |(vertex, volume): (usize, &f64)| {
        let (own, other) = (domain.flow.states[vertex].0, crate::simd::Record::from(other(vertex)).0);
        volume * (0..D + 2).map(|k| (own[k] - other[k]).powi(2)).sum::<f64>()
    };
    domain.volumes.iter().enumerate().map(square).sum::<f64>().sqrt()
}

fn order_in_space<const D: usize, const N: usize>(exact: Exact<D>, cells: [usize; 2]) -> f64 {
    let [coarse, fine] = cells.map(|cells| {
        let domain = run::<D, N>(exact, cells, false, 2, None);
        distance(&domain, |vertex| exact(position(&domain, vertex), 0.1))
    });
    (coarse / fine).ln() / (cells[1] as f64 / cells[0] as f64).ln()
}

#[test]
fn second_order_in_space_on_moving_meshes() {
    let orders = [order_in_space::<2, 4>(vortex, [80, 160]), order_in_space::<3, 5>(pulse, [24, 36])];
    println!("orders in space, 2D and 3D: {orders:.2?}");
    assert!(orders.iter().all(|&order| order >= 1.9));
}

#[test]
fn second_order_in_time_on_a_moving_mesh() {
    for is_implicit in [false, true] {
        let [coarse, medium, fine] = [16, 32, 64].map(|motions| run::<2, 4>(vortex, 24, is_implicit, motions, Some(2)));
        let order = (distance(&coarse, |vertex| medium.flow.state(vertex))
            / distance(&medium, |vertex| fine.flow.state(vertex)))
        .log2();
        println!("order in time, implicit {is_implicit}: {order:.2}");
        assert!(order >= 1.9);
    }
}
