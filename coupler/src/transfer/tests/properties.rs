//! Conservation between any two meshes of a curved surface.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Cells each way, whether they are triangles, and how unevenly they are spaced.
fn grids() -> impl Strategy<Value = ([usize; 2], bool, f64)> {
    (prop::array::uniform2(2..9_usize), any::<bool>(), -0.6..0.6)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]
    #[test]
    fn any_two_meshes_conserve_force_moment_and_work(
        fluid in grids(),
        structure in grids(),
        [camber, twist, sweep] in prop::array::uniform3(-0.15..0.15),
        turn in prop::array::uniform3(-2.0..2.0),
        kind in 0..3,
        method in prop::sample::select(vec![Projection, Intermediate, Auto]),
    ) {
        let [fluid, structure] = [fluid, structure].map(|(cells, triangles, stretch)| {
            Sheet::grid(cells, triangles, |s, t| {
                let s = s + stretch * s * (1.0 - s);
                let point = Vector::new(s + sweep * t, t, camber * s * (1.0 - s) + twist * s * t);
                (nalgebra::Rotation3::new(Vector::from(turn)) * point).into()
            })
        });
        let surface = match kind {
            0 => structure.surface(Facet::Face),
            1 => structure.surface(Facet::Shell),
            _ => structure.scatter(),
        };
        assert_conservative(&fluid, &surface, method, &[0, 1, 2, 3, 4, 5]);
    }
}
