use super::*;

/// Growth rate, frequency and amplitude.
type Mode = (f64, f64, f64);

/// A repeatable number between −1 and 1.
fn noise(seed: usize) -> f64 {
    let mixed = (0..3).fold(seed as u64 + 1, |x, _| (x ^ x >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9));
    (mixed >> 11) as f64 / 2_f64.powi(52) - 1.0
}

fn sampled(step: f64, duration: f64, level: f64, motion: impl Fn(f64, usize) -> f64) -> Vec<Vec<f64>> {
    let sample = |n: usize, channel: usize| motion(n as f64 * step, channel) + level * noise(3 * n + channel);
    (0..3).map(|channel| (0..=(duration / step) as usize).map(|n| sample(n, channel)).collect()).collect()
}

fn sum(modes: &[Mode], t: f64, channel: usize) -> f64 {
    let term = |(k, &(growth, omega, size)): (usize, &Mode)| {
        size * (growth * t).exp() * (omega * t + 1.3 * (channel * (k + 1)) as f64).cos()
    };
    modes.iter().enumerate().map(term).sum()
}

/// With an offset, a creep and a start-up transient that is no exponential.
fn realistic(step: f64, duration: f64, modes: &[Mode]) -> Vec<Vec<f64>> {
    let extras = |t: f64| 5.0 + 0.2 * (-40.0 * t).exp() + 0.1 * (-(t / 2e-3).powi(2)).exp();
    sampled(step, duration, 1e-7, |t, channel| sum(modes, t, channel) + extras(t))
}

#[track_caller]
fn expect(fit: Result<Fit, NoFit>, growth: f64, omega: f64, tolerance: f64) -> Fit {
    let fit = fit.unwrap();
    let Oscillation { growth_rate, omega: found, .. } = fit.response;
    assert!((growth_rate - growth).abs() < tolerance && (found - omega).abs() < tolerance, "{fit:#?}");
    fit
}

#[test]
fn beating_frequencies_below_flutter_are_resolved() {
    for (low, high) in [(392.0, 507.0), (432.0, 485.0), (458.0, 464.0)] {
        let modes = [(-13.6, low, 1.0), (-12.6, high, 0.8), (-11.0, 1066.0, 0.02), (-9.0, 1762.0, 0.004)];
        for step in [4e-4, 1e-4, 7e-6] {
            let record = realistic(step, 0.07, &modes);
            let fit = expect(fit(step, &record), -12.6, high, 0.05);
            assert!(fit.oscillations[..2].iter().any(|other| (other.omega - low).abs() < 0.05), "{fit:#?}");
            expect(super::fit(step, &record[..1]), -12.6, high, 0.5);
        }
    }
}

#[test]
fn the_pair_at_and_past_coalescence_is_resolved() {
    for split in [1e-9, 0.5, 5.0, 13.5, 14.1, 57.0] {
        let motion = |t: f64, channel: usize| {
            let phase = 461.0 * t + channel as f64;
            (-13.8 * t).exp() * (phase.cos() * (split * t).cosh() + 100.0 * phase.sin() * (split * t).sinh() / split)
        };
        expect(fit(1e-4, &sampled(1e-4, 0.06, 1e-7, motion)), split - 13.8, 461.0, 0.05);
    }
}

#[test]
fn a_weak_mode_wins_only_if_it_grows() {
    let with = |weak: Mode, step: f64| fit(step, &realistic(step, 0.1, &[(-12.0, 400.0, 1.0), weak]));
    expect(with((6.0, 1130.0, 2e-3), 1e-4), 6.0, 1130.0, 0.05);
    expect(with((20.0, 61_000.0, 1e-3), 2e-5), 20.0, 61_000.0, 0.05);
    expect(with((0.0, 1130.0, 1e-2), 1e-4), -12.0, 400.0, 0.01);
    expect(with((-1.0, 150_000.0, 1e-2), 2e-5), -12.0, 400.0, 0.01);
    expect(with((30.0, 1130.0, 1e-6), 1e-4), -12.0, 400.0, 0.01);
}

#[test]
fn harmonics_of_a_growing_mode_do_not_win() {
    for strength in [1e-3, 1e-2, 0.1, 0.3] {
        let motion = |t: f64, channel: usize| {
            let x = sum(&[(30.0, 468.0, 1.0), (-57.0, 468.0, 1.0)], t, channel) * (-3.0_f64).exp();
            x + strength * (x * x - x.powi(3))
        };
        expect(fit(1e-4, &sampled(1e-4, 0.1, 1e-8, motion)), 30.0, 468.0, 0.3);
    }
}

