//! Throwaway copies of a project: one kind to rename in, one to run the suite in.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::common::{REFACTOR, Ran, run};
use crate::projects::Project;

/// For a command whose usual time is not known.
pub const LONG_TIMEOUT: Duration = Duration::from_secs(300);
const NOBODY: u32 = 65534;

fn output_of(command: &mut Command) -> String {
    run(command, b"").exits(0).stdout
}

/// A Git work tree with the checkout's last commit.
pub struct WorkTree(TempDir);

impl WorkTree {
    pub fn clone_of(checkout: &Path) -> Self {
        let tree = Self(tempfile::tempdir().unwrap());
        let url = format!("file://{}", checkout.display());
        tree.git(&["clone", "--quiet", "--depth=1", &url, "."]);
        tree
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    fn git(&self, args: &[&str]) -> String {
        output_of(Command::new("git").current_dir(self.root()).args(args))
    }

    fn list(&self, args: &[&str]) -> Vec<String> {
        let names = self.git(args);
        names.split_terminator('\0').map(str::to_owned).collect()
    }

    /// Without symbolic links.
    pub fn tracked_files(&self) -> Vec<String> {
        let mut files = self.list(&["ls-files", "-z"]);
        files.retain(|file| self.root().join(file).symlink_metadata().unwrap().is_file());
        files
    }

    pub fn changed_files(&self) -> Vec<String> {
        self.list(&["diff", "--name-only", "-z"])
    }

    pub fn read(&self, file: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.root().join(file)).unwrap()).into_owned()
    }

    pub fn discard_changes(&self) {
        self.git(&["reset", "--quiet", "--hard"]);
    }

    pub fn suite_files(&self, project: &Project) -> Vec<String> {
        let listing = output_of(
            Command::new("bash")
                .current_dir(self.root())
                .args(["-O", "failglob", "-c"])
                .arg(format!("printf '%s\\n' {}", project.suite)),
        );
        let is_run = |file: &&str| !project.left_out.iter().any(|part| file.contains(part));
        listing.lines().filter(is_run).map(str::to_owned).collect()
    }

    pub fn refactor(&self, args: &[&str]) -> Ran {
        let binary = std::env::var_os("BPP_REFACTOR")
            .map_or_else(|| REFACTOR.into(), |path| fs::canonicalize(path).unwrap());
        let mut command = Command::new("timeout");
        command.arg(LONG_TIMEOUT.as_secs().to_string()).arg(binary);
        run(command.args(args).current_dir(self.root()), b"")
    }
}

pub struct Output {
    pub succeeded: bool,
    pub text: String,
    pub time: Duration,
}

/// A copy of a work tree, with a home and a temporary folder of its own.
pub struct Stage {
    folder: TempDir,
    /// A wrong rename can empty the variable in `rm -rf "$dir"/*`, so root runs no suite.
    runs_as_nobody: bool,
}

impl Stage {
    pub fn copy_of(tree: &WorkTree) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let runs_as_nobody = folder.path().metadata().unwrap().uid() == 0;
        let stage = Self {
            folder,
            runs_as_nobody,
        };
        output_of(
            Command::new("cp")
                .arg("-a")
                .args([tree.root(), &stage.root()]),
        );
        fs::create_dir(stage.path("home")).unwrap();
        fs::create_dir(stage.path("tmp")).unwrap();
        if runs_as_nobody {
            let owner = format!("{NOBODY}:{NOBODY}");
            output_of(
                Command::new("chown")
                    .args(["-hR", &owner])
                    .arg(stage.folder.path()),
            );
        }
        stage
    }

    /// A path beside the project's copy.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn root(&self) -> PathBuf {
        self.path("project")
    }

    /// Runs `script` at the root, with `file` as `$1`.
    pub fn run(&self, script: &str, file: &str, timeout: Duration) -> Output {
        // With a pipe, a process that the suite leaves behind would keep us waiting.
        let log = tempfile::NamedTempFile::new().unwrap();
        let writer = File::options().append(true).open(log.path()).unwrap();
        let mut command = Command::new("timeout");
        command
            .args(["--kill-after=5", &timeout.as_secs().to_string()])
            .args(["bash", "-c", script, "suite", file])
            .current_dir(self.root())
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("HOME", self.path("home"))
            .env("TMPDIR", self.path("tmp"))
            .envs([("LANG", "C.UTF-8"), ("TERM", "dumb"), ("SHELL", "bash")])
            .env("GIT_ALLOW_PROTOCOL", "file")
            .stdin(Stdio::null())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer);
        if self.runs_as_nobody {
            command.uid(NOBODY).gid(NOBODY);
            // A suite may write to /dev/stderr, which opens the log again.
            std::os::unix::fs::chown(log.path(), Some(NOBODY), None).unwrap();
        }
        let start = Instant::now();
        let succeeded = command.status().unwrap().success();
        Output {
            succeeded,
            time: start.elapsed(),
            text: String::from_utf8_lossy(&fs::read(log.path()).unwrap()).into_owned(),
        }
    }
}
