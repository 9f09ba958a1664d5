//! Keeps the README, the manual and the man pages true. `BPP_BLESS=1` writes the real output into
//! the pages; after a change to a `codes.md`, run that twice, since the program holds a copy.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;
mod console;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Project, files_below, repository};
use similar::TextDiff;

const GENERATED: &str = "docs/codes.md";

fn pages() -> Vec<PathBuf> {
    let mut files = [
        files_below(&repository("docs")),
        files_below(&repository("src")),
    ]
    .concat();
    files.retain(|file| file.extension().is_some_and(|it| it == "md"));
    files.push(repository("README.md"));
    files
}

/// A diff, unless the page is as it should be or has now been made so.
fn difference(page: &Path, right: &str) -> Option<String> {
    let written = fs::read_to_string(page).unwrap_or_default();
    if written == right {
        return None;
    }
    if std::env::var_os("BPP_BLESS").is_some() {
        fs::write(page, right).unwrap();
        return None;
    }
    let name = page.display().to_string();
    let diff = TextDiff::from_lines(written.as_str(), right);
    Some(diff.unified_diff().header(&name, "real").to_string())
}

fn explain(args: &str) -> common::Ran {
    Project::new(&[]).refactor(&format!("explain {args}"))
}

#[test]
fn each_console_example_gives_the_output_that_it_shows() {
    let written_pages = pages()
        .into_iter()
        .filter(|page| !page.ends_with(GENERATED));
    let stale = written_pages.filter_map(|page| {
        let real = console::with_real_output(&fs::read_to_string(&page).unwrap());
        difference(&page, &real)
    });
    let stale: String = stale.collect();
    assert!(stale.is_empty(), "{stale}");
}

#[test]
fn the_page_of_codes_is_what_explain_prints() {
    let stale = difference(&repository(GENERATED), &explain("--all").exits(0).stdout);
    assert!(stale.is_none(), "{}", stale.unwrap_or_default());
}

#[test]
fn the_example_of_a_code_shows_that_code() {
    // These are checks of the tool's own work, which no known input fails.
    let without_example = ["bug", "visibility"];
    let list = explain("").exits(0).stdout;
    let codes = list.lines().filter_map(|line| line.split(' ').next());
    let shows_itself = |code: &&str| {
        let text = explain(code).exits(0).stdout;
        let example = text.split_once("```console").unwrap_or_default().1;
        example.contains(&format!("[{code}]")) || example.contains(&format!("({code})"))
    };
    let mut unshown: Vec<_> = codes.filter(|code| !shows_itself(code)).collect();
    unshown.sort_unstable();
    assert_eq!(unshown, without_example);
}

#[test]
fn an_unknown_code_gets_the_nearest() {
    explain("name-clush").exits(2).says("`name-clash`");
    explain("zzz").exits(2).says("lists the codes");
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
    let words: String = heading.trim().to_lowercase().chars().filter(kept).collect();
    words.replace(' ', "-")
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (path, section) = link.split_once('#').unwrap_or((link, ""));
    let target = match path {
        "" => page.to_owned(),
        _ => page.with_file_name(path),
    };
    let text = fs::read_to_string(&target).unwrap_or_default();
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    target.exists()
        && (section.is_empty() || headings.any(|it| anchor(it.trim_start_matches('#')) == section))
}

#[test]
fn each_link_leads_somewhere() {
    let mut dead = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose
            .split("](")
            .skip(1)
            .filter_map(|it| it.split(')').next());
        let local = links.filter(|link| !link.starts_with("https:"));
        let broken = local.filter(|link| !leads_somewhere(&page, link));
        dead.extend(broken.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(dead.is_empty(), "{dead:#?}");
}

#[test]
fn each_man_page_that_is_referred_to_is_written() {
    let project = Project::new(&[]);
    project.refactor("--generate man --into man1").exits(0);
    let printed = project.refactor("--generate man").exits(0).stdout;
    for page in [printed, project.read("man1/bpp-refactor.1")] {
        let page = page.replace("\\-", "-");
        let names: Vec<_> = page
            .lines()
            .filter_map(|it| it.strip_suffix("(1)"))
            .collect();
        assert!(names.contains(&"bpp-refactor-rename"), "{names:?}");
        for name in names {
            assert!(
                project
                    .read(format!("man1/{name}.1"))
                    .contains(".SH SYNOPSIS")
            );
        }
    }
    project.refactor("--generate bash --into man1").exits(2);
}
