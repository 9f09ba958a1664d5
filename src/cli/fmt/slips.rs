//! Command lines that were meant otherwise, and would rewrite a whole folder or puzzle their user.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::message::Message;

/// The flags of other formatters, and what we have for them.
const FLAGS: [(&[&str], &str); 15] = [
    (
        &["-w", "--write", "--fix", "--in-place"],
        "leave it out: files are rewritten in place",
    ),
    (
        &["-l", "--list", "-c"],
        "`--check` lists the files that would change",
    ),
    (&["-d"], "`--diff` prints what would change"),
    (&["--dry-run", "-n"], "`--check` and `--diff` write nothing"),
    (
        &["-ci", "--case-indent"],
        "write `--set indent-case=true`, which is the default",
    ),
    (
        &["-bn", "--binary-next-line"],
        "write `--set binary-next-line=true`",
    ),
    (
        &["-sr", "--space-redirects"],
        "write `--set space-redirects=true`",
    ),
    (
        &["-fn", "--func-next-line"],
        "write `--set function-next-line=true`",
    ),
    (
        &["-ln", "--language-dialect", "-p", "--posix"],
        "write `--dialect shell`",
    ),
    (
        &["--filename", "-filename"],
        "write `--stdin-filename NAME -`",
    ),
    (
        &["--line-width", "--line-length"],
        "write `--set line-width=80`",
    ),
    (&["--apply-ignore"], "write `--force-exclude`"),
    (
        &["-r", "--recursive"],
        "leave it out: a folder is searched to any depth",
    ),
    (
        &["-s", "--simplify", "-mn", "--minify"],
        "leave it out: only layout is changed",
    ),
    (
        &["-kp", "--keep-padding"],
        "put `# bpp-fmt: off` above the lines to keep",
    ),
];

/// Words that other tools take for subcommands.
const WORDS: [(&[&str], &str); 6] = [
    (&["check", "lint", "verify", "list"], "write `--check`"),
    (&["diff"], "write `--diff`"),
    (
        &["format", "fmt", "fix", "write", "run"],
        "leave it out: formatting is the default",
    ),
    (&["init"], "write `--init`"),
    (&["help"], "write `--help`"),
    (&["version"], "write `--version`"),
];

fn help_in(table: &[(&[&str], &'static str)], word: &str) -> Option<&'static str> {
    let row = table.iter().find(|(words, _)| words.contains(&word));
    row.map(|&(_, help)| help)
}

/// For arguments that did not parse.
pub(super) fn foreign_flag(arguments: &[OsString]) -> Option<Message> {
    let texts: Vec<_> = arguments
        .iter()
        .map(|argument| argument.to_string_lossy())
        .collect();
    let texts = &texts[..texts
        .iter()
        .position(|text| text == "--")
        .unwrap_or(texts.len())];
    texts.iter().enumerate().find_map(|(index, text)| {
        let next = texts.get(index + 1).map_or("", |next| &**next);
        let (flag, value) = match text
            .strip_prefix("-i")
            .filter(|rest| rest.parse::<u8>().is_ok())
        {
            Some(width) => ("-i", width),
            None => text.split_once('=').unwrap_or((text, next)),
        };
        if flag == "--dialect" {
            return unknown_dialect(value);
        }
        let help = match (flag, value.parse::<u8>()) {
            ("-i" | "--indent", Ok(0)) => {
                "write `--set indent-style=tab`, which is the default".into()
            }
            ("-i" | "--indent", width) => {
                let width = width.unwrap_or(2);
                format!("write `--set indent-style=space --set indent-width={width}`")
            }
            _ => help_in(&FLAGS, flag)?.to_owned(),
        };
        Some(Message::error("usage", format!("there is no flag `{flag}`")).with_help(help))
    })
}

fn unknown_dialect(name: &str) -> Option<Message> {
    let ours = match name {
        "bash" | "sh" | "posix" | "dash" => "shell",
        "bash++" | "bashpp" => "bpp",
        _ => return None,
    };
    let message = Message::error("usage", format!("there is no dialect `{name}`"));
    Some(message.with_help(format!("write `--dialect {ours}`")))
}

/// The `check` of `bpp-fmt check .`
pub(super) fn subcommand(paths: &[PathBuf]) -> Option<Message> {
    paths.iter().find_map(|path| {
        let word = path.to_str()?;
        let help = help_in(&WORDS, word).filter(|_| path.symlink_metadata().is_err())?;
        let title = format!("`{word}` is no file and no subcommand, so nothing was changed");
        Some(Message::error("usage", title).with_help(help))
    })
}

/// `bpp-fmt <file`, with no path.
pub(super) fn file_on_stdin() -> Option<Message> {
    let title = "there is a file on stdin but no PATH, so nothing was changed";
    let help = "write `bpp-fmt -` to format stdin, or `bpp-fmt .` for this folder";
    stdin_is_unread_file().then(|| Message::error("usage", title).with_help(help))
}

/// A file that has been read from is the caller's: the script of `bash <script`, or a loop's list.
#[cfg(unix)]
fn stdin_is_unread_file() -> bool {
    use std::io::Seek;
    use std::os::fd::AsFd;
    let is_unread = |mut file: std::fs::File| {
        file.metadata().is_ok_and(|metadata| metadata.is_file())
            && file.stream_position().is_ok_and(|position| position == 0)
    };
    let descriptor = std::io::stdin().as_fd().try_clone_to_owned();
    descriptor.is_ok_and(|descriptor| is_unread(descriptor.into()))
}

#[cfg(not(unix))]
fn stdin_is_unread_file() -> bool {
    false
}
