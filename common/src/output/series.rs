//! Pieces over time and ranks, under one `.pvd` file.

use std::path::{Path, PathBuf};

use super::{Piece, escape, opening, write_atomically};
use crate::checkpoint::Archive;
use crate::comm::Comm;
use crate::{Error, Result};

/// Each rank writes its own pieces into `folder/name/`. The root lists them in `folder/name.pvd`.
pub struct Series {
    comm: Comm,
    folder: PathBuf,
    name: String,
    /// Each frame's time, and its file in the pieces' folder.
    frames: Vec<(f64, String)>,
}

impl Series {
    /// Nothing is written before the first frame.
    pub fn new(comm: &Comm, folder: &Path, name: &str) -> Self {
        Self { comm: comm.clone(), folder: folder.to_owned(), name: name.to_owned(), frames: Vec::new() }
    }

    /// Collective. Every rank gives the same fields, even with no points, and all get any rank's error.
    pub fn write(&mut self, time: f64, piece: &Piece) -> Result<()> {
        let (pieces, frame, ranks) = (self.folder.join(&self.name), self.frames.len(), self.comm.size());
        let file_of =
            |rank: usize| if ranks == 1 { format!("{frame:06}.vtu") } else { format!("{frame:06}_{rank}.vtu") };
        let made = std::fs::create_dir_all(&pieces).map_err(|cause| Error::writing(&pieces, cause));
        // A frame is listed only once all of its pieces are whole.
        self.comm.agree(made.and_then(|()| piece.write(&pieces.join(file_of(self.comm.rank())))))?;
        self.frames.push((time, if ranks == 1 { file_of(0) } else { format!("{frame:06}.pvtu") }));
        self.comm.on_root(|| {
            if ranks > 1 {
                write_atomically(&pieces.join(&self.frames[frame].1), piece.parallel_index((0..ranks).map(file_of)))?;
            }
            write_atomically(&self.folder.join(format!("{}.pvd", self.name)), self.collection())
        })?;
        Ok(())
    }

    /// Saves or restores the list of frames. After restoring, call [`Series::drop_later_frames`].
    pub fn persist(&mut self, archive: &mut Archive) {
        let name = format!("output.{}", self.name);
        let mut frames: Vec<[f64; 2]> =
            self.frames.iter().map(|(time, file)| [*time, file.ends_with(".pvtu").into()]).collect();
        frames.resize(archive.count(&format!("{name}.count"), frames.len()), [0.0; 2]);
        archive.numbers(&format!("{name}.frames"), frames.as_flattened_mut());
        let file =
            |frame: usize, is_in_pieces: f64| format!("{frame:06}.{}", if is_in_pieces > 0.0 { "pvtu" } else { "vtu" });
        self.frames =
            frames.into_iter().enumerate().map(|(frame, [time, pieces])| (time, file(frame, pieces))).collect();
    }

    /// Collective. Removes the frames that an interrupted run wrote after those of this series.
    pub fn drop_later_frames(&self) -> Result<()> {
        let drop_frames = || {
            let Ok(pieces) = std::fs::read_dir(self.folder.join(&self.name)) else { return Ok(()) };
            write_atomically(&self.folder.join(format!("{}.pvd", self.name)), self.collection())?;
            let frame = |file: &Path| file.file_name()?.to_str()?.split(['.', '_']).next()?.parse::<usize>().ok();
            let mut later =
                pieces.flatten().map(|entry| entry.path()).filter(|file| frame(file) >= Some(self.frames.len()));
            later.try_for_each(|file| std::fs::remove_file(&file).map_err(|cause| Error::writing(&file, cause)))
        };
        self.comm.on_root(drop_frames).map(drop)
    }

    fn collection(&self) -> String {
        let name = escape(&self.name);
        let entry = |(time, file): &(f64, String)| format!("<DataSet timestep=\"{time:?}\" file=\"{name}/{file}\"/>\n");
        let entries: String = self.frames.iter().map(entry).collect();
        format!("{}<Collection>\n{entries}</Collection>\n</VTKFile>\n", opening("Collection"))
    }
}
