//! The tabs that `<<-` strips, which are layout.

use crate::syntax::view::Redirect;

pub(super) fn strips_tabs(redirect: Redirect<'_>) -> bool {
    redirect.operator().text.ends_with("<<-")
}

/// Appends `body` with its first line one level below `level`, and its closing line at it.
pub(super) fn write_indented(body: &str, level: usize, out: &mut String) {
    let (mut first_tabs, mut is_continued) = (None, false);
    for line in body.split_inclusive('\n') {
        let ends_in_backslash = line.trim_end_matches(['\r', '\n']).ends_with('\\');
        // Bash strips no tabs from a line that goes on from the one above.
        if std::mem::replace(&mut is_continued, ends_in_backslash) {
            out.push_str(line);
            continue;
        }
        let rest = line.trim_start_matches('\t');
        let tabs = line.len() - rest.len();
        let count = match rest {
            "\n" | "\r\n" | "" => 0,
            _ if !rest.ends_with('\n') => level,
            _ => level + 1 + tabs.saturating_sub(*first_tabs.get_or_insert(tabs)),
        };
        out.extend(std::iter::repeat_n('\t', count));
        out.push_str(rest);
    }
}
