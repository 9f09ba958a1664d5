//! `bpp-refactor`.

mod args;
mod refs;
mod scope;

use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, EditFlags};
use super::patch::Differ;
use super::render::OutputFormat;
use super::{Failure, Status, generate, terminal};
use crate::facts::DeclarationId;
use crate::facts::outline::Kind;
use crate::flow::Model;
use crate::message::{Message, Severity, counted, visible, visible_path};
use crate::refactor;
use crate::refactor::reorder::Order;
use crate::refactor::{
    Outcome, Proposal, Stop, Workspace, extract, move_class, rename, reorder, target, tighten,
};
use crate::workspace::repository::ProjectFolder;
use crate::workspace::write::{Change, write_all};

pub(super) fn main() -> Result<Status, Failure> {
    let cli = Cli::parse();
    if let Some(artifact) = cli.generate {
        return generate::print(artifact, Cli::command());
    }
    let command = cli.command.ok_or_else(|| {
        Message::error("usage", "no command was given")
            .with_help("`bpp-refactor --help` lists them")
    })?;
    super::start_threads(0);
    let current = super::current_folder()?;
    if let Command::Lsp { .. } = command {
        let is_clean = crate::lsp::serve(
            cli.root.map(|root| current.join(root)),
            cli.include.iter().map(|path| current.join(path)).collect(),
        )?;
        return Ok(if is_clean {
            Status::Done
        } else {
            Status::Findings
        });
    }
    let folder = ProjectFolder::open(&current, cli.root.as_deref(), &cli.include)?;
    let (with_shell, named) = files_needed(&command);
    // The process ends with the command, and freeing a large project would only delay that.
    let model = ManuallyDrop::new(Model::new(folder.load(with_shell, named.as_slice())?));
    let session = Session {
        model: &model,
        folder: &folder,
    };
    let done = match (&command, model.exceeded_limit()) {
        (Command::Check { .. }, _) | (_, None) => session.run(command),
        (_, Some(limit)) => Err(limit.message(&model.project).into()),
    };
    done.or_else(|stop| match stop {
        Stop::Failed(messages) => Err(Failure(messages)),
        Stop::Refused(messages) => {
            terminal::print_messages(&messages);
            terminal::say("refused: no file was changed");
            Ok(Status::Findings)
        }
    })
}

impl From<Message> for Stop {
    fn from(message: Message) -> Self {
        Self::Failed(vec![message])
    }
}

/// Whether the command may concern plain shell files, and the file that it names.
fn files_needed(command: &Command) -> (bool, Option<PathBuf>) {
    match command {
        Command::Refs { target: text, .. }
        | Command::Rename { target: text, .. }
        | Command::Scope { position: text, .. }
        | Command::Extract { lines: text, .. } => {
            let file = target::split_position(text).map(|(path, ..)| path.to_owned());
            (
                file.is_some() || text.starts_with('$') || text.ends_with("()"),
                file,
            )
        }
        _ => (false, None),
    }
}

struct Session<'a> {
    model: &'a Model,
    folder: &'a ProjectFolder,
}

