//! Shell programs: dynamic scope, callbacks, traps, `set -e`, and a library that is sourced.
//!
//! A function calls only those above it, or itself once, so every program ends. Nothing prints a
//! name.

use crate::common::generator::Random;
use crate::program::{Program, Writer, any_of};

const VARIABLES: &[&str] = &["size", "mode", "item", "left", "mark"];

const SETTINGS: &[&str] = &[
    "set -e",
    "set -e",
    "set -eo pipefail",
    "set -e⏎shopt -s inherit_errexit",
    "set -E⏎trap 'echo \"failed $?\"' ERR",
    "trap 'echo failed' ERR",
    "trap 'echo \"bye $? $‹v›\"' EXIT",
    "trap ‹f› EXIT",
    "trap \"echo bye $depth \\$1\" EXIT",
    "set -T",
    "set -a",
    "export ‹v›=shared",
];

const CONDITIONS: &[&str] = &[
    "true",
    "false",
    "[[ -n $‹v› ]]",
    "[[ $1 == a ]]",
    "[ \"$‹v›\" = ‹n› ]",
    "(($# > 1))",
    "‹f› ‹w›",
];

const PLAIN: &[&str] = &[
    "echo \"‹n› $‹v› $‹v2›\"",
    "echo \"‹n› ${‹v›-none}\"",
    "echo \"‹n› $# $1 $*\"",
    "‹v›=‹w›",
    "‹v›=\"$‹v2›‹n›\"",
    "‹v›+=‹n›",
    "‹f› ‹w› ‹w2›",
    "‹f› \"$@\"",
    "‹f› ‹w› || echo \"lost $?\"",
    "‹c› && echo ‹n›",
    "‹c› || echo ‹n›",
];

const RARE: &[&str] = &[
    "echo \"status $?\"",
    "‹c›⏎echo \"status $?\"",
    "! ‹c›",
    ": ‹w›⏎echo \"last $_\"",
    "false | true⏎echo \"pipe ${PIPESTATUS[*]}\"",
    "‹v›=$(‹f› ‹w›)",
    "unset ‹v›",
    "shift",
    "set -- ‹w› ‹w2›",
    "pointer=‹v›⏎echo \"via ${!pointer}\"",
    "eval 'echo \"eval $‹v› $1\"'",
    "printf -v ‹v› %s ‹w›",
    "read -r ‹v› <<<‹w›",
    "each ‹f› ‹w›",
    "callback=‹f›⏎\"$callback\" ‹w›",
    "declare ‹v›=‹w›",
    "declare -i ‹v›=‹n›⏎‹v›+=2",
    "declare -g ‹v›=‹w›",
    "declare -A table=([k]=‹n›)⏎echo \"${!table[*]}\"",
    "export ‹v›",
    "printenv ‹v› || echo absent",
    "source ./part.sh",
    "set +e",
    "set -e",
    "export -f ‹f›⏎bash -c '‹f› a' || echo \"child $?\"",
    "‹c› || exit ‹n›",
    "(return 0 2>/dev/null) || echo direct",
    "‹v›=(‹w› ‹w2›)⏎echo \"${‹v›[*]}\"",
    "echo \"list ${‹v›[*]}\"",
    "export ‹v›=(‹w› ‹n›)",
    "declare ‹v›",
    "declare -u ‹v›=‹w›",
    "((‹n›))",
    "‹f› ‹w› &⏎wait $!⏎echo \"job $?\"",
    "‹v›=‹w› ‹f› a",
    "cat <<<\"$‹v› $1\"",
    "echo \"pipe ${PIPESTATUS[*]}\"",
    "for ‹v›; do⏎\techo \"$‹v›\"⏎done",
];

const IN_FUNCTION: &[&str] = &[
    "local ‹v›=‹w›",
    "local ‹v›=‹w›",
    "local ‹v›",
    "local ‹v›=$1 ‹v2›",
    "local ‹v›=$‹v2›",
    "local ‹v›=$(‹f› ‹w›)",
    "local -i ‹v›=‹n›+1",
    "local -a ‹v›=(‹w› ‹w2›)",
    "local -r fixed=‹w›⏎echo \"$fixed\"",
    "local IFS=,",
    "‹c› || return",
    "‹c› || return ‹n›",
    "‹c› && return",
    "‹c› && return ‹n›",
    "if ‹c›; then⏎…⏎\treturn ‹n›⏎fi",
    "if ‹c›; then⏎…⏎\treturn⏎fi",
];

const FUNCTION_RARITIES: &[&str] = &[
    "trap 'echo \"back $‹v›\"' RETURN",
    "trap 'echo inner' ERR",
    "local -⏎set -e",
    "echo \"depth ${#FUNCNAME[@]}\"",
    "local -n link=‹v›⏎link=‹w›",
    "return ‹n›",
    "‹c› || return $?",
    "local -ar pair=(‹w› ‹w2›)⏎echo \"${pair[*]}\"",
    "local -x ‹v›=‹w›",
    "local -l ‹v›=B",
    "local ‹v›=‹n› ‹v2›=$?",
    "local ‹v›=$?",
    "local ‹v›=‹w›⏎echo \"last ${_#*=}\"",
    "local IFS=: ‹v›=\"$*\"",
    "pointer=‹v›⏎local ‹v2›=${!pointer}",
    "local ‹v›+=‹n›",
    "local ‹v›=x{1,2}",
    "local ‹v›=‹w›⏎echo \"known ${!m@}\" | wc -w",
    "trap 'echo \"back $?\"' RETURN",
    "if ((depth++ < 1)); then⏎\t‹self› b⏎fi",
];

