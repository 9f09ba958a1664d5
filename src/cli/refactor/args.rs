//! The commands and flags of `bpp-refactor`.

use std::path::PathBuf;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use crate::cli::generate::Artifact;
use crate::cli::render::OutputFormat;
use crate::refactor::REFACTORINGS;
use crate::refactor::refactoring::Request;

const AFTER_HELP: &str = "\
TARGET is Class, Class.member, Class.method.parameter, an object, 'function()', '$variable' or
FILE:LINE:COL.

Examples:
  bpp-refactor check                             Report what the compiler would reject
  bpp-refactor rename Shape.area surface --diff  Preview the rename of a method and its overrides
  bpp-refactor rename '$tmp' work_dir            Rename a shell variable
  bpp-refactor reorder Shape --by kind           Data first, as far as the left/up rule allows
  bpp-refactor extract main.bpp:12:18 load       Make a method of lines 12 to 18
  bpp-refactor move-file log.sh lib/log.sh       Move a file, and mend each `source` of it
  bpp-refactor unused                            List dead code

Exit status:
  0  done, or nothing to report
  1  would change, found errors in the program, or refused
  2  could not do the job: usage, config, I/O or a syntax error in a file to edit";

/// Refactor Bash++ and Bash. Every edit keeps the program's meaning, or is refused.
#[derive(Parser)]
#[command(name = "bpp-refactor", version, after_help = AFTER_HELP, max_term_width = 100, arg_required_else_help = true)]
pub(super) struct Cli {
    /// The project's folder; nothing outside it is written [default: that of the nearest bpp-fmt.toml, else this one]
    #[arg(long, global = true, value_name = "DIR")]
    pub(super) root: Option<PathBuf>,

    /// A folder to search for `@include <Name>`
    #[arg(short = 'I', long = "include", global = true, value_name = "DIR")]
    pub(super) include: Vec<PathBuf>,

    /// Print the man page, or completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub(super) generate: Option<Artifact>,

    /// With `--generate man`, write the pages of all commands to this folder
    #[arg(long, value_name = "DIR", requires = "generate")]
    pub(super) into: Option<PathBuf>,
}

pub(super) enum Command {
    Query(Query),
    /// With the format of its report, if it is a gate.
    Edit(Box<dyn Request>, EditFlags, Option<OutputFormat>),
}

/// The whole command line, with a command for each refactoring.
pub(super) fn definition() -> clap::Command {
    let edits = REFACTORINGS.iter().map(|entry| {
        let mut command = (entry.add_arguments)(clap::Command::new(entry.command));
        if entry.is_gate {
            command = GateFlags::augment_args(command);
        }
        EditFlags::augment_args(command)
    });
    Query::augment_subcommands(Cli::command()).subcommands(edits)
}

/// Exits if the arguments are wrong, or ask for help.
pub(super) fn parse() -> (Cli, Option<Command>) {
    let matches = definition().get_matches();
    let parsed = Cli::from_arg_matches(&matches).and_then(|cli| Ok((cli, command(&matches)?)));
    parsed.unwrap_or_else(|error| error.exit())
}

fn command(matches: &ArgMatches) -> Result<Option<Command>, clap::Error> {
    let Some((name, own)) = matches.subcommand() else {
        return Ok(None);
    };
    let Some(entry) = REFACTORINGS.iter().find(|entry| entry.command == name) else {
        return Ok(Some(Command::Query(Query::from_arg_matches(matches)?)));
    };
    let gate = entry.is_gate.then(|| GateFlags::from_arg_matches(own));
    let format = gate.transpose()?.map(|flags| flags.output_format);
    let flags = EditFlags::from_arg_matches(own)?;
    Ok(Some(Command::Edit((entry.parse)(own)?, flags, format)))
}

#[derive(Subcommand)]
pub(super) enum Query {
    /// Report what the compiler would reject, and warn of what it does not catch
    Check {
        /// Files or folders; what they include is checked too [default: the project]
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// How to report
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        output_format: OutputFormat,
    },
    /// Report the code that nothing uses, which `delete` would remove
    Unused(UnusedFlags),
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
    /// Show the programs, their files, and how sure each include or `source` is
    Graph {
        /// Only the programs that may hold this file [default: those of the project]
        file: Option<PathBuf>,
        /// How to print the answer
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        output_format: GraphFormat,
    },
    /// Explain a code, such as the `name-clash` of `error[name-clash]`, with an example
    #[command(display_order = 99)]
    Explain {
        /// The code [default: list them]
        code: Option<String>,
        /// Explain every code, as one page of Markdown
        #[arg(long, conflicts_with = "code")]
        all: bool,
    },
    /// Serve an editor over stdin and stdout
    #[command(display_order = 100)]
    Lsp {
        /// Accepted for the clients that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

#[derive(Args)]
struct GateFlags {
    /// How --check reports; any format but text implies --check
    #[arg(
        long,
        value_name = "FORMAT",
        default_value = "text",
        conflicts_with = "diff"
    )]
    output_format: OutputFormat,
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
pub(super) struct UnusedFlags {
    /// Also what a library offers its users
    #[arg(long)]
    pub(super) public: bool,

    /// Also what cannot be proved unused, which `delete --force` would remove
    #[arg(long)]
    pub(super) force: bool,

    /// Print the patch that removes it all
    #[arg(long, conflicts_with = "output_format")]
    pub(super) diff: bool,

    /// Accepted, as by the edits; it never writes
    #[arg(long)]
    check: bool,

    /// How to report
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub(super) output_format: OutputFormat,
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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum GraphFormat {
    Text,
    Json,
    Mermaid,
}
