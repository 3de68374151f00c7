//! The schemes on the piston and the box.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use super::models::Tube;
use super::*;

/// The growth rate and the shift from `omega`, from the complex amplitudes in two overlapping windows.
fn growth_and_shift(motion: &[f64], step: f64, omega: f64) -> [f64; 2] {
    // Increments have no static part.
    let motion: Vec<f64> = motion.windows(2).map(|u| u[1] - u[0]).collect();
    let lag = motion.len() / 5;
    let amplitude = |start: usize| -> Complex<f64> {
        let term = |n: usize| {
            let (sin, cos) = (-omega * step * (start + n) as f64).sin_cos();
            Complex::new(cos, sin) * motion[start + n] * (PI * n as f64 / (4 * lag) as f64).sin().powi(8)
        };
        (0..4 * lag).map(term).sum()
    };
    let ratio = amplitude(lag) / amplitude(0);
    [ratio.re.hypot(ratio.im).ln(), ratio.im.atan2(ratio.re)].map(|change| change / (lag as f64 * step))
}

fn on_tube(mut tube: Tube, mut spring: Spring, scheme: Scheme, step: f64, duration: f64) -> Vec<f64> {
    spring.radius = scheme.spectral_radius().unwrap_or(1.0);
    run(both(&mut tube, &mut spring), scheme, step, (duration / step).round() as usize).0
}

#[test]
fn each_scheme_has_its_known_error_on_the_piston() {
    let table = [
        ("css", [[3.42, 2.8], [7.11, 5.6]]),
        ("cps", [[6.84, 2.7], [14.2, 5.2]]),
        ("alg1", [[1.64, 0.0], [3.24, 0.0]]),
        ("alg2", [[1.64, 0.0], [3.24, 0.0]]),
        ("alg3", [[3.42, 2.8], [7.12, 5.7]]),
        ("iss", [[0.01, 2.9], [0.05, 5.8]]),
        ("alg4", [[0.08, 2.7], [0.31, 5.2]]),
        ("predicted", [[-0.02, 0.0], [-0.08, -0.1]]),
        ("overlapped", [[-0.02, 0.0], [-0.11, 0.0]]),
    ];
    // The wall's speed is a staircase, whose echo the fluid must round off as a real solver does. What that costs at
    // a vanishing coupling step is not the scheme's error.
    let measure = |name: &str, step: f64| {
        let (tube, spring) = (Tube::new(false, 400, 0.33), Spring::new(0.8, 100.0, [1.0, 0.0]));
        growth_and_shift(&on_tube(tube, spring, Scheme::named(name).unwrap(), step, 0.12), step, 343.417)
    };
    let own = measure("predicted", 1e-5);
    for (name, errors) in table {
        for (step, expected) in [1e-4, 2e-4].into_iter().zip(errors) {
            let [growth, shift] = measure(name, step);
            let found = [growth - own[0], shift - own[1]];
            println!("{name} at {step}: {found:.3?}, expected {expected:?}");
            assert!((found[0] - expected[0]).abs() < 0.01 + 0.02 * expected[0].abs());
            assert!((found[1] - expected[1]).abs() < 0.1 + 0.02 * expected[1].abs());
        }
    }
}

#[test]
fn piston_and_box_have_their_coupled_frequencies() {
    let cases = [(0.8, 100.0, [343.417, 61.666]), (2.1, 100.0, [252.432, 78.519]), (40.0, 30.0, [66.269, 29.524])];
    for (mass, own, coupled) in cases {
        for (is_box, omega) in [false, true].into_iter().zip(coupled) {
            let spring = Spring::new(mass, own, [1.0, 0.0]);
            let motion = on_tube(Tube::exact(is_box), spring, Scheme::default(), 5e-5, 5.0 * TAU / omega);
            assert!(growth_and_shift(&motion, 5e-5, omega)[1].abs() < 2e-4 * omega, "{mass} {is_box}");
        }
    }
}

/// The structure is released displaced and moving, which is the hard case for the first steps.
#[test]
fn the_start_does_not_lower_the_order() {
    for (name, damping) in [("predicted", 2.0), ("overlapped", 2.0), ("iss", 0.0), ("alg4", 0.0)] {
        let (growth, omega) = (-damping / 2.0, f64::sqrt(100.0 - 40.0 - damping * damping / 4.0));
        let exact = growth.exp() * (omega.cos() + (9.0 - growth) / omega * omega.sin());
        let error = |steps: usize| {
            let scheme = Scheme::named(name).unwrap();
            let mut lift = Lift { stiffness: 40.0, damping, ..Lift::default() };
            let mut spring = Spring::new(1.0, 10.0, [1.0, 9.0]);
            spring.radius = scheme.spectral_radius().unwrap_or(1.0);
            run(both(&mut lift, &mut spring), scheme, 1.0 / steps as f64, steps).0[steps - 1] - exact
        };
        let order = (error(800) / error(1600)).log2();
        assert!(order > 1.9, "{name}: {order}");
    }
}

/// The last of the steps, tried in ascending order, up to which the motion stays near its first amplitude.
fn largest_stable_step(scheme: Scheme) -> f64 {
    let is_stable = |&step: &f64| {
        let motion = on_tube(Tube::new(true, 50, 0.46), Spring::new(2.1, 100.0, [1.0, 0.0]), scheme, step, 2.0);
        let late = &motion[motion.len() / 2..];
        let roughness = late.windows(3).map(|u| (u[0] - 2.0 * u[1] + u[2]).abs()).fold(0.0, f64::max);
        // A scheme of first order feeds the main mode slowly at any step: it is the acoustic waves that set a limit.
        roughness < 2.0 * (78.5 * step).powi(2) * late.iter().fold(0.0, |most, u| u.abs().max(most))
    };
    (0..).map(|k| 5e-5 * 1.1_f64.powi(k)).take_while(|&step| step < 4.5e-3).take_while(is_stable).last().unwrap_or(0.0)
}

#[test]
fn the_filter_more_than_doubles_the_stable_step_of_the_light_box() {
    let [css, plain, filtered] = ["scheme = 'css'", "prediction = [1, 0]", "prediction = 'filtered'"]
        .map(|keys| largest_stable_step(read(keys).unwrap()));
    println!("css {css:.2e}, first-order prediction {plain:.2e}, filtered {filtered:.2e}");
    assert!((plain / 0.83e-3 - 1.0).abs() < 0.2 && css < plain && filtered > 2.0 * plain);
}

#[test]
fn the_filter_follows_the_motion() {
    for (step, start) in [(3e-4, [1.0, 0.0]), (1e-3, [0.0, 100.0]), (2e-3, [1.0, 0.0]), (3.2e-3, [1.0, 0.0])] {
        let filtered = read("prediction = 'filtered'").unwrap();
        let motion = on_tube(Tube::new(true, 50, 0.46), Spring::new(2.1, 100.0, start), filtered, step, 1.0);
        let late = &motion[motion.len() / 3..];
        let ([growth, shift], size) = (growth_and_shift(late, step, 78.519), late.iter().copied().fold(0.0, f64::max));
        println!("at {step}: growth {growth:.3}, shift {shift:.3}, amplitude {size:.2}");
        assert!(growth.abs() < 1.0 && shift.abs() < 0.8 && (0.5..1.2).contains(&size));
    }
}
