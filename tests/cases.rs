//! Runs the files in `fixtures/cases`. A case is `=== name`, fields, and files after `--- path`.
//!
//! | In a case | Means |
//! | --- | --- |
//! | `run:` | arguments of `bpp-refactor`, or `bpp-fmt …`; `fmt` is that on `main.bpp` |
//! | `expect:` | `refused`; `unproven`, which `--force` overrides; or an exit status |
//! | `says:`, `keep:`, `never:` | text in the messages; text that is, or is not, in `main.bpp` |
//! | `exec:`, `needs:` | the command that shows what the program does; a tool that it takes |
//! | `in:`, `git:` | the folder to run in; `yes` to track every file in a repository |
//! | `harmless:` | why an unmarked edit that is `unproven` does no harm here when it is forced |
//! | `gone:` | a file that the result lacks |
//! | `order:`, `together:` | the members afterwards; two lines that stay adjacent |
//! | `«name»`, `+++ path` | the result. In a refused case, the edit that would have done harm |
//!
//! Programs are also run before and after: `main.sh` by Bash, and `main.bpp` if `BPP` is set.

mod common;

use std::collections::BTreeMap;

use common::{Compiler, FMT, Project, REFACTOR, Ran, installed, repository, run};
use rayon::prelude::*;

type Files = BTreeMap<String, String>;

struct Case {
    name: String,
    fields: Vec<(String, String)>,
    marked: Files,
    results: Files,
}

impl Case {
    fn parse(block: &str) -> Self {
        let mut lines = block.lines();
        let name = lines.next().unwrap().to_owned();
        let mut case = Self {
            name,
            fields: Vec::new(),
            marked: Files::new(),
            results: Files::new(),
        };
        let mut current: Option<&mut String> = None;
        for line in lines {
            match (line.split_at_checked(4), &mut current) {
                (Some(("--- ", path)), _) => {
                    current = Some(case.marked.entry(path.into()).or_default())
                }
                (Some(("+++ ", path)), _) => {
                    current = Some(case.results.entry(path.into()).or_default())
                }
                (_, Some(text)) => **text += &format!("{line}\n"),
                _ => case.fields.extend(
                    line.split_once(": ")
                        .map(|(key, value)| (key.into(), value.into())),
                ),
            }
        }
        for text in case.marked.values_mut().chain(case.results.values_mut()) {
            *text = text.trim_end_matches('\n').to_owned() + "\n";
        }
        case
    }

    fn values(&self, key: &str) -> impl Iterator<Item = String> {
        self.fields
            .iter()
            .filter(move |(name, _)| name == key)
            .map(|(_, value)| value.replace('⏎', "\n"))
    }

    fn files(&self, new_name: Option<&str>) -> Files {
        let fill = |text: &String| {
            text.split(['«', '»'])
                .enumerate()
                .map(|(index, piece)| new_name.filter(|_| index % 2 == 1).unwrap_or(piece))
                .collect()
        };
        self.marked
            .iter()
            .map(|(path, text)| (path.clone(), fill(text)))
            .collect()
    }

    fn check(&self, compiler: Option<&Compiler>) {
        let command = self.values("run").next().unwrap();
        let words: Vec<_> = command.split(' ').collect();
        let before = self.files(None);
        let mut edited = self.files(words.get(2).copied());
        edited.extend(self.results.clone());
        self.values("gone")
            .for_each(|path| drop(edited.remove(&path)));
        let project = project_of(&before);
        let behaviour = |files: &Files, compiler| self.behaviour(files, compiler);
        if self.values("git").next().is_some() {
            if !installed("git") {
                return;
            }
            run(
                project
                    .command("bash")
                    .args(["-c", "git init -q && git add -Af"]),
                b"",
            )
            .exits(0);
        }
        let ran = match command.strip_prefix("fmt") {
            Some(flags) => project.fmt(&format!("{flags} main.bpp")),
            None => self.tool(&project, &command),
        };
        let expected = self.values("expect").next().unwrap_or("0".into());
        let ran = self
            .values("says")
            .fold(ran.exits(expected.parse().unwrap_or(1)), |ran, text| {
                ran.says(&text)
            });
        let after = files_of(&project);
        if expected != "0" {
            assert_eq!(after, before, "files changed");
            if let (Some(old), true) = (behaviour(&before, compiler), edited != before) {
                assert_ne!(
                    Some(old),
                    behaviour(&edited, compiler),
                    "the refused edit does no harm"
                );
            }
            if expected == "unproven" {
                ran.says("--force");
                self.tool(&project, &format!("{command} --force")).exits(0);
                let forced = files_of(&project);
                if edited != before {
                    assert_eq!(forced, edited);
                } else if let (Some(old), None) =
                    (behaviour(&before, compiler), self.values("harmless").next())
                {
                    assert_ne!(
                        Some(old),
                        behaviour(&forced, compiler),
                        "the forced edit does no harm"
                    );
                }
            } else if expected == "refused" {
                let forced = self.tool(&project, &format!("{command} --force"));
                assert!(
                    forced.status == 1 || self.values("says").next().is_none(),
                    "--force overrode it"
                );
            }
            return;
        }
        if edited != before {
            assert_eq!(after, edited);
        }
        if self.values("repairs").next().is_none() {
            assert_eq!(
                behaviour(&after, compiler),
                behaviour(&before, compiler),
                "the program changed"
            );
        }
        self.check_text(
            before.get("main.bpp").map_or("", |text| text),
            &after
                .get("main.bpp")
                .filter(|_| self.values("in").next().is_none())
                .cloned()
                .unwrap_or_else(|| after.values().cloned().collect()),
            &words,
        );
        if words[0] == "bpp-fmt" {
            self.tool(&project, &format!("{command} --check")).exits(0);
        }
        if matches!(words[0], "fmt" | "reorder" | "tighten") {
            assert_ne!(after, before, "nothing changed");
            if words[0] == "fmt" {
                project.fmt(&format!("{} --check", words[1..].join(" ")))
            } else {
                self.tool(&project, &format!("{command} --check"))
            }
            .exits(0);
        }
    }

