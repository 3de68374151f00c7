//! The edges' share of J δW: the nonlinear kernel's gather and scatter, with the stored slopes between them.

use super::derivative::{Scratch, Slopes};
use crate::dual::Dual;
use crate::euler::{Conserved, Real};
use crate::kernels::{gather, scatter, widen};
use crate::simd::{BATCH, Kernel, Lanes, Pack};

pub(super) struct LinearFluxes<'a, const D: usize, const N: usize> {
    pub dual: &'a Dual<D>,
    pub edges: &'a [[Slopes<N>; 2]],
    pub parts: &'a mut [Scratch<D>; 2],
}

impl<const D: usize, const N: usize> Kernel for LinearFluxes<'_, D, N> {
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let (ends, zero) = (&self.dual.ends, Pack::splat(lanes, 0.0));
        let mut sides = [[([[0.0; BATCH]; 3], [[0.0; BATCH]; N]); N]; 2];
        for (batch, (spans, narrow)) in self.dual.spans.iter().zip(self.edges).enumerate() {
            let spans = &widen(spans);
            // Widened in the order that they are stored, which is what the prefetcher follows.
            for (wide, narrow) in sides.iter_mut().zip(narrow) {
                for k in 0..N {
                    wide[k] = (widen(&narrow.reconstruction[k]), widen(&narrow.flux[k]));
                }
            }
            for piece in 0..BATCH / L::WIDTH {
                let (first, count) = (2 * (batch * BATCH + piece * L::WIDTH), 2 * L::WIDTH);
                for Scratch { primitives, gradients, products } in self.parts.iter_mut() {
                    let (states, gradients) =
                        (ends.of(primitives).window(first, count), ends.of(gradients).window(first, count));
                    let (left, left_rise) = gather(lanes, &states, &gradients, spans, piece, 0);
                    let (right, right_rise) = gather(lanes, &states, &gradients, spans, piece, 1);
                    let mut flux = [zero; N];
                    for (slopes, rise) in sides.iter().zip([left_rise, right_rise]) {
                        for k in 0..N {
                            let ([by_left, by_right, by_rise], by_state) = &slopes[k];
                            let state = Pack::load(lanes, by_left, piece) * left.at(k);
                            let state = Pack::load(lanes, by_right, piece).times_plus(right.at(k), state);
                            let state = Pack::load(lanes, by_rise, piece).times_plus(rise.at(k), state);
                            for row in 0..N {
                                flux[row] = Pack::load(lanes, &by_state[row], piece).times_plus(state, flux[row]);
                            }
                        }
                    }
                    let momentum = *flux.last_chunk::<D>().expect("N is D + 2");
                    let flux = Conserved { mass: flux[0], energy: flux[1], momentum };
                    scatter(lanes, &flux, ends.of_mut(products).window(first, count));
                }
            }
        }
    }
}
