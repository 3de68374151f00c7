//! `aerolace example`: the bundled cases.

use std::path::Path;

use aerolace_common::comm::Comm;
use aerolace_common::output::write_atomically;
use aerolace_common::{Error, Origin, Result, text};

use crate::cli::Options;
use crate::console::say;

macro_rules! bundle {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../examples/", $name, "/case.toml")))),*] };
}

const EXAMPLES: &[(&str, &str)] = &bundle!(
    "panel-2d",
    "panel-3d",
    "piston",
    "box",
    "panel-transonic",
    "naca0012-flutter",
    "naca64a010-pitch",
    "agard-445",
    "panel-lco",
    "cylinder",
    "galloping-square",
    "flap"
);

pub fn execute(world: &Comm, name: Option<&str>, folder: Option<&Path>, options: &Options) -> Result<()> {
    let Some(name) = name else {
        for (name, case) in EXAMPLES {
            let title = case.lines().find_map(|line| line.strip_prefix("title = ")).unwrap_or_default();
            say(world, format!("{name:18}{}", title.trim_matches('"')));
        }
        return Ok(());
    };
    let Some((name, case)) = EXAMPLES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        let guess = text::nearest(name, EXAMPLES.iter().map(|(known, _)| *known))
            .map(|nearest| format!("did you mean `{nearest}`? "));
        return Err(Origin::default().error(
            format!("there is no example `{name}`"),
            format!("{}`aerolace example` lists them", guess.unwrap_or_default()),
        ));
    };
    let folder = folder.or(options.out.as_deref()).unwrap_or(Path::new(name));
    let file = folder.join("case.toml");
    if !std::fs::read(&file).is_ok_and(|existing| existing == case.as_bytes()) {
        super::refuse_to_replace(&file, options)?;
    }
    std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
    write_atomically(&file, case)?;
    say(world, format!("Wrote {0}. Next: aerolace run {0}", file.display()));
    Ok(())
}
