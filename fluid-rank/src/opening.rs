//! Where viscous flow crosses the far field. A wake's deficit is no sound wave, but Roe's flux against the free stream
//! would take it for one. So the pressure alone is held where the stream leaves, and at a low Mach number the velocity
//! alone where it enters.

use crate::dual::{Dual, FaceBatch, face_at};
use crate::euler::{Conserved, Face, Gas, Primitive, dot, roe_flux};

/// The stream crosses a face if it is within 60° of its normal.
const CROSSING: f64 = 0.5;

#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub vertex: usize,
    pub face: usize,
    is_inlet: bool,
}

impl Opening {
    pub fn find<const D: usize>(
        dual: &Dual<D>,
        faces: &[FaceBatch<D>],
        stream: [f64; D],
        has_inlets: bool,
    ) -> Vec<Self> {
        let opening = |(face, [vertex, _]): (usize, [usize; 2])| {
            let normal = face_at(faces, face).normal;
            let cosine = dot(&stream, &normal) / (dot(&stream, &stream) * dot(&normal, &normal)).sqrt();
            (cosine > CROSSING || has_inlets && cosine < -CROSSING).then_some(Self {
                vertex,
                face,
                is_inlet: cosine < 0.0,
            })
        };
        dual.edges().filter(|(_, [_, ahead])| *ahead == dual.ghost).filter_map(opening).collect()
    }

    /// What to add to the flux against the free stream.
    pub fn correction<const D: usize>(
        &self,
        gas: Gas,
        slowing: Option<f64>,
        [own, stream]: [&Primitive<f64, D>; 2],
        face: &Face<f64, D>,
    ) -> Conserved<f64, D> {
        let outside = match self.is_inlet {
            true => Primitive { pressure: own.pressure, ..*stream },
            false => Primitive { pressure: stream.pressure, ..*own },
        };
        let [wanted, given] = [&outside, stream].map(|outside| roe_flux(gas, slowing, own, outside, face));
        Conserved {
            mass: wanted.mass - given.mass,
            energy: wanted.energy - given.energy,
            momentum: std::array::from_fn(|k| wanted.momentum[k] - given.momentum[k]),
        }
    }
}
