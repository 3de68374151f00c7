//! Time stepping: Chung and Hulbert's generalised-α method, which at ρ∞ = 1 is the trapezoidal rule.

use aerolace_common::{Error, Result};

use crate::linear::{add, dot, products, scale};
use crate::modes::Modes;
use crate::system::{Blend, System};

/// Everything that changes from step to step.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// `None` before the first step.
    past: Option<Past>,
    /// K u and M v, which give the energy and then start the next step.
    elastic_force: Vec<f64>,
    momentum: Vec<f64>,
}

#[derive(Clone)]
struct Past {
    acceleration: Vec<f64>,
    /// The means over the last step.
    load: Vec<f64>,
    velocity: Vec<f64>,
}

impl State {
    pub fn new(displacement: Vec<f64>, velocity: Vec<f64>) -> Self {
        Self { displacement, velocity, ..Self::default() }
    }

    /// Must follow every change of the motion. Returns this rank's share of the kinetic and strain energy.
    pub fn weigh(&mut self, system: &System) -> f64 {
        self.elastic_force = system.stiffness.times(&self.displacement);
        self.momentum = system.mass.times(&self.velocity);
        (dot(&self.momentum, &self.velocity) + dot(&self.elastic_force, &self.displacement)) / 2.0
    }

    pub fn has_stepped(&self) -> bool {
        self.past.is_some()
    }

    /// For a checkpoint: displacement and velocity, and once it has stepped the acceleration, mean velocity and load.
    pub fn vectors(&mut self, has_stepped: bool) -> Vec<&mut Vec<f64>> {
        let zeros = || vec![0.0; self.displacement.len()];
        let blank = || Past { acceleration: zeros(), load: zeros(), velocity: zeros() };
        self.past = has_stepped.then(|| self.past.take().unwrap_or_else(blank));
        let past = self.past.iter_mut().flat_map(|past| [&mut past.acceleration, &mut past.velocity, &mut past.load]);
        [&mut self.displacement, &mut self.velocity].into_iter().chain(past).collect()
    }
}

pub(crate) struct Integrator {
    /// The amplification of the highest frequencies over a step.
    rho_infinity: f64,
    /// Rayleigh's damping: multiples of the mass and of the stiffness.
    rayleigh: [f64; 2],
    /// The modes that have a damping ratio ζ, and 2ζω for each.
    damped: Modes,
    rates: Vec<f64>,
    massless: Vec<usize>,
}

impl Integrator {
    pub fn new(system: &System, rho_infinity: f64, rayleigh: [f64; 2], damped: Modes, ratios: &[f64]) -> Self {
        let masses = system.assembled_diagonal(&system.mass);
        Self {
            rho_infinity,
            rayleigh,
            rates: damped.omegas.iter().zip(ratios).map(|(omega, ratio)| 2.0 * ratio * omega).collect(),
            damped,
            massless: (0..masses.len()).filter(|&index| masses[index] == 0.0).collect(),
        }
    }