const IN_LOOP: &[&str] = &[
    "‹c› && continue",
    "‹c› || break",
    "if ‹c›; then⏎…⏎\tcontinue⏎fi",
];

const COMPOUND: &[&str] = &[
    "if ‹c›; then⏎…⏎fi",
    "if ‹c›; then⏎…⏎else⏎…⏎fi",
    "for ‹v› in a ‹n›; do⏎…⏎done",
    "while read -r ‹v›; do⏎…⏎done <<<‹w›",
    "case $1 in⏎\ta)⏎\t…⏎\t\t;;⏎\t*)⏎\t…⏎\t\t;;⏎esac",
    "‹c› || {⏎…⏎}",
    "(⏎…⏎)",
    "{⏎…⏎} | cat",
    ": | {⏎…⏎}",
    "{⏎…⏎} 2>/dev/null",
    "if⏎…⏎then⏎\techo ‹n›⏎fi",
    "‹v›=$(⏎…⏎)",
];

const PARTS: &[&str] = &[
    "‹v›=part",
    "declare ‹v›=part",
    "shift",
    "echo \"part $? $1\"",
    "unset ‹v›",
];

struct Shell<'a> {
    random: &'a mut Random,
    functions: Vec<String>,
    depth: usize,
    /// The function that is being written.
    current: Option<String>,
    is_in_loop: bool,
}

impl Writer for Shell<'_> {
    fn random(&mut self) -> &mut Random {
        self.random
    }

    fn word(&mut self, hole: &str) -> Option<String> {
        Some(match hole {
            "v" => self.random.pick(VARIABLES).to_owned(),
            "n" => self.random.below(4).to_string(),
            "w" => self
                .random
                .pick(&["a", "b", "7", "'x y'", "\"$1\""])
                .to_owned(),
            "f" => any_of(self.random, &self.functions)?,
            "self" => self.current.clone()?,
            "c" => self.one_of(CONDITIONS).concat(),
            _ => unreachable!("no hole is called {hole}"),
        })
    }

    fn block(&mut self, opening: &str) -> Vec<String> {
        let was_in_loop = self.is_in_loop;
        self.is_in_loop |= opening.ends_with("do");
        self.depth += 1;
        let count = 1 + self.random.below(if self.depth == 1 { 5 } else { 3 });
        let lines = (0..count).flat_map(|_| self.statement()).collect();
        (self.depth, self.is_in_loop) = (self.depth - 1, was_in_loop);
        lines
    }
}

impl Shell<'_> {
    fn is_in_function(&self) -> bool {
        self.current.is_some()
    }

    fn statement(&mut self) -> Vec<String> {
        let templates = match self.random.below(40) {
            0..=6 if self.depth < 3 => COMPOUND,
            7..=11 => RARE,
            12..=22 if self.is_in_function() && self.depth < 4 => IN_FUNCTION,
            23..=25 if self.is_in_function() => FUNCTION_RARITIES,
            26..=31 if self.is_in_loop && self.depth < 4 => IN_LOOP,
            _ => PLAIN,
        };
        self.one_of(templates)
    }

    fn functions(&mut self, names: &[&str]) -> Vec<String> {
        let header = self
            .random
            .pick(&["NAME() {", "function NAME() {", "function NAME {"]);
        let mut lines = Vec::new();
        for name in names {
            self.current = Some((*name).to_owned());
            lines.extend(self.one_of(&[&(header.replace("NAME", name) + "⏎…⏎}")]));
            self.functions.extend(self.current.take());
        }
        lines
    }
}

pub fn program(random: &mut Random) -> Program {
    let mut shell = Shell {
        random,
        functions: Vec::new(),
        depth: 0,
        current: None,
        is_in_loop: false,
    };
    let mut program = Program::new("main.sh");
    let mut library = shell.one_of(&["each() {⏎\tlocal ‹v›=each⏎\t\"$@\"⏎}"]);
    library.extend(shell.functions(&["probe", "gather"]));
    program.add_file("lib.sh", library);
    program.add_file("part.sh", shell.one_of(PARTS));
    let mut main = shell.one_of(&["source ./lib.sh⏎‹v›=outer⏎depth=0⏎set -- a b"]);
    main.extend(shell.functions(&["store", "report"]));
    for _ in 0..shell.random.below(3) {
        main.extend(shell.one_of(SETTINGS));
    }
    for name in ["report", "store", "gather", "probe"] {
        let calls = [
            "NAME a b || echo \"got $?\"",
            "NAME ‹w›⏎echo \"got $?\"",
            "NAME a",
        ];
        let call = shell.random.pick(&calls).replace("NAME", name);
        main.extend(shell.one_of(&[&call]));
        main.extend(shell.statement());
    }
    main.push(format!("echo \"end ${}\"", VARIABLES.join(" $")));
    program.add_file("main.sh", main);
    program
}
