//! The fluid's part of Piperno's unconditionally stable scheme (thesis, 4.41 and 4.48), for shapes of unit mass.
//!
//! In each subcycle the trapezoidal rule takes the wall's velocity as v + ½δt·Q, with Q the load at the subcycle's own
//! middle, and v then gains δt·Q. So the wall's kinetic energy gains exactly what the gas loses.

use aerolace_common::{Point, Result};
use nalgebra::{Complex, DMatrix, DVector};

use super::derivative::{Flux, add, primitive};
use super::{Linear, Values};
use crate::discretisation::Discretisation;
use crate::domain::Domain;
use crate::euler::dot;
use crate::simd::Record;

/// Stability rests on solving the equations, so this is far tighter than accuracy needs.
const TOLERANCE: f64 = 1e-11;

/// In the solver's units.
pub(crate) struct Glide<'a> {
    pub displacement: &'a [Point],
    pub velocity: &'a [Point],
    pub duration: f64,
    pub subcycles: usize,
    /// The unit of mass for each unit of volume.
    pub density: f64,
}

impl<const D: usize, const N: usize> Linear<D, N> {
    /// Collective. Advances `disturbance`, the change of the conserved variables, and sets the mean loads. Returns the
    /// work that the change of load has done on the walls.
    pub fn glide(&mut self, domain: &mut Domain<D>, disturbance: &mut [Record], glide: &Glide) -> Result<f64> {
        let step = glide.duration / glide.subcycles as f64;
        let mut rates;
        [self.sizes, rates] = self.coordinates(domain, glide);
        self.system.pose(domain, Flux::Dissipative, Complex::new(2.0 / step, 0.0));
        let (forcings, walls) = (&self.forcings, domain.flow.dual.patches.interface().to_vec());
        let held: Vec<[f64; D]> = (0..walls.len()).map(|wall| self.extra_load(wall)).collect();
        let pressure_load = |flow: &Discretisation<D>, change: &dyn Fn(usize) -> Values<N>, index: usize| {
            let pressure = primitive(flow.gas, &flow.state(walls[index].vertex), &change(walls[index].vertex))[1][0];
            flow.loaded_normal(index).map(|normal| pressure * normal)
        };
        let accelerations = |flow: &Discretisation<D>, load: &dyn Fn(usize) -> [f64; D]| {
            let mut sums = vec![0.0; forcings.len()];
            for (index, load) in (0..walls.len()).map(load).enumerate() {
                sums.iter_mut()
                    .zip(forcings)
                    .for_each(|(sum, own)| *sum += glide.density * dot(&own.walls[index].displacement, &load));
            }
            flow.halo.comm().sum_each(&mut sums);
            sums
        };
        let add_forcing = |sums: &mut [Values<N>], weights: &dyn Fn(usize) -> [f64; 2]| {
            for (forcing, weights) in forcings.iter().zip((0..).map(weights)) {
                let pairs = sums.as_flattened_mut().iter_mut().zip(forcing.residuals.as_flattened());
                pairs.for_each(|(sum, term)| sum[0] += dot(&weights, term));
            }
        };
        let feedback = |flow: &Discretisation<D>, change: &dyn Fn(usize) -> Values<N>, product: &mut [Values<N>]| {
            let pushes = accelerations(flow, &|index| pressure_load(flow, change, index));
            add_forcing(product, &|shape| [0.0, step / 2.0 * pushes[shape]]);
        };

        domain.mean_loads.fill([0.0; D]);
        domain.add_to_mean_loads(1.0);
        let (steady_pushes, mut work) = (accelerations(&domain.flow, &|index| held[index]), 0.0);
        for _ in 0..glide.subcycles {
            let mut middle: Vec<Values<N>> = disturbance
                .iter()
                .map(|own| std::array::from_fn(|k| [own.0[k], 0.0]))
                .take(domain.volumes.len())
                .collect();
            let mut b: Vec<Values<N>> = middle
                .iter()
                .zip(&domain.volumes)
                .map(|(own, volume)| own.map(|[x, _]| [2.0 / step * volume * x, 0.0]))
                .collect();
            add_forcing(&mut b, &|shape| [-self.sizes[shape], -rates[shape] - step / 2.0 * steady_pushes[shape]]);
            self.system.solve(domain, &feedback, &b, &mut middle, TOLERANCE)?;
            for (own, middle) in disturbance.iter_mut().zip(&middle) {
                (0..N).for_each(|k| own.0[k] = 2.0 * middle[k][0] - own.0[k]);
            }
            let load = |index: usize| {
                let mut load = pressure_load(&domain.flow, &|vertex| middle[vertex], index);
                add(&mut load, 1.0, &held[index]);
                load
            };
            for (rate, push) in rates.iter_mut().zip(accelerations(&domain.flow, &load)) {
                work += step * push * (*rate + step / 2.0 * push) / glide.density;
                *rate += step * push;
            }
            domain
                .mean_loads
                .iter_mut()
                .zip((0..).map(load))
                .for_each(|(mean, load)| add(mean, step / glide.duration, &load));
        }
        Ok(work)
    }

    /// The shapes' sizes, from the steady shape, and their rates. A shape that the fluid cannot see gets none.
    fn coordinates(&self, domain: &Domain<D>, glide: &Glide) -> [Vec<f64>; 2] {
        let (count, walls) = (self.forcings.len(), domain.flow.dual.patches.interface());
        let columns = DMatrix::from_fn(D * walls.len(), count + 2, |row, column| {
            let (wall, k) = (row / D, row % D);
            match column.checked_sub(count) {
                None => self.forcings[column].walls[wall].displacement[k],
                Some(0) => glide.displacement[wall][k] - domain.to[walls[wall].vertex][k],
                Some(_) => glide.velocity[wall][k],
            }
        });
        let mut products = columns.tr_mul(&columns);
        domain.comm().sum_each(products.as_mut_slice());
        let normal = products.view((0, 0), (count, count)).into_owned();
        let inverse = normal.clone().pseudo_inverse(1e-12 * normal.amax()).expect("the threshold is not negative");
        [count, count + 1]
            .map(|column| DVector::as_slice(&(&inverse * products.view((0, column), (count, 1)).column(0))).to_vec())
    }
}

/// The change of a vertex's primitive variables.
pub(crate) fn primitive_change<const D: usize, const N: usize>(
    flow: &Discretisation<D>,
    vertex: usize,
    change: &Record,
) -> [f64; N] {
    primitive::<D, N>(flow.gas, &flow.state(vertex), &std::array::from_fn(|k| [change.0[k], 0.0])).map(|[real, _]| real)
}
