//! `bpp-fmt`.

mod args;
mod batches;
mod init;
mod job;
mod slips;

use std::io;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};

use self::args::Args;
use self::batches::each_file;
use self::job::{Job, Outcome};
use super::render::OutputFormat;
use super::{Failure, Status, generate, terminal};
use crate::message::{Message, Severity, counted, visible};
use crate::workspace::discover::{Filter, discover};
use crate::workspace::settings::{Resolver, Settings};
use crate::workspace::{absolute, keys, read};

pub(super) fn main() -> Result<Status, Failure> {
    let mut args = arguments()?;
    if let Some(artifact) = args.generate {
        return generate::print(artifact, Args::command());
    }
    let folder = super::current_folder()?;
    if args.init {
        return init::run(&folder);
    }
    args.check |= args.output_format != OutputFormat::Text;
    let resolver = Resolver::with_flags(&folder, args.config.as_deref(), &args.set, &args.exclude)?;
    if let Some(path) = &args.show_config {
        return show_config(&resolver, path);
    }
    let dashes = args
        .paths
        .iter()
        .filter(|path| path.as_os_str() == "-")
        .count();
    match (args.paths.len(), dashes, args.stdin_filename.is_some()) {
        (1, 1, _) | (0, 0, true) => format_stdin(&args, &resolver),
        (_, 0, false) => format_files(&args, &resolver),
        _ => Err(
            Message::error("usage", "stdin and files cannot be formatted in one run")
                .with_help(
                    "give `-` alone, with `--stdin-filename` if you like, or give only paths",
                )
                .into(),
        ),
    }
}

fn arguments() -> Result<Args, Message> {
    let given: Vec<_> = std::env::args_os().collect();
    let args = match Args::try_parse_from(&given) {
        Ok(args) => args,
        Err(error) => match slips::foreign_flag(&given).filter(|_| error.use_stderr()) {
            Some(message) => return Err(message),
            None => error.exit(),
        },
    };
    slips::subcommand(&args.paths).map_or(Ok(args), Err)
}

/// A warning for each line of an `.editorconfig` that is passed over.
fn unusable_settings<'a>(settings: impl IntoIterator<Item = &'a Settings>) -> Vec<Message> {
    let mut unusable: Vec<_> = settings.into_iter().flat_map(Settings::unusable).collect();
    unusable.sort_by_key(|value| value.position());
    unusable.dedup_by_key(|value| value.position());
    unusable.iter().map(|value| value.warning()).collect()
}

fn show_config(resolver: &Resolver, given: &Path) -> Result<Status, Failure> {
    let mut path = absolute(&resolver.current_folder, given);
    if path.is_dir() {
        path.push("any.bpp");
    }
    let settings = resolver.settings(&path).map_err(|errors| errors.to_vec())?;
    let mut text = String::new();
    for key in keys::KEYS {
        let (setting, origin) = match settings.get(key.name) {
            Some(entry) => (format!("{} = {}", key.name, entry.value), &*entry.origin),
            None if key.default.is_empty() => (format!("# {} is not set", key.name), "default"),
            None => (format!("{} = {}", key.name, key.default), "default"),
        };
        text += &visible(&format!("{setting:32} # {origin}"));
        text.push('\n');
    }
    if resolver.excludes_file_or_parent(&path) {
        text += "# this file is excluded\n";
    }
    terminal::print_messages(&unusable_settings([&settings]));
    terminal::print(text)?;
    Ok(Status::Done)
}

