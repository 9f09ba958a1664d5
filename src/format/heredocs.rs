//! The tabs that `<<-` strips, which are layout.

use crate::syntax::view::Redirect;

/// One line of a body, or the closing one.
pub(super) struct Line<'a> {
    /// How many tabs Bash strips from it. `None` if it goes on from the line above, and so loses none.
    pub(super) tabs: Option<usize>,
    pub(super) rest: &'a str,
}

pub(super) fn strips_tabs(redirect: Redirect<'_>) -> bool {
    redirect.operator().text.ends_with("<<-")
}

pub(super) fn lines(body: &str) -> impl Iterator<Item = Line<'_>> {
    let mut is_continued = false;
    let mut lines = body.split_inclusive('\n');
    std::iter::from_fn(move || {
        let line = lines.next()?;
        let rest = if is_continued {
            line
        } else {
            line.trim_start_matches('\t')
        };
        let tabs = (!is_continued).then_some(line.len() - rest.len());
        is_continued = line.trim_end_matches(['\r', '\n']).ends_with('\\');
        Some(Line { tabs, rest })
    })
}

/// Appends `body` with its first line one level below `level`, and its closing line at it.
pub(super) fn write_indented(body: &str, level: usize, out: &mut String) {
    let mut first_tabs = None;
    for Line { tabs, rest } in lines(body) {
        let count = match tabs {
            None => 0,
            Some(_) if matches!(rest, "\n" | "\r\n" | "") => 0,
            Some(_) if !rest.ends_with('\n') => level,
            Some(tabs) => level + 1 + tabs.saturating_sub(*first_tabs.get_or_insert(tabs)),
        };
        out.extend(std::iter::repeat_n('\t', count));
        out.push_str(rest);
    }
}
