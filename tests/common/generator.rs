//! Valid programs with random layout, and a comment in every place that allows one.

/// SplitMix64: the same numbers for a seed on every machine and in every release.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Shell,
    /// Bash++ with all the layouts that the parser accepts.
    Bpp,
    /// Bash++ that mostly keeps to what the compiler accepts.
    TameBpp,
}

const WORDS: &[&str] = &[
    "a",
    "-f",
    "--long-option=value",
    "some/longer/path.txt",
    "'x  y'",
    "\"$v  w\"",
    "$v",
    "é寿",
    "${v:-default}",
    "${list[1]}",
    "$((1 + 2))",
    "\"two\nlines\"",
    "a\\ b",
];
const WILD_WORDS: &[&str] = &[
    "`echo  \\$v`",
    "$'\\''",
    "a#b",
    "${v//a  b/c}",
    "$((v+-1*(2,3)))",
    "$(( v $op 2 ))",
    "+(a|b c)",
    "{a,b}",
    "$[1+2]",
    "done",
    "}",
    "\"${v:-'$v}'}\"",
    "${#list[@]}",
    "x\\\ny",
];
const REFERENCES: &[&str] = &[
    "@box.size",
    "\"@box.size x\"",
    "@{box.items[0]}",
    "@box.show",
    "&@box",
    "$((2 * @box.size))",
];

pub struct Generator {
    random: Random,
    flavour: Flavour,
    text: String,
    depth: usize,
    heredocs: Vec<&'static str>,
    comments: usize,
    has_box: bool,
}

pub fn program(seed: u64, flavour: Flavour) -> String {
    let (random, text, heredocs) = (Random(seed), String::new(), Vec::new());
    let mut generator = Generator {
        random,
        flavour,
        text,
        depth: 0,
        heredocs,
        comments: 0,
        has_box: false,
    };
    generator.maybe_lines();
    if flavour != Flavour::Shell {
        generator.class();
    }
    generator.statements();
    generator.line_break();
    generator.text
}

impl Generator {
    fn is_wild(&self) -> bool {
        self.flavour != Flavour::TameBpp
    }

    /// True once in `odds`, but never in a tame program.
    fn rarely(&mut self, odds: usize) -> bool {
        self.is_wild() && self.random.one_in(odds)
    }

    fn put(&mut self, text: &str) {
        self.text += text;
    }

    fn put_one_of(&mut self, choices: &[&str]) {
        self.text += self.random.pick(choices);
    }

    fn blank(&mut self) {
        self.put_one_of(&[" ", " ", " ", "  ", "\t"]);
        if self.rarely(14) {
            self.put_one_of(&["\\\n", "\\\n    "]);
        }
    }

    fn between_words(&mut self) {
        self.blank();
        if self.random.one_in(12) {
            self.put("\\\n  ");
        }
    }

    fn maybe_blank(&mut self) {
        if self.random.one_in(2) {
            self.blank();
        }
    }

    fn line_break(&mut self) {
        if self.random.one_in(4) {
            self.comments += 1;
            self.text += &format!(" # note {}", self.comments);
        }
        self.put("\n");
        for body in std::mem::take(&mut self.heredocs) {
            self.put(body);
        }
        self.put_one_of(&["", "", "\t", "  ", "        "]);
        if self.random.one_in(5) {
            self.line_break();
        }
    }

    /// Where a line may end, or a blank may stand.
    fn maybe_lines(&mut self) {
        if self.random.one_in(2) {
            self.line_break()
        } else {
            self.blank()
        }
    }

    fn separator(&mut self) {
        if self.random.one_in(if self.is_wild() { 3 } else { 8 }) {
            self.maybe_blank();
            self.put(";");
            // After `;` the compiler misreads the start of the next line.
            if self.is_wild() {
                self.maybe_lines()
            } else {
                self.blank()
            }
        } else {
            self.line_break();
        }
    }

    fn statements(&mut self) {
        self.depth += 1;
        for _ in 0..self.random.pick(&[0, 0, 0, 1, 2]) + usize::from(self.depth == 1) {
            if !self.is_wild() && self.random.one_in(9) {
                // The compiler takes a heredoc only as the last thing on its line.
                self.put("cat  <<END\n  $v  text\nEND\n");
            }
            self.chain();
            if self.random.one_in(10) {
                self.put(" &");
                self.maybe_lines();
            } else {
                self.separator();
            }
        }
        self.chain();
        self.depth -= 1;
    }

