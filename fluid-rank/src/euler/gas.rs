//! A perfect gas.

use super::{Real, dot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Primitive<T, const D: usize> {
    pub density: T,
    pub pressure: T,
    pub velocity: [T; D],
}

/// The conserved quantities: per unit volume, in a whole cell, or through a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conserved<T, const D: usize> {
    pub mass: T,
    pub energy: T,
    pub momentum: [T; D],
}

impl<T: Copy, const D: usize> Primitive<T, D> {
    /// From a function of the variables' numbers: density, pressure, then velocity.
    #[inline(always)]
    pub fn from_fn(variable: impl Fn(usize) -> T) -> Self {
        Self { density: variable(0), pressure: variable(1), velocity: std::array::from_fn(|k| variable(2 + k)) }
    }

    #[inline(always)]
    pub fn at(&self, variable: usize) -> T {
        if variable < 2 { [self.density, self.pressure][variable] } else { self.velocity[variable - 2] }
    }
}

impl<T: Copy, const D: usize> Conserved<T, D> {
    #[inline(always)]
    pub fn at(&self, equation: usize) -> T {
        if equation < 2 { [self.mass, self.energy][equation] } else { self.momentum[equation - 2] }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas {
    pub gamma: f64,
}

impl Gas {
    /// Total energy per unit volume.
    #[inline(always)]
    pub fn energy<T: Real, const D: usize>(self, state: &Primitive<T, D>) -> T {
        let internal = state.pressure.scaled(1.0 / (self.gamma - 1.0));
        state.density.scaled(0.5).times_plus(dot(&state.velocity, &state.velocity), internal)
    }

    #[inline(always)]
    pub fn sound_speed<const D: usize>(self, state: &Primitive<f64, D>) -> f64 {
        (self.gamma * state.pressure / state.density).sqrt()
    }

    /// What a cell of this volume holds.
    #[inline(always)]
    pub fn content<const D: usize>(self, state: &Primitive<f64, D>, volume: f64) -> Conserved<f64, D> {
        let mass = state.density * volume;
        Conserved { mass, energy: self.energy(state) * volume, momentum: state.velocity.map(|u| u * mass) }
    }

    #[inline(always)]
    pub fn state<const D: usize>(self, content: &Conserved<f64, D>, volume: f64) -> Primitive<f64, D> {
        let inverse = 1.0 / (content.mass * volume);
        let (per_volume, per_mass) = (inverse * content.mass, inverse * volume);
        let mut velocity = content.momentum;
        for k in 0..D {
            velocity[k] *= per_mass;
        }
        let internal = content.energy - 0.5 * dot(&velocity, &content.momentum);
        Primitive { density: content.mass * per_volume, pressure: (self.gamma - 1.0) * internal * per_volume, velocity }
    }
}

impl<const D: usize> Primitive<f64, D> {
    /// False for NaN too.
    #[inline(always)]
    pub fn is_physical(&self) -> bool {
        (self.density > 0.0) & (self.pressure > 0.0) & (self.pressure < f64::INFINITY)
    }
}
