//! What the test files share. Each uses only a part of it.
#![allow(dead_code)]

pub mod client;
pub mod generator;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bpp_tools::{Dialect, IndentStyle, Style, format, parse};

pub const REFACTOR: &str = env!("CARGO_BIN_EXE_bpp-refactor");
pub const FMT: &str = env!("CARGO_BIN_EXE_bpp-fmt");

#[derive(Debug)]
pub struct Ran {
    /// -1 if a signal ended it.
    pub status: i32,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status, status,
            "stdout:\n{}\nstderr:\n{}",
            self.stdout, self.stderr
        );
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(
            found,
            "no {text:?} in\nstdout:\n{}\nstderr:\n{}",
            self.stdout, self.stderr
        );
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn run(command: &mut Command, stdin: &[u8]) -> Ran {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.env_remove("CLICOLOR_FORCE").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(stdin));
        child.wait_with_output().unwrap()
    });
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        bytes: output.stdout,
    }
}

/// A temporary folder to run the tools in.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::Builder::new().prefix("bpp").tempdir().unwrap());
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    pub fn copy_of(folder: &Path) -> Self {
        let project = Self::new(&[]);
        for file in files_below(folder) {
            let name = file.strip_prefix(folder).unwrap();
            project.write(name, fs::read(&file).unwrap());
            fs::set_permissions(project.path(name), file.metadata().unwrap().permissions())
                .unwrap();
        }
        project
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every file, hidden ones too.
    pub fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let relative = |file: &Path| file.strip_prefix(self.root()).unwrap().to_owned();
        files_below(self.root())
            .iter()
            .map(|file| (relative(file), fs::read(file).unwrap()))
            .collect()
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.root());
        command
    }

    /// `args` are split at blanks.
    pub fn fmt(&self, args: &str) -> Ran {
        self.fmt_stdin(args, "")
    }

    /// `args` are split at blanks.
    pub fn refactor(&self, args: &str) -> Ran {
        run(self.command(REFACTOR).args(args.split_whitespace()), b"")
    }

    pub fn restore(&self, contents: &BTreeMap<PathBuf, Vec<u8>>) {
        let now = self.contents();
        now.keys()
            .filter(|name| !contents.contains_key(*name))
            .for_each(|name| {
                fs::remove_file(self.path(name)).unwrap();
                // This stops at the first folder that is not empty.
                let mut folders = name.ancestors().skip(1).filter(|it| *it != Path::new(""));
                let _ = folders.try_for_each(|folder| fs::remove_dir(self.path(folder)));
            });
        contents
            .iter()
            .filter(|(name, bytes)| now.get(*name) != Some(bytes))
            .for_each(|(name, bytes)| self.write(name, bytes));
    }

    pub fn fmt_stdin(&self, args: &str, stdin: impl AsRef<[u8]>) -> Ran {
        run(
            self.command(FMT).args(args.split_whitespace()),
            stdin.as_ref(),
        )
    }
}

/// The place of each finding in a JSON report, as a TARGET.
pub fn positions_in(report: &serde_json::Value) -> Vec<String> {
    let findings = report["diagnostics"].as_array().unwrap().iter();
    let position = |it: &serde_json::Value| {
        format!(
            "{}:{}:{}",
            it["path"].as_str().unwrap(),
            it["line"],
            it["column"]
        )
    };
    findings.map(position).collect()
}

pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(folder)
        .standard_filters(false)
        .filter_entry(|entry| entry.file_name() != ".git")
        .build();
    let entries = walk
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().unwrap().is_file());
    let mut files: Vec<_> = entries.map(ignore::DirEntry::into_path).collect();
    files.sort();
    files
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Goes round the test runner's capture, so that it shows when the test passes.
pub fn announce(text: &str) {
    std::io::stderr()
        .write_all(format!("{text}\n").as_bytes())
        .unwrap();
}

/// The path in an environment variable. Without it, says that the test is skipped.
pub fn required(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map(|path| fs::canonicalize(path).unwrap());
    if path.is_none() {
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        announce(&format!(
            "SKIPPED, in whole or in part: {test} needs {variable}"
        ));
    }
    path
}

/// Whether a program is installed. If not, says that the test is skipped; CI requires them all.
pub fn installed(program: &str) -> bool {
    let found = Command::new(program)
        .arg("--version")
        .stdin(Stdio::null())
        .output()
        .is_ok();
    if !found {
        assert!(
            std::env::var_os("BPP_REQUIRE_TOOLS").is_none(),
            "{program} is not installed"
        );
        announce(&format!("SKIPPED: a test needs {program}"));
    }
    found
}

/// Formats `text`, and checks what holds for every input: the tree is lossless, the output is the
/// same program (`format` checks that itself), and a second pass changes nothing.
#[track_caller]
pub fn settled(text: &str, dialect: Dialect, style: &Style) -> String {
    assert_eq!(parse(text, dialect).to_string(), text, "the tree lost text");
    let once =
        format(text, dialect, style).unwrap_or_else(|error| panic!("{error:?}\n{style:?}\n{text}"));
    let twice = format(&once, dialect, style).unwrap();
    if once != twice {
        let diff = similar::TextDiff::from_lines(&once, &twice)
            .unified_diff()
            .to_string();
        panic!("a second pass changed it\n{style:?}\n{diff}\nfrom:\n{text}");
    }
    once
}

