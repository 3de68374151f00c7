//! Finite-element structures solved by distributed FETI-DP.

pub mod model;
