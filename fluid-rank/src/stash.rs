//! A copy of the flow's state in memory, to take a step again from. As with a checkpoint, one list saves and restores.

use bytemuck::Pod;

#[derive(Default)]
pub(crate) struct Stash {
    bytes: Vec<u8>,
    /// How much has been restored. `None` while saving.
    restored: Option<usize>,
}

impl Stash {
    pub fn begin(&mut self, is_restoring: bool) {
        self.restored = is_restoring.then_some(0);
        if !is_restoring {
            self.bytes.clear();
        }
    }

    pub fn is_restoring(&self) -> bool {
        self.restored.is_some()
    }

    pub fn keep<T: Pod>(&mut self, values: &mut [T]) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(values);
        match &mut self.restored {
            None => self.bytes.extend_from_slice(bytes),
            Some(start) => {
                bytes.copy_from_slice(&self.bytes[*start..][..bytes.len()]);
                *start += bytes.len();
            }
        }
    }
}
