//! The language server, over its real pipes.

#[path = "../common/mod.rs"]
mod common;

mod assistance;
mod basics;
mod completion;
mod corpus;
mod fixes;
mod folders;
mod outline;
mod protocol;
mod refusals;
mod restructuring;
mod settings;

use common::Project;
use common::client::{Client, position_after};
use serde_json::{Value, json};

const LIBRARY: &str = "@class Box {\n\t@public size\n}\n";
const MAIN: &str = "@include \"lib.bpp\"\n@Box box\necho 🍮 @box.size\n";

const SHAPES: &str = "\
## Anything with an area.
@class Shape {
	@public label=shape
	@protected sides=0
	@private secret
	@public @Shape* next

	## Prints the area.
	## @param scale How much *larger*.
	@virtual @public @method area scale @Shape* other {
		echo \"$scale\"
	}

	@constructor {
		echo made
	}
}

@class Square : Shape {
	@private edge=1

	@public @method area scale @Shape* other {
		echo @this.edge
	}
}
";

/// Marks the cursor in a text.
const CURSOR: char = '‸';

fn at(line: u32, character: u32) -> Value {
    json!({ "position": { "line": line, "character": character } })
}

fn range(from: (u32, u32), to: (u32, u32)) -> Value {
    json!({ "start": at(from.0, from.1)["position"], "end": at(to.0, to.1)["position"] })
}

fn renaming(line: u32, character: u32, new: &str) -> Value {
    json!({ "position": at(line, character)["position"], "newName": new })
}

/// The string under `key` in each of a list, which may be null.
fn each(list: &Value, key: &str) -> Vec<String> {
    let items = list.as_array().into_iter().flatten();
    items
        .map(|item| item[key].as_str().unwrap().to_owned())
        .collect()
}

fn offset_of(text: &str, position: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
    let is_in_crlf = |offset| text[..offset].ends_with('\r') && text[offset..].starts_with('\n');
    offsets
        .find(|&offset| !is_in_crlf(offset) && position_after(&text[..offset]) == *position)
        .unwrap()
}

fn span_of(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset_of(text, &range["start"])..offset_of(text, &range["end"])
}

fn edited(text: &str, edits: &Value) -> String {
    let mut new = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        new.replace_range(
            span_of(text, &edit["range"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    new
}

/// A project on disk, and a client of it.
struct Session {
    project: Project,
    client: Client,
}

impl Session {
    fn new(files: &[(&str, &str)], capabilities: Value) -> Self {
        let project = Project::new(files);
        let client = Client::start(project.root(), capabilities);
        Self { project, client }
    }

    fn open(&mut self, name: &str) -> Value {
        self.client.open(name, &self.project.read(name))
    }

    /// Opens `marked` as a file, and gives the position of its cursor.
    fn type_in(&mut self, name: &str, marked: &str) -> Value {
        let (before, after) = marked.split_once(CURSOR).unwrap();
        self.client.open(name, &[before, after].concat());
        position_after(before)
    }

    fn ask_at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let position = self.type_in(name, marked);
        self.client
            .ask(method, name, json!({ "position": position }))
            .unwrap()
    }

    /// Makes a workspace edit on disk.
    fn apply(&self, edit: &Value) {
        let mut changes: Vec<_> = edit["changes"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(uri, edits)| (&**uri, edits))
            .collect();
        for change in edit["documentChanges"].as_array().into_iter().flatten() {
            match change["uri"].as_str() {
                Some(new) => self.project.write(new.strip_prefix("file://").unwrap(), ""),
                None => changes.push((
                    change["textDocument"]["uri"].as_str().unwrap(),
                    &change["edits"],
                )),
            }
        }
        for (uri, edits) in changes {
            let path = uri.strip_prefix("file://").unwrap();
            self.project
                .write(path, edited(&self.project.read(path), edits));
        }
    }
}
