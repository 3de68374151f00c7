//! The Jacobian of the first-order residual, with Roe's dissipation matrix held fixed.

use super::blocks::Block;
use super::ilu::Ilu;
use crate::discretisation::Discretisation;
use crate::dual::face_at;
use crate::euler::{Face, Gas, Primitive, Upwinding, dot, upwinding};
use crate::opening::Opening;
use crate::simd::Record;

/// For all waves, which keeps the incomplete factors stable at large steps.
const ENTROPY_FIX: f64 = 0.3;

/// Fills `matrix` with diag(scales)·(diag(shifts) + ∂R/∂W), for the states of the latest residual. The rows of momentum
/// are also divided by the flow's pace.
pub(crate) fn assemble<const D: usize, const N: usize, const K: usize>(
    flow: &Discretisation<D>,
    shifts: impl Fn(usize) -> [f64; K],
    scales: &[f64],
    matrix: &mut Ilu<N, K>,
) {
    matrix.clear();
    flow.set.compile(
        #[inline(always)]
        || {
            for_each_block(
                flow,
                #[inline(always)]
                |row, column, factor, terms| {
                    if let Some(block) = matrix.block(row, column) {
                        add(block, factor * scales[row], terms);
                    }
                },
            );
        },
    );

    // The equation for momentum through a symmetry plane becomes: it does not change.
    for sliding in &flow.dual.patches.constraints.sliding {
        let vertex = sliding.vertex as usize;
        matrix.for_each_in_row(vertex, |block| {
            for column in block {
                let projected = sliding.project(std::array::from_fn(|k| column[2 + k][0].into()));
                (0..D).for_each(|k| column[2 + k][0] = projected[k] as f32);
            }
        });
        let diagonal = matrix.block(vertex, vertex).expect("the diagonal is in the pattern");
        for (row, column) in (0..D * D).map(|entry| (entry / D, entry % D)) {
            diagonal[2 + column][2 + row][0] += (f64::from(row == column) - sliding.projector[row][column]) as f32;
        }
    }

    for (vertex, scale) in scales.iter().enumerate() {
        let diagonal = matrix.block(vertex, vertex).expect("the diagonal is in the pattern");
        for (part, shift) in shifts(vertex).into_iter().enumerate() {
            (0..N).for_each(|k| diagonal[k][k][part] += (scale * shift) as f32);
        }
        if flow.slowing.is_some() {
            let weight = flow.pace().recip() as f32;
            matrix.for_each_in_row(vertex, |block| {
                block.iter_mut().flat_map(|column| column[2..].as_flattened_mut()).for_each(|entry| *entry *= weight);
            });
        }
    }
}

/// Visits the terms of ∂R/∂W in the owned rows: a row, a column, a factor and a block by columns.
#[inline(always)]
fn for_each_block<const D: usize, const N: usize>(
    flow: &Discretisation<D>,
    mut visit: impl FnMut(usize, usize, f64, &[[f64; N]; N]),
) {
    for (index, [behind, ahead]) in flow.dual.edges() {
        let (face, left, right) = (face_at(&flow.faces, index), flow.state(behind), flow.state(ahead));
        let mean = Primitive {
            density: 0.5 * (left.density + right.density),
            pressure: 0.5 * (left.pressure + right.pressure),
            velocity: std::array::from_fn(|k| 0.5 * (left.velocity[k] + right.velocity[k])),
        };
        let squares = [flow.gas.gamma * mean.pressure / mean.density, dot(&face.normal, &face.normal)];
        let upwinding =
            upwinding(dot(&mean.velocity, &face.normal) - face.sweep, squares, flow.slowing, [ENTROPY_FIX; 2]);
        let mut dissipation = wave_matrix::<D, N>(flow.gas, &mean, &face, upwinding);
        // With the edge at rest, so that the states and faces alone fix the matrix, as a checkpoint needs.
        if let Some(viscous) = flow.viscous.as_ref().filter(|_| ahead != flow.dual.ghost) {
            let span = flow.dual.span(index);
            let strength =
                2.0 * viscous.viscosity(flow.gas, &mean) * dot(&face.normal, &span).abs() / dot(&span, &span);
            add_diffusion(&mut dissipation, flow.gas, &mean, [strength, viscous.conduction(flow.gas)], &mean.velocity);
        }
        for (column, state, side) in [(behind, left, 1.0), (ahead, right, -1.0)] {
            let convective = dot(&state.velocity, &face.normal) - face.sweep;
            let central = Upwinding { convective, by_pressure: 0.0, by_momentum: 0.0, odd: 1.0 };
            let mut derivative = wave_matrix::<D, N>(flow.gas, &state, &face, central);
            for (entry, term) in derivative.as_flattened_mut().iter_mut().zip(dissipation.as_flattened()) {
                *entry += side * term;
            }
            visit(behind, column, 0.5, &derivative);
            if ahead < flow.dual.owned {
                visit(ahead, column, -0.5, &derivative);
            }
        }
    }

    for (index, (wall, velocity)) in flow.dual.patches.walls.iter().zip(&flow.wall_velocities).enumerate() {
        let (normal, state) = (face_at(&flow.faces, wall.face).normal, flow.state(wall.vertex));
        let per_pressure: [f64; N] = join(0.0, dot(velocity, &normal), &normal);
        let mut derivative =
            pressure_derivative::<D, N>(flow.gas, &state).map(|slope| per_pressure.map(|flux| flux * slope));
        if let Some(viscous) = &flow.viscous {
            let drag = viscous.grips[index] * viscous.viscosity(flow.gas, &state);
            add_diffusion(&mut derivative, flow.gas, &state, [drag, 0.0], velocity);
        }
        visit(wall.vertex, wall.vertex, 1.0, &derivative);
    }
    for opening in &flow.openings {
        visit(opening.vertex, opening.vertex, 1.0, &opening_derivative(flow, opening));
    }
}

