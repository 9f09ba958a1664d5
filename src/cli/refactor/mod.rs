//! `bpp-refactor`.

mod args;
mod check;
mod edit;
mod explain;
mod graph;
mod refs;
mod scope;
mod unused;

use std::mem::ManuallyDrop;

use self::args::{Command, EditFlags, Query};
use self::check::print_report;
use super::render::OutputFormat;
use super::{Failure, Status, generate, terminal};
use crate::flow::Model;
use crate::message::Message;
use crate::program::disk::Wanted;
use crate::refactor::refactoring::{Report, Request};
use crate::refactor::{Stop, target};
use crate::workspace::repository::Repository;

pub(super) fn main() -> Result<Status, Failure> {
    let (cli, command) = args::parse();
    if let Some(artifact) = cli.generate {
        return match cli.into {
            Some(folder) => generate::write_pages(artifact, args::definition(), &folder),
            None => generate::print(artifact, args::definition()),
        };
    }
    let command = command.ok_or_else(|| {
        Message::error("usage", "no command was given")
            .with_help("`bpp-refactor --help` lists them")
    })?;
    if let Command::Query(Query::Explain { code, all }) = &command {
        return explain::run(code.as_deref(), *all);
    }
    super::start_threads(0);
    let current = super::current_folder()?;
    if let Command::Query(Query::Lsp { .. }) = command {
        let is_clean = crate::lsp::serve(
            cli.root.map(|root| current.join(root)),
            cli.include.iter().map(|path| current.join(path)).collect(),
        );
        return Ok(if is_clean {
            Status::Done
        } else {
            Status::Findings
        });
    }
    let folder = Repository::open(&current, cli.root.as_deref(), &cli.include)?;
    if let Command::Query(Query::Check {
        paths,
        output_format,
    }) = &command
    {
        return check::run(&folder, paths, *output_format);
    }

    // The process ends with the command, and freeing a large project would only delay that.
    let model = ManuallyDrop::new(Model::new(folder.load(&wanted(&command))?));
    let session = Session {
        model: &model,
        folder: &folder,
    };
    let done = match model.exceeded_limit() {
        None => session.run(command),
        Some(limit) => Err(limit.message(&model.project).into()),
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

fn wanted(command: &Command) -> Wanted {
    match command {
        Command::Query(Query::Refs { target: text, .. } | Query::Scope { position: text, .. }) => {
            target::wanted(text)
        }
        Command::Query(Query::Graph { file, .. }) => Wanted {
            shell: true,
            files: file.iter().cloned().collect(),
            ..Wanted::default()
        },
        Command::Query(Query::Unused(_)) => Wanted::everything(),
        Command::Query(_) => Wanted::default(),
        Command::Edit(request, ..) => request.wanted(),
    }
}

struct Session<'a> {
    model: &'a Model,
    folder: &'a Repository,
}

impl Session<'_> {
    fn run(&self, command: Command) -> Result<Status, Stop> {
        match command {
            Command::Query(query) => self.query(query),
            Command::Edit(request, flags, format) => self.edit(&*request, flags, format),
        }
    }

    fn query(&self, query: Query) -> Result<Status, Stop> {
        let Self { model, folder } = *self;
        let answer = match query {
            Query::Refs { target, output } => {
                let target = target::find(model, folder, &target)?;
                refs::render(model, folder, target, output.output_format)
            }
            Query::Scope { position, output } => {
                let position = target::position(model, folder, &position)?;
                scope::render(model, position, output.output_format)
            }
            Query::Graph {
                file,
                output_format,
            } => {
                let focus = file.map(|path| target::known_file(model, folder, &path));
                graph::render(model, focus.transpose()?, output_format)
            }
            Query::Unused(flags) => return unused::run(model, folder, flags),
            Query::Check { .. } | Query::Explain { .. } | Query::Lsp { .. } => String::new(),
        };
        terminal::print(answer)?;
        Ok(Status::Done)
    }

    fn edit(
        &self,
        request: &dyn Request,
        flags: EditFlags,
        gate_format: Option<OutputFormat>,
    ) -> Result<Status, Stop> {
        let only_checks = flags.check && !flags.diff;
        if let Some(format) =
            gate_format.filter(|&format| only_checks || format != OutputFormat::Text)
            && let Some(report) = request.report(self.model, self.folder)
        {
            return print_gate(report?, format);
        }
        let proposal = request.propose(self.model, self.folder)?;
        edit::carry_out(self.model, self.folder, proposal, flags)
    }
}

fn print_gate(report: Report, format: OutputFormat) -> Result<Status, Stop> {
    let (messages, status) = match report.findings {
        Ok(findings) if findings.is_empty() => (findings, Status::Done),
        Ok(findings) => (findings, Status::Findings),
        Err(causes) if format == OutputFormat::Text => return Err(Stop::Failed(causes)),
        Err(causes) => (causes, Status::Failed),
    };
    print_report(format, &messages)?;
    terminal::say(&report.tally);
    Ok(status)
}
