//! The two ways to fill SIMD registers: one variable of several edges, or all variables of one vertex.

use std::ops::{Add, Div, Mul, Sub};

use super::{BATCH, Batched, Lanes, Record};
use crate::euler::{Conserved, Primitive, Real};

/// One number for each of [`Lanes::WIDTH`] edges.
#[derive(Clone, Copy)]
pub(crate) struct Pack<L: Lanes>(L, L::f64s);

impl<L: Lanes> Pack<L> {
    #[inline(always)]
    pub fn splat(lanes: L, value: f64) -> Self {
        Self(lanes, lanes.splat_f64s(value))
    }

    /// The `piece`th run of [`Lanes::WIDTH`] numbers.
    #[inline(always)]
    pub fn load(lanes: L, values: &Batched, piece: usize) -> Self {
        Self(lanes, L::as_simd_f64s(values).0[piece])
    }

    #[inline(always)]
    pub fn store(self, values: &mut Batched, piece: usize) {
        L::as_mut_simd_f64s(values).0[piece] = self.1;
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<L: Lanes> $name for Pack<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<L: Lanes> Real for Pack<L> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, term.1))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }
}

/// A [`Record`] in registers. Only the pieces that hold the `D + 2` variables are ever computed.
#[derive(Clone, Copy)]
pub(crate) struct Row<L: Lanes, const D: usize>([Pack<L>; BATCH]);

impl<L: Lanes, const D: usize> Row<L, D> {
    const PIECES: usize = (D + 2).div_ceil(L::WIDTH);

    #[inline(always)]
    pub fn zero(lanes: L) -> Self {
        Self([Pack::splat(lanes, 0.0); BATCH])
    }

    #[inline(always)]
    pub fn load(lanes: L, record: &Record) -> Self {
        let mut row = Self::zero(lanes);
        for piece in 0..Self::PIECES {
            row.0[piece] = Pack::load(lanes, &record.0, piece);
        }
        row
    }

    #[inline(always)]
    pub fn store(&self, record: &mut Record) {
        for piece in 0..Self::PIECES {
            self.0[piece].store(&mut record.0, piece);
        }
    }

    /// `self + factor * other`.
    #[inline(always)]
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        for piece in 0..Self::PIECES {
            self.0[piece] = other.0[piece].times_plus(other.0[piece].constant(factor), self.0[piece]);
        }
        self
    }

    #[inline(always)]
    pub fn minus(mut self, other: &Self) -> Self {
        for piece in 0..Self::PIECES {
            self.0[piece] = self.0[piece] - other.0[piece];
        }
        self
    }

    /// Turns one row for each lane into one pack for each variable.
    #[inline(always)]
    pub fn into_lanes(lanes: L, rows: &[Self; BATCH]) -> Primitive<Pack<L>, D> {
        let mut variables = Self::zero(lanes).0;
        for piece in 0..Self::PIECES {
            let mut square = [lanes.splat_f64s(0.0); BATCH];
            for lane in 0..L::WIDTH {
                square[lane] = rows[lane].0[piece].1;
            }
            lanes.transpose(&mut square);
            for slot in 0..L::WIDTH {
                variables[piece * L::WIDTH + slot].1 = square[slot];
            }
        }
        let mut velocity = [variables[0]; D];
        velocity.copy_from_slice(&variables[2..2 + D]);
        Primitive { density: variables[0], pressure: variables[1], velocity }
    }

    /// The reverse of [`Row::into_lanes`].
    #[inline(always)]
    pub fn from_lanes(lanes: L, flux: &Conserved<Pack<L>, D>) -> [Self; BATCH] {
        let mut variables = Self::zero(lanes).0;
        (variables[0], variables[1]) = (flux.mass, flux.energy);
        variables[2..2 + D].copy_from_slice(&flux.momentum);
        let mut rows = [Self::zero(lanes); BATCH];
        for piece in 0..Self::PIECES {
            let mut square = [lanes.splat_f64s(0.0); BATCH];
            for slot in 0..L::WIDTH {
                square[slot] = variables[piece * L::WIDTH + slot].1;
            }
            lanes.transpose(&mut square);
            for lane in 0..L::WIDTH {
                rows[lane].0[piece].1 = square[lane];
            }
        }
        rows
    }
}
