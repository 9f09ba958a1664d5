//! Holding a path against a shape that has wildcards, or parts that are not known.

use std::path::{Path, PathBuf};

use crate::facts::shell::shapes::{ANY, WILDCARD, fits, is_known};

/// Whether a path fits a pattern, step by step. One whose start is unknown is held against its end.
pub(in crate::refactor) fn matches(pattern: &str, path: &Path) -> bool {
    let (path, has_unknown_start) = (path.to_string_lossy(), !pattern.starts_with('/'));
    let wanted: Vec<_> = pattern
        .split('/')
        .skip(1)
        .filter(|it| !matches!(*it, "" | "."))
        .collect();
    let after_climbs = wanted
        .rsplit(|step| *step == "..")
        .next()
        .unwrap_or_default();
    let steps: Vec<_> = path.split('/').skip(1).collect();
    let any_depth = format!("{WILDCARD}{WILDCARD}");
    if let Some(at) = wanted.iter().position(|step| *step == any_depth) {
        let above = Path::new(&*path).ancestors().skip(1);
        let front = format!(
            "{}/{}",
            &pattern[..pattern.find('/').unwrap_or(0)],
            wanted[..at].join("/")
        );
        let back = format!("{ANY}/{}", wanted[at + 1..].join("/"));
        return above.into_iter().any(|it| matches(&front, it))
            && matches(&back, Path::new(&*path));
    }
    let is_deep_enough = match has_unknown_start {
        true => after_climbs.len() <= steps.len(),
        false => after_climbs.len() == steps.len(),
    };
    let mut pairs = after_climbs.iter().rev().zip(steps.iter().rev());
    is_deep_enough && pairs.all(|(wanted, step)| fits(wanted, step))
}

/// The steps of a pattern up to the first that is not known.
pub(in crate::refactor) fn known_start(pattern: &str) -> PathBuf {
    let steps = Path::new(pattern).iter();
    steps
        .take_while(|step| step.to_str().is_some_and(is_known))
        .collect()
}

/// `'*_test.sh'` as a shape, if the text is a pattern for files that is not yet expanded.
pub(super) fn of_quoted_glob(text: &str) -> Option<String> {
    let is_in_glob = |c: char| c.is_alphanumeric() || "/._-+*?".contains(c);
    let is_glob =
        text.contains('*') && text.contains(char::is_alphanumeric) && text.chars().all(is_in_glob);
    is_glob.then(|| text.replace(['*', '?'], &WILDCARD.to_string()))
}
