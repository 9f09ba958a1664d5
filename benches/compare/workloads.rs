//! The inputs of the benchmark.

use std::fmt::Write;
use std::path::Path;

use crate::common::{Project, bash_completion};

fn completions() -> Vec<String> {
    let scripts = bash_completion().expect("the benchmark needs Debian's bash-completion");
    scripts
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

pub fn many_files() -> Project {
    let project = Project::new(&[]);
    completions()
        .iter()
        .enumerate()
        .for_each(|(index, text)| project.write(format!("{index}.sh"), text));
    project
}

/// Each Bash or `sh` script of over 16 KB in the checkouts.
pub fn large_scripts(checkouts: &Path) -> Project {
    let project = Project::new(&[]);
    let mut files = ignore::WalkBuilder::new(checkouts);
    for (index, entry) in files.sort_by_file_path(Path::cmp).build().enumerate() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap_or_default();
        let shebang = text.lines().next().filter(|line| line.starts_with("#!"));
        let program = shebang.and_then(|line| line.rsplit(['/', ' ']).next());
        if text.len() > 16_000 && matches!(program, Some("bash" | "sh")) {
            project.write(format!("{index}.sh"), text);
        }
    }
    project
}

/// The scripts of [`many_files`], end to end.
pub fn one_file(megabytes: usize) -> Project {
    let mut text = String::new();
    for script in completions().iter().cycle() {
        if text.len() >= megabytes * 1_000_000 {
            break;
        }
        text += script;
    }
    Project::new(&[("a.sh", &text)])
}

pub fn tiny_file() -> Project {
    Project::new(&[("a.sh", "if true\nthen\n  echo  yes\nfi\n")])
}

/// What stands before, is repeated with `N` as its number, and stands after.
pub const SHAPES: [(&str, [&str; 3]); 5] = [
    ("lines", ["", "echo  \"line $N\"\n", ""]),
    ("one long line", ["echo", " wordN", "\n"]),
    ("members", ["@class A {\n", "@public  mN=1\n", "}\n"]),
    ("`elif`s", ["if a; then b\n", "elif aN; then b\n", "fi\n"]),
    ("heredocs", ["", "cat  <<E\n$N\nE\n", ""]),
];

pub fn shape([before, piece, after]: [&str; 3], count: usize) -> Project {
    let pieces: String = (0..count)
        .map(|number| piece.replace('N', &number.to_string()))
        .collect();
    Project::new(&[("a.bpp", &format!("{before}{pieces}{after}"))])
}

pub const BASE_CLASS: &str = "@class Base {\n\t@public label=base\n\t@protected count=0\n\n\t@virtual @public @method describe {\n\t\techo \"@this.label\"\n\t}\n}\n";

/// At scale 10: 2,000 programs that each include one library of 500 files and 130,000 lines.
/// Every file uses `Base.label`, and every file of the library `Base.count`.
pub fn bpp_project(scale: usize) -> Project {
    let project = Project::new(&[("bpp-fmt.toml", ""), ("lib/base.bpp", BASE_CLASS)]);
    let mut all = String::new();
    for class in 0..50 * scale {
        let mut text = format!(
            "@include_once \"base.bpp\"\n\n@class Part{class} : Base {{\n\t@private size=0\n"
        );
        for method in 0..28 {
            let body = "\t\tif [[ -n \"$amount\" ]]; then\n\t\t\t@this.count=$((@this.count + amount))\n\t\tfi\n\t\tlocal total=@this.count";
            write!(text, "\n\t## Takes step {method}.\n\t@public @method step{method} amount {{\n{body}\n\t\techo \"@this.label: $total\"\n\t}}\n").unwrap();
        }
        project.write(format!("lib/part{class}.bpp"), text + "}\n");
        writeln!(all, "@include_once \"part{class}.bpp\"").unwrap();
    }
    project.write("lib/all.bpp", all);
    for program in 0..200 * scale {
        let text = format!(
            "@include_once \"../lib/all.bpp\"\n\n@Part{} part\n@part.step1 {program}\necho @part.label\n",
            program % (50 * scale)
        );
        project.write(format!("app/{program}.bpp"), text);
    }
    project
}
