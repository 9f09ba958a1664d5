//! `bpp-fmt` as a command: finding files, settings, and reports.

mod common;

use common::{FMT, Project, REFACTOR, installed, run, snapshot};

const MESSY: &str = "if a\nthen\nb\nfi\n";
const TIDY: &str = "if a; then\n\tb\nfi\n";

#[test]
fn folders_are_walked_for_scripts() {
    let scripts = [
        "a.bpp",
        "b.sh",
        "sub/c.BPP",
        "ignored.bpp",
        "vendor/d.bpp",
        "notes.txt",
    ]
    .map(|name| (name, MESSY));
    let project = Project::new(&scripts);
    project.write("tool", format!("#!/usr/bin/env bpp\n{MESSY}"));
    project.write("script", format!("#!/bin/sh\n{MESSY}"));
    project.write(".gitignore", "ignored.bpp");
    project.write("bpp-fmt.toml", "exclude = [\"vendor/\"]");
    assert_eq!(
        project.fmt("--check").exits(1).stdout,
        "a.bpp\nsub/c.BPP\ntool\n"
    );
    assert_eq!(
        project
            .fmt("--check --shell --exclude sub --threads 1")
            .stdout,
        "a.bpp\nb.sh\nscript\ntool\n"
    );
    assert_eq!(
        project
            .fmt("--check --set include=*.txt notes.txt . ./a.bpp")
            .stdout,
        "a.bpp\nnotes.txt\nsub/c.BPP\ntool\n"
    );
    project.fmt("--check vendor/d.bpp").exits(1);
    project
        .fmt("--check --force-exclude vendor/d.bpp vendor")
        .exits(0);
    assert_eq!(
        project
            .fmt_stdin("--stdin-filename vendor/new.bpp -", MESSY)
            .exits(0)
            .stdout,
        MESSY
    );
    assert_eq!(project.fmt_stdin("-", MESSY).exits(0).stdout, TIDY);
    project.fmt("").exits(0).says("3 files reformatted");
    assert_eq!(
        (project.read("a.bpp"), project.read("b.sh")),
        (TIDY.into(), MESSY.into())
    );
}

#[test]
fn the_users_global_ignore_file_is_heeded_wherever_git_finds_it() {
    let project = Project::new(&[("a.bpp", MESSY), ("scratch.bpp", MESSY), (".git/HEAD", "")]);
    let named = "[core]\n\texcludesFile = ~/ignored\n";
    for (file, text, listed) in [
        (".gitconfig", "[user]\n", "a.bpp\nscratch.bpp\n"),
        (".gitconfig", named, "a.bpp\n"),
        (".config/git/config", named, "a.bpp\n"),
        (".config/git/ignore", "scratch.*", "a.bpp\n"),
        ("global", named, "a.bpp\n"),
        ("system", named, "a.bpp\n"),
    ] {
        let home = Project::new(&[("ignored", "scratch.*"), (file, text)]);
        let mut command = project.command(FMT);
        command
            .arg("--check")
            .env("HOME", home.root())
            .env_remove("XDG_CONFIG_HOME");
        command
            .env("GIT_CONFIG_GLOBAL", home.path("global"))
            .env("GIT_CONFIG_SYSTEM", home.path("system"));
        assert_eq!(run(&mut command, b"").stdout, listed, "{file}");
    }
}

#[test]
fn a_folder_too_large_for_one_thread_gives_the_same_files() {
    let project = Project::new(&[("a.bpp", MESSY), ("z/b.bpp", MESSY), (".git/c.bpp", MESSY)]);
    assert_eq!(project.fmt("--check").exits(1).stdout, "a.bpp\nz/b.bpp\n");
    (0..4200).for_each(|number| project.write(format!("data/{number}.txt"), ""));
    assert_eq!(project.fmt("--check").exits(1).stdout, "a.bpp\nz/b.bpp\n");
}

#[test]
fn a_syntax_error_stops_only_its_own_file() {
    let project = Project::new(&[("a.bpp", "echo   é; if a; then\n"), ("b.bpp", MESSY)]);
    snapshot("syntax-error", &project.fmt("").exits(2).stderr);
    assert_eq!(
        (project.read("a.bpp"), project.read("b.bpp")),
        ("echo   é; if a; then\n".into(), TIDY.into())
    );
    assert_eq!(project.fmt_stdin("-", "if").exits(2).stdout, "");
    snapshot(
        "escaped-excerpt",
        &project.fmt_stdin("-", "echo \x1b; fi\n").exits(2).stderr,
    );
    project.fmt("missing.bpp").exits(2).says("missing.bpp");
    project
        .fmt_stdin("-", "#!/usr/bin/python3\nx  = 1\n")
        .exits(2)
        .says("--dialect");
}

#[test]
fn a_directive_that_is_misspelt_or_misplaced_gets_a_warning() {
    let in_header = "@class A {\n@public @method m # bpp-fmt: off\n{ a; }\n}\n";
    Project::new(&[])
        .fmt_stdin("-", in_header)
        .exits(0)
        .says("has no effect here");
    for name in [
        "bpp-fmt", "bppfmt", "bp-fmt", "bbpp-fmt", "pbp-fmt", "BPP_FMT", "bpp-ftm", "bpp-fm",
    ] {
        let text = format!("a\nif b; then\n\t## {name}: of\n\tc\nfi\n");
        Project::new(&[])
            .fmt_stdin("-", text)
            .exits(0)
            .says("did you mean `# bpp-fmt: off`");
    }
}

