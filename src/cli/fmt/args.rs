//! The flags of `bpp-fmt`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use crate::cli::generate::Artifact;
use crate::cli::render::OutputFormat;

const AFTER_HELP: &str = "\
Examples:
  bpp-fmt                          Format the Bash++ files below this folder
  bpp-fmt --shell --check          Fail if a Bash++ or shell file is not formatted
  bpp-fmt --diff deploy.sh         Show what would change
  bpp-fmt --stdin-filename a.sh -  Format stdin to stdout
  bpp-fmt --set line-width=80 src  Override a setting

Exit status:
  0  done, or nothing to change
  1  --check or --diff found something to change
  2  could not do the job: usage, config, I/O or a syntax error";

/// Format Bash++ and Bash. Only layout changes, and every result is checked to be the same program.
#[derive(Parser)]
#[command(name = "bpp-fmt", version, after_help = AFTER_HELP, max_term_width = 100)]
pub(super) struct Args {
    /// Files and folders to rewrite in place; `-` is stdin to stdout [default: .]
    #[arg(value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,

    /// Write nothing; list the files that would change
    #[arg(long)]
    pub(super) check: bool,

    /// Write nothing; print a unified diff
    #[arg(long, conflicts_with = "output_format")]
    pub(super) diff: bool,

    /// How --check reports; any format but text implies --check
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub(super) output_format: OutputFormat,

    /// The name of the file on stdin, for its dialect, config and excludes
    #[arg(long, value_name = "NAME")]
    pub(super) stdin_filename: Option<PathBuf>,

    /// Format only the statements in these lines, counted from 1
    #[arg(long, value_name = "A:B", value_parser = line_range)]
    pub(super) lines: Option<RangeInclusive<usize>>,

    /// In folders, also take .sh and .bash files, and sh and bash shebangs
    #[arg(long)]
    pub(super) shell: bool,

    /// Read every file as this dialect, whatever its name and shebang say
    #[arg(long)]
    pub(super) dialect: Option<DialectName>,

    /// Use this file in place of the nearest bpp-fmt.toml
    #[arg(long, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,

    /// Override a key of bpp-fmt.toml
    #[arg(long, value_name = "KEY=VALUE")]
    pub(super) set: Vec<String>,

    /// Leave out what this .gitignore pattern matches
    #[arg(long, value_name = "GLOB")]
    pub(super) exclude: Vec<String>,

    /// Apply the excludes to the files named here, too
    #[arg(long)]
    pub(super) force_exclude: bool,

    /// Pass over a file named here unless a search of its folder would take it for a script
    #[arg(long)]
    pub(super) scripts_only: bool,

    /// How many files to work on at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    pub(super) threads: Option<u16>,

    /// Print no summary and no progress
    #[arg(long, short)]
    pub(super) quiet: bool,

    /// Print each setting for this file, and where it comes from
    #[arg(long, value_name = "FILE", conflicts_with = "paths")]
    pub(super) show_config: Option<PathBuf>,

    /// Write a bpp-fmt.toml in this folder, with the keys that change the fewest lines
    #[arg(long, exclusive = true)]
    pub(super) init: bool,

    /// Print the man page, or completions for a shell
    #[arg(long, value_name = "WHAT", exclusive = true)]
    pub(super) generate: Option<Artifact>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum DialectName {
    Bpp,
    Shell,
    Bats,
}

fn line_range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("write the first and the last line, counted from 1, as in 10:25".to_owned()),
    }
}
