//! J: each edge's share is differentiated once and stored, so a product costs about one residual.

use super::Values;
use super::kernel::LinearFluxes;
use crate::discretisation::Discretisation;
use crate::dual::face_at;
use crate::euler::{Face, Gas, Primitive, Tangent, dot, extrapolate, moving_wall_flux, roe_flux, transpiration_flux};
use crate::implicit::pressure_derivative;
use crate::kernels::Gradients;
use crate::simd::{BATCH, Record};

/// Enough directions for both sides' variables.
type Wide = Tangent<10>;
/// By columns.
type Block<const N: usize> = [[f64; N]; N];

/// The share of upwinding that [`Flux::Dissipative`] keeps where the steady pressure is uniform.
const LEAST_UPWINDING: f64 = 0.1;
/// It is fully upwind where the steady pressure jumps by this share.
const SHOCK: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flux {
    /// The nonlinear solver's. Its reconstruction can add energy beside a wall or between unequal cells.
    Exact,
    /// Centred, plus a share of Roe's dissipation between the edge's own ends. It never adds energy to a uniform flow.
    Dissipative,
}

/// For each of a batch's edges and sides. Rounded, since reading them is most of a product's time.
#[derive(Clone, Copy)]
pub(super) struct Slopes<const N: usize> {
    /// Each variable's, by its value at both ends and by the side's rise.
    pub reconstruction: [[[f32; BATCH]; 3]; N],
    /// The flux's, by each of the side's primitive variables.
    pub flux: [[[f32; BATCH]; N]; N],
}

pub(super) struct Derivative<const D: usize, const N: usize> {
    pub flux: Flux,
    edges: Vec<[Slopes<N>; 2]>,
    walls: Vec<Block<N>>,
    /// The real and the imaginary part.
    parts: [Scratch<D>; 2],
}

/// For the local vertices and the ghost.
#[derive(Clone)]
pub(super) struct Scratch<const D: usize> {
    pub primitives: Vec<Record>,
    pub gradients: Vec<[Record; D]>,
    pub products: Vec<Record>,
}

/// The states on both sides of an edge's face. Their directions are the values at its two ends, then
/// the side's own rise.
#[inline(always)]
pub(super) fn sides<const D: usize>(
    flow: &Discretisation<D>,
    face: usize,
    ends: [usize; 2],
) -> [Primitive<Tangent<3>, D>; 2] {
    let span = flow.dual.span(face);
    let value = |side: usize| Primitive::from_fn(|k| Tangent::along(flow.states[ends[side]].0[k], side));
    let rise = |side: usize| {
        Primitive::from_fn(|k| Tangent::along(dot(&span, &flow.gradients[ends[side]].map(|row| row.0[k])), 2))
    };
    let epsilon = flow.limiter.map(|limiter| Tangent::fixed(limiter.epsilon(dot(&span, &span))));
    extrapolate(&[value(0), value(1)], &[rise(0), rise(1)], epsilon)
}

/// Like [`sides`], for [`Flux::Dissipative`].
fn blended_sides<const D: usize>(flow: &Discretisation<D>, ends: [usize; 2]) -> [Primitive<Tangent<3>, D>; 2] {
    let [left, right] = ends.map(|vertex| flow.state(vertex).pressure);
    let jump = (left - right).abs() / left.max(right);
    let upwinding = if ends[1] == flow.dual.ghost { 1.0 } else { (LEAST_UPWINDING + jump / SHOCK).min(1.0) };
    [upwinding, -upwinding].map(|lean| {
        let slopes = [0.5 * (1.0 + lean), 0.5 * (1.0 - lean), 0.0];
        let value = |k: usize| dot(&[slopes[0], slopes[1]], &ends.map(|vertex| flow.states[vertex].0[k]));
        Primitive::from_fn(|k| Tangent { value: value(k), slopes })
    })
}

/// δ(ρ, p, u) from δ(ρ, ρE, ρu).
#[inline(always)]
pub(super) fn primitive<const D: usize, const N: usize>(
    gas: Gas,
    state: &Primitive<f64, D>,
    change: &Values<N>,
) -> Values<N> {
    let (mut primitive, slopes, per_density) = (*change, pressure_derivative::<D, N>(gas, state), 1.0 / state.density);
    primitive[1] = [0.0; 2];
    for k in 0..N {
        add(&mut primitive[1], slopes[k], &change[k]);
    }
    for k in 0..D {
        primitive[2 + k] = [0.0; 2];
        add(&mut primitive[2 + k], per_density, &change[2 + k]);
        add(&mut primitive[2 + k], -per_density * state.velocity[k], &change[0]);
    }
    primitive
}

#[inline(always)]
pub(super) fn add<const K: usize>(sum: &mut [f64; K], factor: f64, term: &[f64; K]) {
    for part in 0..K {
        sum[part] += factor * term[part];
    }
}

