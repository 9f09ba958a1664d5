//! What the case files cannot say of `move-file` and `unused`: modes, patches and reports.
#![cfg(unix)]

mod common;

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use common::{Project, installed, positions_in, run};

fn scripts() -> Project {
    let project = Project::new(&[
        ("main.sh", ". ./lib/a.sh\n"),
        ("lib/a.sh", ". \"${BASH_SOURCE%/*}/../z.sh\"\n"),
        ("lib/same as ever.txt", "text\n"),
        ("z.sh", "echo z\n"),
    ]);
    fs::set_permissions(project.path("lib/a.sh"), fs::Permissions::from_mode(0o751)).unwrap();
    project
}

#[test]
fn a_file_that_is_moved_and_changed_keeps_its_mode() {
    let project = scripts();
    project.refactor("move-file lib/a.sh deep/er/").exits(0);
    let metadata = fs::metadata(project.path("deep/er/a.sh")).unwrap();
    assert_eq!(metadata.permissions().mode() & 0o777, 0o751);
    assert!(project.read("deep/er/a.sh").contains("/../../z.sh"));
}

#[test]
fn git_takes_the_diff_of_a_move_as_renames() {
    if !installed("git") {
        return;
    }
    let (patched, moved) = (scripts(), scripts());
    let before = patched.contents();
    patched.refactor("move-file lib src/lib --check").exits(1);
    let diff = patched
        .refactor("move-file lib src/lib --diff")
        .exits(1)
        .stdout;
    assert_eq!(patched.contents(), before);
    assert_eq!(diff.matches("\nrename from lib/").count(), 2, "{diff}");
    run(patched.command("git").arg("apply"), diff.as_bytes()).exits(0);
    moved.refactor("move-file lib src/lib").exits(0);
    assert_eq!(patched.contents(), moved.contents());
}

#[test]
fn a_move_is_undone_if_a_file_cannot_be_written() {
    let project = scripts();
    fs::set_permissions(project.path("main.sh"), fs::Permissions::from_mode(0o444)).unwrap();
    let before = project.contents();
    project
        .refactor("move-file lib src/lib")
        .exits(2)
        .says("read-only");
    assert_eq!(project.contents(), before);
    assert!(!project.path("src").exists());
}

#[test]
fn a_symlink_is_neither_followed_nor_left_dangling() {
    let project = scripts();
    symlink("z.sh", project.path("link.sh")).unwrap();
    project
        .refactor("move-file link.sh other.sh")
        .exits(2)
        .says("is a symlink");
    project
        .refactor("move-file lib/a.sh link.sh")
        .exits(2)
        .says("exists already");
    project
        .refactor("move-file z.sh y.sh")
        .exits(1)
        .says("this symlink");
}

fn unused(project: &Project, flags: &str) -> Vec<String> {
    let ran = project.refactor(&format!("unused --output-format json{flags}"));
    let positions = positions_in(&ran.json());
    ran.exits(i32::from(!positions.is_empty()));
    positions
}

#[test]
fn unused_lists_dead_code_and_what_only_that_uses() {
    let main = "\
@class Old {
	@public size=1
}
@class Lamp {
	@private watts=40
	@public @method flicker {
		@Old old
		echo \"@this.watts\"
		helper
	}
	@public @method shine {
		local spare=1
		by_text shout
	}
}
helper() { echo \"$tone\"; }
by_text() { \"$1\"; }
shout() { echo on; }
tone=low
@Lamp lamp
@lamp.shine
";
    let project = Project::new(&[("main.bpp", main)]);
    let places = ["1:8", "5:11", "6:18", "12:9", "16:1", "19:1"];
    let listed = unused(&project, "");
    assert_eq!(listed, places.map(|place| format!("main.bpp:{place}")));
    project.refactor("unused --diff").exits(1).says("-tone=low");
    project
        .refactor("unused --output-format github")
        .exits(1)
        .says("::warning file=main.bpp,line=1,");
    project
        .refactor(&format!("delete {}", listed.join(" ")))
        .exits(0);
    project.refactor("unused").exits(0);
}

#[test]
fn a_librarys_interface_is_listed_only_on_request() {
    let project = Project::new(&[
        (
            "lib.sh",
            "offered() { _used; }\n_used() { :; }\n_spare() { :; }\n",
        ),
        ("tests/a.sh", ". ./lib.sh\necho tested\n"),
    ]);
    assert_eq!(unused(&project, ""), ["lib.sh:3:1"]);
    assert_eq!(
        unused(&project, " --public"),
        ["lib.sh:1:1", "lib.sh:2:1", "lib.sh:3:1"]
    );
}

#[test]
fn what_may_be_used_is_listed_only_by_force() {
    let project = Project::new(&[(
        "main.sh",
        "step_a() { helper; }\nhelper() { :; }\n\"step_$1\"\n",
    )]);
    assert!(unused(&project, "").is_empty());
    assert_eq!(unused(&project, " --force").len(), 2);
}
