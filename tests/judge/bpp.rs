//! Bash++ programs: inheritance, virtual calls, destructors, defaults with effects, and includes.
//!
//! A method calls only those that were written before it, so every program ends. Nothing prints a
//! name or an address.

use crate::common::generator::Random;
use crate::program::{Program, Writer, any_of};

const VARIABLES: &[&str] = &["size", "mode", "item", "left"];

const CONDITIONS: &[&str] = &[
    "true",
    "false",
    "[[ -n $‹v› ]]",
    "[[ $1 == a ]]",
    "[[ \"‹field›\" == ‹n› ]]",
    "‹method› ‹w›",
];

const DEFAULTS: &[&str] = &[
    "‹n›",
    "‹n›",
    "\"$ticks\"",
    "@(tick)",
    "$(tick)",
    "\"$‹v›\"",
    "@(‹v›=‹n›)",
    "\"‹field›\"",
    "@(‹method› a)",
];

const PLAIN: &[&str] = &[
    "echo \"‹n› $‹v› $‹v2›\"",
    "echo \"‹n› $# $1\"",
    "echo \"‹n› ‹field›\"",
    "echo \"‹field› ‹field2› $‹v›\"",
    "echo ‹object›",
    "‹v›=‹w›",
    "‹field›=‹w›",
    "‹field›+=‹n›",
    "‹method› ‹w›",
    "‹method› \"$@\"",
    "‹method› ‹w› || echo \"lost $?\"",
    "‹v›=@(‹method› ‹w›)",
    "‹c› && echo ‹n›",
    "‹c›⏎echo \"status $?\"",
    "@‹class› ‹new object›",
    "@‹class› ‹new object›",
    "@‹class›* ‹new pointer›=@new ‹class›",
    "@Cell* ‹new cell›=&‹object›",
    "@Cell* ‹new null›=@nullptr⏎echo \"none @‹new null›\"",
    "‹pointer›=&‹object›",
    "‹object›.meet &‹object2›",
    "‹object›.meet ‹pointer›",
    "echo *‹pointer›",
    "@Cell* ‹new null›=@dynamic_cast<Cell> &‹object›⏎echo \"cast @‹new null›.load\"",
    "@Cell ‹new null›⏎@‹new null›=‹object›⏎echo @‹new null›",
    "‹v›=$(‹method› ‹w›)",
    "‹method› ‹w› | cat",
    "! ‹c›",
    "tick",
];

const IN_ROUTINE: &[&str] = &[
    "local ‹v›=‹w›",
    "local ‹v›=\"‹field›\"",
    "local ‹v›=@(‹method› ‹w›)",
    "local ‹v›",
    "‹c› || return ‹n›",
    "if ‹c›; then⏎…⏎\treturn ‹n›⏎fi",
    "if ‹c›; then⏎…⏎\treturn⏎fi",
    "@‹class›* ‹new null›=@new ‹class›⏎@delete @‹new null›",
    "shift",
    "‹c› && return",
    "‹c› || return",
    "‹c› && return 0",
    "local ‹v›=$?",
    "unset ‹v›",
];

const COMPOUND: &[&str] = &[
    "if ‹c›; then⏎…⏎fi",
    "if ‹c›; then⏎…⏎else⏎…⏎fi",
    "for ‹v› in a ‹n›; do⏎…⏎done",
    "for ‹v› in a ‹n›; do⏎\t‹c› && continue⏎…⏎done",
    "false || {⏎\techo \"‹n› $‹v›\"⏎}",
    "(⏎…⏎)",
    "while read -r ‹v›; do⏎…⏎done <<<‹w›",
    "for ‹v› in a ‹n›; do⏎…⏎\t‹c› || break⏎…⏎done",
    "case $1 in⏎\ta)⏎\t…⏎\t\t;;⏎\t*)⏎\t…⏎\t\t;;⏎esac",
];

const CELL: &str = "@class Cell {⏎\t@public load=‹n›⏎\t@virtual @public @method toPrimitive {⏎\
    \t\techo \"cell @this.load\"⏎\t}⏎\t@virtual @public @method show item {⏎\
    \t\techo \"show $item @this.load\"⏎\t}⏎\t@public @method meet @Cell* other {⏎\
    \t\techo \"meet @other.load\"⏎\t\t@other.show @this.load⏎\t}⏎\t@destructor {⏎\
    \t\techo \"gone @this.load\"⏎\t}⏎}";

/// What a statement may name, each as it is written.
#[derive(Clone, Default)]
struct Sight {
    fields: Vec<String>,
    methods: Vec<String>,
    objects: Vec<String>,
    pointers: Vec<String>,
}

#[derive(Clone)]
struct Class {
    name: String,
    /// The public ones, with those that it inherits.
    fields: Vec<String>,
    methods: Vec<String>,
    /// The methods that take a pointer.
    visits: Vec<String>,
}

