//! What holds for every program. Seeds are fixed; `BPP_CASES` sets how many are tried.

mod common;

use bpp_tools::{Dialect, FormatError, Style, format, format_lines, parse};
use common::generator::{Flavour, Random, program};
use common::{
    Compiler, Project, announce, as_bash_reads_it, settled, style, without_blanks_in_arithmetic,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rayon::prelude::*;

fn seeds(default: u64) -> rayon::range::Iter<u64> {
    (0..std::env::var("BPP_CASES").map_or(default, |cases| cases.parse().unwrap())).into_par_iter()
}

fn style_for(seed: u64) -> Style {
    let mut random = Random(!seed);
    style(
        random.pick(&[0, 20, 40, 100]),
        if random.one_in(3) {
            0
        } else {
            random.below(256) as u8
        },
    )
}

fn generated(seed: u64) -> (String, Dialect) {
    match seed % 2 {
        0 => (program(seed, Flavour::Shell), Dialect::Shell),
        _ => (program(seed, Flavour::Bpp), Dialect::BashPlusPlus),
    }
}

fn comments(text: &str) -> Vec<&str> {
    text.lines()
        .filter_map(|line| Some(line.split_once("# note ")?.1.trim_end()))
        .collect()
}

#[test]
fn generated_programs_format_settle_and_keep_their_comments() {
    seeds(3000).for_each(|seed| {
        let (text, dialect) = generated(seed);
        let formatted = settled(&text, dialect, &style_for(seed));
        assert_eq!(comments(&formatted), comments(&text), "seed {seed}");
    });
}

#[test]
fn crlf_formats_like_lf() {
    seeds(500).for_each(|seed| {
        let (text, dialect) = generated(seed);
        let expected = format(&text, dialect, &style_for(seed))
            .unwrap()
            .replace('\n', "\r\n");
        assert_eq!(
            settled(&text.replace('\n', "\r\n"), dialect, &style_for(seed)),
            expected
        );
    });
}

#[test]
fn bash_reads_the_output_as_it_reads_the_input() {
    let read =
        |text: &str| as_bash_reads_it(text.as_bytes()).map(|s| without_blanks_in_arithmetic(&s));
    let compared = seeds(300).filter(|&seed| {
        let text = program(seed, Flavour::Shell);
        let Some(expected) = read(&text) else {
            return false;
        };
        let formatted = format(&text, Dialect::Shell, &style_for(seed)).unwrap();
        let same = |text: &str| {
            text.replace(";\n", " ")
                .replace(['\n', ';'], " ")
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(
            read(&formatted).as_deref().map(same),
            Some(same(&expected)),
            "seed {seed}\n{text}\n{formatted}"
        );
        true
    });
    assert!(
        compared.count() * 10 > seeds(300).count() * 8,
        "Bash rejects too many generated programs"
    );
}

#[test]
fn the_compiler_reads_the_output_as_it_reads_the_input() {
    let Some(compiler) = Compiler::from_environment() else {
        return;
    };
    let compared = seeds(600).filter(|&seed| {
        let text = program(seed, Flavour::TameBpp);
        let formatted = settled(&text, Dialect::BashPlusPlus, &style_for(seed));
        let project = Project::new(&[("before.bpp", &text), ("after.bpp", &formatted)]);
        let Some(expected) = compiler.meaning(&project, "before.bpp") else {
            return false;
        };
        let actual = compiler.meaning(&project, "after.bpp").unwrap_or_default();
        let words = |text: &str| {
            text.split([' ', '\t', '\n', ';'])
                .filter(|w| !w.is_empty())
                .map(|w| format!("{w}\n"))
                .collect::<String>()
        };
        let (expected, actual) = (words(&expected), words(&actual));
        let diff = || {
            similar::TextDiff::from_lines(&expected, &actual)
                .unified_diff()
                .to_string()
        };
        assert!(
            expected == actual,
            "seed {seed}\n{text}\n{formatted}\n{}",
            diff()
        );
        true
    });
    let compared = compared.count();
    announce(&format!(
        "the compiler accepted {compared} generated programs, and read each the same"
    ));
    assert!(compared > 0);
}

#[test]
fn a_range_of_lines_keeps_the_program_and_all_lines_give_the_whole() {
    seeds(1000).for_each(|seed| {
        let (text, dialect) = generated(seed);
        let (style, count) = (style_for(seed), text.lines().count());
        let whole = format(&text, dialect, &style).unwrap();
        assert_eq!(
            format_lines(&text, dialect, &style, 1..=count + 1).unwrap(),
            whole,
            "seed {seed}"
        );
        let first = 1 + Random(seed).below(count);
        let part = format_lines(&text, dialect, &style, first..=first + 2);
        assert!(part.is_ok(), "seed {seed}, line {first}\n{text}");
    });
}

#[test]
fn directives_anywhere_keep_the_program_and_settle() {
    seeds(1500).for_each(|seed| {
        let (text, dialect) = generated(seed);
        let mut random = Random(seed);
        let directives = [
            "# bpp-fmt: off ",
            "# bpp-fmt: on ",
            "# bpp-fmt: skip ",
            "# ",
            "# ",
            "# ",
        ];
        let text: String = text
            .split("# note ")
            .flat_map(|part| [part, random.pick(&directives)])
            .collect();
        settled(&text, dialect, &style_for(seed));
    });
}

#[test]
fn check_names_exactly_the_files_that_formatting_changes() {
    let (project, mut changed) = (Project::new(&[]), Vec::new());
    for seed in 0..400 {
        let formatted = settled(
            &program(seed, Flavour::Shell),
            Dialect::Shell,
            &Style::default(),
        );
        // One blank more or less, often far down, or only in the alignment of a comment.
        let blanks: Vec<_> = formatted.match_indices(' ').map(|(at, _)| at).collect();
        let mut text = formatted.clone();
        if !blanks.is_empty() && seed % 4 > 0 {
            let at = blanks[Random(seed).below(blanks.len())];
            text.replace_range(
                at..=at,
                if formatted[at..].starts_with("  ") {
                    ""
                } else {
                    "  "
                },
            );
        }
        let Ok(again) = format(&text, Dialect::Shell, &Style::default()) else {
            continue;
        };
        let name = format!("{seed:03}.sh");
        project.write(&name, &text);
        changed.extend((again != text).then_some(name));
    }
    assert!(changed.len() > 100);
    let ran = project.fmt("--shell --check").exits(1);
    assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), changed);
}

const PIECES: &str = r#"(if|then|else|fi|for|do|done|case|in|esac|@class|@public|@method|@a\.b|@\(|\$\(|\$\{|\$\(\(|\[\[|\]\]|<<E|E|exit|[ab =;&|<>(){}\[\]'"`#\\$@!*\n\n\n\r\t é]| | | ){0,24}"#;

proptest! {
    #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_a_lossless_tree_and_is_formatted_or_refused(text in PIECES) {
        for dialect in [Dialect::Shell, Dialect::BashPlusPlus] {
            let tree = parse(&text, dialect);
            prop_assert_eq!(tree.to_string(), text.clone());
            let errors = Some(tree.errors().to_vec()).filter(|errors| !errors.is_empty());
            prop_assert_eq!(format(&text, dialect, &Style::default()).err(), errors.map(FormatError::Syntax));
        }
    }
}
