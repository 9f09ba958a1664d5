//! `check`, `refs` and `scope`: the entity model, as a user sees it.

mod common;

use common::{Project, snapshot};

const BOX: &str = "@class Box {\n@public size\n}\n";

fn codes_in(project: &Project) -> Vec<String> {
    let report = project.refactor("check --output-format json").json();
    report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["code"].as_str().unwrap().to_owned())
        .collect()
}

/// `⏎` is a line break. `Box` is declared above.
fn codes(text: &str) -> String {
    codes_in(&Project::new(&[(
        "main.bpp",
        &format!("{BOX}{}\n", text.replace('⏎', "\n")),
    )]))
    .join(" ")
}

const ACCESSIBILITY: &str = "\
@class Box { }
@Box globalObject
@class Example {
	@public dataMember
	@public @method methodA {
		@Box localObject
	}
	@public @method methodB {
		HERE
	}
	@public @method methodC { :; }
}
";

#[test]
fn the_accessibility_example() {
    for (reference, expected) in [
        ("@globalObject", ""),
        ("@this.dataMember", ""),
        ("@this.methodA", ""),
        ("@localObject", "out-of-scope"),
        ("@this.methodB", ""),
        ("@this.methodC", "declared-later"),
    ] {
        let project = Project::new(&[("main.bpp", &ACCESSIBILITY.replace("HERE", reference))]);
        assert_eq!(codes_in(&project).join(" "), expected, "{reference}");
    }
    let project = Project::new(&[(
        "main.bpp",
        &ACCESSIBILITY.replace("HERE", "echo @localObject @this.methodC"),
    )]);
    snapshot("check", &project.refactor("check").exits(1).stdout);
    snapshot(
        "scope",
        &project.refactor("scope main.bpp:9:3").exits(0).stdout,
    );
    snapshot(
        "refs",
        &project.refactor("refs Example.methodC").exits(0).stdout,
    );
    let tree = project
        .refactor("scope main.bpp:9:3 --output-format json")
        .json();
    let local = &tree["tree"]["children"][2]["children"][1]["children"][0];
    assert_eq!(
        (&local["accessible"], &local["destruction"]["at"]["line"]),
        (&false.into(), &7.into())
    );
    let refs = project
        .refactor("refs Example.methodC --output-format json")
        .json();
    assert_eq!(refs["member"]["narrowest_visibility"], "private");
    assert_eq!(refs["member"]["used_by_classes"][0], "Example");
}

#[test]
fn each_construct_that_carries_scope_ends_its_objects() {
    for construct in [
        "@class C {⏎@public @method m {⏎X⏎}⏎}",
        "@class C {⏎@constructor {⏎X⏎}⏎}",
        "@class C {⏎@destructor {⏎X⏎}⏎}",
        "f() {⏎X⏎}",
        "{⏎X⏎}",
        "(X)",
        "a=$(X)",
        "a=`X`",
        "cat <(⏎X)",
        "if a; then X; fi",
        "if a; then X; elif b; then X; else⏎X; fi",
        "case a in⏎a) X ;;⏎b) X ;;⏎esac",
        "while a; do X; done",
        "until a; do X; done",
        "for a in b; do X; done",
        "select a in b; do X; done",
    ] {
        let code = construct.replace('X', "@Box box⏎echo @box.size");
        assert_eq!(codes(&code), "", "{construct}");
        assert_eq!(
            codes(&format!("{code}⏎echo @box.size")),
            "out-of-scope",
            "{construct}"
        );
    }
    assert_eq!(
        codes("a=@(@Box box)⏎echo @box.size"),
        "",
        "a supershell carries no scope"
    );
    assert_eq!(
        codes("(@Box box; cat <<E)⏎@box.size⏎E"),
        "",
        "a heredoc has its command's scope"
    );
}

