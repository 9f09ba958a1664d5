//! Real editors, with the set-ups that the docs give.

mod common;

use std::path::Path;
use std::process::Command;

use common::{FMT, Project, installed, repository, run};

fn editor(project: &Project, program: &str) -> Command {
    let path = format!(
        "{}:{}",
        Path::new(FMT).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = project.command("timeout");
    command
        .args(["120", program, "-n", "-i", "NONE"])
        .env("PATH", path)
        .env("HOME", project.root());
    command
}

const FILES: [(&str, &str); 5] = [
    ("bpp-fmt.toml", ""),
    ("messy.bpp", "if a\nthen\n\n\n  b\nfi\n"),
    ("broken.bpp", "if   a\n"),
    (
        "lib.bpp",
        "@class Box {\n\t@public size\n\t@public area\n}\n",
    ),
    ("main.bpp", "@include \"lib.bpp\"\n@Box box\n"),
];

fn assert_formatted_on_save(project: &Project) {
    assert_eq!(project.read("messy.bpp"), "if a; then\n\n\tb\nfi\n");
    assert_eq!(project.read("broken.bpp"), "if   a\n");
}

#[test]
fn neovim_formats_renames_and_applies_an_action() {
    if !installed("nvim") {
        return;
    }
    let project = Project::new(&FILES);
    let (setup, script) = (
        repository("editors/neovim/bpp.lua"),
        repository("tests/fixtures/neovim.lua"),
    );
    run(
        editor(&project, "nvim")
            .arg("--headless")
            .arg("-u")
            .arg(setup)
            .arg("-S")
            .arg(script),
        b"",
    )
    .exits(0);
    assert_formatted_on_save(&project);
    assert_eq!(
        project.read("main.bpp"),
        "@include \"lib.bpp\"\n@Box box\necho 🍮 @box.width\n"
    );
    assert_eq!(
        project.read("lib.bpp"),
        "@class Box {\n\t@public area\n\t@public width\n}\n"
    );
    let refusal = project.read("refusal.txt");
    assert!(refusal.contains("already taken"), "{refusal}");
}

#[test]
fn vim_formats_on_save_and_a_failure_keeps_the_buffer() {
    if !installed("vim") {
        return;
    }
    let project = Project::new(&FILES);
    for file in ["messy.bpp", "broken.bpp"] {
        run(
            editor(&project, "vim")
                .args(["-N", "-es", "-u"])
                .arg(repository("editors/vim/bpp.vim"))
                .args(["-c", "wq", file]),
            b"",
        )
        .exits(0);
    }
    assert_formatted_on_save(&project);
}