#[test]
fn each_key_comes_from_the_strongest_source_that_sets_it() {
    let editorconfig = "root = true\n[*]\nindent_style = space\nindent_size = 8\n[[shell]]\nspace_redirects = true\n";
    let project = Project::new(&[
        (".editorconfig", editorconfig),
        ("bpp-fmt.toml", "indent-width = 3"),
        ("sub/bpp-fmt.toml", "\nindent-width = 2"),
        ("other.toml", ""),
    ]);
    let indented = |flags: &str| {
        project
            .fmt_stdin(&format!("{flags} -"), "{\na >b\n}\n")
            .exits(0)
            .stdout
    };
    assert_eq!(indented(""), "{\n   a > b\n}\n");
    assert_eq!(indented("--stdin-filename sub/a.bpp"), "{\n  a > b\n}\n");
    assert_eq!(indented("--config other.toml"), "{\n        a > b\n}\n");
    assert_eq!(
        indented("--set indent-style=tab --set line-ending=crlf"),
        "{\r\n\ta > b\r\n}\r\n"
    );
    snapshot(
        "show-config",
        &project
            .fmt("--show-config sub/a.bpp --set line-width=80")
            .exits(0)
            .stdout,
    );
}

#[test]
fn a_bad_setting_shows_its_line_and_the_near_one() {
    let project = Project::new(&[
        ("a.bpp", MESSY),
        (
            "bpp-fmt.toml",
            "indent-widht = 2\nindent-style = \"tabs\"\nshell = 1\n",
        ),
    ]);
    snapshot("config-errors", &project.fmt("").exits(2).stderr);
    assert_eq!(project.read("a.bpp"), MESSY);
    Project::new(&[])
        .fmt("--set line-wdth=1")
        .exits(2)
        .says("did you mean `line-width`");
}

#[test]
fn init_writes_a_config_whose_every_key_is_valid() {
    let project = Project::new(&[]);
    project.fmt("--init").exits(0);
    project.fmt("--init").exits(2);
    let keys: String = project
        .read("bpp-fmt.toml")
        .lines()
        .filter(|line| line.contains(" = "))
        .map(|line| format!("{}\n", &line[2..]))
        .collect();
    project.write("bpp-fmt.toml", keys);
    assert!(
        !project
            .fmt("--show-config a.bpp")
            .exits(0)
            .stdout
            .contains("# default")
    );
}

const ODD_NAME: &str = "a%0A,b:c\"d\ne f.bpp";

#[test]
fn git_applies_the_diff() {
    let project = Project::new(&[
        (ODD_NAME, MESSY),
        ("sub/no newline.bpp", "a\n\n\n\nb  c"),
        ("crlf.bpp", "a  b\r\n"),
    ]);
    project.write("latin1.bpp", b"\xEF\xBB\xBFa  \xE9\n");
    let diff = project.fmt("--diff").exits(1).bytes;
    if installed("git") {
        run(project.command("git").arg("apply"), &diff).exits(0);
        project.fmt("--check").exits(0).says("4 unchanged");
    }
    let coloured = |variable| {
        run(
            Project::new(&[("a.bpp", MESSY)]).command("env").args([
                "CLICOLOR_FORCE=1",
                variable,
                FMT,
                "--diff",
            ]),
            b"",
        )
        .stdout
        .contains('\x1b')
    };
    assert!(coloured("NO_COLOR=") && !coloured("NO_COLOR=1"));
}

#[test]
fn an_odd_file_name_survives_each_report_format() {
    let project = Project::new(&[(ODD_NAME, "@class A {\n\t@public b\n\t@public  a=@c\n}\n")]);
    for (program, command, line) in [
        (FMT, "--check", 3),
        (REFACTOR, "check", 3),
        (REFACTOR, "reorder --by name --check", 1),
    ] {
        let report = |format| {
            run(
                project
                    .command(program)
                    .args(command.split(' '))
                    .args(["--output-format", format]),
                b"",
            )
            .exits(1)
        };
        let own = &report("json").json()["diagnostics"][0];
        assert_eq!(
            (&own["path"], &own["line"]),
            (&ODD_NAME.into(), &line.into())
        );
        let gitlab = &report("gitlab").json()[0]["location"];
        assert_eq!(
            (&gitlab["path"], &gitlab["lines"]["begin"]),
            (&ODD_NAME.into(), &line.into())
        );
        let sarif =
            &report("sarif").json()["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        assert_eq!(
            (
                &sarif["artifactLocation"]["uri"],
                &sarif["region"]["startLine"]
            ),
            (&"a%250A%2Cb%3Ac%22d%0Ae%20f.bpp".into(), &line.into())
        );
        let github = report("github").stdout;
        assert!(
            github.starts_with(&format!(
                "::error file=a%250A%2Cb%3Ac\"d%0Ae f.bpp,line={line},"
            )) && github.lines().count() == 1,
            "{github}"
        );
    }
}

#[test]
fn manners() {
    let project = Project::new(&[("big.bpp", &"a  b\n".repeat(100_000))]);
    for program in [FMT, REFACTOR] {
        for (flags, text) in [
            ("--help", "Examples:"),
            ("--version", env!("CARGO_PKG_VERSION")),
            ("--generate man", ".TH"),
            ("--generate bash", "complete -F"),
        ] {
            run(project.command(program).args(flags.split(' ')), b"")
                .exits(0)
                .says(text);
        }
    }
    let piped = run(
        project
            .command("bash")
            .args(["-c", "set -o pipefail; \"$0\" - <big.bpp | head -n 1", FMT]),
        b"",
    )
    .exits(0);
    assert_eq!((&*piped.stdout, &*piped.stderr), ("a b\n", ""));
}
