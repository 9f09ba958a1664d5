//! `check` against the compiler, on seeded mutants of the Bash++ project's own programs.
//!
//! The compiler copies through much that is not Bash, such as a stray `done`. `check` reports that,
//! so such mutants are counted apart: the compiler accepts them, and Bash rejects what it writes.
//! A few others, such as a loop with an empty body, are not Bash either, and yet compile and run.
//!
//! It needs `BPP` and `BPP_CORPUS`. `BPP_CASES` is the number of mutants, and `BPP_SEED` picks
//! them.

mod common;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::generator::Random;
use common::{Compiler, Project, REFACTOR, announce, corpus, run};
use rayon::prelude::*;

/// Each replaces one occurrence.
const REPLACEMENTS: &[(&str, &str)] = &[
    ("@public", "@private"),
    ("@public", "@protected"),
    ("@protected", "@private"),
    ("@public ", ""),
    ("@virtual ", ""),
    ("@public @method", "@virtual @public @method"),
    ("&@", "@"),
    ("*@", "@"),
    ("=@", "=&@"),
    ("=@", "=*@"),
    ("@new ", ""),
    ("@new ", "@"),
    ("@this", "@super"),
    ("@super", "@this"),
    ("@include_once", "@include"),
    ("echo @", "@delete @"),
    ("@delete @", "@"),
];

type Mutation = fn(&str, &mut Random) -> Option<String>;

const MUTATIONS: &[(&str, Mutation)] = &[
    ("replace a keyword or a sigil", replace_text),
    ("use another name", use_another_name),
    ("make or unmake a pointer", flip_pointer),
    ("shorten a reference", shorten_reference),
    ("drop a parent", drop_parent),
    ("delete a line", |text, random| {
        Some(spliced(text, pick(code_lines(text), random)?, ""))
    }),
    ("repeat a line", |text, random| {
        let line = pick(code_lines(text), random)?;
        Some(spliced(text, line.start..line.start, &text[line]))
    }),
    ("move a line", move_line),
    ("put a line in braces", |text, random| {
        let line = pick(code_lines(text), random)?;
        Some(spliced(
            text,
            line.clone(),
            &format!("{{\n{}}}\n", &text[line]),
        ))
    }),
    ("join two lines", join_lines),
];

fn pick<T>(choices: impl IntoIterator<Item = T>, random: &mut Random) -> Option<T> {
    let mut choices: Vec<_> = choices.into_iter().collect();
    (!choices.is_empty()).then(|| choices.swap_remove(random.below(choices.len())))
}

fn spliced(text: &str, range: Range<usize>, new: &str) -> String {
    [&text[..range.start], new, &text[range.end..]].concat()
}

/// The lines that are neither blank nor comments, with their endings.
fn code_lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    let lines = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some(*end - line.len()..*end)
    });
    lines.filter(|line| {
        let code = text[line.clone()].trim();
        !code.is_empty() && !code.starts_with('#') && text[line.clone()].ends_with('\n')
    })
}

/// Each name on the lines that hold an `@`.
fn names(text: &str) -> Vec<Range<usize>> {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut found = Vec::new();
    for line in code_lines(text).filter(|line| text[line.clone()].contains('@')) {
        let words = text[line].split(|c| !is_in_name(c));
        for word in words.filter(|word| word.starts_with(char::is_alphabetic)) {
            let start = word.as_ptr() as usize - text.as_ptr() as usize;
            found.push(start..start + word.len());
        }
    }
    found
}

fn replace_text(text: &str, random: &mut Random) -> Option<String> {
    let (old, new) = pick(REPLACEMENTS, random)?;
    let (at, _) = pick(text.match_indices(old), random)?;
    Some(spliced(text, at..at + old.len(), new))
}

fn use_another_name(text: &str, random: &mut Random) -> Option<String> {
    let names = names(text);
    let is_referenced = |name: &&Range<usize>| text[..name.start].ends_with(['@', '.']);
    let new = pick(names.iter().filter(is_referenced), random)?.clone();
    Some(spliced(text, pick(names, random)?, &text[new]))
}

fn flip_pointer(text: &str, random: &mut Random) -> Option<String> {
    let is_class = |name: &Range<usize>| {
        text[..name.start].ends_with('@') && text[name.clone()].starts_with(char::is_uppercase)
    };
    let end = pick(names(text).into_iter().filter(is_class), random)?.end;
    Some(match text[end..].starts_with('*') {
        true => spliced(text, end..end + 1, ""),
        false => spliced(text, end..end, "*"),
    })
}

fn shorten_reference(text: &str, random: &mut Random) -> Option<String> {
    let is_member = |name: &Range<usize>| text[..name.start].ends_with('.');
    let member = pick(names(text).into_iter().filter(is_member), random)?;
    Some(spliced(text, member.start - 1..member.end, ""))
}

fn drop_parent(text: &str, random: &mut Random) -> Option<String> {
    let is_parent = |name: &Range<usize>| text[..name.start].ends_with(" : ");
    let parent = pick(names(text).into_iter().filter(is_parent), random)?;
    Some(spliced(text, parent.start - " : ".len()..parent.end, ""))
}

fn move_line(text: &str, random: &mut Random) -> Option<String> {
    let line = pick(code_lines(text), random)?;
    let rest = spliced(text, line.clone(), "");
    let to = pick(code_lines(&rest), random)?.start;
    Some(spliced(&rest, to..to, &text[line]))
}

fn join_lines(text: &str, random: &mut Random) -> Option<String> {
    let line = pick(code_lines(text), random)?;
    let next = text.len() - text[line.end..].trim_start().len();
    let opens = text[line.clone()].trim_end().ends_with('{')
        || ["then", "do", "else", "in"].contains(&text[line.clone()].split_whitespace().last()?);
    Some(spliced(
        text,
        line.end - 1..next,
        if opens { " " } else { "; " },
    ))
}

