//! How close plain shell comes to shfmt: `cargo bench --bench parity [-- SCRIPT…]`.
//!
//! It measures `bash-completion`, and then the scripts that are named. `SHFMT` is the binary.

#[path = "../tests/common/mod.rs"]
mod common;

use std::path::PathBuf;
use std::process::Command;

use bpp_tools::{Dialect, format};
use rayon::prelude::*;
use similar::{DiffOp, TextDiff};

/// shfmt's flags, and the bits of `common::style` that match them.
const FLAGS: [(&str, u8); 6] = [
    ("-ci", 0),
    ("-ci -i 2", 1),
    ("-i 0", 2),
    ("-ci -bn", 4),
    ("-ci -sr", 8),
    ("-ci -fn", 16),
];

fn main() {
    let named: Vec<PathBuf> = std::env::args()
        .skip(1)
        .filter(|arg| arg != "--bench")
        .map(PathBuf::from)
        .collect();
    println!(
        "| Scripts | shfmt flags | Its lines that are ours | Its output that passes `--check` |\n| --- | --- | --- | --- |"
    );
    for (name, scripts) in [
        (
            "bash-completion",
            common::bash_completion().unwrap_or_default(),
        ),
        ("named", named),
    ] {
        for (flags, flips) in FLAGS.into_iter().filter(|_| !scripts.is_empty()) {
            let results: Vec<_> = scripts
                .par_iter()
                .filter_map(|path| compare(&std::fs::read_to_string(path).ok()?, flags, flips))
                .collect();
            let (same, lines): (usize, usize) = (
                results.iter().map(|r| r.0).sum(),
                results.iter().map(|r| r.1).sum(),
            );
            let untouched = results.iter().filter(|result| result.2).count();
            println!(
                "| {name} | `{flags}` | {:.2}% of {lines} | {untouched} of {} |",
                100.0 * same as f64 / lines as f64,
                results.len()
            );
        }
    }
}

/// shfmt's lines that are ours, all its lines, and whether we leave its output alone.
fn compare(text: &str, flags: &str, flips: u8) -> Option<(usize, usize, bool)> {
    let mut shfmt = Command::new(std::env::var_os("SHFMT").unwrap_or("shfmt".into()));
    let theirs = Some(common::run(
        shfmt.args(["-ln", "bash"]).args(flags.split(' ')),
        text.as_bytes(),
    ))
    .filter(|ran| ran.status == 0)?
    .stdout;
    let mut style = common::style(0, flips);
    style.indent_heredocs = true;
    let ours = |text: &str| format(text, Dialect::Shell, &style).unwrap_or_default();
    let formatted = ours(text);
    let diff = TextDiff::from_lines(&theirs, &formatted);
    let same = diff
        .ops()
        .iter()
        .map(|op| {
            if let DiffOp::Equal { len, .. } = op {
                *len
            } else {
                0
            }
        })
        .sum();
    Some((same, theirs.lines().count(), ours(&theirs) == theirs))
}
