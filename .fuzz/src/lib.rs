//! What the fuzz targets share. A reader may accept its input or refuse it as the user's mistake, and nothing else.

use std::path::PathBuf;

use aerolace_common::mesh::Mesh;
use aerolace_common::{Origin, Result};

pub fn accepted<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert_eq!(error.exit_status(), 2, "{error}")).ok()
}

/// A file with these bytes, for the readers that take a path.
pub fn scratch(bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("aerolace-fuzz-{}", std::process::id()));
    // Truncating a file in place makes some file systems flush it.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).expect("the scratch folder takes files");
    path
}

pub fn read_mesh(bytes: &[u8]) {
    if let Some(mesh) = accepted(Mesh::read(&scratch(bytes), 1.0, &Origin::default())) {
        assert!(mesh.cells.vertices().iter().all(|&vertex| (vertex as usize) < mesh.points.len()));
        assert!(mesh.quality().smallest_cell > 0.0);
    }
}
