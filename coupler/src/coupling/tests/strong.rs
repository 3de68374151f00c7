use super::models::Tube;
use super::*;

/// Box case 1 at 25 steps a period: the energy at the end over that at the start, and the iterations of a step.
fn light_box(keys: &str) -> Result<(f64, f64)> {
    let (mut tube, mut spring) = (Tube::new(true, 330, 1.0), Spring::new(0.8, 100.0, [1.0, 0.0]));
    let before = spring.energy();
    let mut fields = both(&mut tube, &mut spring);
    let mut coupler = couple(&Comm::single(), &fields, read(keys)?, 440.0 / (330.0 * 330.0));
    coupler.start(&mut fields)?;
    (0..100).try_for_each(|_| coupler.step(&mut fields))?;
    let gain = spring.energy() + tube.energy() - before;
    assert!((gain - coupler.ledger().created).abs() < 1e-9 * (before + gain.abs()));
    Ok((1.0 + gain / before, coupler.iterations() as f64 / 100.0))
}

#[test]
fn iterations_conserve_the_energy_of_a_box_that_staggering_blows_up() {
    assert!(light_box("scheme = 'predicted'").unwrap().0 > 1e6);
    for acceleration in ["'iqn-ils'", "'aitken'", "'none'\nrelaxation = 0.4"] {
        let keys = format!("scheme = 'implicit'\ntolerance = 1e-9\nacceleration = {acceleration}");
        assert!((light_box(&keys).unwrap().0 - 1.0).abs() < 1e-7, "{acceleration}");
    }
    let (energy, iterations) = light_box("scheme = 'implicit'").unwrap();
    assert!((energy - 1.0).abs() < 5e-3 && iterations < 5.0, "{energy} after {iterations}");
}

#[test]
fn a_fixed_count_is_taken_whole_and_one_iteration_is_the_staggered_scheme() {
    assert_eq!(light_box("scheme = 'implicit'\niterations = 7").unwrap().1, 7.0);
    assert_eq!(light_box("scheme = 'implicit'\niterations = 1"), light_box("scheme = 'predicted'"));
}

#[test]
fn a_step_that_does_not_converge_is_an_error_unless_it_is_allowed() {
    let plain = "scheme = 'implicit'\nacceleration = 'none'\nmax_iterations = 2";
    let error = light_box(plain).unwrap_err();
    assert!(error.exit_status() == 3 && error.to_string().contains("did not converge in 2 iterations"), "{error}");
    assert!(light_box(&format!("{plain}\nallow_unconverged = true")).is_ok());
}

#[test]
fn neither_a_zero_nor_a_non_finite_mismatch_passes_for_convergence() {
    let step = |first_load: f64| {
        // The steady start takes one load, and the first iteration the next.
        let mut lift = Lift { steady: 3.0, first_loads: [0.0, first_load].into(), ..Lift::default() };
        let mut spring = Spring::new(1.0, 0.0, [0.0; 2]);
        let mut fields = both(&mut lift, &mut spring);
        let mut coupler = couple(&Comm::single(), &fields, read("scheme = 'implicit'\nallow_unconverged = true")?, 2.0);
        coupler.start(&mut fields).and_then(|()| coupler.step(&mut fields)).map(|()| spring.state[0][0])
    };
    // ½ a t².
    assert_eq!(step(0.0), Ok(6.0));
    assert!([f64::NAN, f64::INFINITY].iter().all(|&load| step(load).unwrap_err().to_string().contains("not finite")));
}
