//! Which lines differ between two texts.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

/// Past this, the search settles for a longer diff, which is still a right one.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct LineDiff<'a> {
    /// Each with its ending. Only a line feed ends a line, as in git.
    pub(crate) old: Vec<&'a [u8]>,
    pub(crate) new: Vec<&'a [u8]>,
    pub(crate) operations: Vec<DiffOp>,
}

impl<'a> LineDiff<'a> {
    pub(crate) fn new(old: &'a [u8], new: &'a [u8]) -> Self {
        let lines =
            |text: &'a [u8]| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>();
        let (old, new) = (lines(old), lines(new));
        let deadline = Some(Instant::now() + PATIENCE);
        let operations =
            similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
        Self { old, new, operations }
    }

    pub(crate) fn changes(&self) -> impl Iterator<Item = &DiffOp> {
        self.operations.iter().filter(|operation| !matches!(operation, DiffOp::Equal { .. }))
    }
}
