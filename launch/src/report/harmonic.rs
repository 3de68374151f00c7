//! Complex pressures.

use std::path::Path;

use aerolace_common::Result;

use super::chart::Chart;
use super::page::Page;
use crate::console::rounded;
use crate::results::{Summary, Table};

pub(super) fn describe(page: &mut Page, folder: &Path, _summary: &Summary) -> Result<()> {
    Ok(())
}
