//! Finite-element structures solved by distributed FETI-DP.