/// The derivative of `strength`·(u, `working`·u + `conduction`·T).
#[inline(always)]
fn add_diffusion<const D: usize, const N: usize>(
    matrix: &mut [[f64; N]; N],
    gas: Gas,
    state: &Primitive<f64, D>,
    [strength, conduction]: [f64; 2],
    working: &[f64; D],
) {
    let (strength, mut pressure) = (strength / state.density, pressure_derivative::<D, N>(gas, state));
    pressure[0] -= state.pressure / state.density;
    for column in 0..N {
        matrix[column][1] += strength * conduction * gas.gamma * pressure[column];
    }
    for k in 0..D {
        for (column, slope) in [(0, -strength * state.velocity[k]), (2 + k, strength)] {
            matrix[column][2 + k] += slope;
            matrix[column][1] += slope * working[k];
        }
    }
}

/// By differences, since there are few.
fn opening_derivative<const D: usize, const N: usize>(flow: &Discretisation<D>, opening: &Opening) -> [[f64; N]; N] {
    const NUDGE: f64 = 1e-7;
    let content = Record::from(flow.gas.content(&flow.state(opening.vertex), 1.0));
    let flux = |column: usize, nudge: f64| {
        let mut nudged = content;
        nudged.0[column] += nudge;
        let states = [&flow.gas.state(&nudged.conserved(), 1.0), &flow.free_stream()];
        Record::from(opening.correction(flow.gas, flow.slowing, states, &face_at(&flow.faces, opening.face))).0
    };
    std::array::from_fn(|column| {
        let (above, below) = (flux(column, NUDGE), flux(column, -NUDGE));
        std::array::from_fn(|row| (above[row] - below[row]) / (2.0 * NUDGE))
    })
}

#[inline(always)]
fn add<const N: usize, const K: usize>(block: &mut Block<N, K>, factor: f64, terms: &[[f64; N]; N]) {
    block
        .as_flattened_mut()
        .iter_mut()
        .zip(terms.as_flattened())
        .for_each(|(entry, term)| entry[0] += (factor * term) as f32);
}

/// In the order of the unknowns: mass, energy, momentum.
#[inline(always)]
pub(crate) fn join<const D: usize, const N: usize>(mass: f64, energy: f64, momentum: &[f64; D]) -> [f64; N] {
    let mut joined = [mass; N];
    joined[1] = energy;
    joined[2..].copy_from_slice(momentum);
    joined
}

#[inline(always)]
pub(crate) fn pressure_derivative<const D: usize, const N: usize>(gas: Gas, state: &Primitive<f64, D>) -> [f64; N] {
    let factor = gas.gamma - 1.0;
    join(0.5 * factor * dot(&state.velocity, &state.velocity), factor, &state.velocity.map(|u| -factor * u))
}

/// The flux Jacobian A − σ, or its absolute value: λ₀ I plus a term of rank two for the acoustic waves.
#[inline(always)]
fn wave_matrix<const D: usize, const N: usize>(
    gas: Gas,
    state: &Primitive<f64, D>,
    face: &Face<f64, D>,
    Upwinding { convective, by_pressure, by_momentum, odd }: Upwinding<f64>,
) -> [[f64; N]; N] {
    let through = dot(&state.velocity, &face.normal);
    let carried: [f64; N] = join(1.0, (gas.energy(state) + state.pressure) / state.density, &state.velocity);
    let pushed: [f64; N] = join(0.0, through, &face.normal);
    let (pressure, momentum): ([f64; N], [f64; N]) =
        (pressure_derivative(gas, state), join(-through, 0.0, &face.normal));

    let mut matrix = [[0.0; N]; N];
    for column in 0..N {
        let along_state = by_pressure * pressure[column] + odd * momentum[column];
        let along_normal = by_momentum * momentum[column] + odd * pressure[column];
        for row in 0..N {
            matrix[column][row] = along_state * carried[row] + along_normal * pushed[row];
        }
        matrix[column][column] += convective;
    }
    matrix
}
