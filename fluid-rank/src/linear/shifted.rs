//! Solves (s·Vol + J) δW = b for a complex s, by restarted GMRES with the complex factors of the first-order Jacobian.

use aerolace_common::{Error, Result};
use nalgebra::{Complex, DMatrix, DVector};

use super::Values;
use super::derivative::{Derivative, Flux};
use crate::discretisation::Discretisation;
use crate::domain::Domain;
use crate::implicit::{Gmres, Ilu, assemble, join};
use crate::simd::InstructionSet;

/// Transonic flow stalls with few.
const MOST_PRODUCTS: usize = 150;
const MOST_CYCLES: usize = 40;
/// What a cycle in single precision can be trusted to reach.
const CYCLE_TOLERANCE: f64 = 3e-5;
/// Incomplete factors of a matrix with hardly any real shift can be unstable.
const PRECONDITIONER_CFL: f64 = 1e3;

/// Adds a further term to a product, given the vector that was multiplied.
pub(super) type Feedback<'a, const D: usize, const N: usize> =
    &'a dyn Fn(&Discretisation<D>, &dyn Fn(usize) -> Values<N>, &mut [Values<N>]);

pub(super) struct Shifted<const D: usize, const N: usize> {
    operator: Operator<D, N>,
    factors: Ilu<N, 2>,
    gmres: Gmres<2>,
    rates: Vec<f64>,
    correction: Vec<[[f32; 2]; N]>,
    /// Each vertex's values, padded to [`width`].
    direction: Vec<f32>,
}

struct Operator<const D: usize, const N: usize> {
    derivative: Derivative<D, N>,
    shift: Option<Complex<f64>>,
    /// Of the rows, as in Newton's method.
    scales: Vec<f64>,
    weights: [f64; N],
    product: Vec<Values<N>>,
}

#[inline(always)]
pub(super) fn complex([real, imaginary]: [f64; 2]) -> Complex<f64> {
    Complex::new(real, imaginary)
}

impl<const D: usize, const N: usize> Operator<D, N> {
    /// Passes each entry of the scaled (s·Vol + J) x − b to `take`.
    #[inline(always)]
    fn apply(
        &mut self,
        domain: &mut Domain<D>,
        feedback: Feedback<D, N>,
        x: impl Fn(usize) -> Values<N> + Copy,
        b: impl Fn(usize, usize) -> Complex<f64>,
        mut take: impl FnMut(usize, usize, Complex<f64>),
    ) {
        self.derivative.multiply(&mut domain.flow, x, &mut self.product);
        feedback(&domain.flow, &x, &mut self.product);
        let shift = self.shift.unwrap_or_default();
        for (vertex, ((product, volume), scale)) in
            self.product.iter().zip(&domain.volumes).zip(&self.scales).enumerate()
        {
            let own = x(vertex);
            for k in 0..N {
                take(
                    vertex,
                    k,
                    (shift * volume * complex(own[k]) + complex(product[k]) - b(vertex, k)) * (scale * self.weights[k]),
                );
            }
        }
    }
}

impl<const D: usize, const N: usize> Shifted<D, N> {
    pub fn new(domain: &Domain<D>) -> Self {
        let (flow, owned) = (&domain.flow, domain.volumes.len());
        let mut rates = vec![0.0; owned];
        flow.wave_rates(flow.pace(), &mut rates);
        Self {
            operator: Operator {
                derivative: Derivative::new(flow, Flux::Exact),
                shift: None,
                scales: vec![0.0; owned],
                weights: join(1.0, 1.0, &[flow.pace().recip(); D]),
                product: vec![[[0.0; 2]; N]; owned],
            },
            // Fill halves the products, and so quarters the work on the basis.
            factors: Ilu::new(&flow.dual.stencil, if D == 2 { 2 } else { 1 }),
            gmres: Gmres::new(flow.set, 2 * N * owned, MOST_PRODUCTS),
            rates,
            correction: vec![[[0.0; 2]; N]; owned],
            direction: vec![0.0; width(N) * owned],
        }
    }

    pub fn pose(&mut self, domain: &Domain<D>, flux: Flux, shift: Complex<f64>) {
        if self.operator.derivative.flux != flux {
            self.operator.derivative = Derivative::new(&domain.flow, flux);
        }
        if self.operator.shift.replace(shift) == Some(shift) {
            return;
        }
        let (volumes, rates, scales) = (&domain.volumes, &self.rates, &mut self.operator.scales);
        (0..scales.len())
            .for_each(|vertex| scales[vertex] = 1.0 / (rates[vertex] + shift.re.hypot(shift.im) * volumes[vertex]));
        let shifts = |vertex: usize| {
            [shift.re * volumes[vertex] + rates[vertex] / PRECONDITIONER_CFL, shift.im * volumes[vertex]]
        };
        assemble(&domain.flow, shifts, scales, &mut self.factors);
        self.factors.factorise(domain.flow.set);
    }