struct Bpp<'a> {
    random: &'a mut Random,
    classes: Vec<Class>,
    sight: Sight,
    /// The last `‹class›`, which the next object is of.
    chosen: usize,
    /// The declaration that is being written, which is in sight only after it.
    pending: Option<(String, usize, bool)>,
    names: usize,
    depth: usize,
    is_in_routine: bool,
}

impl Writer for Bpp<'_> {
    fn random(&mut self) -> &mut Random {
        self.random
    }

    fn word(&mut self, hole: &str) -> Option<String> {
        Some(match hole {
            "v" => self.random.pick(VARIABLES).to_owned(),
            "n" => self.random.below(4).to_string(),
            "w" => self.random.pick(&["a", "b", "7", "\"$1\""]).to_owned(),
            "c" => self.one_of(CONDITIONS).concat(),
            "field" => any_of(self.random, &self.sight.fields)?,
            "method" => any_of(self.random, &self.sight.methods)?,
            "object" => any_of(self.random, &self.sight.objects)?,
            "pointer" => any_of(self.random, &self.sight.pointers)?,
            "class" => {
                self.chosen = self.random.below(self.classes.len());
                self.classes[self.chosen].name.clone()
            }
            "new object" => self.declare(self.chosen, true),
            "new pointer" => self.declare(self.chosen, false),
            "new cell" => self.declare(0, false),
            "new null" => self.fresh("spare"),
            _ => unreachable!("no hole is called {hole}"),
        })
    }

    fn block(&mut self, _: &str) -> Vec<String> {
        let outer = self.sight.clone();
        self.depth += 1;
        let count = 1 + self.random.below(if self.depth == 1 { 5 } else { 2 });
        let lines = (0..count).flat_map(|_| self.statement()).collect();
        (self.depth, self.sight) = (self.depth - 1, outer);
        lines
    }
}

impl Bpp<'_> {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn declare(&mut self, class: usize, is_object: bool) -> String {
        let name = self.fresh(if is_object { "thing" } else { "link" });
        self.pending = Some((name.clone(), class, is_object));
        name
    }

    fn see(&mut self, receiver: &str, class: &Class) {
        let reference = |member: &String| format!("@{receiver}.{member}");
        self.sight.fields.extend(class.fields.iter().map(reference));
        self.sight
            .methods
            .extend(class.methods.iter().map(reference));
    }

    fn statement(&mut self) -> Vec<String> {
        let templates = match self.random.below(10) {
            0 | 1 if self.depth < 3 => COMPOUND,
            2..=4 if self.is_in_routine && self.depth < 3 => IN_ROUTINE,
            _ => PLAIN,
        };
        self.statement_of(templates)
    }

    fn statement_of(&mut self, templates: &[&str]) -> Vec<String> {
        let lines = self.one_of(templates);
        let is_written = |(name, ..): &(String, _, _)| lines[0].contains(name);
        if let Some((name, class, is_object)) = self.pending.take().filter(is_written) {
            self.see(&name, &self.classes[class].clone());
            if is_object {
                self.sight.objects.push(format!("@{name}"));
            } else if class == 0 {
                self.sight.pointers.push(format!("@{name}"));
            }
        }
        lines
    }

    fn routine(&mut self, header: &str) -> Vec<String> {
        self.is_in_routine = true;
        let lines = self.one_of(&[&format!("{header} {{⏎…⏎}}")]);
        self.is_in_routine = false;
        lines
    }

    fn class(&mut self, name: &str, program: &mut Program) -> Vec<String> {
        let parent = self.classes[self.random.below(self.classes.len())].clone();
        let mut class = Class {
            name: name.to_owned(),
            ..parent.clone()
        };
        // The compiler does not hand `toPrimitive` down, and its own prints the class's name.
        let mut body = self.one_of(&["@public @method toPrimitive {⏎\techo \"‹n› @this.load\"⏎}"]);
        let mut members = vec!["toPrimitive".to_owned()];
        // An override may be called from any method, so it calls only its parent's.
        if self.random.one_in(2) {
            body.extend(
                self.one_of(&[
                    "@public @method show item {⏎\techo \"over $‹v›\"⏎\t@super.show ‹w›⏎}",
                ]),
            );
            members.push("show".to_owned());
        }
        self.see("this", &parent);
        for index in 0..4 + self.random.below(3) {
            let visibility = self
                .random
                .pick(&["public", "public", "protected", "private"]);
            let is_field = index < 1 || self.random.one_in(3);
            let member = self.fresh(if is_field { "slot" } else { "act" });
            let (in_sight, offered) = if is_field {
                body.push(format!(
                    "@{visibility} {member}={}",
                    self.one_of(DEFAULTS).concat()
                ));
                (&mut self.sight.fields, &mut class.fields)
            } else {
                let parameter = self.random.pick(&["", " item", " size"]);
                body.extend(self.routine(&format!("@{visibility} @method {member}{parameter}")));
                (&mut self.sight.methods, &mut class.methods)
            };
            in_sight.push(format!("@this.{member}"));
            offered.extend((visibility == "public").then(|| member.clone()));
            members.push(member);
        }
        if self.random.one_in(2) {
            body.extend(self.one_of(&["@constructor {⏎\techo \"made ‹field›\"⏎\t‹field2›=‹n›⏎}"]));
            members.push("@constructor".to_owned());
        }
        if self.random.one_in(3) {
            body.extend(self.one_of(&["@destructor {⏎\techo \"over $? ‹field›\"⏎\t‹v›=gone⏎}"]));
            members.push("@destructor".to_owned());
        }
        let visit = self.fresh("visit");
        self.see("guest", &self.classes[0].clone());
        self.sight.pointers.push("@guest".to_owned());
        // `$1` is an address, which holds names.
        let mut lines = self.routine(&format!("@public @method {visit} @Cell* guest mode"));
        lines.insert(1, "\tshift".to_owned());
        body.extend(lines);
        members.push(visit.clone());
        class.visits.push(visit);
        self.sight = Sight::default();
        self.classes.push(class);
        program.classes.push((name.to_owned(), members));
        let body = body.iter().map(|line| format!("\t{line}"));
        let header = format!("@class {name} : {} {{", parent.name);
        [header]
            .into_iter()
            .chain(body)
            .chain(["}".to_owned()])
            .collect()
    }

    /// A copy of the last class, which has these `lines`. Some of its values differ.
    fn twin(&mut self, name: &str, lines: &[String], program: &mut Program) -> Vec<String> {
        let mut class = self.classes.last().unwrap().clone();
        let mut lines = lines.to_vec();
        lines[0] = lines[0].replacen(&class.name, name, 1);
        for line in lines.iter_mut().filter(|_| self.random.one_in(4)) {
            *line = line.replace("echo \"", "echo \"twin ").replace("=1", "=5");
        }
        class.name = name.to_owned();
        self.classes.push(class);
        let (_, members) = program.classes.last().unwrap().clone();
        program.classes.push((name.to_owned(), members));
        lines
    }
}

