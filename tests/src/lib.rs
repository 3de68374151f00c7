//! End-to-end tests that start the binary under mpirun.
