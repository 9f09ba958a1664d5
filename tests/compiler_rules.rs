//! `check` on the compiler's own rules, and its paths and settings.
//!
//! With `BPP`, each line of the tables is also compiled: an error means that the compiler rejects
//! it.

mod common;

use common::{Compiler, Project};
use rayon::prelude::*;

const DECLARATIONS: &str = "\
@class Box {
	@public size=1
	@public @method show {
		echo shown
	}
}
@class Big : Box {
}
@class Bag {
	@public @Box box
}
@Box a
@Box b
@Big big
@Bag bag
@Box* p=&@a
";

/// `severity[code]` for each diagnostic.
fn findings(project: &Project, arguments: &str) -> Vec<String> {
    let report = project
        .refactor(&format!("check {arguments} --output-format json"))
        .json();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.map(|found| format!("{}[{}]", text(&found["severity"]), text(&found["code"])))
        .collect()
}

/// Each line of `table` is a program: `⏎` is a line break and `∎` the end of a file without one.
/// After `members:` it is the body of a class, and after `method:` that of a method.
#[track_caller]
fn each_gives(expected: &str, table: &str) {
    let compiler = Compiler::from_environment();
    let is_wrong = |line: &&str| {
        let code = match line.trim().split_once(": ") {
            Some(("members", members)) => format!("@class K {{⏎{members}⏎}}"),
            Some(("method", body)) => {
                format!("@class K : Box {{⏎@private own⏎@public @method m @K* peer {{⏎{body}⏎}}⏎}}")
            }
            _ => line.trim().to_owned(),
        };
        let text = format!("{DECLARATIONS}{code}\n")
            .replace("∎\n", "")
            .replace('⏎', "\n");
        let project = Project::new(&[("main.bpp", &text), ("lib.bpp", "")]);
        let is_rejected = |compiler: &Compiler| compiler.compile(&project, "main.bpp").is_err();
        findings(&project, "").join(" ") != expected
            || compiler
                .iter()
                .any(|compiler| is_rejected(compiler) != expected.starts_with("error"))
    };
    let wrong: Vec<_> = table.trim().par_lines().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "not {expected:?}: {wrong:#?}");
}

#[test]
fn an_object_takes_only_an_object() {
    each_gives(
        "error[type-mismatch]",
        r#"
        @Box x=@new Box
        @Box x=@p
        @Box x=&@a
        @Box x=
        @a=text
        @a="@b"
        @a=(@b)
        @a=@b.size
        @a=@b.toPrimitive
        @a=@big
        @big=@a
        @bag.box=@bag
        *@p=@big
        members: @public @Box x=@nullptr
        method: @this=@peer
        method: *@this=*@peer
        method: @Box x=@super
        @delete @a.size
        @delete @a.show
        @delete *@p
        @delete "@a"
        method: @delete @this
        "#,
    );
    each_gives(
        "",
        r#"
        @Box x=@big
        @a=@b
        @a=*@p
        *@p=@bag.box
        @p=@big
        @a.size=@new Box
        @Box* x=@new Bag
        method: @K x=*@this
        @delete @bag.box
        @delete @p
        "#,
    );
}

#[test]
fn an_object_member_is_named_like_an_object() {
    each_gives(
        "error[name-clash]",
        "members: @public @Box a
        members: @public @Box* Bag
        members: @public @Box* K",
    );
    each_gives("error[bad-name]", "members: @public @Box this");
    each_gives(
        "",
        "members: @public a
        members: @public new
        members: @public @Box x⏎@public @method m @Box* x { }
        @class K {⏎@public @Box x⏎}⏎@Box x",
    );
}

