//! Per-vertex records, and access to them by index without bounds checks. The crate's only `unsafe`.

#![allow(unsafe_code)]

use std::ops::Deref;

use bytemuck::{Pod, Zeroable};

use super::Batched;
use crate::euler::{Conserved, Primitive};

/// A vertex's variables in one cache line: density, pressure, velocity; or mass, energy, momentum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Record(pub Batched);

impl Record {
    #[inline(always)]
    fn new<const D: usize>(first: f64, second: f64, vector: &[f64; D]) -> Self {
        let mut record = Self([first, second, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        *record.vector_mut() = *vector;
        record
    }

    #[inline(always)]
    pub fn vector_mut<const D: usize>(&mut self) -> &mut [f64; D] {
        self.0[2..].first_chunk_mut().expect("at most three dimensions")
    }

    #[inline(always)]
    pub fn add<const D: usize>(&mut self, factor: f64, flux: Conserved<f64, D>) {
        let flux = Self::from(flux);
        for k in 0..D + 2 {
            self.0[k] += factor * flux.0[k];
        }
    }

    #[inline(always)]
    pub fn primitive<const D: usize>(mut self) -> Primitive<f64, D> {
        Primitive { density: self.0[0], pressure: self.0[1], velocity: *self.vector_mut() }
    }

    #[inline(always)]
    pub fn conserved<const D: usize>(mut self) -> Conserved<f64, D> {
        Conserved { mass: self.0[0], energy: self.0[1], momentum: *self.vector_mut() }
    }
}

impl<const D: usize> From<Primitive<f64, D>> for Record {
    #[inline(always)]
    fn from(state: Primitive<f64, D>) -> Self {
        Self::new(state.density, state.pressure, &state.velocity)
    }
}

impl<const D: usize> From<Conserved<f64, D>> for Record {
    #[inline(always)]
    fn from(content: Conserved<f64, D>) -> Self {
        Self::new(content.mass, content.energy, &content.momentum)
    }
}

/// A list of vertex numbers, checked once to lie below a bound.
pub(crate) struct Index {
    numbers: Vec<u32>,
    bound: usize,
}

/// An array with an entry for every number in one [`Index`].
pub(crate) struct Table<'a, S> {
    numbers: &'a [u32],
    entries: S,
}

impl Index {
    pub fn new(mut numbers: Vec<u32>) -> Self {
        numbers.shrink_to_fit();
        Self { bound: numbers.iter().max().map_or(0, |&largest| largest as usize + 1), numbers }
    }

    #[inline(always)]
    pub fn of<'a, T>(&'a self, entries: &'a [T]) -> Table<'a, &'a [T]> {
        assert!(self.bound <= entries.len());
        Table { numbers: &self.numbers, entries }
    }

    #[inline(always)]
    pub fn of_mut<'a, T>(&'a self, entries: &'a mut [T]) -> Table<'a, &'a mut [T]> {
        assert!(self.bound <= entries.len());
        Table { numbers: &self.numbers, entries }
    }
}

impl Deref for Index {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.numbers
    }
}

impl<'a, T> Table<'a, &'a [T]> {
    /// The same table, for a range of the index's positions.
    #[inline(always)]
    pub fn window(&self, start: usize, length: usize) -> Self {
        Table { numbers: &self.numbers[start..][..length], entries: self.entries }
    }

    #[inline(always)]
    pub fn at(&self, position: usize) -> &'a T {
        // SAFETY: `Index::of` checked that every number is within `entries`.
        unsafe { self.entries.get_unchecked(self.numbers[position] as usize) }
    }
}

impl<T> Table<'_, &mut [T]> {
    #[inline(always)]
    pub fn window(&mut self, start: usize, length: usize) -> Table<'_, &mut [T]> {
        Table { numbers: &self.numbers[start..][..length], entries: self.entries }
    }

    #[inline(always)]
    pub fn at(&mut self, position: usize) -> &mut T {
        // SAFETY: `Index::of_mut` checked that every number is within `entries`.
        unsafe { self.entries.get_unchecked_mut(self.numbers[position] as usize) }
    }
}
