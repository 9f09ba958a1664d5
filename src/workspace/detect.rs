//! Which language a file is in, by its name and its first line.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::encoding;
use crate::syntax::Dialect;

const SHELL_FILE_NAMES: [&str; 7] = [
    ".bashrc",
    ".bash_profile",
    ".bash_login",
    ".bash_logout",
    ".bash_aliases",
    ".profile",
    "PKGBUILD",
];

/// Sourced files such as completions have no shebang, but often tell editors what they are.
const SHELL_MODELINES: [&str; 6] = [
    "-*- shell-script",
    "-*- sh ",
    "mode: sh",
    "shellcheck shell=",
    "filetype=sh",
    "ft=sh",
];

pub(crate) fn by_extension(path: &Path) -> Option<Dialect> {
    let extension = path.extension()?;
    let is = |known: &str| extension.eq_ignore_ascii_case(known);
    if is("bpp") {
        Some(Dialect::BashPlusPlus)
    } else {
        (is("sh") || is("bash")).then_some(Dialect::Shell)
    }
}

fn by_shebang(text: &str) -> Option<Dialect> {
    let line = text.strip_prefix("#!")?.lines().next()?;
    // Any word may be the interpreter, as in `#!/usr/bin/env -S bash -e`.
    line.split_ascii_whitespace()
        .find_map(|word| match word.rsplit('/').next()? {
            "bpp" => Some(Dialect::BashPlusPlus),
            "sh" | "bash" | "dash" | "ash" => Some(Dialect::Shell),
            _ => None,
        })
}

/// The dialect that a file's shebang gives, reading only its start.
pub(crate) fn sniff(path: &Path) -> Option<Dialect> {
    let mut head = Vec::with_capacity(256);
    File::open(path)
        .ok()?
        .take(256)
        .read_to_end(&mut head)
        .ok()?;
    by_shebang(&encoding::decode(head).ok()?.0)
}

/// `None` if the shebang names another language.
pub(crate) fn dialect(path: &Path, text: &str) -> Option<Dialect> {
    let (extension, shebang) = (by_extension(path), by_shebang(text));
    if [extension, shebang].contains(&Some(Dialect::BashPlusPlus)) {
        return Some(Dialect::BashPlusPlus);
    }
    let has_shell_name = path
        .file_name()
        .is_some_and(|name| SHELL_FILE_NAMES.iter().any(|known| name == *known));
    let is_modeline = |line: &str| {
        line.starts_with('#') && SHELL_MODELINES.iter().any(|mark| line.contains(mark))
    };
    let has_modeline = || {
        text.lines()
            .take(2)
            .chain(text.lines().rev().take(2))
            .any(is_modeline)
    };
    if extension.or(shebang).is_some() || has_shell_name || has_modeline() {
        return Some(Dialect::Shell);
    }
    (!text.starts_with("#!")).then_some(Dialect::BashPlusPlus)
}