/// The default style with the keys flipped whose bits are set in `flips`.
pub fn style(line_width: u16, flips: u8) -> Style {
    let mut style = Style::default();
    let flipped = |bit: u8| flips >> bit & 1 == 1;
    style.line_width = line_width;
    if flipped(0) {
        (style.indent_style, style.indent_width) = (IndentStyle::Space, 2);
    }
    style.indent_case = !flipped(1);
    style.binary_next_line = flipped(2);
    style.space_redirects = flipped(3);
    style.function_next_line = flipped(4);
    style.then_next_line = flipped(5);
    style.wrap_substitutions = flipped(6);
    style.indent_heredocs = flipped(7);
    style
}

/// At three widths: the defaults, each key flipped alone, and all flipped.
pub fn style_matrix() -> Vec<Style> {
    let flips = [0, 1, 2, 4, 8, 16, 32, 64, 128, 255];
    [20, 40, 100]
        .into_iter()
        .flat_map(|width| flips.map(|flips| style(width, flips)))
        .collect()
}

/// The script as Bash itself prints it, or `None` if Bash rejects it. Nothing is run.
pub fn as_bash_reads_it(script: &[u8]) -> Option<String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    // In a function, Bash prints `a; b` and the same on two lines alike.
    file.write_all(&[b"main() {\n:\n", script, b"\n}\n"].concat())
        .unwrap();
    let ran = run(
        Command::new("bash")
            .args(["--pretty-print", "-O", "extglob"])
            .arg(file.path()),
        b"",
    );
    let lines = ran.stdout.lines().filter(|line| !line.is_empty());
    (ran.status == 0 && ran.stderr.is_empty()).then(|| lines.collect::<Vec<_>>().join("\n"))
}

pub fn without_blanks_in_arithmetic(script: &str) -> String {
    let mut result = String::new();
    let mut depth = 0;
    for (at, c) in script.char_indices() {
        match c {
            '(' if depth > 0 || script[at..].starts_with("((") => depth += 1,
            ')' if depth > 0 => depth -= 1,
            ' ' | '\t' if depth > 0 => continue,
            _ => {}
        }
        result.push(c);
    }
    result
}

/// The real Bash++ compiler.
pub struct Compiler(pub PathBuf);

impl Compiler {
    pub fn from_environment() -> Option<Self> {
        required("BPP").map(Self)
    }

    fn command(&self, project: &Project) -> Command {
        let mut command = project.command("timeout");
        command.arg("60").arg(&self.0).env("BPP", &self.0);
        if project.path("stdlib").is_dir() {
            command.arg("-I").arg(project.path("stdlib"));
        }
        command
    }

    /// The compiled script, or the compiler's complaint.
    pub fn compile(&self, project: &Project, file: impl AsRef<Path>) -> Result<String, String> {
        let ran = run(
            self.command(project)
                .args(["-s", "-o", "-"])
                .arg(file.as_ref()),
            b"",
        );
        let script = ran.stdout.replace(project.root().to_str().unwrap(), "ROOT");
        if ran.status == 0 {
            Ok(script)
        } else {
            Err(ran.stderr)
        }
    }

    /// The compiled script as Bash reads it, if both accept it.
    pub fn meaning(&self, project: &Project, file: impl AsRef<Path>) -> Option<String> {
        as_bash_reads_it(self.compile(project, file).ok()?.as_bytes())
    }

    /// The exit status and the output of running the program.
    pub fn behaviour(&self, project: &Project, file: impl AsRef<Path>) -> (i32, String) {
        let ran = run(self.command(project).arg("-s").arg(file.as_ref()), b"");
        (ran.status, ran.stdout)
    }
}

/// A copy of `BPP_CORPUS`, and the Bash++ files in it.
pub fn corpus() -> Option<(Project, Vec<PathBuf>)> {
    let source = required("BPP_CORPUS")?;
    let project = Project::new(&[]);
    let mut programs = Vec::new();
    for file in files_below(&source)
        .into_iter()
        .filter(|file| file.metadata().unwrap().len() < 200_000)
    {
        let (name, bytes) = (
            file.strip_prefix(&source).unwrap(),
            fs::read(&file).unwrap(),
        );
        let is_program = match name.extension() {
            Some(extension) => extension == "bpp",
            None => bytes.starts_with(b"#!/usr/bin/env bpp"),
        };
        programs.extend(is_program.then(|| name.to_owned()));
        // Files without an extension hold the test suite's expected output.
        if is_program || name.extension().is_none_or(|extension| extension == "sh") {
            project.write(name, bytes);
        }
    }
    assert!(!programs.is_empty(), "BPP_CORPUS holds no Bash++ file");
    Some((project, programs))
}

/// The scripts of Debian's `bash-completion`, if it is installed.
pub fn bash_completion() -> Option<Vec<PathBuf>> {
    let listed = Command::new("dpkg")
        .args(["-L", "bash-completion"])
        .output()
        .ok();
    let listed = String::from_utf8(listed.map(|output| output.stdout).unwrap_or_default()).unwrap();
    let is_script = |path: &&str| {
        path.contains("/completions/") || path.ends_with("completion/bash_completion")
    };
    let is_file = |path: &PathBuf| {
        path.symlink_metadata()
            .is_ok_and(|metadata| metadata.is_file())
    };
    let scripts: Vec<_> = listed
        .lines()
        .filter(is_script)
        .map(PathBuf::from)
        .filter(is_file)
        .collect();
    if scripts.is_empty() {
        assert!(
            std::env::var_os("BPP_REQUIRE_TOOLS").is_none(),
            "bash-completion is not installed"
        );
        announce("SKIPPED: a test needs Debian's bash-completion");
    }
    (!scripts.is_empty()).then_some(scripts)
}

/// Checks the output for every snapshot test in one place.
#[track_caller]
pub fn snapshot(name: &str, text: &str) {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(repository("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}
