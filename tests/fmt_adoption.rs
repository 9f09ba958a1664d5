//! `bpp-fmt` in a newcomer's hands: slips, settings from other tools, `--init` and reports.

mod common;

use common::{FMT, Project, REFACTOR, Ran, run};

const MESSY: &str = "echo   hello\n";

fn shell(project: &Project, script: &str) -> Ran {
    run(
        project.command("bash").args(["-c", script, FMT, REFACTOR]),
        b"",
    )
}

#[test]
fn a_slip_gets_a_hint_and_changes_nothing() {
    let project = Project::new(&[("a.bpp", MESSY)]);
    for (arguments, hint) in [
        ("check .", "`--check`"),
        (". diff", "`--diff`"),
        ("format", "leave it out"),
        ("-w .", "rewritten in place"),
        ("-i 2 .", "--set indent-style=space --set indent-width=2"),
        ("-i4", "indent-width=4"),
        ("-ci", "indent-case"),
        ("-l .", "`--check`"),
        ("--dry-run", "`--diff`"),
        ("--dialect bash a.bpp", "`--dialect shell`"),
    ] {
        project.fmt(arguments).exits(2).says(hint);
    }
    shell(&project, "$0 <a.bpp").exits(2).says("`bpp-fmt -`");
    assert_eq!(project.read("a.bpp"), MESSY);
}

#[test]
fn a_folder_named_check_and_an_inherited_stdin_are_no_slips() {
    let project = Project::new(&[("check/a.bpp", MESSY), ("list", "one\ntwo\n")]);
    project.fmt("--check check").exits(1);
    shell(&project, "echo refs | $0 --check").exits(1);
    shell(&project, "{ read -r; $0 --check; } <list").exits(1);
}

#[test]
fn a_file_of_another_kind_is_refused_unless_something_says_shell() {
    for name in [
        "Makefile.in",
        "Dockerfile.dev",
        "a.toml",
        "README.md",
        ".gitignore",
        "a.zsh",
    ] {
        let project = Project::new(&[(name, MESSY)]);
        project.fmt(name).exits(2).says("by its name");
        project.fmt("--set include=* .").exits(0);
        assert_eq!(project.read(name), MESSY);
        project
            .fmt(&format!("--check --dialect shell {name}"))
            .exits(1);
        project.write(name, format!("#!/bin/sh\n{MESSY}"));
        project.fmt(&format!("--check {name}")).exits(1);
    }
    for name in ["a.inc", "a.in", "a.conf", "go", "a.sh.in"] {
        Project::new(&[(name, MESSY)])
            .fmt(&format!("--check {name}"))
            .exits(1);
    }
}

#[test]
fn bats_files_are_taken_only_when_asked_for_and_keep_what_bats_reads() {
    let test = "@test two  words   {\nrun   a\n}\nfunction b { # @test\nrun b\n}\n";
    let project = Project::new(&[("a.bats", test)]);
    project.fmt("--shell --check").exits(0);
    project
        .fmt("--set include=*.bats --set function-next-line=true")
        .exits(0);
    let formatted = "@test two  words {\n\trun a\n}\nfunction b { # @test\n\trun b\n}\n";
    assert_eq!(project.read("a.bats"), formatted);
}

#[test]
fn an_editorconfig_value_that_cannot_be_used_is_one_warning_with_its_line() {
    let config = "root = true ; top\n[*]\nindent_style = space\nindent_size = two\n";
    let body = "a() {\nb\n}\n";
    let project = Project::new(&[(".editorconfig", config), ("a.bpp", body), ("b.bpp", body)]);
    let ran = project.fmt("").exits(0).says(".editorconfig:4");
    assert_eq!(
        ran.stderr.matches("`indent_size` cannot be used").count(),
        1
    );
    assert_eq!(project.read("a.bpp"), "a() {\n    b\n}\n");
}

