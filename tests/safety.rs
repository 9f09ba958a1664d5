//! Files as people save them, safe writing, and the limits.

mod common;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Stdio;
use std::time::{Duration, Instant};

use common::generator::Random;
use common::{FMT, Project, REFACTOR, Ran, run};

const MESSY: &str = "# é\n@class  Box {\n@public size\n}\n@Box b\ncat <<E\n@{b}\nE\necho\n";

#[test]
fn each_form_is_formatted_checked_renamed_and_written_back_as_it_was() {
    let tidy = MESSY
        .replace("  Box", " Box")
        .replace("@public", "\t@public");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [(Form<'_>, &str); 8] = [
        (&|text| format!("\u{FEFF}{text}").into(), "byte-order mark"),
        (&|text| text.replace('\n', "\r\n").into(), "CRLF"),
        (&|text| text.replace("size\n", "size\r\n").into(), "CRLF"),
        (&|text| text.trim_end().into(), "0 warnings"),
        (
            &|text| text.chars().map(|c| c as u8).collect(),
            "0 warnings",
        ),
        (&|text| utf16(text, u16::to_le_bytes), "UTF-16"),
        (&|text| utf16(text, u16::to_be_bytes), "UTF-16"),
        (
            &|text| [text.as_bytes(), b"exit\n\x00\xFF  (\r\n"].concat(),
            "0 warnings",
        ),
    ];
    for (form, remark) in forms {
        let project = Project::new(&[]);
        project.write("a.bpp", form(MESSY));
        project.fmt("").exits(0);
        assert_eq!(project.bytes("a.bpp"), form(&tidy));
        project.fmt("--check").exits(0);
        project.refactor("check").exits(0).says(remark);
        project.refactor("rename Box Crate").exits(0);
        assert_eq!(project.bytes("a.bpp"), form(&tidy.replace("Box", "Crate")));
    }
    for (form, _) in &forms[..7] {
        let project = Project::new(&[]);
        project.write("bpp-fmt.toml", form("# é\nindent-width = 7\n"));
        project
            .fmt("--show-config a.bpp")
            .exits(0)
            .says("indent-width = 7");
    }
}

#[test]
fn a_form_that_cannot_be_told_apart_is_named() {
    for (bytes, cause) in [
        (&b"a\0 \0b\0\n\0"[..], "UTF-16 without"),
        (b"a  b\rc\r", "carriage return"),
        (b"\xFF\xFEa", "not valid UTF-16"),
        ("@public\u{A0}a\n".as_bytes(), "no-break space"),
    ] {
        Project::new(&[]).fmt_stdin("-", bytes).exits(2).says(cause);
    }
}

#[test]
fn any_name_will_do() {
    let project = Project::new(&[("empty.bpp", "")]);
    let names = [&b"a b.bpp"[..], b"-dash.bpp", b"\xFF.bpp", b"LOUD.BPP"].map(OsStr::from_bytes);
    project.write("lib.bpp", "@class Box { }\n");
    names
        .iter()
        .for_each(|name| project.write(name, "@include  \"lib.bpp\"\n@Box b\n"));
    project.fmt("--check").exits(1).says("\\xff.bpp");
    project.fmt("").exits(0);
    project.refactor("rename Box Crate").exits(0);
    names
        .iter()
        .for_each(|name| assert_eq!(project.read(name), "@include \"lib.bpp\"\n@Crate b\n"));
    assert_eq!(project.read("empty.bpp"), "");
}

#[test]
fn links_modes_and_owners_are_kept() {
    let project = Project::new(&[
        ("a.bpp", "a  b\n"),
        ("locked.bpp", "a  b\n"),
        ("tidy.bpp", "a\n"),
        ("hard.bpp", "a  b\n"),
    ]);
    let metadata = |name| project.path(name).symlink_metadata().unwrap();
    symlink("a.bpp", project.path("0link.bpp")).unwrap();
    fs::hard_link(project.path("hard.bpp"), project.path("hard.txt")).unwrap();
    fs::set_permissions(project.path("a.bpp"), fs::Permissions::from_mode(0o751)).unwrap();
    fs::set_permissions(
        project.path("locked.bpp"),
        fs::Permissions::from_mode(0o444),
    )
    .unwrap();
    // Only root may give a file away; for anyone else the owner to keep is their own.
    let _ = std::os::unix::fs::chown(project.path("a.bpp"), Some(1234), Some(1234));
    let (owner, untouched) = (
        (metadata("a.bpp").uid(), metadata("a.bpp").gid()),
        metadata("tidy.bpp").ino(),
    );
    project
        .fmt("")
        .exits(2)
        .says("read-only")
        .says("hard links")
        .says("2 files reformatted, 1 unchanged, 1 failed");
    assert!(metadata("0link.bpp").is_symlink());
    assert_eq!(
        [
            project.read("a.bpp"),
            project.read("locked.bpp"),
            project.read("hard.txt")
        ],
        ["a b\n", "a  b\n", "a  b\n"]
    );
    assert_eq!(
        (
            metadata("a.bpp").mode() & 0o777,
            (metadata("a.bpp").uid(), metadata("a.bpp").gid())
        ),
        (0o751, owner)
    );
    assert_eq!(
        (metadata("tidy.bpp").ino(), project.contents().len()),
        (untouched, 5)
    );
}

#[test]
fn a_refactoring_of_many_files_writes_all_or_none() {
    let project = Project::new(&[("box.bpp", "@class Box { }\n")]);
    (0..40)
        .for_each(|index| project.write(format!("{index}.bpp"), "@include \"box.bpp\"\n@Box b\n"));
    let before = project.contents();
    let set_mode = |mode| {
        fs::set_permissions(project.path("7.bpp"), fs::Permissions::from_mode(mode)).unwrap()
    };
    set_mode(0o444);
    project
        .refactor("rename Box Crate")
        .exits(2)
        .says("read-only");
    assert_eq!(project.contents(), before);
    set_mode(0o644);
    project
        .refactor("rename Box Crate")
        .exits(0)
        .says("41 files changed");
    assert!(
        project
            .contents()
            .values()
            .all(|text| text.windows(5).any(|word| word == b"Crate"))
    );
}

#[test]
fn an_include_leads_to_no_hang_no_outside_write_and_no_execution() {
    let main = "@include \"pipe\"\n@include \"/dev/zero\"\n@class Box { }\n@include \"link.bpp\"\n$(touch ran)\n";
    let project = Project::new(&[("app/main.bpp", main), ("outside.bpp", "@Box   b\n")]);
    run(project.command("mkfifo").arg("app/pipe"), b"").exits(0);
    symlink("../outside.bpp", project.path("app/link.bpp")).unwrap();
    let before = project.contents();
    project
        .refactor("check --root app")
        .exits(1)
        .says("not a regular file");
    project
        .refactor("rename Box Crate --root app --force")
        .exits(1)
        .says("outside the project");
    project.fmt("app").exits(0);
    project.fmt("app/pipe").exits(2).says("not a regular file");
    assert_eq!(project.contents(), before);
}

/// Runs under a cap on memory, and on time only so that a hang ends.
fn capped(project: &Project, program: &str, args: &str) -> Ran {
    let script = format!("ulimit -v 2097152; exec timeout 120 \"$0\" {args}");
    run(project.command("bash").args(["-c", &script, program]), b"")
}

#[test]
fn past_a_limit_the_refusal_is_clear() {
    let nested = |open: &str, close: &str, depth| {
        format!("{}a{}\n", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [
        ("{ ", "; }"),
        ("( ", " )"),
        ("a \"$(", ")\""),
        ("a ${b:-", "}"),
        ("if a; then ", "\nfi"),
        ("$((", "))"),
    ] {
        let project = Project::new(&[
            ("a.bpp", &nested(open, close, 256)),
            ("b.bpp", &nested(open, close, 256)),
        ]);
        capped(&project, FMT, "").exits(0);
        capped(&project, REFACTOR, "check").exits(0);
        for depth in [257, 100_000] {
            project.write("a.bpp", nested(open, close, depth));
            capped(&project, FMT, "")
                .exits(2)
                .says("more than 256 levels");
            capped(&project, REFACTOR, "check")
                .exits(2)
                .says("more than 256 levels");
            assert_eq!(project.read("a.bpp"), nested(open, close, depth));
        }
    }
    let project = Project::new(&[]);
    fs::File::create(project.path("huge.bpp"))
        .unwrap()
        .set_len((64 << 20) + 1)
        .unwrap();
    capped(&project, FMT, "").exits(2).says("64 MiB");
    capped(&project, FMT, "- <huge.bpp").exits(2).says("64 MiB");
    capped(&project, REFACTOR, "check").exits(2).says("64 MiB");
    for (depth, copies, status, cause) in [
        (64, 1, 0, "0 errors"),
        (65, 1, 2, "64 levels"),
        (40, 2, 2, "multiply"),
    ] {
        let project = Project::new(&[]);
        (0..=depth).for_each(|level| {
            project.write(
                format!("{level}.bpp"),
                format!("@include \"{}.bpp\"\n", level + 1)
                    .repeat(copies * usize::from(level < depth)),
            )
        });
        capped(&project, REFACTOR, "check")
            .exits(status)
            .says(cause);
    }
}

#[test]
fn below_the_limits_any_shape_is_handled() {
    for (text, status, check_status) in [
        ("$((".repeat(200), 2, 1),
        (format!("{}a\n", "a && ".repeat(200_000)), 0, 0),
        (
            format!("if a; then b\n{}fi\n", "elif a; then b\n".repeat(50_000)),
            0,
            0,
        ),
        (format!("echo{}\n", " word".repeat(200_000)), 0, 0),
        (
            format!(
                "{} # c\n{}",
                "a".repeat(1_000_000),
                "a # c\n".repeat(100_000)
            ),
            0,
            0,
        ),
        ("a[ ".repeat(200_000), 2, 2),
    ] {
        let project = Project::new(&[("a.bpp", &text)]);
        capped(&project, FMT, "").exits(status);
        capped(&project, REFACTOR, "check").exits(check_status);
    }
}

#[test]
fn messages_are_capped_and_hold_no_control_characters() {
    let project = Project::new(&[
        (
            "a\x1b.bpp",
            &format!("echo \x1b[2J\u{9b}{} @b\n", "x".repeat(5000)).repeat(1000),
        ),
        ("b.bpp", "\x1b]0;title\x07 )"),
    ]);
    for text in [
        project.refactor("check").exits(1).says("not shown").stdout,
        project.fmt("--check").exits(2).stderr,
    ] {
        assert!(text.lines().all(|line| line.len() < 400) && text.len() < 200_000);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
    }
}

/// Sends `signal` at random moments of a run. Returns how many runs it cut short.
fn interrupt(
    signal: &str,
    rounds: usize,
    program: &str,
    args: &[&str],
    check: impl Fn(Vec<bool>, usize),
) -> usize {
    let old = format!(
        "@include_once \"box.bpp\"\n{}",
        "{\n@Box  b\n}\n".repeat(100)
    );
    let project = Project::new(&[("box.bpp", "@class  Box { }\n")]);
    (0..12).for_each(|index| project.write(format!("{index}.bpp"), &old));
    let (before, started) = (project.contents(), Instant::now());
    run(project.command(program).args(args), b"").exits(0);
    let (after, duration) = (project.contents(), started.elapsed());
    let mut random = Random(7);
    let cut_short = (0..rounds).filter(|_| {
        project.restore(&before);
        let delay = Duration::from_micros(1 + random.below(duration.as_micros() as usize) as u64);
        let mut command = project.command("timeout");
        command
            .args([
                "--foreground",
                "-s",
                signal,
                &format!("{:.6}", delay.as_secs_f64()),
                program,
            ])
            .args(args);
        let status = command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .unwrap();
        let now = project.contents();
        assert!(
            before
                .keys()
                .all(|name| now[name] == before[name] || now[name] == after[name]),
            "a file is torn"
        );
        check(
            before.keys().map(|name| now[name] == after[name]).collect(),
            now.len() - before.len(),
        );
        !status.success()
    });
    cut_short.count()
}

#[test]
fn a_kill_at_any_moment_leaves_every_file_whole() {
    assert!(interrupt("KILL", 200, FMT, &[], |_, _| {}) > 0);
}

#[test]
fn ctrl_c_leaves_no_temporary_file_and_a_refactoring_whole_or_undone() {
    assert!(interrupt("INT", 40, FMT, &[], |_, leftovers| assert_eq!(leftovers, 0)) > 0);
    let all_or_none = |is_new: Vec<bool>, leftovers| {
        assert!(leftovers == 0 && is_new.iter().all(|&new| new == is_new[0]))
    };
    assert!(
        interrupt(
            "INT",
            60,
            REFACTOR,
            &["rename", "Box", "Crate"],
            all_or_none
        ) > 0
    );
}
