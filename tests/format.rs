//! The formatter on fixtures. Each gets a snapshot, and the checks that hold for all input.

mod common;

use std::fs;

use bpp_tools::{Dialect, Style, format, format_lines, parse};
use common::{
    Project, as_bash_reads_it, files_below, repository, run, settled, snapshot, style,
    style_matrix, without_blanks_in_arithmetic,
};

#[test]
fn fixtures_match_their_snapshots_and_settle_in_every_style() {
    for path in files_below(&repository("tests/fixtures/format")) {
        let (name, text) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&path).unwrap(),
        );
        let dialect = if name.ends_with(".sh") {
            Dialect::Shell
        } else {
            Dialect::BashPlusPlus
        };
        let width = if name.starts_with("wrap") { 60 } else { 100 };
        snapshot(name, &settled(&text, dialect, &style(width, 0)));
        if name.starts_with("keys") {
            snapshot(
                &format!("{name}-flipped"),
                &settled(&text, dialect, &style(width, 63)),
            );
        }
        for style in style_matrix() {
            let formatted = settled(&text, dialect, &style);
            if dialect == Dialect::Shell {
                let read = |text: &str| {
                    without_blanks_in_arithmetic(&as_bash_reads_it(text.as_bytes()).unwrap())
                };
                assert_eq!(read(&formatted), read(&text), "{name} {style:?}");
            }
        }
    }
}

#[test]
fn scripts_that_trip_other_formatters_print_the_same() {
    for path in files_below(&repository("tests/fixtures/bash")) {
        let (project, source) = (Project::new(&[]), fs::read(&path).unwrap());
        let output = || run(project.command("bash").arg("script.sh"), b"").bytes;
        project.write("script.sh", &source);
        let expected = output();
        project.fmt("script.sh").exits(0);
        assert_ne!(project.bytes("script.sh"), source, "{}", path.display());
        assert_eq!(output(), expected, "{}", path.display());
        project.fmt("--check script.sh").exits(0);
    }
}

#[test]
fn trees() {
    let text = "# apart\n\n## above\n@class A : B {\n\t@public v=\"${a[i]} @b.c\" # after\n}\ncat <<E\n`x \\$y` $((1+@d))\nE\n";
    snapshot("tree", &format!("{:?}", parse(text, Dialect::BashPlusPlus)));
    let broken = "@class A {\n\t@public 1\n\t@public b\n}\nfi\necho ( a\necho fine\n";
    snapshot(
        "tree-with-errors",
        &format!("{:?}", parse(broken, Dialect::BashPlusPlus)),
    );
}

#[test]
fn small_inputs() {
    for (input, expected) in [
        ("", ""),
        ("a  b", "a b"),
        (
            "echo  $((a[)) b]\n((a[(1+2)]+1))\n",
            "echo $((a[)) b]\n((a[(1+2)] + 1))\n",
        ),
        (
            "x=${  a;b; }c\ny=${|  a; }\n",
            "x=${\n\ta\n\tb\n}c\ny=${| a; }\n",
        ),
        ("echo  @(a|b)  me@host\n", "echo @(a|b) me@host\n"),
        ("a;b;  exit  1\n  data  (\n", "a; b; exit 1\n  data  (\n"),
        ("exit \\\n # why\n data\n", "exit # why\n data\n"),
        ("a  &&  exit\n  b\n", "a && exit\nb\n"),
        (
            "exec  tclsh  \"$0\"\n  puts  {a}\n",
            "exec tclsh \"$0\"\n  puts  {a}\n",
        ),
        (
            "a  \r\nif b; then\n c\r\nfi\n",
            "a\r\nif b; then\n\tc\r\nfi\n",
        ),
        (
            "echo  寿司寿司寿司寿司 寿司寿司寿司寿司\n",
            "echo 寿司寿司寿司寿司 \\\n\t寿司寿司寿司寿司\n",
        ),
    ] {
        assert_eq!(settled(input, Dialect::Shell, &style(30, 0)), expected);
    }
    // A heredoc's body must not end up in an array, in this pass or the next.
    settled(
        "<<E &&\nE\nv & t=(\n)\n",
        Dialect::BashPlusPlus,
        &Style::default(),
    );
    settled(
        "<<E && { list=(first-element second-element)\nE\n}\n",
        Dialect::Shell,
        &style(20, 0),
    );
    settled(
        "<<E t=(a \\\nb \\\n)\nE\n",
        Dialect::Shell,
        &Style::default(),
    );
    settled(
        "<<E & @a.list=(\\\nb)\nE\n",
        Dialect::BashPlusPlus,
        &Style::default(),
    );
    // Nor may it follow a backslash that ended the file.
    settled(
        "cat <<E &&\nE\na && echo \\",
        Dialect::BashPlusPlus,
        &Style::default(),
    );
    // Where to wrap must not depend on blanks that formatting adds.
    settled(
        "a_command $first_word &>&@object x\n",
        Dialect::BashPlusPlus,
        &style(20, 0),
    );
    assert_eq!(
        settled(
            "echo  @(a|b)\nif a; then b; fi",
            Dialect::BashPlusPlus,
            &Style::default()
        ),
        "echo @(a | b)\nif a; then b; fi\n"
    );
}

