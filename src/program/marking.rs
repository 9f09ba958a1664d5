//! Telling which paths hang on the place of a script that moves.
//!
//! In the path of a script that moves, each step carries a mark. So `dirname "$0"` still ends in a
//! marked step, and `"$(dirname "$0")/lib"` does not.

use std::path::Path;

use super::relocation::Relocation;
use crate::facts::shell::shapes::Shapes;

pub(super) const MARK: char = '\u{5}';

const OUTSIDE: char = '\u{6}';

/// Stands for a folder that the environment gives. It is deep, so that its parents are such too.
pub(super) const FROM_OUTSIDE: &str = "/\u{6}/\u{6}/\u{6}/\u{6}/\u{6}/\u{6}";

/// Which scripts move, and whether their paths are taken from before that or after.
#[derive(Clone, Copy)]
pub(super) struct Marking<'a> {
    pub(super) relocation: &'a Relocation,
    pub(super) is_after: bool,
}

impl Marking<'_> {
    pub(super) fn shape_of(self, script: &Path) -> Option<String> {
        let path = match self.relocation.moves(script) {
            true if self.is_after => self.relocation.after(script),
            true => script.to_owned(),
            false => return None,
        };
        Some(path.to_string_lossy().replace('/', &format!("/{MARK}")))
    }
}

pub(super) fn unmarked(shapes: &Shapes) -> Shapes {
    let inside = shapes.iter().filter(|it| !is_from_outside(it));
    inside.map(|it| it.replace(MARK, "")).collect()
}

pub(super) fn is_from_outside(shape: &str) -> bool {
    shape.contains(OUTSIDE)
}
