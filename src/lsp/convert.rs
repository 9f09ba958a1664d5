//! Between the protocol's URIs, positions and edits, and ours.

use std::path::{Path, PathBuf};

use gen_lsp_types::{Position, Range, TextEdit};
use line_index::{LineCol, LineIndex, TextSize, WideEncoding, WideLineCol};
use percent_encoding::percent_decode_str;

use crate::diff;
use crate::message::{Source, uri_path};

/// What a position's `character` counts: bytes, or the units of a wider encoding.
#[derive(Clone, Copy)]
pub(super) struct Units(Option<WideEncoding>);

impl Units {
    pub(super) const UTF8: Self = Self(None);
    pub(super) const UTF16: Self = Self(Some(WideEncoding::Utf16));

    /// A position past the end of a line or of the text means that end.
    pub(super) fn offset(self, source: Source<'_>, position: Position) -> usize {
        let Some(line) = source.line(position.line as usize + 1) else {
            return source.text.len();
        };
        let length = source.text[line.clone()]
            .trim_end_matches(['\r', '\n'])
            .len();
        let wide = WideLineCol {
            line: position.line,
            col: position.character.min(length as u32),
        };
        let column = self
            .0
            .and_then(|encoding| source.lines.to_utf8(encoding, wide))
            .map_or(wide.col, |at| at.col);
        source
            .text
            .floor_char_boundary(line.start + length.min(column as usize))
    }

    pub(super) fn range(self, source: Source<'_>, range: std::ops::Range<usize>) -> Range {
        let position = |offset: usize| {
            let LineCol { line, col } = source
                .lines
                .line_col(TextSize::new(source.text.floor_char_boundary(offset) as u32));
            let wide = self
                .0
                .and_then(|encoding| source.lines.to_wide(encoding, LineCol { line, col }));
            Position {
                line,
                character: wide.map_or(col, |at| at.col),
            }
        };
        Range {
            start: position(range.start),
            end: position(range.end),
        }
    }

    /// Edits that touch only the words and blanks that differ, so that the cursor stays.
    pub(super) fn edits(self, old: &str, new: &str) -> Vec<TextEdit> {
        let source = Source {
            path: Path::new(""),
            text: old,
            lines: &LineIndex::new(old),
        };
        let edit = |(from, to): (_, std::ops::Range<usize>)| TextEdit {
            range: self.range(source, from),
            new_text: new[to].to_owned(),
        };
        diff::replacements(old, new).into_iter().map(edit).collect()
    }
}

/// The file that a `file:` URI names, with symlinks followed as far as it exists.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file://")?;
    let bytes: Vec<u8> = percent_decode_str(&rest[rest.find('/')?..]).collect();
    #[cfg(unix)]
    let path =
        PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = PathBuf::from(String::from_utf8(bytes).ok()?.trim_start_matches('/'));
    Some(crate::workspace::real_as_far_as_it_exists(&path))
}

pub(super) fn uri(path: &Path) -> String {
    format!("file://{}", uri_path(path))
}
