//! Random command lines. The refactorings and their arguments are read from the tool's help, so a
//! new one takes part by being in its list.

use crate::common::generator::Random;
use crate::program::{Program, any_of, is_sibling, statement_end};
use crate::trial::Judge;

/// The options that say what to do, by the name of their value. Others say how to report it.
const CHOICES: [&str; 2] = ["<KEY>", "<A,B,…>"];

pub struct Verb {
    name: String,
    /// The names of its arguments, such as `CLASS`.
    arguments: Vec<String>,
    /// Whether the last argument may be given several times.
    repeats: bool,
    /// Each with the name of its value.
    options: Vec<(String, String)>,
}

impl Verb {
    /// The commands that can show a diff.
    pub fn all(judge: &Judge) -> Vec<Self> {
        let chosen = std::env::var("BPP_VERBS").ok();
        let help = judge.help(None);
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let listed = listed.take_while(|line| !line.is_empty());
        let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        let is_chosen = |name: &&str| {
            chosen
                .as_ref()
                .is_none_or(|chosen| chosen.split(',').any(|one| one == *name))
        };
        let names = names.filter(|name| !name.is_empty()).filter(is_chosen);
        let verbs: Vec<_> = names
            .filter_map(|name| Self::read(name, &judge.help(Some(name))))
            .collect();
        assert!(!verbs.is_empty(), "no refactoring in\n{help}");
        verbs
    }

    fn read(name: &str, help: &str) -> Option<Self> {
        let usage = help.lines().find(|line| line.starts_with("Usage:"))?;
        let holes = usage
            .split(' ')
            .filter(|word| word.starts_with(['<', '[']) && *word != "[OPTIONS]");
        let option = |line: &str| {
            let mut words = line.split_whitespace();
            let (flag, value) = (words.next()?, words.next()?);
            CHOICES
                .contains(&value)
                .then(|| (flag.to_owned(), bare(value)))
        };
        help.contains("--diff").then(|| Self {
            name: name.to_owned(),
            repeats: usage.ends_with("..."),
            arguments: holes.map(bare).collect(),
            options: help.lines().filter_map(option).collect(),
        })
    }

    /// A program has many more lines and names than classes.
    fn weight(&self) -> usize {
        let has = |name| self.arguments.iter().any(|argument| argument == name);
        match (has("FILE:A:B"), has("TARGET") || has("CLASS.MEMBER")) {
            (true, _) => 8,
            (_, true) => 3,
            _ => 1,
        }
    }
}

fn bare(hole: &str) -> String {
    hole.trim_matches(['<', '>', '[', ']', '.']).to_owned()
}

/// `None` if the program has nothing that the chosen refactoring takes.
pub fn random(verbs: &[Verb], program: &Program, random: &mut Random) -> Option<Vec<String>> {
    let weighted: Vec<_> = verbs
        .iter()
        .flat_map(|verb| vec![verb; verb.weight()])
        .collect();
    let verb = random.pick(&weighted);
    let class = any_of(random, &program.classes);
    let mut filler = Filler {
        program,
        random,
        class,
        moved: String::new(),
    };
    let mut words = vec![verb.name.clone()];
    for argument in &verb.arguments {
        words.push(filler.value(argument)?);
    }
    if verb.repeats {
        for _ in 0..filler.random.below(3) {
            words.push(filler.another(verb.arguments.last()?)?);
        }
    }
    if let Some((flag, value)) = any_of(filler.random, &verb.options) {
        words.extend([flag, filler.value(&value)?]);
    }
    Some(words)
}

struct Filler<'a> {
    program: &'a Program,
    random: &'a mut Random,
    class: Option<(String, Vec<String>)>,
    /// The file or folder that is to move.
    moved: String,
}

