use super::*;

fn system(omegas: Vec<f64>, forces: impl Fn(f64, usize, usize) -> Complex<f64>) -> Aeroelastic {
    let count = omegas.len();
    let mut system = Aeroelastic::new(omegas, &vec![vec![0.0; count]; count], 0.0);
    for omega in [0.0, 2.0, 0.5, 4.0, 1.0] {
        system.forces.insert(omega, DMatrix::from_fn(count, count, |row, column| forces(omega, row, column)));
    }
    system
}

/// With skew coupling a and damping g on both, flutter is at s²a² = ¼(ω₂² − ω₁²)² + s·g²ω², with ω² their mean square.
#[test]
fn two_modes_merge_where_theory_says() {
    let (coupling, damping) = (1.0, 0.05);
    let forces = |omega: f64, row: usize, column: usize| {
        Complex::new(coupling * (row as f64 - column as f64), -damping * omega * f64::from(row == column))
    };
    let sweep = Sweep::new(&system(vec![1.0, 2.0], forces), [0.01, 4.0]);
    let half = damping * damping * 2.5 / 2.0;
    let (onset, expected) = (sweep.onset.unwrap(), half + (half * half + 2.25_f64).sqrt());
    assert!(
        (onset.ratio / expected - 1.0).abs() < 1e-5 && (onset.omega / 2.5_f64.sqrt() - 1.0).abs() < 1e-4,
        "{onset:?}"
    );
    assert!(sweep.points.iter().all(|(_, roots)| roots.len() == 2) && !sweep.starts_unstable());
}

#[test]
fn divergence_is_found_beside_a_mode_that_the_flow_does_not_touch() {
    let forces = |omega: f64, row: usize, column: usize| Complex::new(0.4, -0.1 * omega) * f64::from(row + column == 0);
    let system = system(vec![1.0, 3.0], forces);
    let onset = Sweep::new(&system, [0.01, 4.0]).onset.unwrap();
    assert!((onset.ratio - 2.5).abs() < 1e-4 && onset.omega == 0.0, "{onset:?}");
    assert!((Root::least_stable(&system.roots(1.0)).unwrap().growth_rate + 0.05).abs() < 1e-9);
}

#[test]
fn a_fluid_heavier_than_the_structure_lowers_its_frequency() {
    let roots = system(vec![3.0], |omega, _, _| (8.0 * omega * omega).into()).roots(1.0);
    assert!((roots[0].omega - 1.0).abs() < 1e-6, "{roots:?}");
}

/// With forces that are held at its natural frequency the mode is overdamped. At ω = 2 they cancel its damping.
#[test]
fn a_root_far_from_its_natural_frequency_is_found() {
    let roots = system(vec![0.5], |omega, _, _| Complex::new(-3.75, -4.0 * omega * (2.0 - omega))).roots(1.0);
    assert!(roots.iter().any(|root| (root.omega - 2.0).abs() < 1e-6 && root.growth_rate.abs() < 1e-6), "{roots:?}");
}