    fn tool(&self, project: &Project, command_line: &str) -> Ran {
        let (program, arguments) = match command_line.strip_prefix("bpp-fmt ") {
            Some(arguments) => (FMT, arguments),
            None => (REFACTOR, command_line),
        };
        let mut command = project.command(program);
        command
            .args(arguments.split(' '))
            .current_dir(project.path(self.values("in").next().unwrap_or_default()));
        run(&mut command, b"")
    }

    fn behaviour(&self, files: &Files, compiler: Option<&Compiler>) -> Option<(i32, String)> {
        let project = project_of(files);
        let script = files
            .contains_key("main.sh")
            .then(|| "bash main.sh".to_owned());
        let Some(command) = self.values("exec").next().or(script) else {
            return Some(
                compiler
                    .filter(|_| files.contains_key("main.bpp"))?
                    .behaviour(&project, "main.bpp"),
            );
        };
        if !self.values("needs").all(|tool| installed(&tool)) {
            return None;
        }
        let mut shell = project.command("timeout");
        let ran = run(
            shell
                .args(["10", "bash", "-c", &command])
                .env("FROM_OUTSIDE", "set")
                .env("HOME", project.root()),
            b"",
        );
        Some((ran.status, ran.stdout))
    }

    fn check_text(&self, before: &str, after: &str, words: &[&str]) {
        self.values("keep")
            .for_each(|text| assert!(after.contains(&text), "lost {text:?} in\n{after}"));
        self.values("never")
            .for_each(|text| assert!(!after.contains(&text), "made {text:?} in\n{after}"));
        self.values("together").for_each(|pair| {
            assert!(
                after.contains(&pair.replace(" | ", "\n\t")),
                "parted {pair}"
            )
        });
        let Some(order) = self.values("order").next() else {
            return;
        };
        let body = after
            .split(&format!("@class {} ", words[1]))
            .nth(1)
            .unwrap()
            .split("\n}")
            .next()
            .unwrap();
        let headers = body.lines().filter(|line| line.starts_with("\t@"));
        let names = headers.map(|line| {
            line.split([' ', '\t', '='])
                .find(|word| word.ends_with("structor") || word.starts_with(char::is_alphabetic))
                .unwrap()
        });
        assert_eq!(names.collect::<Vec<_>>().join(" "), order);
        let lines = |text: &str| {
            text.lines()
                .filter(|line| !line.is_empty())
                .map(str::to_owned)
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(lines(before), lines(after), "lines were lost or changed");
    }
}

fn project_of(files: &Files) -> Project {
    Project::new(
        &files
            .iter()
            .map(|(path, text)| (&**path, &**text))
            .collect::<Vec<_>>(),
    )
}

fn files_of(project: &Project) -> Files {
    project
        .contents()
        .into_iter()
        .filter(|(path, _)| !path.starts_with(".git"))
        .map(|(path, bytes)| {
            (
                path.to_str().unwrap().into(),
                String::from_utf8(bytes).unwrap(),
            )
        })
        .collect()
}

fn run_file(name: &str) {
    let text =
        std::fs::read_to_string(repository(&format!("tests/fixtures/cases/{name}.cases"))).unwrap();
    let cases: Vec<_> = text.split("\n=== ").skip(1).map(Case::parse).collect();
    let compiler = Compiler::from_environment();
    let fails = |case: &&Case| std::panic::catch_unwind(|| case.check(compiler.as_ref())).is_err();
    let failed: Vec<_> = cases
        .par_iter()
        .filter(fails)
        .map(|case| &case.name)
        .collect();
    assert!(
        !cases.is_empty() && failed.is_empty(),
        "failed: {failed:#?}"
    );
}

macro_rules! case_files {
    ($($name:ident),*) => { $(#[test] fn $name() { run_file(stringify!($name)); })* };
}

case_files!(
    layout,
    files,
    wrap,
    rename,
    rename_more,
    rename_shell,
    programs,
    programs_more,
    mentions,
    mentions_more,
    interface,
    outsiders,
    reorder,
    reorder_more,
    tighten,
    move_class,
    move_function,
    move_file,
    file_sets,
    own_folder,
    split,
    hierarchy,
    delete,
    restructure_outsiders,
    extract,
    effects,
    effects_more,
    compiler
);
