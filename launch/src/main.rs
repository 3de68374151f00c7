//! Flutter prediction by coupled flow and structural solvers over MPI.
fn main() {}
