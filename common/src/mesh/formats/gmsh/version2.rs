//! The sections of MSH 2, in which each element names its group.

use super::{Content, Scanner, read_type};
use crate::Result;
use crate::mesh::Shape;

pub(super) fn nodes(input: &mut Scanner, content: &mut Content) -> Result<()> {
    for _ in 0..read_count(input, "nodes")? {
        input.record(|input| {
            content.add_point_id(input.int()?, input);
            content.file.points.push([input.real()?, input.real()?, input.real()?]);
            Ok(())
        })?;
    }
    Ok(())
}

pub(super) fn elements(input: &mut Scanner, content: &mut Content) -> Result<()> {
    let mut left = read_count(input, "elements")?;
    while left > 0 {
        if input.raw {
            // Binary elements come in runs that share a type and a number of tags.
            let (kind, run, tags) = (read_type(input)?, input.int()?, input.int()?);
            left = left
                .checked_sub(run as usize)
                .ok_or_else(|| input.damaged("there are more elements than announced"))?;
            (0..run).try_for_each(|_| element(input.int()?, kind, tags, input, content))?;
        } else {
            input.record(|input| element(input.int()?, read_type(input)?, input.int()?, input, content))?;
            left -= 1;
        }
    }
    Ok(())
}

/// The count is text in binary files too.
fn read_count(input: &mut Scanner, what: &str) -> Result<usize> {
    let count = input.int()?;
    input.begin_values();
    input.fits(count, what)
}

/// Reads from the tags on. The first is the physical group, or zero.
fn element(id: u64, kind: (Shape, usize), tags: u64, input: &mut Scanner, content: &mut Content) -> Result<()> {
    let group = if tags > 0 { input.signed()?.unsigned_abs() } else { 0 };
    (1..tags).try_for_each(|_| input.signed().map(drop))?;
    let element = content.read_element(input, id, kind, Scanner::int)?;
    if group != 0 {
        content.members.entry((kind.0.dimension(), group)).or_default().push(element);
    }
    Ok(())
}
