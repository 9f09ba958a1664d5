//! Makes a program on which an edit goes wrong as small as it can be.

use crate::program::{Program, statement_end};
use crate::trial::{Judge, Verdict};

fn fault(judge: &Judge, program: &Program, edit: &[String]) -> Option<String> {
    match judge.trial(program)?.verdict(edit) {
        Verdict::Different(difference) => Some(difference),
        _ => None,
    }
}

/// The program without one statement, if that keeps the fault. Its lines are left empty, so that
/// the positions in the edit stay right.
fn without(
    judge: &Judge,
    program: &Program,
    edit: &[String],
    (path, first): (&str, usize),
) -> Option<Program> {
    let last = statement_end(&program.files[path], first)?;
    let mut smaller = program.clone();
    smaller.files.get_mut(path)?[first..=last].fill(String::new());
    fault(judge, &smaller, edit).map(|_| smaller)
}

pub fn report(judge: &Judge, mut program: Program, edit: &[String]) -> String {
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for (path, lines) in program.files.clone().iter().rev() {
            for first in 0..lines.len() {
                if let Some(smaller) = without(judge, &program, edit, (path, first)) {
                    (program, has_shrunk) = (smaller, true);
                }
            }
        }
    }
    let mut report = format!("run: {}\n", edit.join(" "));
    for (path, lines) in &program.files {
        let kept = lines.iter().zip(1..).filter(|(line, _)| !line.is_empty());
        report.extend(kept.map(|(line, number)| format!("{path}:{number:<3} {line}\n")));
    }
    report + &fault(judge, &program, edit).unwrap_or("it does not happen every time".into()) + "\n"
}
