//! The programs in `fixtures/programs`, which have habits that the generators lack.

use crate::common::generator::Random;
use crate::common::{files_below, repository};
use crate::program::Program;

pub fn shell_program(random: &mut Random) -> Program {
    read(random.pick(&["jobs", "release", "report"]), "main.sh")
}

pub fn bpp_program(random: &mut Random) -> Program {
    read(random.pick(&["events", "ledger"]), "main.bpp")
}

fn read(name: &str, main: &'static str) -> Program {
    let folder = repository("tests/fixtures/programs").join(name);
    let mut program = Program::new(main);
    for file in files_below(&folder) {
        let text = std::fs::read_to_string(&file).unwrap();
        let path = file.strip_prefix(&folder).unwrap().to_str().unwrap();
        program.add_file(path, text.lines().map(str::to_owned).collect());
        program.classes.extend(classes(&text));
    }
    program
}

/// Each class with the names of its members.
fn classes(text: &str) -> Vec<(String, Vec<String>)> {
    let mut classes: Vec<(String, Vec<String>)> = Vec::new();
    for line in text.lines() {
        let mut words = line.split([' ', '\t', '=']);
        let name = words.find(|word| word.starts_with(char::is_alphabetic));
        let modifiers = ["\t@public ", "\t@protected ", "\t@private ", "\t@virtual "];
        let is_member = modifiers.iter().any(|start| line.starts_with(start));
        if line.starts_with("@class ") {
            classes.push((name.unwrap().to_owned(), Vec::new()));
        } else if is_member {
            let (_, members) = classes.last_mut().unwrap();
            members.push(name.unwrap().to_owned());
        }
    }
    classes
}