pub fn program(random: &mut Random) -> Program {
    write(random, false)
}

/// With two classes that are nearly the same.
pub fn program_with_twins(random: &mut Random) -> Program {
    write(random, true)
}

fn write(random: &mut Random, has_twins: bool) -> Program {
    let cell = Class {
        name: "Cell".to_owned(),
        fields: vec!["load".to_owned()],
        methods: vec!["show".to_owned()],
        visits: Vec::new(),
    };
    let mut bpp = Bpp {
        random,
        classes: vec![cell],
        sight: Sight::default(),
        chosen: 0,
        pending: None,
        names: 0,
        depth: 0,
        is_in_routine: false,
    };
    let mut program = Program::new("main.bpp");
    let members = ["load", "toPrimitive", "show", "meet", "@destructor"];
    program
        .classes
        .push(("Cell".to_owned(), members.map(str::to_owned).into()));
    let mut base = bpp.one_of(&["ticks=0⏎tick() {⏎\tticks=$((ticks + 1))⏎\techo \"$ticks\"⏎}"]);
    base.extend(bpp.one_of(&[CELL]));
    program.add_file("base.bpp", base);
    let mut library = vec!["@include_once \"base.bpp\"".to_owned()];
    library.extend(bpp.class("Crate", &mut program));
    library.extend(bpp.one_of(&["echo loaded", "false", "‹v›=‹n›"]));
    program.add_file("lib.bpp", library);
    let mut main = bpp.one_of(&[
        "@include_once \"lib.bpp\"⏎echo \"start $?\"",
        "@include_once \"lib.bpp\"",
    ]);
    let shelf = bpp.class("Shelf", &mut program);
    let twin = has_twins.then(|| bpp.twin("Rack", &shelf, &mut program));
    main.extend(shelf.into_iter().chain(twin.into_iter().flatten()));
    main.extend(bpp.routine("work()"));
    main.extend(bpp.one_of(&[
        "set -e",
        "set -e",
        "set -E⏎trap 'echo failed' ERR",
        "trap 'echo \"bye $?\"' EXIT",
        "‹v›=outer",
        "‹v›=outer",
    ]));
    for class in 1..bpp.classes.len() {
        bpp.chosen = class;
        let declaration = format!("@{} ‹new object›", bpp.classes[class].name);
        main.extend(bpp.statement_of(&[&declaration]));
        let receiver = bpp.sight.objects.last().cloned().unwrap_or_default();
        for visit in bpp.classes[class].visits.clone() {
            main.extend(bpp.one_of(&[&format!(
                "{receiver}.{visit} &‹object› ‹w› || echo \"got $?\""
            )]));
        }
        main.extend(bpp.statement());
    }
    for call in bpp
        .sight
        .methods
        .clone()
        .into_iter()
        .chain(["work".to_owned()])
    {
        main.extend(bpp.one_of(&[
            &format!("{call} ‹w› b || echo \"got $?\""),
            &format!("{call} a⏎echo \"got $?\""),
        ]));
    }
    main.push(format!("echo \"end {}\"", bpp.sight.fields.join(" ")));
    program.add_file("main.bpp", main);
    program
}
