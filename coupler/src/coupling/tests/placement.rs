//! The same answer on any ranks, and real overlap on separate ones.

use std::cell::RefCell;

use aerolace_common::comm::testing::on_ranks;

use super::models::Tube;
use super::*;
use crate::{FluidInterface, Surface};

/// A field with a hook before each advance. Without a tube, it is a fluid rank that has no interface.
struct Hooked<'a, T>(T, &'a dyn Fn());

impl Fluid for Hooked<'_, Option<Tube>> {
    fn interface(&self) -> FluidInterface {
        self.0.as_ref().map(Tube::interface).unwrap_or_default()
    }

    fn settle(&mut self, displacement: &[Point]) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |tube| tube.settle(displacement))
    }

    fn advance(&mut self, displacement: &[Point], duration: f64) -> Result<()> {
        self.1();
        self.0.as_mut().map_or(Ok(()), |tube| tube.advance(displacement, duration))
    }

    fn load(&self) -> &[Point] {
        self.0.as_ref().map_or(&[], Tube::load)
    }

    fn mean_load(&self) -> &[Point] {
        self.0.as_ref().map_or(&[], Tube::mean_load)
    }

    fn impedance(&self) -> Vec<Point> {
        self.0.as_ref().map(Tube::impedance).unwrap_or_default()
    }
}

impl Structure for Hooked<'_, Spring> {
    fn surface(&self) -> Surface {
        self.0.surface()
    }

    fn displacement(&self) -> &[Nodal] {
        self.0.displacement()
    }

    fn velocity(&self) -> &[Nodal] {
        self.0.velocity()
    }

    fn advance(&mut self, load: &[Nodal], step: f64) -> Result<()> {
        self.1();
        self.0.advance(load, step)
    }

    fn save(&mut self) {
        self.0.save();
    }

    fn restore(&mut self) {
        self.0.restore();
    }

    fn energy(&self) -> f64 {
        self.0.energy()
    }
}

/// In a scheme that runs together, both fields meet at a barrier inside `advance`: it would hang if either had to
/// finish first. One coupler serves all the schemes, so this also shows that `start` forgets everything.
#[test]
fn split_ranks_overlap_and_give_the_history_of_one_process() {
    on_ranks(3, |world| {
        let meets = RefCell::new(0..0);
        let meet = || {
            meets.borrow_mut().next().map_or((), |advance| {
                if advance >= 3 {
                    world.barrier()
                }
            })
        };
        let spring = || Spring::new(2.1, 100.0, [1.0, 30.0]);
        let mut fluid = Hooked((world.rank() == 2).then(|| Tube::exact(false)), &meet);
        for scheme in staggered().map(Scheme::named).chain([read("prediction = 'filtered'")]).flatten() {
            let mut structure = Hooked(spring(), &meet);
            let mut fields = both(&mut fluid, &mut structure);
            if world.rank() == 1 {
                fields.fluid = None
            } else {
                fields.structure = None
            }
            meets.replace(0..if scheme.runs_together() { 100 } else { 0 });
            let coupler = &mut couple(world, &fields, scheme, 2e-4);
            let (motion, ledgers) = respond(coupler, &mut fields, 20);

            let alone = run(both(&mut Tube::exact(false), &mut spring()), scheme, 2e-4, 20);
            assert!(world.rank() != 1 || motion == alone.0, "{scheme:?}");
            assert_eq!(ledgers[19].summed(world), alone.1[19]);
        }
    });
}