#[test]
fn a_divergence_has_no_frequency_and_a_drift_is_none() {
    expect(fit(1e-4, &realistic(1e-4, 0.1, &[(-12.0, 400.0, 1.0), (8.0, 0.0, 0.3)])), 8.0, 0.0, 0.01);
    let drifting = sampled(1e-4, 0.1, 1e-7, |t, channel| sum(&[(-12.0, 400.0, 1.0)], t, channel) + 20.0 * t);
    expect(fit(1e-4, &drifting), -12.0, 400.0, 0.01);
    let overdamped = sampled(1e-4, 0.1, 1e-7, |t, channel| sum(&[(-12.0, 0.0, 1.0), (-90.0, 0.0, 1.0)], t, channel));
    expect(fit(1e-4, &overdamped), -12.0, 0.0, 0.01);
}

#[test]
fn long_records_are_fitted() {
    expect(fit(1e-4, &realistic(1e-4, 3.0, &[(-40.0, 400.0, 1.0)])), -40.0, 400.0, 0.01);
    expect(fit(4e-4, &realistic(4e-4, 3.0, &[(0.02, 400.0, 1.0), (-0.5, 410.0, 1.0)])), 0.02, 400.0, 1e-3);
}

#[test]
fn records_that_cannot_support_a_fit_say_why() {
    let cosine = |duration| sampled(1e-4, duration, 1e-7, |t, channel| sum(&[(0.0, 400.0, 1.0)], t, channel));
    assert_eq!(fit(1e-4, &cosine(1e-3)), Err(NoFit::TooShort));
    assert_eq!(fit(1e-4, &cosine(8e-3)), Err(NoFit::TooShort));
    assert_eq!(fit(1e-4, &[[0.0; 100]]), Err(NoFit::Still));
    assert_eq!(fit(1e-4, &[[0.1; 100]]), Err(NoFit::Still));
    assert_eq!(fit(1e-4, &[[0.0; 0]; 0]), Err(NoFit::Still));
    assert_eq!(fit(1e-4, &[[f64::NAN; 100]]), Err(NoFit::NotFinite));
    assert_eq!(fit(1e-4, &sampled(1e-4, 0.1, 1.0, |_, _| 0.0)), Err(NoFit::Noise));
    for length in 24..60 {
        let short: Vec<f64> = (0..length).map(|n| (0.6 * n as f64).cos()).collect();
        expect(fit(1.0, &[short, vec![0.0; length]]), 0.0, 0.6, 1e-6);
    }
}

#[test]
fn the_uncertainty_covers_the_error() {
    let mut covered = 0;
    for seed in 0..60 {
        let (growth, level) = (10.0 * noise(seed), 10_f64.powf(-4.0 + 2.0 * noise(seed + 100)));
        let modes = [(growth, 460.0, 1.0), (growth - 15.0, 460.0 + 100.0 * noise(seed + 200), 0.7)];
        let wake = |t: f64| 0.01 * (1.0 + t / 3e-3).powi(-2);
        let fit = fit(2e-4, &sampled(2e-4, 0.07, level, |t, channel| sum(&modes, t, channel) + wake(t))).unwrap();
        let error = (fit.response.growth_rate - growth).abs();
        covered += usize::from(error <= fit.uncertainty);
        assert!(error <= 4.0 * fit.uncertainty, "{seed}: {error} {fit:#?}");
    }
    assert!(covered >= 54, "{covered} of 60");
}

#[test]
fn a_clean_record_settles_in_three_to_five_periods() {
    let pairs = [[(-13.6, 432.0, 1.0), (-14.0, 485.0, 1.0)], [(0.3, 462.0, 1.0), (-28.0, 462.0, 1.0)]];
    for modes in pairs {
        let (record, mut watch) = (realistic(1e-4, 0.2, &modes), Watch::default());
        let mut poll = |n: usize| Some((n, watch.settled(1e-4, &record.iter().map(|x| &x[..n]).collect::<Vec<_>>())?));
        let (steps, fit) = (0..2000).find_map(&mut poll).unwrap();
        let periods = steps as f64 * 1e-4 * modes[0].1 / TAU;
        assert!((3.0..5.0).contains(&periods), "{periods}");
        expect(Ok(fit), modes[0].0, modes[0].1, 0.1);
    }
}
