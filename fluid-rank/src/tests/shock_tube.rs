use super::*;
use crate::settings::BoundaryKind::{Slip, Symmetry};

/// The exact density in Sod's tube, from the pressure and velocity between its waves (Toro, table 4.3).
fn exact_density(x: f64, time: f64) -> f64 {
    let (pressure, velocity, sound) = (0.30313_f64, 0.92745, 1.4_f64.sqrt());
    let shocked = 0.125 * (6.0 * pressure + 0.1) / (pressure + 0.6);
    match (x - 0.5) / time {
        speed if speed < -sound => 1.0,
        speed if speed < 1.2 * velocity - sound => ((5.0 - speed / sound) / 6.0).powi(5),
        speed if speed < velocity => pressure.powf(1.0 / 1.4),
        speed if speed < velocity * shocked / (shocked - 0.125) => shocked,
        _ => 0.125,
    }
}

fn sod<const D: usize, const N: usize>(elements: &str) {
    let mut mesh = block(D, elements, 401, 2);
    mesh.points.iter_mut().for_each(|point| *point = [point[0], point[1] * 2.0 / 401.0, point[2] * 2.0 / 401.0]);
    let at_rest = |density, pressure| Primitive { density, pressure, velocity: [0.0; D] };
    let mut domain = domain(&Comm::single(), &mesh, [Slip, Slip, Symmetry], at_rest(1.0, 1.0));
    fill(&mut domain, |point| if point[0] < 0.5 { at_rest(1.0, 1.0) } else { at_rest(0.125, 0.1) });
    stepper::<D, N>(&domain, false)(&mut domain, 0.2, None);

    let on_axis = |&vertex: &usize| position(&domain, vertex)[1..].iter().all(|&y| (y - 1.0 / 401.0).abs() < 1e-9);
    let mut axis: Vec<_> = (0..mesh.points.len())
        .filter(on_axis)
        .map(|vertex| (position(&domain, vertex)[0], domain.flow.state(vertex).density))
        .collect();
    axis.sort_by(|a, b| a.0.total_cmp(&b.0));
    let error = axis.iter().map(|&(x, density)| (density - exact_density(x, 0.2)).abs()).sum::<f64>() / 402.0;
    // The exact density never rises along the tube.
    let mut lowest = 1.0_f64;
    let rise = axis.iter().fold(0.0_f64, |rise, &(_, density)| {
        lowest = lowest.min(density);
        rise.max(density - lowest)
    });
    println!("{D}D {elements}: mean error {error:.4}, largest rise {rise:.4}");
    // Smearing both jumps over four cells each way gives 0.002. Unlimited slopes ripple by several percent.
    assert!(error < 0.003 && rise < 0.003);
}

#[test]
fn sods_tube_matches_the_exact_solution_without_oscillation() {
    sod::<2, 4>("box");
    sod::<2, 4>("simplex");
    sod::<3, 5>("simplex");
}
