//! Where each rank's time went.

use super::chart::colour;
use super::page::{Page, escape, legend};
use crate::console::rounded;
use crate::results::RankSeconds;

const PARTS: [&str; 9] =
    ["fluid", "structure", "mesh motion", "transfer", "steady flow", "set-up", "output", "other", "waiting"];

pub(super) fn describe(page: &mut Page, ranks: &[RankSeconds]) {
    let Some(longest) = ranks.iter().map(|rank| rank.seconds.wall).reduce(f64::max) else { return };
    page.heading("Where each rank's time went");
    page.markup(&legend(PARTS.into_iter()));
    for (number, RankSeconds { holds, seconds: s }) in ranks.iter().enumerate() {
        let mut parts = [s.fluid, s.structure, s.mesh_motion, s.transfer, s.steady, s.setup, s.output, 0.0, s.wait];
        parts[7] = (s.wall - parts.iter().sum::<f64>()).max(0.0);
        let piece = |(index, seconds): (usize, &f64)| {
            let (width, colour, name) = (100.0 * seconds / longest, colour(index), PARTS[index]);
            format!(
                "<div style=\"width:{width:.2}%;background:{colour}\" title=\"{name}: {} s\"></div>",
                rounded(*seconds, 3)
            )
        };
        let bar: String = parts.iter().enumerate().map(piece).collect();
        let (holds, wall) = (escape(holds), rounded(s.wall, 3));
        page.markup(&format!("<div class=\"rank\"><span>rank {number}, {holds}</span><div class=\"bar\">{bar}</div><span>{wall} s</span></div>"));
    }
}