#[test]
fn what_the_compiler_rejects_is_an_error() {
    each_gives(
        "error[compiler-limit]",
        r#"
        method: {⏎echo @this.own⏎}
        method: true && {⏎(echo @super.size)⏎}
        method: {⏎echo @peer.own⏎}
        for ((i = 0; i<3; i++)); do⏎:⏎done
        for ((i=0; i<n-1; i++)); do⏎:⏎done
        for (( i=0; i<3; i++ )); do⏎:⏎done
        for i do⏎:⏎done
        for i⏎in a; do⏎:⏎done
        x=$( [[ a ]])
        x=$(if a; then b; fi)
        if a; then⏎b⏎fi>out
        if a; then⏎b⏎fi∎
        if a; then⏎b⏎else c⏎fi
        if a & then⏎b⏎fi
        if a; b; then⏎c⏎fi
        if @delete @a; then⏎b⏎fi
        ! while a; do⏎b⏎done
        while a; do⏎b⏎done &
        while a; do⏎b⏎done <c &
        while a; do⏎b⏎done \⏎| c
        { (a) }
        [[ a &&⏎b ]]
        [[ ( a ) && b ]]
        [[ a =~ ^(b) ]]
        case a in a) b ;;⏎esac
        case a in⏎a) b⏎esac
        case a in⏎a) b ;&⏎c) d ;;⏎esac
        case a in⏎a) b ;;⏎# c⏎esac
        case a in⏎a) b ;; # (c)⏎d) e ;;⏎esac
        case a in⏎"a)") b ;;⏎esac
        case a in⏎esac
        f() {⏎local -a x⏎}
        f() (⏎a⏎)
        f() # a⏎{⏎b⏎}
        function a-b {⏎c⏎}
        cat << E⏎E
        cat <<'E'⏎E
        cat <<-E⏎	E
        cat 3<<<a
        echo a >|b
        members: @public @method m⏎{⏎}
        members: @public @method m \⏎x {⏎}
        members: @public @method m {}
        members: @public @method m { };
        members: @public @Box x; @public y
        @class K: Box {⏎}
        @class K{⏎}
        @class K { @public x⏎}
        @Box *x
        @Box*x
        { @Box x⏎}
        @Box* x=&@a >out
        true && @delete @a
        x=@dynamic_cast <Box> @p
        @include "lib.bpp"; echo
        @include "lib.bpp"∎
        echo {a,b}
        echo "a@"
        echo *@new Box
        echo ${x#a}
        echo ${x-}
        echo ${1:-a}
        echo "${1}"
        echo ${x[i + 1]}
        echo @{!a.size[@]}
        echo $((1 << 2))
        echo $((10#$x))
        echo $((@a.size*@b.size))
        x=( a b )
        x= && a
        "#,
    );
}

#[test]
fn what_it_compiles_to_something_else_is_a_warning() {
    each_gives(
        "warning[compiler-limit]",
        r#"
        echo $((2*@a.size))
        echo $((2&@a.size))
        for ((i=0; i<3; i++)); do⏎echo a⏎echo b⏎done
        true && \⏎@a.show
        { @a.show; }
        x=(⏎@a.show⏎)
        { echo @p.size; }
        @a.size=2; echo
        x=$(a); echo
        case a in⏎a) b ;;&⏎c) d ;;⏎esac
        for i; do⏎:⏎done
        [[ ( a ) ]]
        ((i++))
        declare x=(a)
        echo a#b
        a |& b
        cat <<E && echo⏎E
        members: @public @method m {⏎@K* x=@new K⏎}⏎@constructor { }
        members: @public @method m {⏎@K x⏎}⏎@public later=1
        "#,
    );
    each_gives(
        "",
        r#"
        method: (echo @this.own)
        method: f() {⏎echo @this.own⏎}
        method: for i in a; {⏎echo @this.own⏎}
        for ((i=n-1; i >= @a.size; i--)); do⏎:⏎done
        echo $((2 * @a.size)) $((2 & @a.size))
        true &&⏎@a.show
        true \⏎&& @a.show
        x=(a @a.show⏎"@a.show"⏎@p.size⏎)
        { echo @a.size; }
        @a.show; echo
        (echo @p.size; echo)
        x=$( [[ a ]] )
        f() { if a; then b; fi; }
        [[ a \⏎&& b =~ (c|d) ]]
        f() {⏎local x=() y⏎}
        cat <<-E⏎	a \@ {b}⏎E
        echo {1..3} "{a,b}" '@' $'\'@' ${x##a} ${x:-} ${1} "$@"
        @class K⏎{ }
        members: @public x; @public y
        members: @constructor { }⏎@public @method m {⏎@K* x=@new K⏎}⏎@public later=1
        "#,
    );
}

#[test]
fn what_only_the_language_forbids_is_a_warning() {
    each_gives("warning[misplaced]", "members: @class Inner { }");
    each_gives("warning[code-in-class]", "members: @delete @a");
}

