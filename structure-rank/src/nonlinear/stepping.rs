//! A time step: the energy-conserving midpoint rule, or with ρ∞ < 1 the same forces at the α point.

use aerolace_common::Result;

use super::elastic::gather;
use super::newton::Equations;
use super::pose::{Move, Shape};
use super::rotors::{Whirl, whirls};
use super::{Matrix, Nonlinear};
use crate::linear::{add, scale};
use crate::loads::Loads;
use crate::prepare::Part;
use crate::system::System;
use crate::time::{Integrator, Past, State};

/// How many times a step may be halved.
const MOST_HALVINGS: u32 = 6;

/// What a step does not change.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub system: &'a System,
    pub part: &'a Part,
    pub integrator: &'a Integrator,
    pub loads: &'a Loads,
}

fn blended(weights: [f64; 3], change: &Matrix, [rate, acceleration]: &Whirl) -> Matrix {
    change * weights[0] + rate * weights[1] + acceleration * weights[2]
}

impl Nonlinear {
    /// A step that Newton's method cannot take is taken in halves, which together receive the same work.
    pub fn advance(&mut self, setting: Setting, state: &mut State, step: f64) -> Result<()> {
        let (mut later, mut pending) = (state.clone(), vec![0]);
        while let Some(halvings) = pending.pop() {
            match self.attempt(setting, &mut later, step / f64::from(1 << halvings)) {
                Ok(()) => {}
                Err(_) if halvings < MOST_HALVINGS => {
                    self.pace.fill(0.0);
                    pending.extend([halvings + 1; 2]);
                }
                Err(error) => {
                    let parts = 1 << MOST_HALVINGS;
                    return Err(error.during(format_args!("Newton's method fails even on 1/{parts} of the step")));
                }
            }
        }
        *state = later;
        Ok(())
    }

    /// Leaves the state alone if it fails.
    fn attempt(&mut self, setting: Setting, state: &mut State, step: f64) -> Result<()> {
        let Setting { system, part, integrator, loads } = setting;
        let (elastic, rule, [mass_damping, viscosity]) = (&self.elastic, integrator.rule(step), integrator.rayleigh);
        let (start, weight, zeros) = (&state.shape, rule.weight, vec![0.0; system.size()]);
        let mut blend = integrator.blend(&rule);
        blend.stiffness = weight + viscosity / step;
        let poses = start.poses(part);
        // Compared on one shape, two steps' loads show how the load itself changes. The midpoint rule does not ask.
        let load_on = |shape: &Shape| {
            let mut force = zeros.clone();
            if weight != 0.5 {
                gather(
                    &mut force,
                    part,
                    &Move::new(part, &shape.poses(part), &zeros, weight),
                    loads.nodal.clone(),
                    loads,
                );
            }
            force
        };
        let load = load_on(start);

        let unbalanced = |mut force: Vec<f64>, increment: &[f64], velocity: &[f64]| {
            let motion = Move::new(part, &poses, increment, weight);
            elastic.add_unbalanced(&mut force, part, (start, increment, &motion), loads, viscosity / step);
            integrator.subtract_drag(system, &mut force, velocity, 0.0);
            (force, motion)
        };
        let at_start = |increment: &[f64]| {
            let (mut force, _) = unbalanced(zeros.clone(), increment, &state.velocity);
            system.mass.add_product(&mut force, -mass_damping, &state.velocity);
            force
        };
        let equations = Equations { system, part, elastic, start, weight, blend, residual: &at_start };
        let (before, whirling) = match &state.past {
            Some(past) => (past.clone(), state.whirls.clone()),
            None => {
                let mut acceleration = if weight == 0.5 { zeros.clone() } else { self.newton.estimate(&equations)? };
                scale(&mut acceleration, rule.inertia[0]);
                let whirling = whirls(&part.map, &poses, [&state.velocity, &acceleration]);
                (Past { acceleration, load: load.clone(), velocity: state.velocity.clone() }, whirling)
            }
        };

        let lead: Vec<f64> = load.iter().zip(&before.load).map(|(now, last)| (weight - 0.5) * (now - last)).collect();
        let residual = |increment: &[f64]| {
            let [velocity, mut acceleration] = [rule.drag, rule.inertia].map(|weights| {
                let terms = increment.iter().zip(&state.velocity).zip(&before.acceleration);
                terms.map(|((change, v), a)| weights[0] * change + weights[1] * v + weights[2] * a).collect::<Vec<_>>()
            });
            let (mut force, motion) = unbalanced(lead.clone(), increment, &velocity);
            let whirl = |node: usize| blended(rule.inertia, &motion.change[node].turn, &whirling[node]);
            elastic.rotors.subtract_forces(&mut force, &part.map, &motion, &acceleration, whirl);
            add(&mut acceleration, mass_damping, &velocity);
            system.mass.add_product(&mut force, -1.0, &acceleration);
            force
        };
        let guess = self.pace.iter().map(|pace| pace * step).collect();
        let increment = self.newton.solve(&Equations { residual: &residual, ..equations }, guess)?;
        self.pace = increment.iter().map(|change| change / step).collect();
        let changes = Move::new(part, &poses, &increment, weight).change;
        // The midpoint rule has no use for the acceleration at the ends, which is a growing sawtooth.
        let ends = [rule.velocity, if weight == 0.5 { [0.0; 3] } else { rule.acceleration }];
        let whirls =
            changes.iter().zip(&whirling).map(|(change, whirl)| ends.map(|end| blended(end, &change.turn, whirl)));
        state.whirls = whirls.collect();
        state.shape.shift(&part.map, &increment, weight);
        let load = load_on(&state.shape);
        integrator.conclude(&rule, state, before, increment, load);
        Ok(())
    }
}
