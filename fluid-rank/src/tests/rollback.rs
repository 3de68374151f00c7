use aerolace_coupler::Fluid;

use super::*;
use crate::{FluidRank, FluidSettings, FreeStream};

fn fluid(keys: &str) -> FluidRank {
    let mesh = "{ shape = 'panel', length = 1, refine = 0.3 }";
    let case = Case::parse(
        &format!("fluid.mesh = {mesh}\nflow.mach = 2\nflow.pressure = 1\nflow.density = 1\n{keys}"),
        Path::new("test"),
    )
    .unwrap();
    let stream = FreeStream::read(&case.root().table("flow").unwrap()).unwrap();
    let settings =
        FluidSettings::read(&case.root().table("fluid").unwrap(), &MeshDefaults { mach: 2.0, ..Default::default() })
            .unwrap();
    FluidRank::new(&Comm::single(), Some(settings.build_mesh().unwrap()), &settings, &stream).unwrap()
}

#[test]
fn a_subcycled_step_that_is_taken_back_leaves_no_trace() {
    let implicit = "fluid.time = 'implicit'\nfluid.tolerance = 1e-11";
    for (keys, allowed) in
        [("", 0.0), ("flow.reynolds = 300", 0.0), ("fluid.motion = 'transpiration'", 0.0), (implicit, 1e-10)]
    {
        let [straight, detoured] = [false, true].map(|takes_detours| {
            let mut fluid = fluid(keys);
            let points = fluid.interface().points;
            let bump = |size: f64| Vec::from_iter(points.iter().map(|point| [0.0, size * (PI * point[0]).sin(), 0.0]));
            fluid.settle(&bump(0.01)).unwrap();
            fluid.fix_step((allowed > 0.0).then_some(0.03));
            for size in [0.02, 0.015, -0.01] {
                if takes_detours {
                    let before = (fluid.load().to_vec(), fluid.energy());
                    fluid.save().unwrap();
                    fluid.advance(&bump(-2.0 * size), 0.1).unwrap();
                    fluid.restore();
                    assert_eq!((fluid.load().to_vec(), fluid.energy()), before);
                }
                fluid.advance(&bump(size), 0.1).unwrap();
            }
            [fluid.snapshot().pressure, fluid.mean_load().concat(), vec![fluid.energy()]].concat()
        });
        assert!(straight.iter().zip(&detoured).all(|(a, b)| (a - b).abs() <= allowed), "{keys}");
    }
}