fn format_stdin(args: &Args, resolver: &Resolver) -> Result<Status, Failure> {
    let shown = args
        .stdin_filename
        .as_deref()
        .unwrap_or(Path::new(super::STDIN_NAME));
    let path = absolute(&resolver.current_folder, shown);
    let bytes = read::read_rest(io::stdin().lock(), Vec::new())
        .map_err(|error| read::unreadable(shown, &error))?;
    let is_excluded = args.stdin_filename.is_some() && resolver.excludes_file_or_parent(&path);
    let mut warnings = Vec::new();
    let outcome = if is_excluded {
        Outcome {
            stdout: if args.check || args.diff {
                Vec::new()
            } else {
                bytes
            },
            ..Outcome::default()
        }
    } else {
        let settings = &resolver.settings(&path).map_err(|errors| errors.to_vec())?;
        warnings = unusable_settings([settings]);
        let job = Job {
            args,
            shown,
            real: None,
            folder: &resolver.current_folder,
            settings,
        };
        job.run(read::decode(bytes, shown))
    };
    report(args, warnings, vec![outcome]).map(|(status, _)| status)
}

fn format_files(args: &Args, resolver: &Resolver) -> Result<Status, Failure> {
    if let Some(slip) = args.paths.is_empty().then(slips::file_on_stdin).flatten() {
        return Err(slip.into());
    }
    let threads = usize::from(args.threads.unwrap_or(0));
    let filter = Filter {
        shell: args.shell,
        force_exclude: args.force_exclude,
        scripts_only: args.scripts_only,
        keep_excluded: false,
        threads,
    };
    let here = [PathBuf::from(".")];
    let found = discover(
        if args.paths.is_empty() {
            &here
        } else {
            &args.paths
        },
        resolver,
        filter,
    );
    if args.lines.is_some() && found.files.len() > 1 {
        let title = format!(
            "`--lines` takes one file, but there are {}",
            found.files.len()
        );
        return Err(Message::error("usage", title).into());
    }
    if found.files.len() > 1 {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        super::start_threads(if threads == 0 { cores() } else { threads }.min(found.files.len()));
    }
    let outcomes = each_file(&found.files, threads, !args.quiet, |file, size| {
        let (shown, folder) = (&*file.shown, &*resolver.current_folder);
        let job = Job {
            args,
            shown,
            real: Some(&file.real),
            folder,
            settings: &file.settings,
        };
        job.run(read::read_sized(shown, size))
    });
    let warnings = unusable_settings(found.files.iter().map(|file| &file.settings));
    let (status, summary) = report(args, [found.errors, warnings].concat(), outcomes)?;
    if !args.quiet {
        terminal::say(&summary);
    }
    Ok(status)
}

/// Prints the results. Returns the exit status and a summary.
fn report(
    args: &Args,
    mut messages: Vec<Message>,
    outcomes: Vec<Outcome>,
) -> Result<(Status, String), Failure> {
    let changed = outcomes.iter().filter(|outcome| outcome.changed).count();
    let failed = outcomes.iter().filter(|outcome| outcome.failed).count();
    let writes = !args.check && !args.diff;
    let status = if failed > 0 || messages.iter().any(|m| m.severity == Severity::Error) {
        Status::Failed
    } else if changed > 0 && !writes {
        Status::Findings
    } else {
        Status::Done
    };
    let mut summary = format!(
        "{} {}, {} unchanged",
        counted(changed, "file"),
        if writes {
            "reformatted"
        } else {
            "would be reformatted"
        },
        outcomes.len() - changed - failed
    );
    if failed > 0 {
        summary += &format!(", {failed} failed");
    } else if outcomes.is_empty() && status == Status::Done {
        let hint = if args.shell {
            ""
        } else {
            "; add --shell to take plain shell scripts too"
        };
        summary = format!("no files to format{hint}");
    }
    let mut stdout = Vec::new();
    for mut outcome in outcomes {
        messages.append(&mut outcome.messages);
        if stdout.is_empty() {
            stdout = outcome.stdout;
        } else {
            stdout.append(&mut outcome.stdout);
        }
    }
    match args.output_format.report("bpp-fmt", &messages) {
        Some(report) => stdout = report.into_bytes(),
        None => terminal::print_messages(&messages),
    }
    terminal::print(stdout)?;
    Ok((status, summary))
}
