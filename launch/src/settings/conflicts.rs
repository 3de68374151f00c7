//! Tables that are each in order, but do not suit each other or the command.

use super::Settings;
use crate::prescribed::{Kind, MotionSettings};
use aerolace_common::case::Section;
use aerolace_common::{Origin, Result};

impl Settings {
    pub fn need_inviscid(&self, user: &str) -> Result<()> {
        let refuse = |_| {
            Origin::default()
                .key("flow")
                .error(format!("{user} linearises inviscid flow alone"), "remove the viscosity")
        };
        self.flow.as_ref().filter(|(stream, _)| stream.is_viscous()).map(refuse).map_or(Ok(()), Err)
    }

    /// Refuses a case with `[motion]`, for a command that needs a structure which answers the flow.
    pub fn need_response(&self, command: &str) -> Result<()> {
        let refuse = |motion: &MotionSettings| {
            motion.origin.error(format!("`{command}` needs a structure that is free to move"), "remove this table")
        };
        self.motion.as_ref().map(refuse).map_or(Ok(()), Err)
    }

    pub(super) fn check_together(&self, root: &Section) -> Result<()> {
        let coupling = root.table("coupling")?;
        if self.coupling.as_ref().is_some_and(|own| own.scheme.needs_implicit_fluid())
            && self.flow.is_some()
            && !self.is_implicit()
        {
            let remedy = "set `fluid.time = \"implicit\"`, or use the scheme \"implicit\"";
            return Err(coupling
                .origin("scheme")
                .error("an explicit fluid has no nonlinear loop to iterate inside", remedy));
        }
        if self.is_linearised() {
            self.need_inviscid("this scheme")?;
            if self.initial.is_developing {
                return Err(coupling
                    .origin("scheme")
                    .error("this scheme needs a steady flow to linearise", "remove `initial.flow`"));
            }
        }
        let Some(motion) = &self.motion else { return Ok(()) };
        if matches!(motion.kind, Kind::Mode(_)) && self.structure.is_none() {
            return Err(motion.origin.error("there is no structure to take a mode from", "add `[structure]`"));
        }
        match &self.coupling {
            Some(own) if motion.oscillates() && own.step * motion.hz > 0.125 => Err(own.step_origin.error(
                "a period of the motion takes fewer than 8 steps",
                format!("lower it to about {:.1e}", 0.02 / motion.hz),
            )),
            _ => Ok(()),
        }
    }
}
