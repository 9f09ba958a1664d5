//! A path, written anew in the manner of the old one.

use std::path::{Component, Path};

use crate::program::relocation::relative;

/// `written` leads to `old` from a folder that is not known. This leads to `new` from there.
pub(in crate::refactor) fn respelt(written: &str, old: &Path, new: &Path) -> Option<String> {
    let is_climb = |step: &&str| matches!(*step, "/" | "./" | "../");
    let lead: usize = written
        .split_inclusive('/')
        .take_while(is_climb)
        .map(str::len)
        .sum();
    let (lead, steps) = (&written[..lead], Path::new(&written[lead..]));
    let base = old.ancestors().nth(steps.components().count())?;
    old.ends_with(steps).then_some(())?;
    Some(format!("{lead}{}", relative(base, new).to_str()?))
}

/// The way from `base` to `target`, with the `/` or `./` that `written` starts and ends with.
pub(super) fn in_the_manner_of(written: &str, base: &Path, target: &Path) -> Option<String> {
    let way = relative(base, target);
    let climbs = way.components().next() == Some(Component::ParentDir);
    let end = if written.len() > 1 && written.ends_with('/') {
        "/"
    } else {
        ""
    };
    Some(match (way.to_str()?, written.bytes().next()) {
        ("", Some(b'/') | None) => end.to_owned(),
        ("", _) => format!(".{end}"),
        (way, Some(b'/') | None) => format!("/{way}{end}"),
        (way, _) if written.starts_with("./") && !climbs => format!("./{way}{end}"),
        (way, _) => format!("{way}{end}"),
    })
}

/// Whether `new` can stand where `old` does, with the quotes that are around that.
pub(super) fn needs_no_more_quotes(old: &str, new: &str, is_quoted: bool) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+,".contains(c) || old.contains(c);
    let is_plain_in_quotes = |c: char| !c.is_control() && !"\"'$@`\\".contains(c);
    !new.starts_with('-')
        && new
            .chars()
            .all(|c| is_plain(c) || is_quoted && is_plain_in_quotes(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_start_is_kept() {
        let respelt = |written, new| respelt(written, Path::new("/r/lib/a.sh"), Path::new(new));
        assert_eq!(
            respelt("/lib/a.sh", "/r/lib/x/a.sh").unwrap(),
            "/lib/x/a.sh"
        );
        assert_eq!(respelt("/../lib/a.sh", "/r/b.sh").unwrap(), "/../b.sh");
        assert_eq!(respelt("./a.sh", "/r/a.sh").unwrap(), "./../a.sh");
        assert_eq!(respelt("/other/a.sh", "/r/a.sh"), None);
    }

    #[test]
    fn the_ends_of_a_path_keep_their_form() {
        let spelt = |written, target| {
            in_the_manner_of(written, Path::new("/r"), Path::new(target)).unwrap()
        };
        assert_eq!(spelt("./a.sh", "/r/x/a.sh"), "./x/a.sh");
        assert_eq!(spelt("./a.sh", "/a.sh"), "../a.sh");
        assert_eq!(spelt("/lib/", "/r/core"), "/core/");
        assert_eq!(spelt("/..", "/r"), "");
        assert_eq!(spelt("", "/"), "/..");
    }
}