#[test]
fn each_fault_has_its_code() {
    let parent = "@class P {⏎@private a⏎@protected b⏎@public @method m { }⏎@virtual @public @method v { }⏎}⏎";
    let child = |body: &str| format!("{parent}@class C : P {{⏎{body}⏎}}");
    for (text, expected) in [
        ("@Crate c".to_owned(), "unknown-class"),
        (
            "echo me@host '@quoted' \\@escaped ${a:-@operand}".into(),
            "unknown-object",
        ),
        ("@Box b⏎echo @b.sise".into(), "unknown-member"),
        (
            "@Box b⏎echo \"@b.size.txt @{b.size}.txt\"".into(),
            "unknown-member",
        ),
        ("f() {⏎echo @b⏎}⏎@Box b".into(), "declared-later"),
        ("@Box b⏎{⏎@Box b⏎}".into(), "name-clash"),
        ("@Box Box".into(), "name-clash"),
        (
            "@Box a__b⏎@Box new⏎@Box* case".into(),
            "bad-name bad-name bad-name",
        ),
        ("@class C {⏎echo⏎}".into(), "code-in-class"),
        (
            "f() {⏎@class C { }⏎@include \"a\"⏎}⏎@public a".into(),
            "misplaced misplaced misplaced",
        ),
        ("echo @this".into(), "misplaced-this"),
        ("@class C {⏎@public a=@super.b⏎}".into(), "misplaced-this"),
        ("@class C {⏎@method m { }⏎}".into(), "bad-member"),
        ("@include \"nowhere.bpp\"".into(), "missing-include"),
        (
            "@include <Nowhere>⏎@Stack s⏎@s.push 1⏎@class C : Stack {⏎@public a=@this.b⏎}".into(),
            "missing-library",
        ),
        (
            "echo @dynamic_cast<Never> 0 @dynamic_cast<Late> 0⏎@class Late { }".into(),
            "unknown-cast-target",
        ),
        (
            "f() {⏎@Box b⏎g⏎}⏎@Box b⏎g() {⏎echo @b.size⏎}".into(),
            "capture",
        ),
        (
            "n=1⏎g() { echo $n; }⏎@class C {⏎@public @method m n { g; }⏎}".into(),
            "capture",
        ),
        ("if a".into(), "syntax syntax"),
        (child("@public a"), "name-clash"),
        (child("@public @method m { }"), "not-virtual"),
        (child("@private @method v { }"), "narrower-override"),
        (child("@public x=@this.a"), "inaccessible-member"),
        (
            child("@public @method n @P* p @C* c {⏎echo @p.b @c.b @this.b @super.b⏎}"),
            "inaccessible-member",
        ),
        (
            format!("{parent}@class H {{⏎@private @P p⏎}}⏎@H h⏎@h.p.m"),
            "inaccessible-member",
        ),
    ] {
        assert_eq!(codes(&text), expected, "{text}");
    }
}

#[test]
fn includes_are_spliced_in_where_they_stand() {
    let files = [
        ("lib/Box", BOX),
        ("bpp-fmt.toml", "include-paths = [\"lib\"]"),
        ("part.bpp", "echo @box.size\n"),
    ];
    let with_main = |main: &str| Project::new(&[&files[..], &[("main.bpp", main)]].concat());
    assert!(codes_in(&with_main("@include <Box>\n@include_once dynamic \"lib/Box\" as \"b.sh\"\n@Box box\n@include \"part.bpp\"\n")).is_empty());
    assert_eq!(
        codes_in(&with_main(
            "@include <Box>\n@include \"part.bpp\"\n@Box box\n"
        )),
        ["declared-later"]
    );
    with_main("@include <Box>\n@include <Box>\n")
        .refactor("check")
        .exits(1)
        .says("included twice");
    let cycle = Project::new(&[
        ("main.bpp", "@include \"a.bpp\""),
        ("a.bpp", "@include \"b.bpp\""),
        ("b.bpp", "@include \"a.bpp\""),
    ]);
    cycle
        .refactor("check")
        .exits(1)
        .says("a.bpp → b.bpp → a.bpp");
}

#[test]
fn a_name_in_a_broken_file_or_reference_needs_force() {
    for line in ["if size", "echo @unknown.size"] {
        let other = &*format!("@include \"main.bpp\"\n{line}\n");
        let project = Project::new(&[("main.bpp", BOX), ("other.bpp", other)]);
        project
            .refactor("rename Box.size n")
            .exits(1)
            .says("--force");
        assert_eq!(project.read("main.bpp"), BOX);
        project
            .refactor("rename Box.size n --diff --force")
            .exits(1)
            .says("+@public n");
        project.refactor("rename Box.size n --force").exits(0);
        assert_eq!(
            (project.read("main.bpp"), project.read("other.bpp")),
            (BOX.replace("size", "n"), other.into())
        );
    }
    Project::new(&[("main.bpp", BOX), ("unrelated.bpp", "echo @unknown.size\n")])
        .refactor("rename Box.size n")
        .exits(0);
    Project::new(&[("main.bpp", &format!("{BOX}fi\n"))])
        .refactor("rename Box Crate")
        .exits(2)
        .says("main.bpp:4:1");
}
