//! A subdomain as the interface sees it.

use nalgebra::DMatrix;

use super::{Boundary, Primal};
use crate::linear::{Packed, add, dot, inverse, vectorised};

/// Dense operators on a subdomain's interface, so that an iteration never visits the interior.
///
/// Unknowns that do not interact, such as a flat plate's bending and stretching, make separate ones.
pub(super) struct Subdomain {
    /// Its unknowns in this rank's interface vectors. The members of `primals` are positions in this list.
    indices: Vec<usize>,
    primals: Vec<Primal>,
    /// S, the Schur complement.
    stiffness: Packed,
    /// The inverse of S with the primal unknowns held.
    flexibility: Packed,
    /// Φ: for each primal unknown, the shape of least energy in which it alone is 1.
    shapes: DMatrix<f64>,
    input: Vec<f64>,
    output: Vec<f64>,
}

/// A row, a column and a value in the coarse matrix.
pub(super) type CoarseEntry = (u32, u32, f64);

impl Subdomain {
    /// Adds ΦᵀSΦ to `coarse`. `diagonal` is that of the assembled matrix. `None` if S is singular.
    pub fn split(
        boundary: &Boundary,
        stiffness: &DMatrix<f64>,
        diagonal: &[f64],
        coarse: &mut Vec<CoarseEntry>,
    ) -> Option<Vec<Self>> {
        let mut primal_of = vec![None; boundary.range.len()];
        for primal in &boundary.primals {
            primal.members.iter().for_each(|&member| primal_of[member] = Some(primal.number));
        }
        let (mut left, mut subdomains) = (Vec::from_iter(0..boundary.range.len()), Vec::new());
        while let Some(seed) = left.pop() {
            let (mut group, mut visited) = (vec![seed], 0);
            while let Some(&own) = group.get(visited) {
                let same_primal = |other: usize| primal_of[own].is_some() && primal_of[own] == primal_of[other];
                group.extend(left.extract_if(.., |&mut other| stiffness[(other, own)] != 0.0 || same_primal(other)));
                visited += 1;
            }
            group.sort_unstable();
            let inside = |Primal { number, members }: &Primal| {
                let members = members.iter().map(|member| group.binary_search(member).ok()).collect::<Option<_>>()?;
                Some(Primal { number: *number, members })
            };
            let indices = group.iter().map(|own| boundary.range.start + own).collect();
            let primals = boundary.primals.iter().filter_map(inside).collect();
            let own = DMatrix::from_fn(group.len(), group.len(), |i, j| stiffness[(group[i], group[j])]);
            subdomains.push(Self::new(indices, primals, own, diagonal, coarse)?);
        }
        Some(subdomains)
    }

    fn new(
        indices: Vec<usize>,
        primals: Vec<Primal>,
        stiffness: DMatrix<f64>,
        diagonal: &[f64],
        coarse: &mut Vec<CoarseEntry>,
    ) -> Option<Self> {
        // Springs on the primal unknowns make S invertible, and change nothing once those are prescribed.
        let mut sprung = stiffness.clone();
        let mut means = DMatrix::zeros(indices.len(), primals.len());
        for (index, Primal { members, .. }) in primals.iter().enumerate() {
            let weight = 1.0 / members.len() as f64;
            let spring = members.iter().map(|&member| diagonal[indices[member]]).sum::<f64>() * weight.powi(3);
            for &member in members {
                means[(member, index)] = weight;
                members.iter().for_each(|&other| sprung[(member, other)] += spring);
            }
        }
        let free = inverse(&sprung)?;
        let responses = &free * &means;
        let shapes = &responses * inverse(&(means.transpose() * &responses))?;
        let energies = shapes.transpose() * (&stiffness * &shapes);
        let numbers = || primals.iter().map(|primal| primal.number as u32).enumerate();
        for (j, column) in numbers() {
            coarse.extend(numbers().filter(|row| row.1 >= column).map(|(i, row)| (row, column, energies[(i, j)])));
        }
        Some(Self {
            stiffness: Packed::new(&stiffness),
            flexibility: Packed::new(&(free - &shapes * responses.transpose())),
            input: vec![0.0; indices.len()],
            output: vec![0.0; indices.len()],
            indices,
            primals,
            shapes,
        })
    }

    /// Takes its part of `vector` as the input, and clears the output. Returns whether there is anything to do.
    fn gather(&mut self, vector: &[f64]) -> bool {
        self.input.iter_mut().zip(&self.indices).for_each(|(input, &index)| *input = vector[index]);
        self.output.fill(0.0);
        self.input.iter().any(|&input| input != 0.0)
    }

    fn scatter(&self, vector: &mut [f64]) {
        self.output.iter().zip(&self.indices).for_each(|(&output, &index)| vector[index] = output);
    }

    pub fn react(&mut self, force: &mut [f64], motion: &[f64]) {
        if self.gather(motion) {
            self.stiffness.add_product(&mut self.output, &self.input);
        }
        self.scatter(force);
    }

    /// Deflects with the primal unknowns held, and adds the load that they then bear.
    pub fn deflect(&mut self, coarse_load: &mut [f64], force: &[f64]) {
        if self.gather(force) {
            self.flexibility.add_product(&mut self.output, &self.input);
            vectorised(
                #[inline(always)]
                || {
                    for (primal, shape) in self.primals.iter().zip(self.shapes.as_slice().chunks(self.indices.len())) {
                        coarse_load[primal.number] += dot(shape, &self.input);
                    }
                },
            );
        }
    }

    /// Gives that deflection plus the motion of the primal unknowns.
    pub fn release(&mut self, motion: &mut [f64], coarse: &[f64]) {
        let shapes = self.primals.iter().zip(self.shapes.as_slice().chunks(self.indices.len()));
        vectorised(
            #[inline(always)]
            || {
                for (primal, shape) in shapes.filter(|(primal, _)| coarse[primal.number] != 0.0) {
                    add(&mut self.output, coarse[primal.number], shape);
                }
            },
        );
        self.scatter(motion);
    }

    /// Takes out the primal unknowns: their jumps are only round-off, and forces on them have no effect.
    pub fn remove_primal(&self, vector: &mut [f64]) {
        for Primal { members, .. } in &self.primals {
            let indices = || members.iter().map(|&member| self.indices[member]);
            let mean = indices().map(|index| vector[index]).sum::<f64>() / members.len() as f64;
            indices().for_each(|index| vector[index] -= mean);
        }
    }
}
