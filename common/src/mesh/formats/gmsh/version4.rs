//! The sections of MSH 4.1, in which nodes and elements come in blocks, one for each geometric entity.

use super::{Content, Scanner, read_type};
use crate::Result;

pub(super) fn entities(input: &mut Scanner, content: &mut Content) -> Result<()> {
    let read_tags = |input: &mut Scanner| -> Result<Vec<u64>> {
        (0..input.size()?).map(|_| Ok(input.signed()?.unsigned_abs())).collect()
    };
    input.begin_values();
    let counts = [input.size()?, input.size()?, input.size()?, input.size()?];
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..input.fits(count, "entities")? {
            let entity = input.int()?;
            // A point has a position. The others have a bounding box, and end with the entities around them.
            input.skip_reals(if dimension == 0 { 3 } else { 6 })?;
            let mut groups = read_tags(input)?;
            if dimension > 0 {
                read_tags(input)?;
            }
            groups.retain(|&group| group != 0);
            groups.sort_unstable();
            groups.dedup();
            content.entity_groups.insert((dimension, entity), groups);
        }
    }
    Ok(())
}

pub(super) fn nodes(input: &mut Scanner, content: &mut Content) -> Result<()> {
    read_blocks(input, "nodes", |input| {
        let (dimension, _entity, parametric, count) = (input.int()?, input.int()?, input.int()?, input.size()?);
        let count = input.fits(count, "nodes")?;
        for _ in 0..count {
            content.add_point_id(input.size()?, input);
        }
        for _ in 0..count {
            input.record(|input| {
                content.file.points.push([input.real()?, input.real()?, input.real()?]);
                input.skip_reals(if parametric == 0 { 0 } else { dimension as usize })
            })?;
        }
        Ok(count)
    })
}

pub(super) fn elements(input: &mut Scanner, content: &mut Content) -> Result<()> {
    read_blocks(input, "elements", |input| {
        let (dimension, entity, kind, count) = (input.int()? as usize, input.int()?, read_type(input)?, input.size()?);
        if dimension != kind.0.dimension() {
            return Err(input.damaged(format!("a block of dimension {dimension} holds elements of another")));
        }
        let (first, count) = (content.file.len() as u32, input.fits(count, "elements")?);
        for _ in 0..count {
            input.record(|input| {
                let id = input.size()?;
                content.read_element(input, id, kind, Scanner::size)
            })?;
        }
        content.blocks.push(((dimension, entity), first..content.file.len() as u32));
        Ok(count)
    })
}

/// Reads a section's header, then each block with `block`, which returns its number of items.
fn read_blocks(input: &mut Scanner, what: &str, mut block: impl FnMut(&mut Scanner) -> Result<usize>) -> Result<()> {
    input.begin_values();
    let (blocks, total, _lowest, _highest) = (input.size()?, input.size()?, input.size()?, input.size()?);
    let total = input.fits(total, what)?;
    let found: usize = (0..input.fits(blocks, "blocks")?).map(|_| block(input)).sum::<Result<_>>()?;
    if found == total {
        Ok(())
    } else {
        Err(input.damaged(format!("{total} {what} are announced, but there are {found}")))
    }
}
