//! Unified diffs that `git apply` takes.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use similar::DiffTag;

use super::terminal;
use crate::diff::LineDiff;
use crate::encoding::Encoding;
use crate::message::visible;

const CONTEXT_LINES: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Differ {
    /// A person reads it, so it shows text rather than bytes.
    for_terminal: bool,
    colour: bool,
}

/// What stands above the hunks of a file.
#[derive(Clone, Copy)]
pub(super) enum Header<'a> {
    Plain,
    /// In a patch with a rename, Git needs it above every file.
    Git,
    /// With the new path.
    Renamed(&'a Path),
}

impl Differ {
    pub(super) fn for_stdout() -> Self {
        Self {
            for_terminal: io::stdout().is_terminal(),
            colour: terminal::stdout_has_colour(),
        }
    }

    /// `old` is `None` for a file that is new.
    pub(super) fn diff(
        self,
        path: &Path,
        old: Option<&str>,
        new: &str,
        encoding: Encoding,
    ) -> Vec<u8> {
        self.diff_under(Header::Plain, path, old, new, encoding)
    }

    pub(super) fn git_header(self, header: Header<'_>, path: &Path) -> Vec<u8> {
        let name = |prefix, path| git_name(prefix, path).trim_end_matches('\t').to_owned();
        let first = |new| format!("diff --git {} {}\n", name("a/", path), name("b/", new));
        let lines = match header {
            Header::Plain => Vec::new(),
            Header::Git => vec![first(path)],
            Header::Renamed(new) => vec![
                first(new),
                format!("rename from {}\n", name("", path)),
                format!("rename to {}\n", name("", new)),
            ],
        };
        let mut out = Vec::new();
        for line in lines {
            self.line(&mut out, Style::new().bold(), "", line.as_bytes());
        }
        out
    }

    pub(super) fn diff_under(
        self,
        header: Header<'_>,
        path: &Path,
        old: Option<&str>,
        new: &str,
        encoding: Encoding,
    ) -> Vec<u8> {
        let encoding = if self.for_terminal {
            Encoding::PLAIN
        } else {
            encoding
        };
        let (old_bytes, new_bytes) = (old.map(|old| encoding.encode(old)), encoding.encode(new));
        let diff = LineDiff::new(old_bytes.as_deref().unwrap_or_default(), &new_bytes);
        let mut out = self.git_header(header, path);
        let new_path = match header {
            Header::Renamed(new) => new,
            Header::Plain | Header::Git => path,
        };
        let old_name = old.map_or("/dev/null".to_owned(), |_| git_name("a/", path));
        self.line(
            &mut out,
            Style::new().bold(),
            "--- ",
            format!("{old_name}\n").as_bytes(),
        );
        self.line(
            &mut out,
            Style::new().bold(),
            "+++ ",
            format!("{}\n", git_name("b/", new_path)).as_bytes(),
        );
        let (mut old_line, mut new_line) = (0, 0);
        let mut consumed = 0;
        for hunk in similar::group_diff_ops(diff.operations.clone(), CONTEXT_LINES) {
            // Between hunks the texts are equal, so both sides move on by the same count.
            let skipped = hunk
                .first()
                .map_or(0, |first| first.old_range().start)
                .saturating_sub(consumed);
            let old_count: usize = hunk.iter().map(|op| op.old_range().len()).sum();
            let new_count: usize = hunk.iter().map(|op| op.new_range().len()).sum();
            (old_line, new_line) = (old_line + skipped, new_line + skipped);
            let header = format!(
                "-{} +{} @@\n",
                span(old_line, old_count),
                span(new_line, new_count)
            );
            self.line(
                &mut out,
                AnsiColor::Cyan.on_default(),
                "@@ ",
                header.as_bytes(),
            );
            (old_line, new_line) = (old_line + old_count, new_line + new_count);
            consumed = old_line;
            for (tag, old_range, new_range) in hunk.iter().map(|op| op.as_tag_tuple()) {
                let (style, sign, added) = match tag {
                    DiffTag::Equal => (Style::new(), " ", 0..0),
                    _ => (AnsiColor::Red.on_default(), "-", new_range),
                };
                diff.old[old_range]
                    .iter()
                    .for_each(|line| self.line(&mut out, style, sign, line));
                let green = AnsiColor::Green.on_default();
                diff.new[added]
                    .iter()
                    .for_each(|line| self.line(&mut out, green, "+", line));
            }
        }
        out
    }

    fn line(self, out: &mut Vec<u8>, style: Style, sign: &str, line: &[u8]) {
        let style = if self.colour { style } else { Style::new() };
        let text = line.strip_suffix(b"\n");
        let _ = write!(out, "{style}{sign}");
        if self.for_terminal {
            out.extend(visible(&String::from_utf8_lossy(text.unwrap_or(line))).bytes());
        } else {
            out.extend(text.unwrap_or(line));
        }
        let _ = writeln!(out, "{style:#}");
        if text.is_none() {
            out.extend(b"\\ No newline at end of file\n");
        }
    }
}

fn span(lines_before: usize, count: usize) -> String {
    match count {
        0 => format!("{lines_before},0"),
        1 => format!("{}", lines_before + 1),
        _ => format!("{},{count}", lines_before + 1),
    }
}

/// A name as git writes it: quoted if it has an odd byte, and ended by a tab if it has a blank.
fn git_name(prefix: &str, path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let bytes = bytes.strip_prefix(b"/").unwrap_or(bytes);
    let is_odd = |c: char| c.is_control() || c == '"' || c == '\\';
    if let Some(name) = str::from_utf8(bytes)
        .ok()
        .filter(|name| !name.contains(is_odd))
    {
        return format!(
            "{prefix}{name}{}",
            if name.contains(' ') { "\t" } else { "" }
        );
    }
    let escaped = bytes.iter().map(|&byte| match char::from(byte) {
        c if c.is_ascii() && !is_odd(c) => c.to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{prefix}{}\"", escaped.collect::<String>())
}
