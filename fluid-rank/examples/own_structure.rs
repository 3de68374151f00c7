//! Couples a structure of your own, a piston on a spring, to Aerolace's fluid under any scheme.
//!
//!     cargo run --release --example own_structure -- alg4
//!
//! Under `mpirun` the last rank holds the piston and the others the gas.

use std::f64::consts::TAU;

use aerolace_common::Result;
use aerolace_common::case::Case;
use aerolace_common::comm::{Comm, Session, abort};
use aerolace_coupler::{
    Coupler, Facet, Fields, Fluid, Nodal, Scheme, Structure, Surface, Transfer, spurious_growth_rate,
};
use aerolace_fluid_rank::{FluidRank, FluidSettings, FreeStream};

const GAS: &str = r#"
flow = { mach = 0.0, pressure = 101121.43, density = 1.3 }
fluid = { mesh = { shape = "tube", cells_along = 20, clustering = 0 } }
"#;
const MASS: f64 = 40.0;
const STIFFNESS: f64 = 36000.0;
/// Short enough for `alg0`, which does not subcycle.
const STEP: f64 = 5e-5;

/// One node's displacement and velocity, now and as saved.
struct Piston {
    state: [[Nodal; 1]; 2],
    saved: [[Nodal; 1]; 2],
}

impl Structure for Piston {
    fn surface(&self) -> Surface {
        Surface { nodes: vec![[1.0, 0.5, 0.0]], facets: vec![Facet::Body(0)] }
    }

    fn displacement(&self) -> &[Nodal] {
        &self.state[0]
    }

    fn velocity(&self) -> &[Nodal] {
        &self.state[1]
    }

    /// The trapezoidal rule.
    fn advance(&mut self, mean_load: &[Nodal], step: f64) -> Result<()> {
        let [[[x, ..]], [[v, ..]]] = &mut self.state;
        let mean_velocity = (2.0 * MASS * *v + step * (mean_load[0][0] - STIFFNESS * *x))
            / (2.0 * MASS + 0.5 * step * step * STIFFNESS);
        (*x, *v) = (*x + step * mean_velocity, 2.0 * mean_velocity - *v);
        Ok(())
    }

    fn save(&mut self) {
        self.saved = self.state;
    }

    fn restore(&mut self) {
        self.state = self.saved;
    }

    fn energy(&self) -> f64 {
        let [[[x, ..]], [[v, ..]]] = self.state;
        0.5 * (STIFFNESS * x * x + MASS * v * v)
    }
}

fn gas(comm: &Comm) -> Result<FluidRank> {
    let case = Case::parse(GAS, "gas".as_ref())?;
    let free_stream = FreeStream::read(&case.root().table("flow")?)?;
    let settings = FluidSettings::read(&case.root().table("fluid")?, &Default::default())?;
    FluidRank::new(comm, comm.on_root(|| settings.build_mesh())?, &settings, &free_stream)
}

/// Returns the coupled frequency and the scheme's spurious growth rate.
fn swing(world: &Comm, scheme: Scheme) -> Result<(f64, f64)> {
    let is_last = world.rank() + 1 == world.size();
    let mut gas = world.subgroup(!is_last || world.size() == 1).map(|comm| gas(&comm)).transpose()?;
    let kicked = [[[0.0; 6]], [[1e-3, 0.0, 0.0, 0.0, 0.0, 0.0]]];
    let mut piston = is_last.then_some(Piston { state: kicked, saved: kicked });

    let transfer = Transfer::new(
        world,
        gas.as_ref().map(Fluid::interface),
        piston.as_ref().map(Piston::surface),
        &Default::default(),
    )?;
    let mut coupler = Coupler::new(world, scheme, STEP, transfer);
    let mut fields =
        Fields { fluid: gas.as_mut().map(|gas| gas as _), structure: piston.as_mut().map(|piston| piston as _) };
    coupler.start(&mut fields)?;

    let (mut ledgers, mut periods, mut before) = (Vec::new(), 0, 0.0);
    while periods < 4 {
        coupler.step(&mut fields)?;
        ledgers.push(coupler.ledger().summed(world));
        let x = world.sum(fields.structure.as_ref().map_or(0.0, |piston| piston.displacement()[0][0]));
        periods += usize::from(before < 0.0 && x >= 0.0);
        before = x;
    }
    Ok((4.0 * TAU / (ledgers.len() as f64 * STEP), spurious_growth_rate(&ledgers).unwrap_or(0.0)))
}

fn main() {
    let session = Session::start();
    let world = session.world();
    let name = std::env::args().nth(1).unwrap_or("predicted".into());
    match Scheme::named(&name).and_then(|scheme| swing(&world, scheme)) {
        Ok((omega, spurious)) if world.is_root() => {
            println!("{name}: {omega:.2} rad/s (exactly 66.27), spurious growth {spurious:.1e} 1/s")
        }
        Ok(_) => {}
        Err(error) => {
            eprintln!("error: {error}");
            abort(error.exit_status());
        }
    }
}

#[test]
fn every_scheme_finds_the_exact_frequency() {
    // The others need more of the fields than this example gives them.
    for name in Scheme::names().filter(|name| !["implicit-inner", "unconditional"].contains(name)) {
        let (omega, _) = swing(&Comm::single(), Scheme::named(name).unwrap()).unwrap();
        assert!((omega / 66.269 - 1.0).abs() < 0.003, "{name}: {omega}");
    }
}
