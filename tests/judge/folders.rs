//! Shell programs in several folders, whose files find each other and their data in many ways.
//!
//! A file loads only those after it, so every program ends. Nothing prints a path.

use crate::common::generator::Random;
use crate::program::{Program, Writer, any_of};

const FILES: [&str; 6] = [
    "bin/main.sh",
    "lib/core.sh",
    "lib/text/words.sh",
    "lib/log.sh",
    "plugins/one.sh",
    "plugins/two.sh",
];

const OWN_FOLDER: &[&str] = &[
    "$(dirname \"${BASH_SOURCE[0]}\")",
    "${BASH_SOURCE[0]%/*}",
    "$(cd \"$(dirname \"${BASH_SOURCE[0]}\")\" && pwd)",
    "$(dirname \"$(readlink -f \"$BASH_SOURCE\")\")",
];

const LOADS: &[&str] = &[
    ". ./‹file›",
    "source \"$root/‹file›\"",
    "source \"$root\"/‹file›",
    ". \"‹own›/‹relative›\"",
    "‹here›=‹own›⏎. \"$‹here›/‹relative›\"",
    "‹here›=‹own›/‹relative›⏎. \"$‹here›\"",
    "‹here›=$root/‹folder›⏎. \"$‹here›/‹name›\"",
    "if [[ -f $root/‹file› ]]; then⏎\t. \"$root/‹file›\"⏎fi",
    "# shellcheck source=‹file›⏎. \"${ELSEWHERE:-$root}/‹file›\"",
    "load_one ‹file›",
    "(. \"$root/‹file›\")",
    "root=$root bash \"$root/‹file›\"",
];

const WORK: &[&str] = &[
    "echo \"‹n› $‹v›\"",
    "‹v›=‹n›",
    "‹v›=‹n›",
    "‹f› ‹n›",
    "‹f› ‹n› || echo lost",
    "false",
    "echo \"status $?\"",
    "declare -F ‹f› >/dev/null && echo known",
    "cat \"$root/lib/note.txt\"",
    "cat \"‹own›/note.txt\"",
    "[[ ${BASH_SOURCE[0]} == \"$0\" ]] && echo alone",
];

const CLOSING: &[&str] = &[
    "for plugin in \"$root\"/plugins/*.sh; do . \"$plugin\"; done",
    "for plugin in one two; do . \"./plugins/$plugin.sh\"; done",
    "ls \"$root/plugins\" | wc -l",
    "echo done",
    "echo done",
    "echo done",
];

struct Folders<'a> {
    random: &'a mut Random,
    /// Indices into `FILES`: the one that is being written, and the one that it loads next.
    current: usize,
    loaded: usize,
    functions: Vec<String>,
}

impl Writer for Folders<'_> {
    fn random(&mut self) -> &mut Random {
        self.random
    }

    fn word(&mut self, hole: &str) -> Option<String> {
        let (own, other) = (FILES[self.current], FILES[self.loaded]);
        let (folder, name) = other.rsplit_once('/')?;
        Some(match hole {
            "n" => self.random.below(4).to_string(),
            "v" => self
                .random
                .pick(&["size", "mode", "spare", "mark"])
                .to_owned(),
            "f" => any_of(self.random, &self.functions)?,
            "own" => self.random.pick(OWN_FOLDER).to_owned(),
            "here" => format!("here{}{}", self.current, self.loaded),
            "file" => other.to_owned(),
            "folder" => folder.to_owned(),
            "name" => name.to_owned(),
            "relative" => match other.strip_prefix(&own[..=own.rfind('/')?]) {
                Some(below) => below.to_owned(),
                None => "../".repeat(own.matches('/').count()) + other,
            },
            _ => unreachable!("no hole is called {hole}"),
        })
    }

    fn block(&mut self, _: &str) -> Vec<String> {
        (0..=self.random.below(2))
            .flat_map(|_| self.one_of(WORK))
            .collect()
    }
}

impl Folders<'_> {
    fn file(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for loaded in self.current + 1..FILES.len() {
            self.loaded = loaded;
            if self.current == 0 && loaded < 4 || self.random.one_in(5) {
                lines.extend(self.one_of(LOADS));
            }
        }
        for index in 0..2 {
            let name = format!("job{}{index}", self.current);
            lines.extend(self.one_of(&[&format!("{name}() {{⏎…⏎}}")]));
            self.functions.push(name);
            if self.current == 0 || self.random.one_in(3) {
                lines.extend(self.block(""));
            }
        }
        lines
    }
}

pub fn program(random: &mut Random) -> Program {
    let mut writer = Folders {
        random,
        current: 0,
        loaded: 0,
        functions: Vec::new(),
    };
    let mut program = Program::new(FILES[0]);
    for current in (1..FILES.len()).rev() {
        writer.current = current;
        program.add_file(FILES[current], writer.file());
    }
    writer.current = 0;
    let root = [
        "root=‹own›/..",
        "root=$(cd \"‹own›/..\" && pwd)",
        "root=$PWD",
    ];
    let mut main = writer.one_of(&root);
    main.extend(writer.one_of(&["load_one() {⏎\t. \"$root/$1\"⏎}"]));
    main.extend(writer.file());
    main.extend(writer.one_of(CLOSING));
    for _ in 0..4 {
        main.extend(writer.one_of(&["‹f› ‹n›"]));
    }
    program.add_file(FILES[0], main);
    program.add_file("lib/note.txt", vec!["note".to_owned()]);
    program
}
