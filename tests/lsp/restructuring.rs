//! Moving files, members and functions, and deleting, from an editor.

use serde_json::{Value, json};

use crate::{Session, each};

const KIN: &str = "\
@class Pet {
	@public legs=4
}
@class Cat : Pet {
	@public name=none
}
@class Dog : Pet {
	@public name=none
}
spare() { :; }
";

fn creating_files() -> Value {
    json!({ "workspace": { "workspaceEdit": { "resourceOperations": ["create"] } } })
}

/// Carries out the action with this title at the start of `word`.
#[track_caller]
fn after(word: &str, title: &str) -> Session {
    let mut session = Session::new(&[("main.bpp", KIN)], creating_files());
    session.open("main.bpp");
    let position = crate::position_after(&KIN[..KIN.find(word).unwrap()]);
    let params = json!({ "range": { "start": position, "end": position }, "context": {} });
    let actions = session
        .client
        .ask("codeAction", "main.bpp", params)
        .unwrap();
    let titles = each(&actions, "title");
    let index = titles.iter().position(|it| it == title);
    session.apply(&actions[index.unwrap_or_else(|| panic!("{titles:?}"))]["edit"]);
    session.project.refactor("check").exits(0);
    session
}

#[test]
fn each_restructuring_is_offered_on_its_name() {
    let main = |word, title| after(word, title).project.read("main.bpp");
    assert!(main("name", "Pull `name` up to `Pet`").contains("legs=4\n\t@public name=none\n"));
    assert_eq!(
        main("legs", "Push `legs` down").matches("legs=4").count(),
        2
    );
    assert!(main("Cat", "Extract a parent of `Cat` and `Dog`").contains("@class Dog : Parent {"));
    assert!(!main("spare", "Delete the function `spare`").contains("spare"));
    let split = after("Cat", "Split into a file for each class").project;
    assert!(
        split
            .read("Dog.bpp")
            .starts_with("@include_once \"Pet.bpp\"")
    );
    let moved = after("spare", "Move `spare` to spare.bpp").project;
    assert_eq!(moved.read("spare.bpp"), "spare() { :; }\n");
}

fn will_rename(session: &mut Session, old: &str, new: &str) -> Value {
    let file = json!({ "oldUri": session.client.uri(old), "newUri": session.client.uri(new) });
    let params = json!({ "files": [file] });
    session
        .client
        .request("workspace/willRenameFiles", params)
        .unwrap()
}

#[test]
fn the_paths_follow_a_file_that_the_editor_moves() {
    let files = [
        ("main.sh", ". ./lib/a.sh\n"),
        ("lib/a.sh", ". \"${BASH_SOURCE%/*}/b.sh\"\n"),
        ("lib/b.sh", ":\n"),
        ("notes.txt", "text\n"),
    ];
    let mut session = Session::new(&files, json!({}));
    assert_eq!(
        will_rename(&mut session, "notes.txt", "old.txt"),
        Value::Null
    );
    let edit = will_rename(&mut session, "lib/a.sh", "a.sh");
    session.apply(&edit);
    assert_eq!(session.project.read("main.sh"), ". ./a.sh\n");
    assert_eq!(
        session.project.read("lib/a.sh"),
        ". \"${BASH_SOURCE%/*}/lib/b.sh\"\n"
    );
}

#[test]
fn a_move_that_cannot_be_mended_is_reported() {
    let files = [
        ("main.sh", "for a in ./lib/*.sh; do . \"$a\"; done\n"),
        ("lib/a.sh", ":\n"),
    ];
    let mut session = Session::new(&files, json!({}));
    assert_eq!(will_rename(&mut session, "lib/a.sh", "a.sh"), Value::Null);
    let shown = session.client.wait_for("window/showMessage", |_| true);
    assert!(
        shown["message"].as_str().unwrap().contains("same files"),
        "{shown}"
    );
}