impl<'a> Filler<'a> {
    fn value(&mut self, hole: &str) -> Option<String> {
        match hole {
            "FILE:A:B" => self.statements(),
            "TARGET" => Some(self.name()?.0),
            "NEW" | "NEW_NAME" | "NAME" if self.random.one_in(5) => Some(self.name()?.1),
            "NEW" | "NEW_NAME" | "NAME" => Some("fresh".to_owned()),
            "CLASS" => Some(self.class.clone()?.0),
            "CLASS|FUNCTION" if self.class.is_some() && !self.random.one_in(3) => {
                self.value("CLASS")
            }
            "CLASS|FUNCTION" => self.function(),
            "CLASS.MEMBER" => {
                let (class, members) = self.class.clone()?;
                Some(format!("{class}.{}", any_of(self.random, &members)?))
            }
            "OLD" => {
                let path = self.line().0;
                let folder = path.rsplit_once('/').filter(|_| self.random.one_in(3));
                self.moved = folder.map_or(path, |(folder, _)| folder).to_owned();
                Some(self.moved.clone())
            }
            "NEW_PATH" => {
                let beside = self
                    .line()
                    .0
                    .rsplit_once('/')
                    .map_or(".", |(folder, _)| folder);
                let folder = self
                    .random
                    .pick(&[beside, beside, ".", "fresh", "fresh/deep"]);
                let (name, prefix) = (
                    self.moved.rsplit('/').next()?,
                    self.random.pick(&["", "", "z"]),
                );
                Some(format!("{folder}/{prefix}{name}"))
            }
            "FILE" if self.random.one_in(3) => {
                let extension = self.program.main.rsplit('.').next()?;
                Some(format!("parts/own.{extension}"))
            }
            "FILE" => Some(self.line().0.to_owned()),
            "KEY" => Some(self.random.pick(&["kind", "visibility", "name"]).to_owned()),
            "A,B,…" => {
                let mut members = self.class.clone()?.1;
                let first = members.swap_remove(self.random.below(members.len()));
                Some(format!("{first},{}", any_of(self.random, &members)?))
            }
            _ => panic!("teach the judge how to fill in an argument called {hole}"),
        }
    }

    fn another(&mut self, hole: &str) -> Option<String> {
        match hole {
            "CLASS" => Some(any_of(self.random, &self.program.classes)?.0),
            _ => self.value(hole),
        }
    }

    /// The position of a function that is defined at the top level.
    fn function(&mut self) -> Option<String> {
        let mut positions = Vec::new();
        for (path, lines) in &self.program.files {
            for (line, number) in lines.iter().zip(1..) {
                if line.starts_with("function ") {
                    positions.push(format!("{path}:{number}:10"));
                } else if line.starts_with(char::is_alphabetic) && line.contains("() {") {
                    positions.push(format!("{path}:{number}:1"));
                }
            }
        }
        any_of(self.random, &positions)
    }

    /// A file, its lines, and the index of one.
    fn line(&mut self) -> (&'a str, &'a [String], usize) {
        let files = self.program.files.iter();
        let all = files.flat_map(|(path, lines)| {
            (0..lines.len()).map(move |index| (&**path, &**lines, index))
        });
        self.random.pick(&all.collect::<Vec<_>>())
    }

    fn statements(&mut self) -> Option<String> {
        let (path, lines, first) = self.line();
        let mut last = statement_end(lines, first)?;
        for _ in 0..self.random.below(3) {
            if is_sibling(lines, first, last + 1) {
                last = statement_end(lines, last + 1).unwrap_or(last);
            }
        }
        Some(format!("{path}:{}:{}", first + 1, last + 1))
    }

    /// A word that is not the language's own, with its position.
    fn name(&mut self) -> Option<(String, String)> {
        const RESERVED: &str = "if then else fi for in do done while case esac echo local return \
            true false set trap declare function source this public private protected method class";
        let (path, lines, index) = self.line();
        let (mut column, mut names) = (1, Vec::new());
        for word in lines[index].split(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
            if word.len() > 2 && !RESERVED.split(' ').any(|reserved| reserved == word) {
                names.push((format!("{path}:{}:{column}", index + 1), word.to_owned()));
            }
            column += word.len() + 1;
        }
        any_of(self.random, &names)
    }
}
