//! A copy of the Bash++ project to refactor, and to run.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{Compiler, Project, Ran, announce, corpus, run};

pub struct Corpus {
    pub compiler: Compiler,
    pub project: Project,
    /// The test runner, the examples and, maybe, the library.
    pub files: Vec<PathBuf>,
}

pub fn exhaustive() -> bool {
    let is_set = std::env::var_os("BPP_EXHAUSTIVE").is_some();
    if !is_set {
        announce("SKIPPED: a test needs BPP_EXHAUSTIVE");
    }
    is_set
}

impl Corpus {
    pub fn load(folders: &[&str]) -> Option<Self> {
        let (compiler, (project, mut files)) = (Compiler::from_environment()?, corpus()?);
        let _ = std::fs::remove_dir_all(project.path("wiki"));
        files.retain(|file| {
            folders
                .iter()
                .any(|folder| file.parent() == Some(Path::new(folder)))
        });
        project.write("bpp-fmt.toml", "include-paths = [\"stdlib\"]");
        std::fs::remove_file(project.path("test-suite/tests/sources/parser-errors-2.bpp")).unwrap();
        std::fs::remove_file(project.path("test-suite/tests/expected/parser-errors-2")).unwrap();
        std::fs::create_dir_all(project.path("bin")).unwrap();
        std::os::unix::fs::symlink(&compiler.0, project.path("bin/bpp")).unwrap();
        exhaustive().then_some(Self {
            compiler,
            project,
            files,
        })
    }

    /// Each entity that is declared in the files.
    pub fn entities(&self) -> Vec<Value> {
        let mut found = Vec::new();
        for file in &self.files {
            let mut pending = vec![
                self.project
                    .refactor(&format!(
                        "scope {}:1:1 --output-format json",
                        file.display()
                    ))
                    .json()["tree"]
                    .take(),
            ];
            while let Some(mut entity) = pending.pop() {
                pending.append(entity["children"].as_array_mut().unwrap());
                found.extend(
                    (entity["declared"]["path"] == file.to_str().unwrap()).then_some(entity),
                );
            }
        }
        found
    }

    /// What the program that a file belongs to prints, without what differs from run to run.
    pub fn output(&self, file: &str) -> (i32, String) {
        let (program, arguments) = if file.starts_with("test-suite") {
            let runner = if file.ends_with("/run.bpp") {
                file
            } else {
                "test-suite/run.bpp"
            };
            (runner, &["helloworld", "super"][..])
        } else {
            (file, &[][..])
        };
        let ran = run(
            self.project
                .command("timeout")
                .args(["20", "bin/bpp", "-s", "-I", "stdlib", program])
                .args(arguments),
            b"",
        );
        (
            ran.status,
            ran.stdout
                .split_inclusive(char::is_whitespace)
                .filter(|word| !word.contains("bpp__"))
                .collect(),
        )
    }
}

pub fn position(entity: &Value) -> String {
    let place = &entity["declared"];
    format!(
        "{}:{}:{}",
        place["path"].as_str().unwrap(),
        place["line"],
        place["column"]
    )
}

/// "accepted", or the code of the refusal.
pub fn verdict(ran: &Ran) -> String {
    assert!(ran.status <= 1, "{}", ran.stderr);
    if ran.status == 0 {
        "accepted".to_owned()
    } else {
        ran.stderr.split(['[', ']']).nth(1).unwrap().to_owned()
    }
}
