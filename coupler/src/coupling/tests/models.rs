//! Small linear fields with known answers. Everything moves along x.

use std::collections::VecDeque;

use aerolace_common::{Point, Result};

use crate::{Facet, Fluid, FluidInterface, Nodal, Structure, Surface};

pub const IMPEDANCE: f64 = 1.3 * 330.0;

pub fn points(count: usize) -> FluidInterface {
    FluidInterface { points: (0..count).map(|i| [i as f64, 0.0, 0.0]).collect(), owned: count, ..Default::default() }
}

pub fn body() -> Surface {
    Surface { nodes: vec![[0.0; 3]], facets: vec![Facet::Body(0)] }
}

pub fn along_x(value: f64) -> Nodal {
    [value, 0.0, 0.0, 0.0, 0.0, 0.0]
}

/// A mass on a spring, by generalised-α; a spectral radius of 1 is the trapezoidal rule.
#[derive(Clone, Default)]
pub struct Spring {
    pub mass: f64,
    pub stiffness: f64,
    pub radius: f64,
    pub state: [Nodal; 2],
    /// Acceleration and last load, once a step has been taken.
    memory: Option<[f64; 2]>,
    saved: ([Nodal; 2], Option<[f64; 2]>),
}

impl Spring {
    pub fn new(mass: f64, omega: f64, [u, v]: [f64; 2]) -> Self {
        Self { mass, stiffness: mass * omega * omega, radius: 1.0, state: [u, v].map(along_x), ..Self::default() }
    }
}

impl Structure for Spring {
    fn surface(&self) -> Surface {
        body()
    }

    fn displacement(&self) -> &[Nodal] {
        &self.state[..1]
    }

    fn velocity(&self) -> &[Nodal] {
        &self.state[1..]
    }

    fn advance(&mut self, load: &[Nodal], dt: f64) -> Result<()> {
        let ([u, v], m, k, load) = (self.state.map(|nodal| nodal[0]), self.mass, self.stiffness, load[0][0]);
        let [a, earlier] = self.memory.unwrap_or([(load - k * u) / m, load]);
        let (am, af) = ((2.0 * self.radius - 1.0) / (self.radius + 1.0), self.radius / (self.radius + 1.0));
        let (gamma, beta) = (0.5 - am + af, (1.0 - am + af).powi(2) / 4.0);
        let coasting = u + dt * v + dt * dt * (0.5 - beta) * a;
        let force = load + (0.5 - af) * (load - earlier) - k * ((1.0 - af) * coasting + af * u) - m * am * a;
        let next = force / (m * (1.0 - am) + k * (1.0 - af) * beta * dt * dt);
        self.state = [coasting + beta * dt * dt * next, v + dt * ((1.0 - gamma) * a + gamma * next)].map(along_x);
        self.memory = Some([next, load]);
        Ok(())
    }

    fn save(&mut self) {
        self.saved = (self.state, self.memory);
    }

    fn restore(&mut self) {
        (self.state, self.memory) = self.saved;
    }

    fn energy(&self) -> f64 {
        (self.stiffness * self.state[0][0].powi(2) + self.mass * self.state[1][0].powi(2)) / 2.0
    }

    fn equilibrate(&mut self, load: &[Nodal]) -> Result<()> {
        (self.state, self.memory) = ([load[0][0] / self.stiffness, 0.0].map(along_x), None);
        Ok(())
    }
}

/// Acoustics in a 1 m tube, by upwind differences: exact when the Courant number is 1. The right wall moves, and in
/// a box the left one too.
#[derive(Clone)]
pub struct Tube {
    is_box: bool,
    courant: f64,
    /// The pressures of the waves that run right and left, each listed from where it enters.
    waves: [VecDeque<f64>; 2],
    position: f64,
    loads: [Point; 2],
    saved: Option<Box<Tube>>,
}

impl Tube {
    pub fn new(is_box: bool, cells: usize, courant: f64) -> Self {
        let waves = [(); 2].map(|()| vec![0.0; cells].into());
        Self { is_box, courant, waves, position: 0.0, loads: [[0.0; 3]; 2], saved: None }
    }

    /// With 33 cells crossed in 50 µs.
    pub fn exact(is_box: bool) -> Self {
        Self::new(is_box, 2000, 1.0)
    }