    /// A list between two keywords.
    fn body(&mut self, closer: &str) {
        // The compiler does not expect a command on the line of a brace.
        if closer == "}" && !self.is_wild() {
            self.line_break()
        } else {
            self.maybe_lines()
        }
        self.statements();
        self.separator();
        self.put(closer);
    }

    fn condition(&mut self, closer: &str) {
        if self.is_wild() {
            return self.body(closer);
        }
        self.blank();
        self.depth += 9;
        self.chain();
        self.depth -= 9;
        self.put_one_of(&["; ", " ; ", "\n"]);
        self.put(closer);
    }

    fn chain(&mut self) {
        if self.random.one_in(15) {
            self.put(if self.is_wild() && self.comments.is_multiple_of(2) {
                "time "
            } else {
                "! "
            });
        }
        self.command();
        while self.random.one_in(4) {
            self.between_words();
            self.put_one_of(&["&&", "||", "|"]);
            self.maybe_lines();
            self.command();
        }
    }

    fn command(&mut self) {
        let choices = if self.depth > 3 { 1 } else { 26 };
        match self.random.below(choices) {
            1 => {
                self.put("{");
                self.body("}");
            }
            2 => self.parenthesised("("),
            3 | 4 => self.branches(),
            5 => {
                self.put_one_of(&["while", "until"]);
                self.condition("do");
                self.body("done");
            }
            6 => self.word_loop(),
            7 => self.case(),
            8 => self.test(),
            9 if self.is_wild() => self.put_one_of(&["((v++))", "(( v = v<<1 ))", "((!v))"]),
            10 if self.is_wild() || self.text.trim_end_matches([' ', '\t']).ends_with('\n') => {
                let headers = ["f()", "g ( )", "function h", "function i()"];
                self.put_one_of(if self.is_wild() {
                    &headers
                } else {
                    &headers[..1]
                });
                if self.is_wild() {
                    self.maybe_lines()
                } else {
                    self.put_one_of(&[" ", "\n"])
                }
                self.put("{");
                self.body("}");
            }
            11 => return self.array(),
            _ => return self.simple_command(),
        }
        if self.random.one_in(8) {
            self.redirect();
        }
    }

    fn parenthesised(&mut self, opener: &str) {
        self.put(opener);
        if self.is_wild() {
            self.maybe_lines()
        } else {
            self.line_break()
        }
        self.statements();
        if !self.heredocs.is_empty() && opener != "(" || self.random.one_in(3) {
            self.line_break();
        }
        self.put(" )");
    }

    fn branches(&mut self) {
        self.put("if");
        self.condition("then");
        while self.random.one_in(4) {
            self.body("elif");
            self.condition("then");
        }
        if self.random.one_in(3) {
            self.body("else");
            if !self.is_wild() {
                self.line_break();
            }
        }
        self.body("fi");
    }

    fn word_loop(&mut self) {
        self.put("for");
        self.blank();
        if self.random.one_in(4) {
            self.put("((i=0; i<2; i++))");
        } else {
            self.put("v");
            if !self.rarely(6) {
                if self.is_wild() {
                    self.maybe_lines()
                } else {
                    self.blank()
                }
                self.put("in");
                self.words();
            }
        }
        self.separator();
        self.put("do");
        self.body("done");
    }

    fn case(&mut self) {
        self.put("case $v");
        if self.rarely(4) {
            self.line_break()
        } else {
            self.blank()
        }
        self.put("in");
        let arms = self.random.below(3) + usize::from(!self.is_wild());
        for arm in 1..=arms {
            if self.is_wild() {
                self.maybe_lines()
            } else {
                self.line_break()
            }
            self.put_one_of(&["a", "(b", "*.txt", "'x y'"]);
            while self.random.one_in(3) {
                self.maybe_blank();
                self.put("|");
                self.between_words();
                self.put("another-pattern");
            }
            self.put(")");
            self.maybe_lines();
            if !self.random.one_in(6) {
                self.statements();
                if arm == arms && self.rarely(3) {
                    self.separator();
                    return self.put("esac");
                }
                self.maybe_lines();
            }
            if self.rarely(5) {
                self.put_one_of(&[";&", ";;&"])
            } else {
                self.put(";;")
            }
        }
        if self.is_wild() {
            self.maybe_lines()
        } else {
            self.put("\n")
        }
        self.put("esac");
    }

