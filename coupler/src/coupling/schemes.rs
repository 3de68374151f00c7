//! One step of each order of events. Every rank runs all of it, and skips the field that it does not hold.
//!
//! Only `send_load` and `fetch_motion` make one field wait for the other. So between the two, on separate ranks,
//! the fields compute at the same time.

use aerolace_common::Result;

use super::points::{set, sum};
use super::{Coupler, Fields, History};
use crate::Fluid;
use crate::scheme::{Correction, Order, Sample};

impl Coupler {
    pub(super) fn run_scheme(&mut self, fields: &mut Fields) -> Result<()> {
        match self.scheme.order {
            // The fluid falls half a step behind in the first step, and stays there.
            Order::Leapfrog if self.history.steps == 0 => self.in_turn(fields, self.step / 2.0),
            Order::InTurn | Order::Leapfrog => self.in_turn(fields, self.step),
            // The extrapolation needs three past loads.
            Order::Overlapped if self.history.steps < 3 => self.in_turn(fields, self.step),
            Order::Overlapped => {
                self.predict();
                self.history.extrapolate(self.step);
                self.together(fields, self.step)
            }
            Order::Outer | Order::Inner => self.strongly(fields),
            Order::Impulsive => self.by_impulse(fields),
            Order::Together => {
                self.predict();
                self.sample(fields, self.scheme.sample, self.scheme.correction);
                self.together(fields, self.step)
            }
            Order::Halves => {
                // X = Uⁿ + ½ΔtVⁿ, while a trial step under Fⁿ gives Ū.
                self.predict();
                self.sample(fields, Sample::Start, Correction::Corrected);
                fields.on_structure(|structure| structure.save());
                self.together(fields, self.step / 2.0)?;
                // X = Ū, while the step is taken again under Fⁿ⁺½.
                self.history.predict(0.0, 0.0, self.step);
                self.sample(fields, Sample::End, Correction::Corrected);
                fields.on_structure(|structure| structure.restore());
                self.together(fields, self.step / 2.0)
            }
        }
    }

    fn in_turn(&mut self, fields: &mut Fields, fluid_step: f64) -> Result<()> {
        self.predict();
        self.advance_fluid(fields, fluid_step)?;
        self.sample(fields, self.scheme.sample, self.scheme.correction);
        self.send_load();
        self.advance_structure(fields)?;
        self.fetch_motion(fields);
        Ok(())
    }

    /// The steady load is left out of the impulse, and acts through the structure's own step.
    fn by_impulse(&mut self, fields: &mut Fields) -> Result<()> {
        self.predict();
        let (history, steady, step) = (&mut self.history, self.accounts.steady_load().to_vec(), self.step);
        let given =
            fields.on_fluid(|fluid| fluid.glide([&history.displacement, &history.velocity], step)).transpose()?;
        let mean = fields.fluid.as_deref().map_or(&[][..], Fluid::mean_load);
        set(&mut history.load, |i, k| mean[i][k] - steady[i][k]);
        self.send_load();
        fields.on_structure(|structure| structure.kick(&self.nodal_load, step)).transpose()?;
        self.fetch_motion(fields);
        let History { load, velocity, earlier_velocity, .. } = &mut self.history;
        let received = sum(load.len(), |i, k| step * load[i][k] * (velocity[i][k] + earlier_velocity[i][k]) / 2.0);
        self.accounts.exchanged(given.unwrap_or(0.0), received);

        load.copy_from_slice(&steady);
        self.send_load();
        self.advance_structure(fields)?;
        self.fetch_motion(fields);
        self.accounts.fluid_moved(&self.history.earlier_displacement, &self.history.displacement, &steady);
        Ok(())
    }

    fn together(&mut self, fields: &mut Fields, fluid_step: f64) -> Result<()> {
        self.send_load();
        self.advance_fluid(fields, fluid_step)?;
        self.advance_structure(fields)?;
        self.fetch_motion(fields);
        Ok(())
    }
}
