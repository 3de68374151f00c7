//! The Jacobian of the first-order residual, with Roe's dissipation matrix held fixed.

use super::ilu::{Block, Ilu};
use crate::discretisation::Discretisation;
use crate::dual::face_at;
use crate::euler::{Face, Gas, Primitive, dot, entropy_fixed};

/// For all waves, which keeps the incomplete factors stable at large steps.
const ENTROPY_FIX: f64 = 0.3;

/// Fills `matrix` with diag(scales)·(diag(shifts) + ∂R/∂W), for the states of the latest residual.
pub(super) fn assemble<const D: usize, const N: usize>(
    flow: &Discretisation<D>,
    shifts: impl Fn(usize) -> f64,
    scales: &[f64],
    matrix: &mut Ilu<N>,
) {
    matrix.clear();
    for (face, [behind, ahead]) in flow.dual.edges() {
        let (face, left, right) = (face_at(&flow.faces, face), flow.state(behind), flow.state(ahead));
        let mean = Primitive {
            density: 0.5 * (left.density + right.density),
            pressure: 0.5 * (left.pressure + right.pressure),
            velocity: std::array::from_fn(|k| 0.5 * (left.velocity[k] + right.velocity[k])),
        };
        let dissipation = wave_matrix::<D, N>(flow.gas, &mean, &face, true);
        for (column, state, side) in [(behind, left, 1.0), (ahead, right, -1.0)] {
            let mut derivative = wave_matrix::<D, N>(flow.gas, &state, &face, false);
            derivative
                .as_flattened_mut()
                .iter_mut()
                .zip(dissipation.as_flattened())
                .for_each(|(entry, term)| *entry += side * term);
            for (row, sign) in [(behind, 0.5), (ahead, -0.5)].into_iter().filter(|&(row, _)| row < scales.len()) {
                matrix.block(row, column).into_iter().for_each(|block| add(block, sign * scales[row], &derivative));
            }
        }
    }

    for (wall, velocity) in flow.dual.patches.walls.iter().zip(&flow.wall_velocities) {
        let normal = face_at(&flow.faces, wall.face).normal;
        let per_pressure: [f64; N] = join(0.0, dot(velocity, &normal), &normal);
        let derivative = pressure_derivative::<D, N>(flow.gas, &flow.state(wall.vertex))
            .map(|slope| per_pressure.map(|flux| flux * slope));
        matrix
            .block(wall.vertex, wall.vertex)
            .into_iter()
            .for_each(|block| add(block, scales[wall.vertex], &derivative));
    }

    // The equation for momentum through a symmetry plane becomes: it does not change.
    for sliding in &flow.dual.patches.constraints.sliding {
        let vertex = sliding.vertex as usize;
        matrix.for_each_in_row(vertex, |block| {
            for column in block {
                let projected = sliding.project(std::array::from_fn(|k| column[2 + k].into()));
                (0..D).for_each(|k| column[2 + k] = projected[k] as f32);
            }
        });
        let diagonal = matrix.block(vertex, vertex).expect("the diagonal is in the pattern");
        for (row, column) in (0..D * D).map(|entry| (entry / D, entry % D)) {
            diagonal[2 + column][2 + row] += (f64::from(row == column) - sliding.projector[row][column]) as f32;
        }
    }

    for (vertex, scale) in scales.iter().enumerate() {
        let diagonal = matrix.block(vertex, vertex).expect("the diagonal is in the pattern");
        (0..N).for_each(|k| diagonal[k][k] += (scale * shifts(vertex)) as f32);
    }
}

#[inline(always)]
fn add<const N: usize>(block: &mut Block<N>, factor: f64, terms: &[[f64; N]; N]) {
    block
        .as_flattened_mut()
        .iter_mut()
        .zip(terms.as_flattened())
        .for_each(|(entry, term)| *entry += (factor * term) as f32);
}

/// In the order of the unknowns: mass, energy, momentum.
#[inline(always)]
pub(super) fn join<const D: usize, const N: usize>(mass: f64, energy: f64, momentum: &[f64; D]) -> [f64; N] {
    let mut joined = [mass; N];
    joined[1] = energy;
    joined[2..].copy_from_slice(momentum);
    joined
}

#[inline(always)]
fn pressure_derivative<const D: usize, const N: usize>(gas: Gas, state: &Primitive<f64, D>) -> [f64; N] {
    let factor = gas.gamma - 1.0;
    join(0.5 * factor * dot(&state.velocity, &state.velocity), factor, &state.velocity.map(|u| -factor * u))
}

/// The flux Jacobian A − σ, or its absolute value: λ₀ I plus a term of rank two for the acoustic waves.
#[inline(always)]
fn wave_matrix<const D: usize, const N: usize>(
    gas: Gas,
    state: &Primitive<f64, D>,
    face: &Face<f64, D>,
    absolute: bool,
) -> [[f64; N]; N] {
    let through = dot(&state.velocity, &face.normal);
    let carried: [f64; N] = join(1.0, (gas.energy(state) + state.pressure) / state.density, &state.velocity);
    let pushed: [f64; N] = join(0.0, through, &face.normal);
    let (pressure, momentum): ([f64; N], [f64; N]) =
        (pressure_derivative(gas, state), join(-through, 0.0, &face.normal));

    let (mut convective, mut even, mut odd) = (through - face.sweep, [0.0; 2], 1.0);
    if absolute {
        let (sound_squared, area_squared) = (gas.sound_speed(state).powi(2), dot(&face.normal, &face.normal));
        let acoustic = (sound_squared * area_squared).sqrt().max(1e-100);
        let fixed = |speed| entropy_fixed(speed, ENTROPY_FIX * acoustic, 0.5 / (ENTROPY_FIX * acoustic));
        let (fast, slow) = (fixed(convective + acoustic), fixed(convective - acoustic));
        convective = fixed(convective);
        let excess = (0.5 * (fast + slow) - convective) / (acoustic * acoustic);
        (even, odd) = ([excess * area_squared, excess * sound_squared], 0.5 * (fast - slow) / acoustic);
    }
    let mut matrix = [[0.0; N]; N];
    for column in 0..N {
        let along_state = even[0] * pressure[column] + odd * momentum[column];
        let along_normal = even[1] * momentum[column] + odd * pressure[column];
        for row in 0..N {
            matrix[column][row] = along_state * carried[row] + along_normal * pushed[row];
        }
        matrix[column][column] += convective;
    }
    matrix
}
