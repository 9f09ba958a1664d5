//! A generated program, and the templates that it is written with.

use std::collections::BTreeMap;

use crate::common::generator::Random;

#[derive(Clone)]
pub struct Program {
    pub main: &'static str,
    /// A line's indentation tells how deeply it is nested.
    pub files: BTreeMap<String, Vec<String>>,
    /// Each class with the names of its members.
    pub classes: Vec<(String, Vec<String>)>,
}

impl Program {
    pub fn new(main: &'static str) -> Self {
        Self {
            main,
            files: BTreeMap::new(),
            classes: Vec::new(),
        }
    }

    pub fn add_file(&mut self, path: &str, lines: Vec<String>) {
        self.files.insert(path.to_owned(), lines);
    }
}

fn depth(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn continues(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or("");
    matches!(
        word,
        "{" | "}" | ")" | "do" | "then" | "fi" | "else" | "elif" | "done" | "esac" | ";;"
    )
}

/// Where the statement that starts at `first` ends, if one starts there.
pub fn statement_end(lines: &[String], first: usize) -> Option<usize> {
    let opening = lines
        .get(first)
        .filter(|line| !line.is_empty() && !continues(line))?;
    let is_part = |line: &&String| {
        line.is_empty()
            || depth(line) > depth(opening)
            || depth(line) == depth(opening) && continues(line)
    };
    let parts = lines[first + 1..].iter().take_while(is_part).count();
    (first..=first + parts).rfind(|&index| !lines[index].is_empty())
}

/// Whether the statement at `next` stands beside the one at `first`.
pub fn is_sibling(lines: &[String], first: usize, next: usize) -> bool {
    lines
        .get(next)
        .is_some_and(|line| depth(line) == depth(&lines[first]))
}

/// Writes lines from templates. In a template `⏎` is a line break, `‹name›` a hole for a word, and
/// a line of `…` a hole for statements.
pub trait Writer {
    fn random(&mut self) -> &mut Random;

    /// `None` if nothing fits the hole here.
    fn word(&mut self, hole: &str) -> Option<String>;

    /// The statements of a block. `opening` is the line above them.
    fn block(&mut self, opening: &str) -> Vec<String>;

    /// A hole that occurs twice in a template gets the same word. `‹v2›` is another `‹v›`.
    fn fill(&mut self, template: &str) -> Option<Vec<String>> {
        let (mut text, mut words) = (String::new(), BTreeMap::new());
        for (index, piece) in template.split(['‹', '›']).enumerate() {
            if index % 2 == 1 && !words.contains_key(piece) {
                words.insert(piece, self.word(piece.trim_end_matches(char::is_numeric))?);
            }
            text += if index % 2 == 1 { &words[piece] } else { piece };
        }
        let mut lines: Vec<String> = Vec::new();
        for line in text.split('⏎') {
            let Some(indentation) = line.strip_suffix('…') else {
                lines.push(line.to_owned());
                continue;
            };
            let block = self.block(&lines.last().cloned().unwrap_or_default());
            lines.extend(block.iter().map(|line| format!("{indentation}\t{line}")));
        }
        Some(lines)
    }

    fn one_of(&mut self, templates: &[&str]) -> Vec<String> {
        loop {
            let template = self.random().pick(templates);
            if let Some(lines) = self.fill(template) {
                return lines;
            }
        }
    }
}

pub fn any_of<T: Clone>(random: &mut Random, choices: &[T]) -> Option<T> {
    (!choices.is_empty()).then(|| choices[random.below(choices.len())].clone())
}
