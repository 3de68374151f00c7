//! Whether the generated meshes are fine enough for the flow that they are meant for.

use std::path::Path;

use aerolace_common::case::Case;
use aerolace_common::comm::Comm;
use aerolace_coupler::Fluid;

use crate::{FluidRank, FluidSettings, FreeStream, MeshDefaults};

/// Lift, drag and moment coefficients of the steady flow.
fn coefficients(flow: &str, mesh: &str) -> [f64; 3] {
    let source = format!(
        "flow = {{ pressure = 1, density = 1, {flow} }}\nfluid = {{ mesh = {{ {mesh} }}, steady.tolerance = 1e-6 }}"
    );
    let case = Case::parse(&source, Path::new("case.toml")).unwrap();
    let stream = FreeStream::read(&case.root().table("flow").unwrap()).unwrap();
    let settings = FluidSettings::read(&case.root().table("fluid").unwrap(), &MeshDefaults::default()).unwrap();
    let mut fluid = FluidRank::new(&Comm::single(), Some(settings.build_mesh().unwrap()), &settings, &stream).unwrap();
    fluid.settle(&vec![[0.0; 3]; fluid.load().len()]).unwrap();
    stream.coefficients(fluid.size().dimension, fluid.force_and_moment()).unwrap()
}

/// Vassberg and Jameson's mesh-converged lift is 0.348 to 0.356, quoted second-hand.
#[test]
fn the_aerofoil_mesh_gives_transonic_lift() {
    let [lift, ..] = coefficients("mach = 0.8, incidence_deg = 1.25", "shape = 'aerofoil', section = '0012'");
    approx::assert_relative_eq!(lift, 0.352, max_relative = 0.03);
}
