//! The two loops where the time goes: gradients by vertex, and fluxes by edge.

use std::ops::Range;

use crate::dual::{Dual, FaceBatch, Stencil};
use crate::euler::{Conserved, Face, Gas, Limiter, Primitive, dot, extrapolate, roe_flux};
use crate::simd::{BATCH, Batched, Kernel, Lanes, Pack, Record, Row, Table};

/// Weights are widened this many vertices at a time, which is faster than one by one.
pub(crate) const WIDENED_VERTICES: usize = 16;

/// Also clears these vertices' residuals.
pub(crate) struct Gradients<'a, const D: usize> {
    pub vertices: Range<usize>,
    pub stencil: &'a Stencil<D>,
    pub states: &'a [Record],
    pub gradients: &'a mut [[Record; D]],
    pub residuals: &'a mut [Record],
    /// Room for the weights of any [`WIDENED_VERTICES`] vertices.
    pub widened: &'a mut [[f64; D]],
}

impl<const D: usize> Kernel for Gradients<'_, D> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Stencil { rows, neighbours, weights } = self.stencil;
        let neighbours = neighbours.of(self.states);
        for first in self.vertices.clone().step_by(WIDENED_VERTICES) {
            let vertices = first..self.vertices.end.min(first + WIDENED_VERTICES);
            let narrow = weights[rows[first]..rows[vertices.end]].as_flattened();
            for (wide, &narrow) in self.widened.as_flattened_mut().iter_mut().zip(narrow) {
                *wide = narrow.into();
            }
            for vertex in vertices {
                let own = Row::<L, D>::load(lanes, &self.states[vertex]);
                let weights = &self.widened[rows[vertex] - rows[first]..rows[vertex + 1] - rows[first]];
                let around = neighbours.window(rows[vertex], weights.len());
                let mut gradient = [Row::zero(lanes); D];
                for (entry, weight) in weights.iter().enumerate() {
                    let difference = Row::load(lanes, around.at(entry)).minus(&own);
                    for k in 0..D {
                        gradient[k] = gradient[k].plus(weight[k], &difference);
                    }
                }
                for k in 0..D {
                    gradient[k].store(&mut self.gradients[vertex][k]);
                }
                Row::<L, D>::zero(lanes).store(&mut self.residuals[vertex]);
            }
        }
    }
}

pub(crate) struct Fluxes<'a, const D: usize> {
    pub batches: Range<usize>,
    pub gas: Gas,
    pub slowing: Option<f64>,
    pub limiter: Option<Limiter>,
    pub dual: &'a Dual<D>,
    pub faces: &'a [FaceBatch<D>],
    pub states: &'a [Record],
    pub gradients: &'a [[Record; D]],
    pub residuals: &'a mut [Record],
}

impl<const D: usize> Kernel for Fluxes<'_, D> {
    /// Gather, reconstruct, flux, scatter. The scatter goes edge by edge, so edges of a batch may share vertices.
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let ends = &self.dual.ends;
        let (states, gradients, mut residuals) =
            (ends.of(self.states), ends.of(self.gradients), ends.of_mut(self.residuals));
        for batch in self.batches {
            let (spans, faces) = (&widen(&self.dual.spans[batch]), &self.faces[batch]);
            for piece in 0..BATCH / L::WIDTH {
                let (first, count) = (2 * (batch * BATCH + piece * L::WIDTH), 2 * L::WIDTH);
                let (states, gradients) = (states.window(first, count), gradients.window(first, count));
                let (left, left_rise) = gather(lanes, &states, &gradients, spans, piece, 0);
                let (right, right_rise) = gather(lanes, &states, &gradients, spans, piece, 1);
                let span = load_vector(lanes, spans, piece);
                let mut epsilon = None;
                if let Some(limiter) = self.limiter {
                    epsilon = Some(limiter.epsilon(dot(&span, &span)));
                }
                let [left, right] = extrapolate(&[left, right], &[left_rise, right_rise], epsilon);

                let face = Face {
                    normal: load_vector(lanes, &faces.normal, piece),
                    sweep: Pack::load(lanes, &faces.sweep, piece),
                };
                scatter(lanes, &roe_flux(self.gas, self.slowing, &left, &right, &face), residuals.window(first, count));
            }
        }
    }
}

/// Out of each lane's first end, and into its second.
#[inline(always)]
pub(crate) fn scatter<L: Lanes, const D: usize>(
    lanes: L,
    flux: &Conserved<Pack<L>, D>,
    mut residuals: Table<&mut [Record]>,
) {
    let fluxes = Row::from_lanes(lanes, flux);
    for lane in 0..L::WIDTH {
        let behind = residuals.at(2 * lane);
        Row::load(lanes, behind).plus(1.0, &fluxes[lane]).store(behind);
        let ahead = residuals.at(2 * lane + 1);
        Row::load(lanes, ahead).minus(&fluxes[lane]).store(ahead);
    }
}

/// The state at one end of each lane's edge, and the gradient there times the edge.
#[inline(always)]
pub(crate) fn gather<L: Lanes, const D: usize>(
    lanes: L,
    states: &Table<&[Record]>,
    gradients: &Table<&[[Record; D]]>,
    spans: &[Batched; D],
    piece: usize,
    end: usize,
) -> (Primitive<Pack<L>, D>, Primitive<Pack<L>, D>) {
    let (mut values, mut rises) = ([Row::zero(lanes); BATCH], [Row::zero(lanes); BATCH]);
    for lane in 0..L::WIDTH {
        values[lane] = Row::load(lanes, states.at(2 * lane + end));
        let gradient = gradients.at(2 * lane + end);
        for k in 0..D {
            rises[lane] = rises[lane].plus(spans[k][piece * L::WIDTH + lane], &Row::load(lanes, &gradient[k]));
        }
    }
    (Row::into_lanes(lanes, &values), Row::into_lanes(lanes, &rises))
}

#[inline(always)]
fn load_vector<L: Lanes, const D: usize>(lanes: L, components: &[Batched; D], piece: usize) -> [Pack<L>; D] {
    let mut vector = [Pack::splat(lanes, 0.0); D];
    for k in 0..D {
        vector[k] = Pack::load(lanes, &components[k], piece);
    }
    vector
}

#[inline(always)]
pub(crate) fn widen<const D: usize>(narrow: &[[f32; BATCH]; D]) -> [Batched; D] {
    let mut wide = [[0.0; BATCH]; D];
    for k in 0..D {
        for lane in 0..BATCH {
            wide[k][lane] = narrow[k][lane].into();
        }
    }
    wide
}
