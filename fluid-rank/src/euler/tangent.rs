//! Dual numbers: a value and its derivatives in several directions, carried exactly through any [`Real`] function.

use std::ops::{Add, Div, Mul, Sub};

use super::Real;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tangent<const K: usize> {
    pub value: f64,
    pub slopes: [f64; K],
}

impl<const K: usize> Tangent<K> {
    #[inline(always)]
    pub fn fixed(value: f64) -> Self {
        Self { value, slopes: [0.0; K] }
    }

    /// The variable of one direction.
    #[inline(always)]
    pub fn along(value: f64, direction: usize) -> Self {
        let mut tangent = Self::fixed(value);
        tangent.slopes[direction] = 1.0;
        tangent
    }

    /// The chain rule, given a function's value and its derivatives by both arguments.
    #[inline(always)]
    fn chained(mut self, other: Self, value: f64, [by_self, by_other]: [f64; 2]) -> Self {
        for k in 0..K {
            self.slopes[k] = by_self * self.slopes[k] + by_other * other.slopes[k];
        }
        Self { value, slopes: self.slopes }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $derivatives:expr) => {
        impl<const K: usize> $name for Tangent<K> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value, other.value);
                self.chained(other, $a.$method($b), $derivatives)
            }
        }
    };
}
operator!(Add, add, |a, b| [1.0, 1.0]);
operator!(Sub, sub, |a, b| [1.0, -1.0]);
operator!(Mul, mul, |a, b| [b, a]);
operator!(Div, div, |a, b| [1.0 / b, -(a / b) / b]);

impl<const K: usize> Real for Tangent<K> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::fixed(value)
    }
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        Self { value: root, ..self.scaled(0.5 / root) }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        self.scaled(self.value.signum())
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.value > other.value { self } else { other }
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self.value < other.value { self } else { other }
    }
    #[inline(always)]
    fn scaled(mut self, factor: f64) -> Self {
        for k in 0..K {
            self.slopes[k] *= factor;
        }
        Self { value: self.value * factor, slopes: self.slopes }
    }
}