#[test]
fn an_array_is_not_wrapped_where_the_compiler_could_misread_an_element() {
    let is_wrapped = |element: &str| {
        let text = format!("list=(first-element {element} last-element)\n");
        settled(&text, Dialect::BashPlusPlus, &style(20, 0)) != text
    };
    for element in [
        "a=1", "a[0]=1", "a[$i]=1", "if", "local", "{", "!", "@a.b", "\"$(a)\"",
    ] {
        assert!(!is_wrapped(element), "{element}");
    }
    for element in ["a", "[k]=v", "\"a=1\"", "${a:=1}", "a$b"] {
        assert!(is_wrapped(element), "{element}");
    }
}

#[test]
fn directives_in_odd_places_settle() {
    for (input, expected) in [
        // The comment moves past `do`, and from there it covers the body.
        (
            "for v # bpp-fmt: off\ndo o # a\ndone # b\n",
            "for v; do # bpp-fmt: off\n\to        # a\ndone # b\n",
        ),
        // The `;;` that is added must not land in the comment.
        (
            "case a in b) # bpp-fmt: off\n# c\nesac\n",
            "case a in b) # bpp-fmt: off\n# c\n\t;;\nesac\n",
        ),
    ] {
        assert_eq!(settled(input, Dialect::Shell, &Style::default()), expected);
    }
    // The covered lines hold the body of one heredoc, and open another.
    let text = "while <<A; until f()\nA\n{ :; } # bpp-fmt: off\n<<B; do :\nB\ndone\ndo :\ndone\n";
    settled(text, Dialect::Shell, &Style::default());
}

#[test]
fn what_bash_rejects_or_would_misread_is_refused() {
    for text in [
        "{ }",
        "a &&",
        "if a; then fi",
        "[[ a b ]]",
        "for ((a)); do b; done",
        "a | ! b",
        "echo 2\\\n>f",
        "cat <<E; a=(\nE\n)",
        "{ a; } b",
        "a=(b)c",
        "(((s[(])))",
    ] {
        let result = format(text, Dialect::Shell, &Style::default());
        assert!(
            matches!(result, Err(bpp_tools::FormatError::Syntax(_))),
            "{text}"
        );
    }
}

#[test]
fn a_range_leaves_every_other_byte() {
    let text = "a   1\nif b; then\nc   2 \\\n3\n   d   4\n\n\n  fi\n";
    let part = |lines| format_lines(text, Dialect::Shell, &Style::default(), lines).unwrap();
    assert_eq!(
        part(4..=4),
        "a   1\nif b; then\n\tc 2 \\\n\t\t3\n   d   4\n\n\n  fi\n"
    );
    assert_eq!(
        part(5..=5),
        "a   1\nif b; then\nc   2 \\\n3\n\td 4\n\n\n  fi\n"
    );
    assert_eq!(
        part(6..=99),
        "a   1\nif b; then\nc   2 \\\n3\n   d   4\n\nfi\n"
    );
}