#[test]
fn crlf_from_editorconfig_does_not_break_a_shebang() {
    let config = "root = true\n[*]\nend_of_line = crlf\n";
    let files = [
        (".editorconfig", config),
        ("a.sh", "#!/bin/sh\na  b\n"),
        ("b.sh", "a\n"),
    ];
    let project = Project::new(&files);
    project
        .fmt("--shell")
        .exits(0)
        .says("would break the shebang");
    assert_eq!(
        [project.read("a.sh"), project.read("b.sh")],
        ["#!/bin/sh\na b\n", "a\r\n"]
    );
    project
        .fmt("--set line-ending=crlf a.sh")
        .exits(0)
        .says("the shebang will not work");
    assert_eq!(project.read("a.sh"), "#!/bin/sh\r\na b\r\n");
}

#[test]
fn init_picks_the_keys_that_change_the_fewest_lines() {
    let script = "f() {\n  case $1 in\n  a) echo a ;;\n  esac\n  echo b > log\n}\n";
    let test = "@test \"a\" {\n  run   f\n}\n";
    let project = Project::new(&[("a.sh", script), ("a.bats", test)]);
    project
        .fmt("--init")
        .exits(0)
        .says("1 of 2 files would still change");
    let config = project.read("bpp-fmt.toml");
    let set: Vec<_> = config
        .lines()
        .filter(|line| line.starts_with(char::is_alphabetic))
        .collect();
    let expected = [
        "indent-style = \"space\"",
        "indent-width = 2",
        "indent-case = false",
        "space-redirects = true",
        "shell = true",
        "include = [\"*.bats\"]",
    ];
    assert_eq!(set, expected);
    assert_eq!(project.fmt("--check").exits(1).stdout, "a.bats\n");
}

#[test]
fn reports_for_code_hosts_name_files_from_the_repositorys_root() {
    let project = Project::new(&[(".git/HEAD", ""), ("lib/a.bpp", "echo   @nobody\n")]);
    for command in ["$0 --check", "$1 check"] {
        let report = |format| {
            shell(
                &project,
                &format!("cd lib; {command} --output-format {format}"),
            )
            .exits(1)
        };
        report("github").says("file=lib/a.bpp,");
        assert_eq!(report("gitlab").json()[0]["location"]["path"], "lib/a.bpp");
        assert_eq!(report("json").json()["diagnostics"][0]["path"], "a.bpp");
        let sarif = &report("sarif").json()["runs"][0];
        let location = &sarif["results"][0]["locations"][0]["physicalLocation"];
        assert_eq!(location["artifactLocation"]["uri"], "lib/a.bpp");
        assert!(sarif["tool"]["driver"]["rules"][0]["shortDescription"]["text"].is_string());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_keeps_its_acl_and_attributes_and_inherits_no_others() {
    const ACL: &str = "system.posix_acl_access";
    // Each entry is a tag, the rights and an id: owner, user 4321, group, mask, others.
    let entries = [
        (1u16, 6u16, !0u32),
        (2, 4, 4321),
        (4, 0, !0),
        (16, 4, !0),
        (32, 0, !0),
    ];
    let mut acl = 2u32.to_le_bytes().to_vec();
    for (tag, rights, id) in entries {
        acl.extend([tag.to_le_bytes(), rights.to_le_bytes()].concat());
        acl.extend(id.to_le_bytes());
    }
    let project = Project::new(&[("with.bpp", MESSY), ("without.bpp", MESSY)]);
    let [with, without] = ["with.bpp", "without.bpp"].map(|name| project.path(name));
    let prepared = xattr::set(&with, ACL, &acl)
        .and_then(|()| xattr::set(&with, "user.note", b"kept"))
        .and_then(|()| xattr::set(project.root(), "system.posix_acl_default", &acl));
    if prepared.is_err() {
        return common::announce("SKIPPED: ACLs, which this file system lacks");
    }
    project.fmt("").exits(0).says("2 files reformatted");
    assert_eq!(xattr::get(&with, ACL).unwrap(), Some(acl));
    assert_eq!(xattr::get(&with, "user.note").unwrap().unwrap(), b"kept");
    assert_eq!(xattr::get(&without, ACL).unwrap(), None);
}