impl Session<'_> {
    fn run(&self, command: Command) -> Result<Status, Stop> {
        let Self { model, folder } = *self;
        let (proposal, flags) = match command {
            Command::Check { output_format } => return self.check(output_format),
            Command::Refs { target, output } => {
                return answer(refs::render(
                    model,
                    target::find(model, folder, &target)?,
                    output.output_format,
                ));
            }
            Command::Scope { position, output } => {
                return answer(scope::render(
                    model,
                    target::position(model, folder, &position)?,
                    output.output_format,
                ));
            }
            Command::Reorder {
                class,
                order,
                by,
                output_format,
                flags,
            } => {
                let order = order.map(Order::Exactly).or_else(|| Order::by(&by?));
                return self.reorder(class.as_deref(), order, output_format, flags);
            }
            Command::Rename { target, new, flags } => {
                // The new name may be written as the target is.
                let new = if target.starts_with('$') {
                    new.trim_start_matches('$')
                } else if target.ends_with("()") {
                    new.trim_end_matches("()")
                } else {
                    &new
                };
                (
                    rename::propose(model, target::find(model, folder, &target)?, new)?,
                    flags,
                )
            }
            Command::Tighten { class, flags } => (
                tighten::propose(model, &self.classes(class.as_deref())?)?,
                flags,
            ),
            Command::Move { class, file, flags } => (
                move_class::propose(model, folder, target::class(model, folder, &class)?, &file)?,
                flags,
            ),
            Command::Extract { lines, name, flags } => {
                let unfit = || {
                    Message::error("usage", format!("`{lines}` is not a range of lines"))
                        .with_help("write it as FILE:FIRST:LAST")
                };
                let (path, first, last) = target::split_position(&lines).ok_or_else(unfit)?;
                (
                    extract::propose(
                        model,
                        target::file(model, folder, path)?,
                        first,
                        last,
                        &name,
                    )?,
                    flags,
                )
            }
            Command::Lsp { .. } => return Ok(Status::Done),
        };
        self.carry_out(proposal, flags)
    }

    /// The named class, or all of the project's own.
    fn classes(&self, name: Option<&str>) -> Result<Vec<DeclarationId>, Stop> {
        let project = &self.model.project;
        if let Some(name) = name {
            return Ok(vec![target::class(self.model, self.folder, name)?]);
        }
        let classes = project.declarations().filter(|(id, declaration)| {
            declaration.kind == Kind::Class && project.files[id.file].is_own()
        });
        Ok(classes.map(|(id, _)| id).collect())
    }

    fn check(&self, format: OutputFormat) -> Result<Status, Stop> {
        let project = &self.model.project;
        let mut diagnostics = crate::flow::captures::with_captures(self.model);
        diagnostics.retain(|diagnostic| !project.files[diagnostic.site.file].about.is_excluded);
        let mut messages = project.unreadable.clone();
        messages.extend(
            diagnostics
                .iter()
                .map(|diagnostic| diagnostic.message(project)),
        );
        let errors = messages
            .iter()
            .filter(|message| message.severity == Severity::Error)
            .count();
        print_report(format, &messages)?;
        let files = project
            .files
            .iter()
            .filter(|file| file.is_own() && file.is_bpp())
            .count();
        terminal::say(&format!(
            "{} checked: {}, {}",
            counted(files, "file"),
            counted(errors, "error"),
            counted(messages.len() - errors, "warning")
        ));
        Ok(match () {
            () if !project.unreadable.is_empty() || self.model.exceeded_limit().is_some() => {
                Status::Failed
            }
            () if project
                .files
                .iter()
                .any(|file| file.is_own() && file.tree.is_too_deep()) =>
            {
                Status::Failed
            }
            () if errors > 0 => Status::Findings,
            () => Status::Done,
        })
    }

    fn reorder(
        &self,
        class: Option<&str>,
        order: Option<Order>,
        format: OutputFormat,
        flags: EditFlags,
    ) -> Result<Status, Stop> {
        let project = &self.model.project;
        let configured = |class: DeclarationId| {
            Order::by(self.folder.member_order(&project.files[class.file].real)?)
        };
        let classes = self.classes(class)?;
        let ordered: Vec<_> = classes
            .iter()
            .filter_map(|&class| Some((class, order.clone().or_else(|| configured(class))?)))
            .collect();
        if ordered.is_empty() && !classes.is_empty() {
            return Err(Message::error("usage", "no order was given")
                .with_help("use `--by` or `--order`, or set `member-order` in bpp-fmt.toml")
                .into());
        }
        let proposed = reorder::propose(self.model, &ordered);
        if format == OutputFormat::Text && (!flags.check || flags.diff) {
            return self.carry_out(proposed?.0, flags);
        }
        let (findings, status) = match proposed {
            Ok((_, findings)) if findings.is_empty() => (findings, Status::Done),
            Ok((_, findings)) | Err(Stop::Refused(findings)) => (findings, Status::Findings),
            Err(Stop::Failed(messages)) if format != OutputFormat::Text => {
                (messages, Status::Failed)
            }
            Err(failure) => return Err(failure),
        };
        print_report(format, &findings)?;
        terminal::say(&format!(
            "{} checked, {} out of order",
            counted(ordered.len(), "class"),
            findings.len()
        ));
        Ok(status)
    }

    fn carry_out(&self, proposal: Proposal, flags: EditFlags) -> Result<Status, Stop> {
        let Outcome {
            changes,
            mut notes,
            summary,
            edited,
        } = refactor::apply(self.model, self.folder, proposal, flags.force)?;
        std::mem::forget(edited);
        let writes = !flags.check && !flags.diff;
        let mut out = Vec::new();
        if writes && !changes.is_empty() {
            let writes = changes.iter().map(|change| {
                let old: Option<Cow<'_, [u8]>> =
                    change.old.as_ref().map(|old| change.encoding.encode(old));
                Change {
                    real: &change.real,
                    shown: &change.shown,
                    old,
                    new: change.encoding.encode(&change.new),
                }
            });
            notes.extend(write_all(&writes.collect::<Vec<_>>())?);
        }
        if writes {
            out.extend(
                summary
                    .iter()
                    .flat_map(|line| (visible(line) + "\n").into_bytes()),
            );
        }
        let differ = Differ::for_stdout();
        for change in &changes {
            if flags.diff {
                out.extend(differ.diff(
                    &change.shown,
                    change.old.as_deref(),
                    &change.new,
                    change.encoding,
                ));
            } else {
                out.extend(
                    format!(
                        "{}{}\n",
                        if writes { "  " } else { "" },
                        visible_path(&change.shown)
                    )
                    .bytes(),
                );
            }
        }
        terminal::print_messages(&notes);
        terminal::print(out)?;
        terminal::say(&match (changes.len(), writes) {
            (0, _) => "nothing to change".to_owned(),
            (count, true) => format!("{} changed", counted(count, "file")),
            (count, false) => format!("{} would change", counted(count, "file")),
        });
        Ok(if writes || changes.is_empty() {
            Status::Done
        } else {
            Status::Findings
        })
    }
}

/// These messages are the command's result, so they go to stdout.
fn print_report(format: OutputFormat, messages: &[Message]) -> Result<(), Message> {
    let as_text = || terminal::messages_as_text(messages, terminal::stdout_has_colour());
    terminal::print(
        format
            .report("bpp-refactor", messages)
            .unwrap_or_else(as_text),
    )
}

fn answer(text: String) -> Result<Status, Stop> {
    terminal::print(text)?;
    Ok(Status::Done)
}