    /// Solves for the increment, whose size sets the solver's tolerance whatever the static deflection is.
    pub fn advance(&self, system: &mut System, state: &mut State, load: Vec<f64>, step: f64) -> Result<()> {
        let rho = self.rho_infinity;
        let (alpha_m, alpha_f) = ((2.0 * rho - 1.0) / (rho + 1.0), rho / (rho + 1.0));
        let gamma = 0.5 - alpha_m + alpha_f;
        let beta = (gamma + 0.5).powi(2) / 4.0;
        // The end's acceleration and velocity, as multiples of the increment and the start's velocity and acceleration.
        let acceleration = [1.0 / (beta * step * step), -1.0 / (beta * step), 1.0 - 0.5 / beta];
        let velocity = [gamma / (beta * step), 1.0 - gamma / beta, step * (1.0 - 0.5 * gamma / beta)];
        // Likewise at the points where the equation holds.
        let inertia = [0, 1, 2].map(|term| (1.0 - alpha_m) * acceleration[term] + alpha_m * f64::from(term == 2));
        let drag = [0, 1, 2].map(|term| (1.0 - alpha_f) * velocity[term] + alpha_f * f64::from(term == 1));
        let operator = [inertia[0], drag[0], 1.0 - alpha_f];

        let State { displacement: u, velocity: v, past, elastic_force, momentum } = state;
        let mut before = match past.take() {
            Some(past) => past,
            None => {
                let mut acceleration = vec![0.0; u.len()];
                if rho < 1.0 {
                    // The step's own matrix stands for the mass: as accurate as needed, and never singular.
                    let mut force = load.clone();
                    add(&mut force, -1.0, elastic_force);
                    add(&mut force, -self.rayleigh[0], momentum);
                    self.subtract_drag(system, &mut force, v, self.rayleigh[1]);
                    self.solve(system, operator, &mut force)?;
                    add(&mut acceleration, inertia[0], &force);
                }
                Past { acceleration, load: load.clone(), velocity: v.clone() }
            }
        };
        let a = &mut before.acceleration;
        let mut increment: Vec<f64> =
            load.iter().zip(&before.load).map(|(now, last)| now + (0.5 - alpha_f) * (now - last)).collect();
        add(&mut increment, -1.0, elastic_force);
        add(&mut increment, -inertia[1] - self.rayleigh[0] * drag[1], momentum);
        if rho < 1.0 {
            system.mass.add_product(&mut increment, -inertia[2] - self.rayleigh[0] * drag[2], a);
            let known: Vec<f64> = v.iter().zip(&*a).map(|(v, a)| drag[1] * v + drag[2] * a).collect();
            self.subtract_drag(system, &mut increment, &known, self.rayleigh[1]);
        }
        self.solve(system, operator, &mut increment)?;
        if !increment.iter().all(|change| change.is_finite()) {
            return Err(Error::computation("the motion is not finite", "use a smaller `coupling.step`"));
        }

        for (index, &change) in increment.iter().enumerate() {
            let end = |weights: [f64; 3]| weights[0] * change + weights[1] * v[index] + weights[2] * a[index];
            (v[index], a[index]) = (end(velocity), if rho < 1.0 { end(acceleration) } else { 0.0 });
            u[index] += change;
        }
        scale(&mut increment, step.recip());
        if rho == 1.0 {
            // Where there is no mass, the rule's velocity is a growing sawtooth that affects nothing but predictions.
            self.massless.iter().for_each(|&index| v[index] = 1.5 * increment[index] - 0.5 * before.velocity[index]);
        }
        *past = Some(Past { load, velocity: increment, ..before });
        Ok(())
    }

    /// φᵢᵀCφⱼ for these modes.
    pub fn modal_damping(&self, system: &System, modes: &Modes) -> Vec<Vec<f64>> {
        let row = |(mode, shape): (usize, &Vec<f64>)| {
            let mut drag = vec![0.0; shape.len()];
            self.subtract_drag(system, &mut drag, shape, 0.0);
            let mut row = products(&system.comm, &modes.shapes, &drag);
            scale(&mut row, -1.0);
            row[mode] += self.rayleigh[0] + self.rayleigh[1] * modes.omegas[mode].powi(2);
            row
        };
        modes.shapes.iter().enumerate().map(row).collect()
    }

    /// Subtracts the forces of the dampers, of modal damping, and of `viscosity` times the stiffness.
    fn subtract_drag(&self, system: &System, force: &mut [f64], v: &[f64], viscosity: f64) {
        if viscosity != 0.0 {
            system.stiffness.add_product(force, -viscosity, v);
        }
        system.dampers.iter().for_each(|dampers| dampers.add_product(force, -1.0, v));
        for (mode, speed) in products(&system.comm, &self.damped.momenta, v).into_iter().enumerate() {
            add(force, -self.rates[mode] * speed, &self.damped.momenta[mode]);
        }
    }

    /// Solves with the sum of these multiples of M, C and K.
    fn solve(&self, system: &mut System, [m, c, k]: [f64; 3], vector: &mut [f64]) -> Result<()> {
        let blend = Blend { mass: m + c * self.rayleigh[0], stiffness: k + c * self.rayleigh[1], dampers: c };
        // Modal damping would fill the matrix, but it only scales each mode's response. So scale its load.
        for (mode, load) in products(&system.comm, &self.damped.shapes, vector).into_iter().enumerate() {
            let (rest, damping) =
                (blend.mass + blend.stiffness * self.damped.omegas[mode].powi(2), c * self.rates[mode]);
            add(vector, -load * damping / (rest + damping), &self.damped.momenta[mode]);
        }
        system.solve(blend, vector)
    }
}
