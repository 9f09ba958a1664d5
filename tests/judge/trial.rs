//! Runs a program, edits it, and runs it again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::common::{Compiler, Project, REFACTOR, positions_in};
use crate::program::Program;

pub struct Judge {
    tool: PathBuf,
    compiler: Option<Compiler>,
}

pub enum Verdict {
    Same,
    /// With the edit and what it changed.
    Different(String),
    Refused,
    /// The request made no sense, or there was nothing to do.
    NoEdit,
}

/// The exit status and the output. `None` if the program is not valid.
type Behaviour = Option<(Option<i32>, String)>;

pub struct Trial<'a> {
    judge: &'a Judge,
    main: &'static str,
    project: Project,
    contents: BTreeMap<PathBuf, Vec<u8>>,
    before: Behaviour,
}

fn output(command: &mut Command) -> Output {
    command.stdin(Stdio::null()).output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Judge {
    pub fn new(compiler: Option<Compiler>) -> Self {
        let named = std::env::var_os("BPP_JUDGED").map(|path| std::fs::canonicalize(path).unwrap());
        Self {
            tool: named.unwrap_or(REFACTOR.into()),
            compiler,
        }
    }

    pub fn help(&self, verb: Option<&str>) -> String {
        text(&output(Command::new(&self.tool).args(verb).arg("-h")).stdout)
    }

    /// `None` if the program is not valid.
    pub fn trial(&self, program: &Program) -> Option<Trial<'_>> {
        let project = Project::new(&[]);
        for (path, lines) in &program.files {
            project.write(path, lines.join("\n") + "\n");
        }
        Some(Trial {
            judge: self,
            main: program.main,
            contents: project.contents(),
            before: Some(self.behaviour(&project, program.main)?),
            project,
        })
    }

    fn behaviour(&self, project: &Project, main: &str) -> Behaviour {
        let mut bash = project.command("timeout");
        bash.env_clear()
            .env("PATH", std::env::var_os("PATH")?)
            .args(["20", "bash"]);
        let mut script = None;
        if let Some(Compiler(compiler)) = &self.compiler {
            let compiled = output(project.command(compiler).args(["-s", "-o", "-", main]));
            // It exits with 0 after an error in an included file.
            if !compiled.status.success() || text(&compiled.stderr).contains("error: ") {
                return None;
            }
            let file = script.insert(tempfile::NamedTempFile::new().unwrap());
            std::fs::write(file.path(), compiled.stdout).unwrap();
        }
        let ran = output(bash.arg(script.as_ref().map_or(main.as_ref(), |file| file.path())));
        // After such an error Bash drops the whole top-level command, however large that is.
        let is_fatal = |error: &&str| text(&ran.stderr).contains(error);
        let errors = ["syntax error", "readonly variable", "invalid variable name"];
        let is_valid = !errors.iter().any(is_fatal);
        is_valid.then(|| (ran.status.code(), text(&ran.stdout)))
    }
}

impl Trial<'_> {
    pub fn verdict(&self, edit: &[String]) -> Verdict {
        if edit[0] != "unused" {
            return self.verdict_of_edit(edit);
        }
        let mut report = self.project.command(&self.judge.tool);
        let report = output(report.args(["unused", "--public", "--output-format", "json"]));
        let targets = positions_in(&serde_json::from_slice(&report.stdout).unwrap());
        match self.verdict_of_edit(&[vec!["delete".to_owned()], targets].concat()) {
            Verdict::Refused => Verdict::Different("`delete` refuses what is listed".to_owned()),
            verdict => verdict,
        }
    }

    fn verdict_of_edit(&self, edit: &[String]) -> Verdict {
        let ran = output(self.project.command(&self.judge.tool).args(edit));
        let edited = self.project.contents();
        let verdict = match (ran.status.code(), edited == self.contents) {
            (Some(1), true) if text(&ran.stderr).contains("not-statements") => Verdict::NoEdit,
            (Some(1), true) => Verdict::Refused,
            (Some(0 | 2), true) if !text(&ran.stderr).contains("panicked") => Verdict::NoEdit,
            (Some(0), false) => self.compare(&edited, &self.main_after(edit)),
            _ => Verdict::Different(format!("{}: {}", ran.status, text(&ran.stderr))),
        };
        if edited != self.contents {
            self.project.restore(&self.contents);
        }
        verdict
    }

    fn main_after(&self, edit: &[String]) -> String {
        match edit {
            [verb, old, new] if verb == "move-file" && Path::new(self.main).starts_with(old) => {
                self.main.replacen(old, new, 1)
            }
            _ => self.main.to_owned(),
        }
    }

    fn compare(&self, edited: &BTreeMap<PathBuf, Vec<u8>>, main: &str) -> Verdict {
        let after = self.judge.behaviour(&self.project, main);
        if after == self.before {
            return Verdict::Same;
        }
        let changes = edited.iter().map(|(path, new)| {
            let old = self
                .contents
                .get(path)
                .map(|old| text(old))
                .unwrap_or_default();
            let (old, new) = (without_blank_lines(&old), without_blank_lines(&text(new)));
            similar::TextDiff::from_lines(&old, &new)
                .unified_diff()
                .context_radius(1)
                .to_string()
        });
        let changes: String = changes.collect();
        Verdict::Different(format!(
            "{changes}before: {:?}\nafter:  {after:?}",
            self.before
        ))
    }
}

fn without_blank_lines(text: &str) -> String {
    text.split_inclusive('\n')
        .filter(|line| *line != "\n")
        .collect()
}