struct Judge {
    compiler: Compiler,
    corpus: Project,
}

struct Verdicts {
    /// What each has against the program, if it rejects it.
    compiler: Option<String>,
    check: Option<String>,
    script: Vec<u8>,
}

fn is_valid_bash(script: &[u8]) -> bool {
    // After an error in `[[ ]]`, Bash complains and yet exits with 0.
    let ran = run(Command::new("bash").arg("-n"), script);
    ran.status == 0 && !ran.stderr.contains("conditional")
}

impl Judge {
    /// `text` in place of the program at `path`, with the files that it includes.
    fn verdicts(&self, path: &Path, text: &str) -> Verdicts {
        let project = Project::new(&[]);
        project.write(path, text);
        self.copy_includes(&project, path, text);
        let library = self.corpus.path("stdlib");
        let mut compile = project.command("timeout");
        compile
            .arg("60")
            .arg(&self.compiler.0)
            .args(["-s", "-o", "-", "-I"]);
        let compiled = run(compile.arg(&library).arg(path), b"");
        let mut check = project.command(REFACTOR);
        let checked = run(check.arg("check").arg(path).arg("-I").arg(&library), b"");
        assert!(
            matches!(checked.status, 0 | 1),
            "{}\n{text}",
            checked.stderr
        );
        // The compiler exits with 0 after an error in an included file.
        let is_rejected = compiled.status != 0 || compiled.stderr.contains("error: ");
        Verdicts {
            compiler: is_rejected.then_some(compiled.stderr),
            check: (checked.status == 1).then_some(checked.stdout),
            script: compiled.bytes,
        }
    }

    fn copy_includes(&self, project: &Project, includer: &Path, text: &str) {
        let includes = text.lines().filter(|line| line.starts_with("@include"));
        for name in includes.filter_map(|line| line.split('"').nth(1)) {
            let path = includer.with_file_name(name);
            if self.corpus.path(&path).is_file() && !project.path(&path).exists() {
                let text = self.corpus.read(&path);
                project.write(&path, &text);
                self.copy_includes(project, &path, &text);
            }
        }
    }
}

struct Mutant<'a> {
    kind: &'static str,
    path: &'a Path,
    original: &'a str,
    text: String,
}

fn mutants(programs: &[(PathBuf, String)], count: usize, seed: u64) -> Vec<Mutant<'_>> {
    let mut random = Random(seed);
    let attempts = std::iter::repeat_with(|| {
        let ((path, original), (kind, mutate)) =
            (pick(programs, &mut random)?, pick(MUTATIONS, &mut random)?);
        let text = mutate(original, &mut random).filter(|text| text != original)?;
        Some(Mutant {
            kind,
            path,
            original,
            text,
        })
    });
    let mut seen = BTreeSet::new();
    let distinct = attempts
        .flatten()
        .filter(|mutant| seen.insert(mutant.text.clone()));
    distinct.take(count).collect()
}

fn number_in(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn check_gives_the_compilers_verdict_on_mutants() {
    let (Some(compiler), Some((corpus, files))) = (Compiler::from_environment(), corpus()) else {
        return;
    };
    let judge = Judge { compiler, corpus };
    let mut programs = Vec::new();
    for path in files {
        let text = judge.corpus.read(&path);
        let Verdicts {
            compiler, check, ..
        } = judge.verdicts(&path, &text);
        if compiler.is_none() {
            assert_eq!(check, None, "a false error in {}", path.display());
            programs.push((path, text));
        }
    }
    let count = number_in("BPP_CASES", 2000) as usize;
    let mutants = mutants(&programs, count, number_in("BPP_SEED", 1));
    let verdicts: Vec<_> = mutants
        .par_iter()
        .map(|mutant| judge.verdicts(mutant.path, &mutant.text))
        .collect();

    let (mut rejected, mut missed, mut false_errors, mut not_bash) = (0, 0, 0, 0);
    let mut mended = 0;
    for (mutant, verdicts) in mutants.iter().zip(verdicts) {
        rejected += usize::from(verdicts.compiler.is_some());
        let (tally, who, complaint) = match (verdicts.compiler, verdicts.check) {
            (Some(complaint), None) => (&mut missed, "the compiler", complaint),
            (None, Some(_)) if !is_valid_bash(&verdicts.script) => {
                not_bash += 1;
                continue;
            }
            (None, Some(complaint)) if complaint.starts_with("error[syntax]") => {
                (&mut mended, "check", complaint)
            }
            (None, Some(complaint)) => (&mut false_errors, "check", complaint),
            _ => continue,
        };
        *tally += 1;
        let diff = similar::TextDiff::from_lines(mutant.original, &mutant.text);
        println!(
            "only {who} rejects this ({}) in {}:\n{}{complaint}",
            mutant.kind,
            mutant.path.display(),
            diff.unified_diff().context_radius(1)
        );
    }
    let same = count - missed - false_errors - mended - not_bash;
    let share = |of: usize| 100.0 * same as f64 / of as f64;
    announce(&format!(
        "{count} mutants of {} programs, {rejected} of them rejected by the compiler: the same \
         verdict on {same} ({:.2}%), {missed} missed, {false_errors} false errors, {mended} \
         syntax errors that the compiler happens to mend, and {not_bash} errors \
         where the compiler writes a script that Bash rejects ({:.2}% without those)",
        programs.len(),
        share(count),
        share(count - not_bash)
    ));
    assert!(
        rejected > count / 10,
        "the mutants are too mild to tell anything"
    );
    assert_eq!(false_errors, 0);
    assert!(share(count - not_bash) >= 99.0);
}
