//! The ledger against theory.

use std::f64::consts::{PI, TAU};

use super::models::{Tube, along_x, body, points};
use super::*;
use crate::{FluidInterface, Surface, spurious_growth_rate};

/// F = k cos t − d sin t, whatever the motion. Its wall flux uses the given sample.
struct Forcing {
    k: f64,
    d: f64,
    sample: Sample,
    time: f64,
    loads: [Point; 2],
}

impl Fluid for Forcing {
    fn interface(&self) -> FluidInterface {
        points(1)
    }

    fn settle(&mut self, _: &[Point]) -> Result<()> {
        self.loads[0][0] = self.k;
        Ok(())
    }

    fn advance(&mut self, _: &[Point], duration: f64) -> Result<()> {
        let (from, to) = (self.time, self.time + duration);
        let load = |t: f64| self.k * t.cos() - self.d * t.sin();
        let used = match self.sample {
            Sample::Start => load(from),
            Sample::End => load(to),
            Sample::MeanOfEnds => (load(from) + load(to)) / 2.0,
            Sample::TimeMean => (load(to - PI / 2.0) - load(from - PI / 2.0)) / duration,
        };
        (self.time, self.loads[0][0], self.loads[1][0]) = (to, load(to), used);
        Ok(())
    }

    fn load(&self) -> &[Point] {
        &self.loads[..1]
    }

    fn mean_load(&self) -> &[Point] {
        &self.loads[1..]
    }

    fn impedance(&self) -> Vec<Point> {
        vec![[0.0; 3]]
    }
}

/// U = cos t, whatever the load, with the exact velocity times `speed`.
struct Shaker {
    speed: f64,
    time: f64,
    state: [Nodal; 2],
}

impl Structure for Shaker {
    fn surface(&self) -> Surface {
        body()
    }

    fn displacement(&self) -> &[Nodal] {
        &self.state[..1]
    }

    fn velocity(&self) -> &[Nodal] {
        &self.state[1..]
    }

    fn advance(&mut self, _: &[Nodal], step: f64) -> Result<()> {
        self.time += step;
        self.state = [self.time.cos(), -self.speed * self.time.sin()].map(along_x);
        Ok(())
    }

    fn save(&mut self) {
        unreachable!("these schemes take no trial step")
    }

    fn restore(&mut self) {
        unreachable!("these schemes take no trial step")
    }

    fn energy(&self) -> f64 {
        0.5
    }
}

/// The terms of δE over the second period: the fluid's, the structure's, and what is created.
fn terms(keys: &str, [k, d]: [f64; 2], steps: usize, speed: f64) -> [f64; 3] {
    let scheme = read(keys).unwrap();
    let mut fluid = Forcing { k, d, sample: scheme.sample, time: 0.0, loads: [[0.0; 3]; 2] };
    let mut structure = Shaker { speed, time: 0.0, state: [1.0, 0.0].map(along_x) };
    let (_, ledgers) = run(both(&mut fluid, &mut structure), scheme, TAU / steps as f64, 2 * steps);
    let (a, b) = (ledgers[steps - 1], ledgers[2 * steps - 1]);
    [a.given - b.given, b.received - a.received, b.created - a.created].map(|energy| energy / PI)
}

#[test]
fn the_ledger_reproduces_the_table_of_created_energy() {
    let (steps, h) = (400, TAU / 400.0);
    for (a0, a1) in [(0.0, 0.0), (0.5, 0.0), (1.0, 0.0), (1.0, 0.5), (0.3, -0.7)] {
        // The coefficients of k h, k h³ and d h², for the fluid, the direct load and the corrected load.
        #[rustfmt::skip]
        let table = [
            ("start", [a0 - 0.5, 1. / 24. - a0 / 6. + a1, 1. / 6. - a0 / 2. + a1],
                [-1., 1. / 3., -2. / 3.], [-0.5, 1. / 24., -1. / 6.]),
            ("end", [a0 - 1.5, 5. / 8. - 7. * a0 / 6. + 2. * a1, 7. / 6. - 1.5 * a0 + a1],
                [0., 0., -1. / 6.], [0.5, -1. / 24., -1. / 6.]),
            ("mean-of-ends", [a0 - 1., 1. / 3. - 2. * a0 / 3. + 1.5 * a1, 2. / 3. - a0 + a1],
                [-0.5, 1. / 6., -5. / 12.], [0., 0., -1. / 6.]),
            ("time-mean", [a0 - 1., 0.25 - 7. * a0 / 12. + 1.5 * a1, 7. / 12. - a0 + a1],
                [-0.5, 1. / 8., -1. / 3.], [0., 0., -1. / 12.]),
        ];
        for (sample, fluid, direct, corrected) in table {
            for (correction, structure) in [("direct", direct), ("corrected", corrected)] {
                let keys = format!("prediction = [{a0}, {a1}]\nsample = '{sample}'\ncorrection = '{correction}'");
                let [of_k, of_d] = [[1.0, 0.0], [0.0, 1.0]].map(|load| terms(&keys, load, steps, 1.0));
                for (side, (expected, sign)) in [(fluid, -1.0), (structure, 1.0)].into_iter().enumerate() {
                    let found = [(of_k[side] - expected[0] * h) / h.powi(3), (of_d[side] - sign) / (h * h)];
                    let miss = (found[0] - expected[1]).abs().max((found[1] - expected[2]).abs());
                    assert!(miss < 1e-3, "{keys}, side {side}: {found:?}");
                }
                assert!((of_k[2] - of_k[0] - of_k[1]).abs() < 1e-12);
            }
        }
    }
    for (speed, expected) in [(1.0, 5.0 / 12.0), ((h / 2.0).tan() / (h / 2.0), 0.5)] {
        assert!((terms("", [1.0, 0.0], steps, speed)[2] / h.powi(3) - expected).abs() < 1e-3);
    }
}

#[test]
fn the_closed_piston_gains_exactly_the_created_energy() {
    for name in staggered() {
        let (mut tube, mut spring) = (Tube::exact(false), Spring::new(0.8, 100.0, [1.0, 50.0]));
        let before = spring.energy();
        let (_, ledgers) = run(both(&mut tube, &mut spring), Scheme::named(name).unwrap(), 2e-4, 200);
        let gain = spring.energy() + tube.energy() - before;
        assert!((gain - ledgers[199].created).abs() < 1e-11 * before && gain.abs() > 1e-4 * before, "{name}");
    }
}

/// A load lagging by τ behind a stiffness k feeds an oscillation at the rate −kτ/2m, whatever its mean shape.
#[test]
fn a_static_load_does_not_change_the_spurious_growth_rate() {
    for (name, lag) in [("css", 1.0), ("alg1", 0.5), ("iss", 0.0), ("predicted", 0.0)] {
        for (steady, from_equilibrium) in [(0.0, false), (100.0, false), (1e5, true)] {
            for steps in [1500, 1580, 1660] {
                let mut lift = Lift { steady, stiffness: -2.0, ..Lift::default() };
                let mut spring = Spring::new(1.0, 10.0, [0.0; 2]);
                let mut coupler =
                    couple(&Comm::single(), &both(&mut lift, &mut spring), Scheme::named(name).unwrap(), 2e-3);
                if from_equilibrium {
                    coupler.equilibrate(&mut both(&mut lift, &mut spring)).unwrap();
                }
                spring.state[0][0] += 0.1;
                let rate =
                    spurious_growth_rate(&respond(&mut coupler, &mut both(&mut lift, &mut spring), steps).1).unwrap();
                assert!((rate - lag * 2e-3).abs() < 4e-5, "{name} {steady} {steps}: {rate}");
            }
        }
    }
}
