//! Which language a file is in, by its name, its first and last lines, and else its content.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::file_types;
use crate::encoding;
use crate::format::Reading;
use crate::syntax::{Dialect, Language};

const SHELL_FILE_NAMES: [&str; 11] = [
    ".bashrc",
    ".bash_profile",
    ".bash_login",
    ".bash_logout",
    ".bash_aliases",
    ".profile",
    "PKGBUILD",
    ".envrc",
    "APKBUILD",
    "bashrc",
    ".bash_completion",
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

/// Whether a search takes the file without `--shell`.
pub(crate) fn is_bpp_script(path: &Path) -> bool {
    by_extension(path).or_else(|| sniff(path)) == Some(Dialect::BashPlusPlus)
}

/// What says that a file is in another language.
#[derive(Clone, Copy)]
pub(crate) enum Foreign {
    Name,
    Shebang,
}

/// What its settings say that a file is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    pub(crate) language: Option<Language>,
    /// Whatever its name says.
    pub(crate) is_script: bool,
}

/// How the formatter reads a file.
pub(crate) fn reading(path: &Path, text: &str, hints: Hints) -> Result<Reading, Foreign> {
    let said = [
        language_by_name(file_types::original(path)),
        by_shebang_or_bats(text),
    ];
    let has_modeline = || {
        text.lines()
            .take(2)
            .chain(text.lines().rev().take(2))
            .any(is_modeline)
    };
    let language = match strongest(said).or_else(|| has_modeline().then_some(Language::Shell)) {
        Some(Language::Shell) if hints.language == Some(Language::Bats) => Language::Bats,
        Some(language) => language,
        None if text.starts_with("#!") => return Err(Foreign::Shebang),
        None if !hints.is_script && file_types::names_other_kind(path) => {
            return Err(Foreign::Name);
        }
        None => {
            return Ok(match (Reading::of_content(text), hints.language) {
                (Reading::Either, Some(language)) => Reading::As(language),
                (reading, _) => reading,
            });
        }
    };
    Ok(Reading::As(language))
}

/// Whether the file on disk is of another kind, by its name and with nothing in it to say otherwise.
pub(super) fn is_other_kind(path: &Path) -> bool {
    let says_nothing = |ends: String| language_by_text(&ends).is_none();
    language_by_name(file_types::original(path)).is_none()
        && file_types::names_other_kind(path)
        && first_and_last_lines(path).is_none_or(says_nothing)
}

fn strongest(said: [Option<Language>; 2]) -> Option<Language> {
    [Language::BashPlusPlus, Language::Bats, Language::Shell]
        .into_iter()
        .find(|&language| said.contains(&Some(language)))
}

fn by_shebang_or_bats(text: &str) -> Option<Language> {
    let shebang = text.strip_prefix("#!")?.lines().next()?;
    let is_bats = shebang.split([' ', '/']).any(|word| word == "bats");
    is_bats
        .then_some(Language::Bats)
        .or_else(|| by_shebang(text).map(Language::from))
}

/// What a file is by its name alone.
pub(crate) fn language_by_name(path: &Path) -> Option<Language> {
    let name = path.file_name()?;
    let extension = path.extension().unwrap_or_default();
    match by_extension(path) {
        Some(dialect) => Some(dialect.into()),
        None if extension == "bats" => Some(Language::Bats),
        None => {
            let is_shell = SHELL_FILE_NAMES.iter().any(|known| name == *known)
                || extension == "ebuild"
                || extension == "eclass";
            is_shell.then_some(Language::Shell)
        }
    }
}

/// The same by its shebang or a mode line.
pub(crate) fn language_by_text(text: &str) -> Option<Language> {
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
    by_shebang_or_bats(text).or_else(|| has_modeline().then_some(Language::Shell))
}

/// The language of a file that is known to be a script.
pub(crate) fn language(path: &Path, text: &str) -> Language {
    let said = [language_by_name(path), language_by_text(text)];
    let has_classes = || {
        text.lines()
            .any(|line| line.starts_with("@class ") || line.starts_with("@include"))
    };
    match strongest(said) {
        Some(language) => language,
        // A new file has no text yet.
        None if text.is_empty() || has_classes() => Language::BashPlusPlus,
        None => Language::Shell,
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
