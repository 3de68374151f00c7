//! Field output for ParaView, and files that are never seen half written.

mod piece;
mod series;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub use piece::Piece;
pub(crate) use piece::vtk_type;
pub use series::Series;

use crate::{Error, Result};

/// Replaces the file in one step: a reader, or a run that is killed, sees the old content or the new.
pub fn write_atomically(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    stream_atomically(path, |out| out.write_all(bytes.as_ref()))
}

pub(crate) fn stream_atomically(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".part");
    let written = File::create(&draft).and_then(|file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        out.flush()?;
        fs::rename(&draft, path)
    });
    written.map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&draft);
        Error::writing(path, cause)
    })
}

/// Text for an XML attribute.
fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(char::is_control, " ")
}

/// The opening of a VTK XML file whose binary data are in this machine's byte order.
fn opening(kind: &str) -> String {
    let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\">\n"
    )
}

#[cfg(test)]
mod tests;