    /// Collective. The sum of `candidates` that leaves the least residual.
    pub fn best_of(
        &mut self,
        domain: &mut Domain<D>,
        candidates: &[Vec<Values<N>>],
        b: &[Values<N>],
    ) -> Vec<Values<N>> {
        let (count, mut best) = (candidates.len(), vec![[[0.0; 2]; N]; b.len()]);
        let Operator { scales, weights, .. } = &self.operator;
        let mut columns = DMatrix::from_fn(N * b.len(), count + 1, |row, _| {
            complex(b[row / N][row % N]) * scales[row / N] * weights[row % N]
        });
        for (column, candidate) in candidates.iter().enumerate() {
            let take = |vertex: usize, k: usize, value| columns[(N * vertex + k, column)] = value;
            self.operator.apply(domain, &|_, _, _| (), |vertex| candidate[vertex], |_, _| Complex::default(), take);
        }
        let mut sums: Vec<[f64; 2]> = columns.ad_mul(&columns).iter().map(|sum| [sum.re, sum.im]).collect();
        domain.comm().sum_each(sums.as_flattened_mut());
        let product = |row: usize, column: usize| complex(sums[column * (count + 1) + row]);
        // A little more on the diagonal, since answers at close frequencies are nearly parallel.
        let normal = DMatrix::from_fn(count, count, |row, column| {
            product(row, column) * (1.0 + 1e-10 * f64::from(row == column))
        });
        let weights =
            normal.cholesky().map(|factors| factors.solve(&DVector::from_fn(count, |row, _| product(row, count))));
        for (candidate, weight) in candidates.iter().zip(weights.iter().flatten()) {
            for (sum, &term) in best.as_flattened_mut().iter_mut().zip(candidate.as_flattened()) {
                let value = complex(*sum) + weight * complex(term);
                *sum = [value.re, value.im];
            }
        }
        best
    }

    /// Collective. Improves `x` until the scaled residual is `tolerance` times the scaled `b`.
    pub fn solve(
        &mut self,
        domain: &mut Domain<D>,
        feedback: Feedback<D, N>,
        b: &[Values<N>],
        x: &mut [Values<N>],
        tolerance: f64,
    ) -> Result<()> {
        let Self { operator, factors, gmres, correction, direction, .. } = self;
        let (comm, set) = (domain.comm().clone(), domain.flow.set);
        let scaled = |vertex: usize, k: usize| complex(b[vertex][k]) * (operator.scales[vertex] * operator.weights[k]);
        let size = comm.sum((0..N * b.len()).map(|row| scaled(row / N, row % N).norm_sqr()).sum()).sqrt();
        if size == 0.0 {
            x.fill([[0.0; 2]; N]);
            return Ok(());
        }
        let (mut left, mut before) = (0.0, f64::INFINITY);
        for _ in 0..MOST_CYCLES {
            let mut squares = 0.0;
            let take = |vertex: usize, k: usize, value: Complex<f64>| {
                squares += (value / size).norm_sqr();
                correction[vertex][k] = [value.re, value.im].map(|part| (-part / size) as f32);
            };
            operator.apply(domain, feedback, |vertex| x[vertex], |vertex, k| complex(b[vertex][k]), take);
            left = comm.sum(squares).sqrt();
            if left <= tolerance {
                return Ok(());
            }
            if left.is_nan() || left > 0.98 * std::mem::replace(&mut before, left) {
                break;
            }
            let vector = correction.as_flattened_mut().as_flattened_mut();
            vector.iter_mut().for_each(|entry| *entry /= left as f32);
            gmres.solve(&comm, vector, (0.8 * tolerance / left).max(CYCLE_TOLERANCE), |input, output| {
                precondition(factors, set, input, direction);
                let output = output.as_chunks_mut().0;
                let take = |vertex: usize, k: usize, value: Complex<f64>| {
                    output[N * vertex + k] = [value.re as f32, value.im as f32]
                };
                operator.apply(
                    domain,
                    feedback,
                    |vertex| widened(&direction[width(N) * vertex..][..2 * N]),
                    |_, _| Complex::default(),
                    take,
                );
            });
            precondition(factors, set, vector, direction);
            for (x, direction) in x.iter_mut().zip(direction.chunks(width(N))) {
                x.as_flattened_mut()
                    .iter_mut()
                    .zip(direction)
                    .for_each(|(x, &change)| *x += left * size * f64::from(change));
            }
        }
        Err(Error::computation(
            format!("the linearised flow did not converge: its residual stays at {left:.1e}, not {tolerance:.1e}"),
            "a closed cavity has no answer at its resonances; otherwise converge the steady flow further, or raise \
             `harmonic.tolerance`",
        ))
    }
}

#[inline(always)]
fn widened<const N: usize>(narrow: &[f32]) -> Values<N> {
    let mut wide = [[0.0; 2]; N];
    for (wide, &narrow) in wide.as_flattened_mut().iter_mut().zip(narrow) {
        *wide = narrow.into();
    }
    wide
}

/// The lanes of a register that holds this many complex values.
const fn width(values: usize) -> usize {
    (2 * values).next_power_of_two()
}

fn precondition<const N: usize>(factors: &Ilu<N, 2>, set: InstructionSet, vector: &[f32], solution: &mut [f32]) {
    match width(N) {
        8 => factors.solve::<8>(set, vector, solution.as_chunks_mut().0),
        _ => factors.solve::<16>(set, vector, solution.as_chunks_mut().0),
    }
}
