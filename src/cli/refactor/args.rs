//! The commands and flags of `bpp-refactor`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::cli::generate::Artifact;
use crate::cli::render::OutputFormat;

const AFTER_HELP: &str = "\
TARGET is Class, Class.member, Class.method.parameter, an object, 'function()', '$variable' or
FILE:LINE:COL.

Examples:
  bpp-refactor check                             Report what the compiler would reject
  bpp-refactor rename Shape.area surface --diff  Preview the rename of a method and its overrides
  bpp-refactor rename '$tmp' work_dir            Rename a shell variable
  bpp-refactor reorder Shape --by kind           Data first, as far as the left/up rule allows
  bpp-refactor extract main.bpp:12:18 load       Make a method of lines 12 to 18

Exit status:
  0  done, or nothing to report
  1  would change, found errors in the program, or refused
  2  could not do the job: usage, config, I/O or a syntax error in a file to edit";

/// Refactor Bash++ and Bash. Every edit keeps the program's meaning, or is refused.
#[derive(Parser)]
#[command(name = "bpp-refactor", version, after_help = AFTER_HELP, max_term_width = 100, arg_required_else_help = true)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Option<Command>,

    /// The project's folder [default: that of the nearest bpp-fmt.toml, else this one]
    #[arg(long, global = true, value_name = "DIR")]
    pub(super) root: Option<PathBuf>,

    /// A folder to search for `@include <Name>`
    #[arg(short = 'I', long = "include", global = true, value_name = "DIR")]
    pub(super) include: Vec<PathBuf>,

    /// Print the man page, or completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub(super) generate: Option<Artifact>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Report the compiler's name and access errors, and warn of what it does not catch
    Check {
        /// How to report
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        output_format: OutputFormat,
    },
    /// List where something is declared and used
    Refs {
        /// What to look for
        target: String,
        #[command(flatten)]
        output: QueryFlags,
    },
    /// Draw the entity tree, and what is accessible from a point
    Scope {
        /// The point
        #[arg(value_name = "FILE:LINE:COL")]
        position: String,
        #[command(flatten)]
        output: QueryFlags,
    },
    /// Rename a class, member, object, parameter, function or variable
    Rename {
        /// What to rename
        target: String,
        /// Its new name
        #[arg(allow_hyphen_values = true)]
        new: String,
        #[command(flatten)]
        flags: EditFlags,
    },
    /// Put the members of a class in another order
    Reorder {
        /// [default: every class of the project]
        class: Option<String>,
        /// Exactly this order; a partial list permutes those members among their places
        #[arg(
            long,
            value_name = "A,B,…",
            value_delimiter = ',',
            requires = "class",
            conflicts_with = "by"
        )]
        order: Option<Vec<String>>,
        /// The key to sort by [default: member-order in bpp-fmt.toml]
        #[arg(long, value_name = "KEY", value_parser = ["kind", "visibility", "name", "dependency"])]
        by: Option<String>,
        /// How --check reports; any format but text implies --check
        #[arg(
            long,
            value_name = "FORMAT",
            default_value = "text",
            conflicts_with = "diff"
        )]
        output_format: OutputFormat,
        #[command(flatten)]
        flags: EditFlags,
    },
    /// Give each member the narrowest visibility that its uses allow
    Tighten {
        /// [default: every class of the project]
        class: Option<String>,
        #[command(flatten)]
        flags: EditFlags,
    },
    /// Move a class to a new or existing file
    Move {
        /// The class to move
        class: String,
        /// The file to move it to
        file: PathBuf,
        #[command(flatten)]
        flags: EditFlags,
    },
    /// Turn whole statements into a private method, or outside a class into a function
    Extract {
        /// The file, and the first and last line
        #[arg(value_name = "FILE:A:B")]
        lines: String,
        /// The name of the new method or function
        name: String,
        #[command(flatten)]
        flags: EditFlags,
    },
    /// Serve an editor over stdin and stdout
    Lsp {
        /// Accepted for the clients that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

#[derive(Args, Clone, Copy)]
pub(super) struct EditFlags {
    /// Write nothing; list the files that would change
    #[arg(long)]
    pub(super) check: bool,

    /// Write nothing; print a unified diff
    #[arg(long)]
    pub(super) diff: bool,

    /// Accept a risk that cannot be proved either way
    #[arg(long)]
    pub(super) force: bool,
}

#[derive(Args, Clone, Copy)]
pub(super) struct QueryFlags {
    /// How to print the answer
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub(super) output_format: QueryFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum QueryFormat {
    Text,
    Json,
}
