//! Which language a file is in, by its name and its first line.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::encoding;
use crate::facts::Language;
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

/// Names that shell is sourced under, and that the formatter does not go by.
const SOURCED_FILE_NAMES: [&str; 4] = [".envrc", "APKBUILD", "bashrc", ".bash_completion"];

/// What `bpp-refactor` takes a file for by its name alone.
pub(crate) fn language_by_name(path: &Path) -> Option<Language> {
    let name = path.file_name()?;
    let extension = path.extension().unwrap_or_default();
    match by_extension(path) {
        Some(dialect) => Some(language_of(dialect)),
        None if extension == "bats" => Some(Language::Bats),
        None => {
            let mut names = SHELL_FILE_NAMES.iter().chain(&SOURCED_FILE_NAMES);
            let is_shell =
                names.any(|known| name == *known) || extension == "ebuild" || extension == "eclass";
            is_shell.then_some(Language::Shell)
        }
    }
}

/// The same by its shebang or a mode line.
pub(crate) fn language_by_text(text: &str) -> Option<Language> {
    let shebang = text.lines().next().filter(|line| line.starts_with("#!"));
    if shebang.is_some_and(|line| line.split([' ', '/']).any(|word| word == "bats")) {
        return Some(Language::Bats);
    }
    let is_modeline = |line: &str| {
        is_modeline(line)
            || line.starts_with('#')
                && ["ft=bash", "filetype=bash", "-*- bash"]
                    .iter()
                    .any(|mark| line.contains(mark))
    };
    // Vim looks at five lines at each end.
    let has_modeline = || {
        text.lines()
            .take(5)
            .chain(text.lines().rev().take(5))
            .any(is_modeline)
    };
    by_shebang(text)
        .map(language_of)
        .or_else(|| has_modeline().then_some(Language::Shell))
}

/// The language of a file that is known to be a script.
pub(crate) fn language(path: &Path, text: &str) -> Language {
    let said = [language_by_name(path), language_by_text(text)];
    let has_classes = || {
        text.lines()
            .any(|line| line.starts_with("@class ") || line.starts_with("@include"))
    };
    match [Language::BashPlusPlus, Language::Bats, Language::Shell]
        .into_iter()
        .find(|&language| said.contains(&Some(language)))
    {
        Some(language) => language,
        // A new file has no text yet.
        None if text.is_empty() || has_classes() => Language::BashPlusPlus,
        None => Language::Shell,
    }
}

fn language_of(dialect: Dialect) -> Language {
    match dialect {
        Dialect::BashPlusPlus => Language::BashPlusPlus,
        Dialect::Shell => Language::Shell,
    }
}

fn is_modeline(line: &str) -> bool {
    line.starts_with('#') && SHELL_MODELINES.iter().any(|mark| line.contains(mark))
}

/// The two ends of a file, which is all that says what it is.
pub(super) fn first_and_last_lines(path: &Path) -> Option<String> {
    const LENGTH: u64 = 512;
    let mut file = File::open(path).ok()?;
    let mut bytes = Vec::new();
    (&mut file).take(LENGTH).read_to_end(&mut bytes).ok()?;
    let size = file.metadata().ok()?.len();
    file.seek(SeekFrom::Start(size.saturating_sub(LENGTH).max(LENGTH)))
        .ok()?;
    file.take(LENGTH).read_to_end(&mut bytes).ok()?;
    Some(encoding::decode(bytes).ok()?.0)
}