    fn test(&mut self) {
        self.put("[[");
        loop {
            if self.rarely(4) {
                self.line_break()
            } else {
                self.between_words()
            }
            match self.random.below(if self.is_wild() { 6 } else { 3 }) {
                0 => self.put("-n  $v"),
                1 => self.put("\"$v\" ==   some-longer-pattern*"),
                2 if self.has_box => self.put("@box.size != 1"),
                3 => self.put("$v =~ ^(a| b)$"),
                4 => self.put("! ( a < b ||  ( -f $v ) )"),
                _ => self.put("$v -lt 3"),
            }
            if self.rarely(5) {
                self.line_break()
            } else {
                self.blank()
            }
            if self.random.one_in(2) {
                return self.put("]]");
            }
            self.put_one_of(&["&&", "||"]);
        }
    }

    fn array(&mut self) {
        self.put_one_of(&["list=(", "list+=(", "local list=("]);
        // A line break in an array would bring a heredoc's body in the middle of it.
        let may_break = self.heredocs.is_empty();
        for element in 0..self.random.below(5) {
            if may_break && self.random.one_in(3) {
                self.line_break();
            } else if element > 0 {
                self.between_words();
            }
            if self.rarely(6) {
                self.put("[a key]=1")
            } else {
                self.word()
            }
        }
        if may_break && self.random.one_in(3) {
            self.line_break();
        }
        self.put(")");
    }

    fn simple_command(&mut self) {
        if self.random.one_in(6) {
            self.put("v=");
            self.word();
            if self.random.one_in(2) {
                return;
            }
            self.blank();
        }
        if self.has_box && self.random.one_in(3) {
            self.put("@box.show");
        } else {
            self.put_one_of(&["echo", "printf", "a_command_with_a_long_name", ":"]);
        }
        self.words();
        while self.random.one_in(7) {
            self.redirect();
        }
    }

    fn redirect(&mut self) {
        self.blank();
        if self.rarely(3) {
            let (operator, body) = match self.random.below(3) {
                0 => ("<<END", "  $v  text\nEND\n"),
                1 => ("<<- END", "\t\t$(a   b)\n\tEND\n"),
                _ => ("<<'END'", "# $( \\\nEND\n"),
            };
            self.put(operator);
            return self.heredocs.push(body);
        }
        self.put_one_of(&[">out", "> out", "2>&1", ">>  log", "<<< $v", "< <(echo  a)"]);
    }

    fn words(&mut self) {
        for _ in 0..self.random.pick(&[0, 1, 1, 2, 3, 7]) {
            self.between_words();
            self.word();
        }
    }

    fn word(&mut self) {
        if self.depth < 3 && self.random.one_in(12) {
            let quote = self.random.pick(&["", "\""]);
            let outer = std::mem::take(&mut self.heredocs);
            let opener = if self.has_box && self.random.one_in(2) {
                "@("
            } else {
                "$("
            };
            self.put(quote);
            self.parenthesised(opener);
            self.put(quote);
            self.heredocs = outer;
        } else if self.has_box && self.random.one_in(4) {
            self.put_one_of(REFERENCES);
        } else if self.rarely(4) {
            self.put_one_of(WILD_WORDS);
        } else {
            self.put_one_of(WORDS);
        }
    }

    /// Declares `Box` and `box`, which the rest of the program uses.
    fn class(&mut self) {
        self.put("@class Base {\n}\n@class");
        self.blank();
        self.put("Box");
        if self.rarely(3) {
            self.put_one_of(&[":Base", ": Base"])
        } else {
            self.put(" : Base")
        }
        if self.rarely(3) {
            self.maybe_lines()
        } else {
            self.put(" ")
        }
        self.put("{");
        for member in [
            "size=3",
            "items=(a  b)",
            "@Base* next=@new  Base",
            "@method show first  @Base* other",
        ] {
            if self.is_wild() {
                self.separator_in_class()
            } else {
                self.line_break()
            }
            self.put("@public");
            self.blank();
            self.put(member);
        }
        if self.is_wild() {
            self.maybe_lines()
        } else {
            self.blank()
        }
        self.put("{\necho \"$first @this.size\"\n");
        self.body("}");
        if self.random.one_in(2) {
            self.line_break();
            self.put("@constructor {");
            self.body("}");
        }
        self.line_break();
        self.put("}");
        self.line_break();
        self.put("@Box  box");
        self.line_break();
        self.has_box = true;
    }

    fn separator_in_class(&mut self) {
        if self.text.ends_with('{') {
            self.maybe_lines()
        } else {
            self.separator()
        }
    }
}
