//! The laminar Navier-Stokes terms, added to the Euler residual in a pass of their own.
//!
//! Temperature is in units of the free stream's, so it equals the squared speed of sound.

mod geometry;

use crate::dual::{Dual, FaceBatch, face_at};
use crate::euler::{Conserved, Gas, Primitive, dot};
use crate::simd::Record;

/// A wall holds its vertex's gas this many times as hard as all its neighbours together.
const GRIP: f64 = 4.0;

type Matrix<const D: usize> = [[f64; D]; D];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transport {
    /// In the free stream.
    pub viscosity: f64,
    pub prandtl: f64,
    /// Sutherland's temperature. Without it the viscosity is constant.
    pub sutherland: Option<f64>,
}

/// A vertex now. Row a of `shear` is the gradient of the velocity's component a.
#[derive(Clone, Copy)]
struct Node<const D: usize> {
    position: [f64; D],
    velocity: [f64; D],
    temperature: f64,
    viscosity: f64,
    shear: Matrix<D>,
    warming: [f64; D],
}

pub(crate) struct Viscous<const D: usize> {
    pub transport: Transport,
    /// For the owned vertices and the halo.
    nodes: Vec<Node<D>>,
    /// ∂x/∂X − I at both ends of the motion, and ∂X/∂x now.
    strains: Vec<[Matrix<D>; 2]>,
    inverse_maps: Vec<Matrix<D>>,
    /// For each wall patch, its drag on a unit slip at unit viscosity. Zero where the gas may slip.
    pub grips: Vec<f64>,
}

impl Transport {
    #[inline(always)]
    pub fn viscosity_at(&self, temperature: f64) -> f64 {
        let rise = |constant: f64| temperature * temperature.sqrt() * (1.0 + constant) / (temperature + constant);
        self.viscosity * self.sutherland.map_or(1.0, rise)
    }
}

impl<const D: usize> Node<D> {
    /// τ·n.
    #[inline(always)]
    fn traction(viscosity: f64, shear: &Matrix<D>, normal: &[f64; D]) -> [f64; D] {
        let (mut traction, mut dilatation) = ([0.0; D], 0.0);
        for a in 0..D {
            dilatation += shear[a][a];
        }
        for a in 0..D {
            let mut sum = -2.0 / 3.0 * dilatation * normal[a];
            for k in 0..D {
                sum += (shear[a][k] + shear[k][a]) * normal[k];
            }
            traction[a] = viscosity * sum;
        }
        traction
    }
}

impl<const D: usize> Viscous<D> {
    /// The heat flux is this times the viscosity and the temperature's gradient.
    pub fn conduction(&self, gas: Gas) -> f64 {
        1.0 / ((gas.gamma - 1.0) * self.transport.prandtl)
    }

    /// `gradients` are in the reference shape.
    #[inline(always)]
    pub fn take_states(&mut self, gas: Gas, states: &[Record], gradients: &[[Record; D]]) {
        for (((node, map), state), gradient) in self.nodes.iter_mut().zip(&self.inverse_maps).zip(states).zip(gradients)
        {
            let state: Primitive<f64, D> = state.primitive();
            let per_density = 1.0 / state.density;
            let temperature = gas.gamma * state.pressure * per_density;
            (node.velocity, node.temperature) = (state.velocity, temperature);
            node.viscosity = self.transport.viscosity_at(temperature);
            (node.shear, node.warming) = ([[0.0; D]; D], [0.0; D]);
            for along in 0..D {
                let rise: Primitive<f64, D> = gradient[along].primitive();
                let warming = (gas.gamma * rise.pressure - temperature * rise.density) * per_density;
                for k in 0..D {
                    node.warming[k] += warming * map[along][k];
                    for a in 0..D {
                        node.shear[a][k] += rise.velocity[a] * map[along][k];
                    }
                }
            }
        }
    }

    /// A face's gradient is the mean of its ends', with their own difference along the edge. The far field and the
    /// walls carry no heat, and only walls that grip carry stress.
    #[inline(always)]
    pub fn add_fluxes(&self, gas: Gas, dual: &Dual<D>, faces: &[FaceBatch<D>], residuals: &mut [Record]) {
        let conduction = self.conduction(gas);
        for (face, &[behind, ahead]) in dual.ends.as_chunks().0.iter().enumerate() {
            let (Some(left), Some(right)) = (self.nodes.get(behind as usize), self.nodes.get(ahead as usize)) else {
                continue;
            };
            let (normal, span) = (face_at(faces, face).normal, span(left, right));
            let (mut shear, per_square) = (left.shear, 1.0 / dot(&span, &span));
            for a in 0..D {
                let jump = right.velocity[a] - left.velocity[a];
                shear[a] = corrected([&left.shear[a], &right.shear[a]], jump, &span, per_square);
            }
            let warming =
                corrected([&left.warming, &right.warming], right.temperature - left.temperature, &span, per_square);
            let viscosity = 0.5 * (left.viscosity + right.viscosity);
            let momentum = Node::traction(viscosity, &shear, &normal);
            let work = 0.5 * (dot(&left.velocity, &momentum) + dot(&right.velocity, &momentum));
            let flux =
                Conserved { mass: 0.0, energy: work + conduction * viscosity * dot(&warming, &normal), momentum };
            residuals[behind as usize].add(-1.0, flux);
            residuals[ahead as usize].add(1.0, flux);
        }
    }

    /// The viscous force on a wall patch, by Nitsche's method: the stress there, and a drag on what slip is left. So the
    /// wall gets exactly the momentum that the gas loses.
    pub fn wall_load(&self, wall: usize, vertex: usize, normal: &[f64; D], velocity: &[f64; D]) -> [f64; D] {
        let (node, grip) = (&self.nodes[vertex], self.grips[wall]);
        let traction = Node::traction(if grip > 0.0 { node.viscosity } else { 0.0 }, &node.shear, normal);
        std::array::from_fn(|k| grip * node.viscosity * (node.velocity[k] - velocity[k]) - traction[k])
    }

    /// An edge's flux for a unit difference at unit viscosity. `None` towards the far field.
    #[inline(always)]
    pub fn conductance(&self, [behind, ahead]: [usize; 2], normal: &[f64; D]) -> Option<f64> {
        let span = span(&self.nodes[behind], self.nodes.get(ahead)?);
        Some(dot(normal, &span).abs() / dot(&span, &span))
    }

    #[inline(always)]
    pub fn viscosity(&self, gas: Gas, state: &Primitive<f64, D>) -> f64 {
        self.transport.viscosity_at(gas.gamma * state.pressure / state.density)
    }

    /// The fastest of the diffusivities of momentum and heat.
    pub fn diffusivity(&self, gas: Gas, state: &Primitive<f64, D>) -> f64 {
        (gas.gamma / self.transport.prandtl).max(4.0 / 3.0) * self.viscosity(gas, state) / state.density
    }
}

#[inline(always)]
fn span<const D: usize>(from: &Node<D>, to: &Node<D>) -> [f64; D] {
    let mut span = to.position;
    for k in 0..D {
        span[k] -= from.position[k];
    }
    span
}

#[inline(always)]
fn corrected<const D: usize>([left, right]: [&[f64; D]; 2], jump: f64, span: &[f64; D], per_square: f64) -> [f64; D] {
    let mut mean = *left;
    for k in 0..D {
        mean[k] = 0.5 * (left[k] + right[k]);
    }
    let shortfall = (jump - dot(&mean, span)) * per_square;
    for k in 0..D {
        mean[k] += shortfall * span[k];
    }
    mean
}
