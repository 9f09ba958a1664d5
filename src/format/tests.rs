//! The quick ways through the formatter give what the plain one does.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use rustc_hash::FxBuildHasher;

use super::printer::{self, Input, OperatorVariables};
use super::*;

fn scripts_below(folder: &Path) -> Vec<(PathBuf, String, Language)> {
    let mut scripts = Vec::new();
    for path in ignore::Walk::new(folder).map(|entry| entry.unwrap().into_path()) {
        let language = match path.extension().and_then(|it| it.to_str()) {
            Some("bpp") => Language::BashPlusPlus,
            Some("bats") => Language::Bats,
            Some("sh" | "bash") => Language::Shell,
            _ => continue,
        };
        let text = std::fs::read_to_string(&path).ok();
        scripts.extend(text.map(|text| (path, text, language)));
    }
    scripts
}

fn fixtures() -> Vec<(PathBuf, String, Language)> {
    let scripts =
        scripts_below(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format").as_ref());
    assert!(!scripts.is_empty());
    scripts
}

fn styles() -> impl Iterator<Item = Style> {
    let changes: [fn(&mut Style); 6] = [
        |_| {},
        |it| it.line_width = 0,
        |it| it.line_width = 30,
        |it| (it.space_redirects, it.binary_next_line, it.indent_case) = (true, true, false),
        |it| (it.indent_style, it.indent_width) = (IndentStyle::Space, 2),
        |it| {
            (
                it.then_next_line,
                it.function_next_line,
                it.wrap_substitutions,
            ) = (true, true, true)
        },
    ];
    changes.into_iter().map(|change| {
        let mut style = Style::default();
        change(&mut style);
        style
    })
}

#[test]
fn the_coarse_tree_is_lossless_and_prints_as_the_full_one() {
    for (path, text, language) in fixtures() {
        let trees = [Detail::Layout, Detail::Full].map(|detail| parse_at(detail, &text, language));
        assert_eq!(trees[0].to_string(), text);
        for style in styles() {
            let [coarse, full] = trees.each_ref().map(|tree| {
                let input = Input {
                    source: &text,
                    tree,
                    verbatim: &[],
                    operator_variables: &OperatorVariables::of(&text),
                };
                printer::print(input, Reading::As(language), &style, false)
            });
            assert_eq!(coarse, full, "{}", path.display());
        }
    }
}

/// What is put into a text, or in place of a byte of it.
const SLIPS: [&str; 40] = [
    "", " ", "\t", "\n", "\\", "\\\n", "\"", "'", "`", "$", "$(", "$((", "${", "(", ")", "[", "]",
    "[[ ", " ]]", "{", "}", ";", "&", "|", "<", ">", "<<", "!", "! ", "#", "@", "=", "-", "1", ":",
    "fi ", "exit ", "time ", "in ", " -z ",
];

/// With a section for each statement. Gives the output.
fn compare_with_whole(text: &str, language: Language, style: &Style) -> Option<String> {
    let reading = Reading::As(language);
    let whole = Draft::new(text, reading, style, Extent::All).and_then(Draft::checked);
    let whole = whole.ok().map(|formatted| formatted.result);
    if let Some(sections) = Sections::of(text, reading, style, 0) {
        if let Some(output) = sections.checked_output() {
            assert_eq!(Some(output), whole, "of {text:?}");
        }
        let changes = whole::would_change(text, reading, style)
            .ok()
            .map(|it| it.result);
        // Sections give way to the whole at an error, and at a method outside a class.
        let answer = sections
            .change_text()
            .or(changes.filter(|_| text.contains('@')));
        assert_eq!(answer, changes, "of {text:?} at width {}", style.line_width);
    }
    whole
}

#[test]
fn sections_come_to_what_the_whole_does() {
    let mut scripts = fixtures();
    for variable in ["BPP_CORPUS", "BPP_PROJECTS"] {
        match std::env::var_os(variable) {
            Some(folder) => scripts.extend(scripts_below(folder.as_ref())),
            None => eprintln!("SKIPPED: the scripts in {variable}, which is not set"),
        }
    }
    for (_, text, language) in scripts {
        for style in styles() {
            let output = compare_with_whole(&text, language, &style);
            let Some(output) = output else { continue };
            compare_with_whole(&output, language, &style);
            for paragraph in output.split_inclusive("\n}\n") {
                let random = FxBuildHasher.hash_one((paragraph, &output.len())) as usize;
                let at = random % paragraph.len();
                if let Some((front, back)) = paragraph.split_at_checked(at) {
                    let slip = SLIPS[random / paragraph.len() % SLIPS.len()];
                    compare_with_whole(&[front, slip, back].concat(), language, &style);
                }
            }
        }
    }
}

#[test]
fn code_that_is_one_token_is_valid_and_laid_out() {
    const LINES: [&str; 36] = [
        "a() { b | c; }\n(d && e) || { f \\\n\tg; }\nif (h); then\n\t{ i; } && j\nfi\n",
        "a=`b \\`c\\` \"d\"` e \"`f`\"\n",
        "(\n\ta\n) >b\nlocal c=\"$(\n\td\n\te=$(\n\t\tf\n\t) || g\n)\"\n",
        "a <<E\n${b} $c\nE\nd\n",
        "a b \\\n\tc \"$(d \\\n\t\te)\" &&\n\tf |\n\t\tg \\\n\t\t\th || i \\\n\tj\n",
        "if a=($(b \\\n\tc)) ||\n\t! d; then\n\te 'f\n g' \"h\n\" \\\n\t\ti\nfi\n",
        "a \\\n\tb | c $(d \\\n\t\te) && {\n\tf\n}\n",
        "a() {\n\tb || {\n\t\tc\n\t} >d\n} &&\n\te\n{\n\tf\n} 2>&1\n",
        "for ((a = 0; a < ${#b[@]} && c; ++a)); do\n\td\ndone < <(e) <f\n",
        "a=$(\n\tb <<'E'\nc\nE\n\td <<E\n$e\nE\n\tf\n)\n",
        "a[${#a[@]}]=b $c [ {d,e} -!(-*)f [!g] ]\n",
        "declare a[b]=c\nlocal d[$e]+=f\n[[ g =~ ^[h]+$ ]]\n",
        "a ${b%$'\\n'} \"${c#*[!\\ ]}\" ${d: -1} ${e[\"f\"]:$g:1} ${#}\n",
        "case a in\n\t-@(b|c) | *[0-9]) d ;;\nesac\n",
        "a\n@method b {\n}\nc\n",
        "@test a\n{\n\tb\n}\n",
        "function a::b() {\n\tif ! c; then # d\n\t\te\n\telif f; then\n\n\t\tg\n\t\t# h\n\telse\n\t\ti\n\tfi\n}\n",
        "for a in b c; do\n\tuntil ((d++ < $#)); do\n\t\te=$((${f} + 1)) # g\n\tdone\ndone\n",
        "case a in\n\t[b-c] | d) ;;\n\n\t# e\n\tf) g ;;\n\t*)\n\t\th\n\t\t;;\nesac\n",
        "case a in\nb)\n\tc\n\t;;\n# d\ne) f ;;\nesac\n",
        "local a=(b $'c\\n') d=\ne+=(\"${!f[@]}\") g[h]=${i#\"$j\"} k &>l\n",
        "function a {\n  if b; then\n    c\n  fi\n}\n",
        "f() {\n\ta\n\t# b\n\n\tc\n\t# d\n\t# e\n}\n",
        "if\n\ta\n\tb\nthen\n\tc\n\td\n# e\n# f\nelse\n\tg\nfi\n",
        "case a in\n\t# b\n\t# c\n\td)\n\t\te\n\t\tf\n\t\t;;\nesac\n",
        "a=(\n\t# b\n\t# c\n\td\n)\ne |\n\t# f\n\t# g\n\th\ni\nj\n",
        "a <<E\nb\n$(\n\tc\n\td\n)\nE\n# e\n# f\n(\n\tg\n\th\n)\n",
        "@class A {\n\t# b\n\t# c\n\t@public @method d {\n\t\te\n\t\tf\n\t}\n}\n",
        "a=1 b \"$c ${d:-$e}\" 'f g' 2>&1 >>h <<<i\n",
        "[[ -n $a && ! b == c* || $d -eq 1 ]] && e=$(f \"$(g)\" | h) || i # j\n",
        "if [ \"${a[0]}\" = \\b ]; then\n\texit 1\nfi\n",
        "case a in\n\tb) c \"${#d[@]}\" ;;\nesac\n",
        "while a \"$@\" $$; do\n\tlocal b=${c%/*}\ndone\n",
        "a=$(\n\tb | c\n\t[[ d ]]\n)\n\ne\n",
        "some_command with a few words\n",
        "a # b\ncd # e\n((f)) &\n@class G {\n}\n",
    ];
    let languages = [Language::Bats, Language::BashPlusPlus];
    for (line, slip) in LINES.iter().flat_map(|line| SLIPS.map(|slip| (line, slip))) {
        for (at, replaced) in (0..line.len()).flat_map(|at| [(at, 0), (at, 1)]) {
            let text = [&line[..at], slip, &line[at + replaced..]].concat();
            for (language, style) in
                styles().flat_map(|style| languages.map(|it| (it, style.clone())))
            {
                compare_with_whole(&text, language, &style);
            }
        }
    }
}

#[test]
fn nesting_is_limited_across_the_lines_of_a_string() {
    for (opener, closer) in [("$(a '\n' ", ")"), ("${a:-\"\n", "\"}")] {
        let closers = format!("'\n'{closer}").repeat(50_000);
        let text = format!("a {}b{closers}\n", opener.repeat(50_000));
        let check = move || would_change(&text, Dialect::Shell.into(), &Style::default()).is_err();
        let thread = std::thread::Builder::new().stack_size(16 << 20);
        assert!(thread.spawn(check).unwrap().join().unwrap());
    }
}