/// Takes out the momentum across symmetry planes.
pub(super) fn project<const D: usize, const N: usize>(flow: &Discretisation<D>, values: &mut [Values<N>]) {
    for sliding in &flow.dual.patches.constraints.sliding {
        let momentum = &mut values[sliding.vertex as usize][2..];
        for part in 0..2 {
            let projected = sliding.project(std::array::from_fn(|k| momentum[k][part]));
            (0..D).for_each(|k| momentum[k][part] = projected[k]);
        }
    }
}

impl<const D: usize, const N: usize> Derivative<D, N> {
    /// At the flow's latest residual.
    pub fn new(flow: &Discretisation<D>, flux: Flux) -> Self {
        let fixed = |face: usize| {
            let Face { normal, sweep } = face_at(&flow.faces, face);
            Face { normal: normal.map(Wide::fixed), sweep: Wide::fixed(sweep) }
        };
        let blank = Slopes { reconstruction: [[[0.0; BATCH]; 3]; N], flux: [[[0.0; BATCH]; N]; N] };
        let mut edges = vec![[blank; 2]; flow.dual.spans.len()];
        flow.set.compile(
            #[inline(always)]
            || {
                for (face, ends) in flow.dual.edges() {
                    let sides = if flux == Flux::Exact { sides(flow, face, ends) } else { blended_sides(flow, ends) };
                    let [left, right] =
                        [0, 1].map(|side| Primitive::from_fn(|k| Wide::along(sides[side].at(k).value, side * N + k)));
                    let flux = roe_flux(flow.gas, flow.slowing, &left, &right, &fixed(face));
                    for (side, slopes) in edges[face / BATCH].iter_mut().enumerate() {
                        for k in 0..N {
                            (0..3).for_each(|by| {
                                slopes.reconstruction[k][by][face % BATCH] = sides[side].at(k).slopes[by] as f32
                            });
                            (0..N).for_each(|row| {
                                slopes.flux[k][row][face % BATCH] = flux.at(row).slopes[side * N + k] as f32
                            });
                        }
                    }
                }
            },
        );
        let (ambient, still) = (flow.free_stream().pressure, [Wide::fixed(0.0); D]);
        let wall = |(index, wall): (usize, &crate::dual::Wall)| {
            let (state, face) =
                (Primitive::from_fn(|k| Wide::along(flow.states[wall.vertex].0[k], k)), fixed(wall.face));
            let flux = match &flow.transpiration {
                Some(walls) => {
                    let passing = Wide::fixed(walls.shifts[index].passing);
                    transpiration_flux(
                        flow.gas,
                        &state,
                        &flow.steady_state(wall.vertex),
                        [&face.normal, &flow.loaded_normal(index).map(Wide::fixed)],
                        &still,
                        passing,
                    )
                }
                None => moving_wall_flux(state.pressure, ambient, &face, &still),
            };
            std::array::from_fn(|column| std::array::from_fn(|row| flux.at(row).slopes[column]))
        };
        let (walls, zeros) = (
            flow.dual.patches.walls.iter().enumerate().map(wall).collect(),
            vec![Record::default(); flow.states.len()],
        );
        let scratch = Scratch {
            gradients: vec![[Record::default(); D]; zeros.len()],
            primitives: zeros.clone(),
            products: zeros,
        };
        Self { flux, edges, walls, parts: [scratch.clone(), scratch] }
    }

    /// Collective. Fills in the `product` at the owned vertices.
    pub fn multiply(
        &mut self,
        flow: &mut Discretisation<D>,
        change: impl Fn(usize) -> Values<N>,
        product: &mut [Values<N>],
    ) {
        let (Self { edges, walls, parts, .. }, set, owned) = (self, flow.set, flow.dual.owned);
        set.compile(
            #[inline(always)]
            || {
                for vertex in 0..owned {
                    let values = primitive(flow.gas, &flow.state(vertex), &change(vertex));
                    for k in 0..N {
                        [parts[0].primitives[vertex].0[k], parts[1].primitives[vertex].0[k]] = values[k];
                    }
                }
            },
        );
        for Scratch { primitives, gradients, products } in parts.iter_mut() {
            let (stencil, widened) = (&flow.dual.stencil, &mut flow.widened);
            flow.halo.update(primitives);
            set.run(Gradients {
                vertices: 0..owned,
                stencil,
                states: primitives,
                gradients,
                residuals: products,
                widened,
            });
            flow.halo.update(gradients);
            products[owned..].fill(Record::default());
        }
        set.run(LinearFluxes { dual: &flow.dual, edges, parts });
        for (product, (real, imaginary)) in product.iter_mut().zip(parts[0].products.iter().zip(&parts[1].products)) {
            *product = std::array::from_fn(|k| [real.0[k], imaginary.0[k]]);
        }
        for (wall, block) in flow.dual.patches.walls.iter().zip(&*walls) {
            for (column, slopes) in block.iter().enumerate() {
                let value = parts.each_ref().map(|part| part.primitives[wall.vertex].0[column]);
                product[wall.vertex].iter_mut().zip(slopes).for_each(|(sum, &slope)| add(sum, slope, &value));
            }
        }
        project(flow, product);
        flow.evaluations += 1;
    }
}