#[test]
fn a_dynamic_library_is_compiled_alone() {
    let main = |how: &str| format!("@class Box {{\n}}\n@include {how} \"lib.bpp\"\n");
    let with = |how| Project::new(&[("main.bpp", &main(how)), ("lib.bpp", "@Box box\n")]);
    with("static").refactor("check").exits(0);
    let ran = with("dynamic").refactor("check").exits(1);
    ran.says("lib.bpp:1:2").says("compiled alone");
}

#[test]
fn a_program_that_its_library_includes_is_read_twice() {
    let project = Project::new(&[
        ("lib.bpp", "@include_once \"main.bpp\"\n"),
        ("main.bpp", "@class Box {\n}\n@include_once \"lib.bpp\"\n"),
    ]);
    project.refactor("check").exits(1).says("declared twice");
}

#[test]
fn a_missing_library_is_an_error_where_a_library_folder_is() {
    let project = Project::new(&[
        ("app/slip.bpp", "@include <Loger>\n"),
        ("app/standard.bpp", "@include <Stack>\n"),
        ("lib/Logger", "#!/usr/bin/env bpp\n"),
    ]);
    let ran = project.refactor("check app/slip.bpp -I lib").exits(1);
    ran.says("error[missing-library]").says("`<Logger>`");
    // The folder says nothing of the library that comes with the compiler.
    project.refactor("check app/standard.bpp -I lib").exits(0);
}

#[test]
fn paths_narrow_what_is_checked() {
    let project = Project::new(&[
        ("bpp-fmt.toml", "exclude = [\"old/\"]"),
        ("app/main.bpp", "@Box box\n@include \"../lib/part.bpp\"\n"),
        ("app/fine.bpp", "echo fine\n"),
        ("lib/part.bpp", "echo @box.size @nothing\n"),
        ("old/draft.bpp", "@Draft draft\n"),
    ]);
    assert_eq!(findings(&project, "app/fine.bpp"), [""; 0]);
    assert_eq!(
        findings(&project, "app"),
        ["error[unknown-class]", "error[unknown-object]"]
    );
    assert_eq!(
        findings(&project, "lib app/fine.bpp"),
        ["error[unknown-object]"]
    );
    assert_eq!(findings(&project, ".").len(), 2);
    assert_eq!(
        findings(&project, "old/draft.bpp"),
        ["error[unknown-class]"]
    );
    project
        .refactor("check app/none.bpp")
        .exits(2)
        .says("app/none.bpp");
    let elsewhere = Project::new(&[("far.bpp", "@Far far\n")]);
    let far = elsewhere.path("far.bpp");
    assert_eq!(
        findings(&project, far.to_str().unwrap()),
        ["error[unknown-class]"]
    );
}

#[test]
fn only_the_projects_unreadable_files_count() {
    let project = Project::new(&[
        ("bpp-fmt.toml", ""),
        ("app/bpp-fmt.toml", ""),
        ("app/main.bpp", "echo\n"),
    ]);
    project.write("other/odd.bpp", b"\xFF\xFEa");
    project.refactor("check").exits(2).says("odd.bpp");
    project.refactor("check app").exits(0);
    let mut in_app = project.command(common::REFACTOR);
    common::run(in_app.current_dir(project.path("app")).arg("check"), b"").exits(0);
}

#[test]
fn allow_and_deny_take_codes() {
    let project = Project::new(&[("main.bpp", "((i++))\necho @nothing\n")]);
    let with = |config: &str| {
        project.write("bpp-fmt.toml", config);
        findings(&project, "")
    };
    assert_eq!(
        with(""),
        ["warning[compiler-limit]", "error[unknown-object]"]
    );
    assert_eq!(
        with("allow = [\"unknown-object\"]"),
        ["warning[compiler-limit]"]
    );
    project.refactor("check").exits(0);
    let both = "allow = [\"unknown-object\", \"compiler-limit\"]\ndeny = [\"compiler-limit\"]";
    assert_eq!(with(both), ["error[compiler-limit]"]);
    project.refactor("check").exits(1);
    project.write("bpp-fmt.toml", "deny = [\"captur\"]");
    let ran = project.refactor("check").exits(2);
    ran.says("error[config]").says("did you mean \"capture\"?");
}