    pub fn energy(&self) -> f64 {
        self.waves.iter().flatten().map(|p| p * p).sum::<f64>() / (IMPEDANCE * 330.0 * self.waves[0].len() as f64)
    }

    /// The waves that leave the left and the right wall, and the load.
    fn walls(&self, speed: f64) -> ([f64; 2], f64) {
        let [right, left] = self.waves.each_ref().map(|wave| wave[wave.len() - 1]);
        let moves = f64::from(self.is_box);
        let leaving = [left + moves * IMPEDANCE * speed, right - IMPEDANCE * speed];
        (leaving, right + leaving[1] - moves * (left + leaving[0]))
    }
}

impl Fluid for Tube {
    fn interface(&self) -> FluidInterface {
        points(1)
    }

    fn settle(&mut self, displacement: &[Point]) -> Result<()> {
        self.waves.iter_mut().flatten().for_each(|p| *p = 0.0);
        (self.position, self.loads) = (displacement[0][0], [[0.0; 3]; 2]);
        Ok(())
    }

    fn advance(&mut self, displacement: &[Point], duration: f64) -> Result<()> {
        let speed = (displacement[0][0] - self.position) / duration;
        let crossed = duration * 330.0 * self.waves[0].len() as f64;
        let subcycles = (crossed / self.courant - 1e-6).ceil();
        let (courant, mut impulse) = (crossed / subcycles, 0.0);
        for _ in 0..subcycles as usize {
            let (leaving, load) = self.walls(speed);
            impulse += load;
            for (wave, mut upwind) in self.waves.iter_mut().zip(leaving) {
                if courant > 1.0 - 1e-9 {
                    wave.pop_back();
                    wave.push_front(upwind);
                } else {
                    wave.iter_mut().for_each(|p| (upwind, *p) = (*p, *p + courant * (upwind - *p)));
                }
            }
            self.loads[0][0] = load;
        }
        self.loads[0][0] = (self.loads[0][0] + self.walls(speed).1) / 2.0;
        (self.position, self.loads[1][0]) = (displacement[0][0], impulse / subcycles);
        Ok(())
    }

    fn load(&self) -> &[Point] {
        &self.loads[..1]
    }

    fn mean_load(&self) -> &[Point] {
        &self.loads[1..]
    }

    fn impedance(&self) -> Vec<Point> {
        vec![[(IMPEDANCE * (1.0 + f64::from(self.is_box))).sqrt(), 0.0, 0.0]]
    }

    fn save(&mut self) -> Result<()> {
        self.saved = None;
        self.saved = Some(Box::new(self.clone()));
        Ok(())
    }

    fn restore(&mut self) {
        let saved = self.saved.take();
        *self = Self { saved: saved.clone(), ..*saved.unwrap() };
    }
}

/// A flow without memory: the load is `steady + stiffness·X − damping·w`.
#[derive(Default)]
pub struct Lift {
    pub steady: f64,
    pub stiffness: f64,
    pub damping: f64,
    /// What it answers at its first advances, whatever the motion.
    pub first_loads: VecDeque<f64>,
    pub position: f64,
    pub saved: f64,
    pub loads: [Point; 2],
}

impl Fluid for Lift {
    fn interface(&self) -> FluidInterface {
        points(1)
    }

    fn settle(&mut self, displacement: &[Point]) -> Result<()> {
        self.position = displacement[0][0];
        self.advance(displacement, 1.0)
    }

    fn advance(&mut self, displacement: &[Point], duration: f64) -> Result<()> {
        let (from, to) = (self.position, displacement[0][0]);
        let load = |x: f64| [self.steady + self.stiffness * x - self.damping * (to - from) / duration, 0.0, 0.0];
        (self.loads, self.position) = ([to, (from + to) / 2.0].map(load), to);
        self.first_loads.pop_front().into_iter().for_each(|load| self.loads = [[load, 0.0, 0.0]; 2]);
        Ok(())
    }

    fn load(&self) -> &[Point] {
        &self.loads[..1]
    }

    fn mean_load(&self) -> &[Point] {
        &self.loads[1..]
    }

    fn impedance(&self) -> Vec<Point> {
        vec![[self.damping.sqrt(), 0.0, 0.0]]
    }

    fn save(&mut self) -> Result<()> {
        self.saved = self.position;
        Ok(())
    }

    fn restore(&mut self) {
        self.position = self.saved;
    }
}
