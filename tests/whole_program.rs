//! `graph`, `refs` and the options of `rename`, on a program of several files.

mod common;

use common::{Project, run};
use serde_json::json;

const DEPLOY: &str = r#"#!/bin/bash
here=$(dirname "$0")
. "$here/lib/log.sh"
. "$(find_prefix)/lib/net.sh"
. "$here/plugins/$1.sh"
step_upload() { log uploading; }
"step_$2"
"#;

fn project() -> Project {
    Project::new(&[
        ("bpp-fmt.toml", ""),
        ("deploy", DEPLOY),
        (
            "lib/log.sh",
            "# log, of lib/log.sh\nlog() { echo \"$*\"; }\n",
        ),
        ("lib/net.sh", "ping_host() { log up; }\n"),
        ("plugins/docker.sh", "log docker\n"),
        ("other.sh", "#!/bin/bash\nlog() { :; }\nlog\n"),
        ("Makefile", "hello:\n\t. lib/log.sh && log hello\n"),
        ("README.md", "`log` is in `lib/log.sh`; see log-level.\n"),
    ])
}

#[test]
fn the_graph_says_how_sure_each_link_is() {
    let graph = project()
        .refactor("graph --output-format json")
        .exits(0)
        .json();
    let links = graph["links"].as_array().unwrap().iter();
    let links: Vec<_> = links
        .map(|link| {
            json!([
                link["line"],
                link["certainty"],
                link["to"],
                link["unknown_code"]
            ])
        })
        .collect();
    let expected = [
        json!([3, "sure", ["lib/log.sh"], false]),
        json!([4, "likely", ["lib/net.sh"], false]),
        json!([5, "possible", ["plugins/docker.sh"], true]),
    ];
    assert_eq!(links, expected);
    let text = project().refactor("graph other.sh").exits(0).stdout;
    assert_eq!(text, "program other.sh\n");
}

#[test]
fn a_file_name_stays_text_in_mermaid() {
    let name = "a\"]-->x[<b>#.sh";
    let project = Project::new(&[("main.sh", &format!(". './{name}'\n")), (name, ":\n")]);
    let picture = project
        .refactor("graph --output-format mermaid")
        .exits(0)
        .stdout;
    assert!(
        picture.contains("[\"a#34;#93;--#62;x#91;#60;b#62;#35;.sh\"]"),
        "{picture}"
    );
    assert_eq!(picture.matches("-->").count(), 1, "{picture}");
}

#[test]
fn refs_shows_what_may_be_a_use() {
    let text = project().refactor("refs step_upload()").exits(0).stdout;
    assert!(
        text.starts_with("function `step_upload`: 1 possible use\n"),
        "{text}"
    );
    let found = project()
        .refactor("refs lib/log.sh:2:1 --output-format json")
        .exits(0)
        .json();
    let places = |key: &str| {
        let places = found[key].as_array().unwrap().iter();
        places
            .map(|place| format!("{}:{}", place["path"].as_str().unwrap(), place["column"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        places("uses"),
        ["deploy:17", "lib/net.sh:15", "plugins/docker.sh:1"]
    );
    assert_eq!(places("possible_uses"), ["Makefile:18"]);
}

#[test]
fn also_and_comments_leave_paths_and_longer_names() {
    let project = project();
    project
        .refactor("rename lib/log.sh:2:1 say")
        .exits(1)
        .says("--also Makefile:2");
    project
        .refactor("rename lib/log.sh:2:1 say --also Makefile:1")
        .exits(2)
        .says("does not stand at");
    project
        .refactor("rename lib/log.sh:2:1 say --also Makefile:2 --comments")
        .exits(0);
    assert_eq!(
        project.read("Makefile"),
        "hello:\n\t. lib/log.sh && say hello\n"
    );
    assert_eq!(
        project.read("README.md"),
        "`say` is in `lib/log.sh`; see log-level.\n"
    );
    assert_eq!(
        project.read("lib/log.sh"),
        "# say, of lib/log.sh\nsay() { echo \"$*\"; }\n"
    );
    assert_eq!(project.read("other.sh"), "#!/bin/bash\nlog() { :; }\nlog\n");
}

#[test]
fn force_lists_what_it_leaves() {
    let project = project();
    project
        .refactor("rename lib/log.sh:2:1 say --force")
        .exits(0)
        .says("warning[unproven]")
        .says("Makefile:2:18");
    assert!(project.read("Makefile").contains("&& log hello"));
}

#[test]
fn an_edit_from_a_subfolder_names_the_root() {
    let project = project();
    let mut command = project.command(env!("CARGO_BIN_EXE_bpp-refactor"));
    command
        .args(["rename", "ping_host()", "knock", "--force"])
        .current_dir(project.path("lib"));
    run(&mut command, b"").exits(0).says("in the repository at");
}

#[test]
fn a_link_in_doubt_names_the_directive_that_settles_it() {
    let with = |directive: &str| {
        let main = format!("#!/bin/bash\nlevel=1\n{directive}. \"$1\"\necho $level\n");
        let project = Project::new(&[
            ("main.sh", &main),
            ("tool.sh", "#!/bin/bash\necho $level\n"),
        ]);
        project.refactor("rename main.sh:2:1 depth")
    };
    with("")
        .exits(1)
        .says("main.sh:3:1")
        .says("# shellcheck source=FILE");
    with("# shellcheck source=/dev/null\n").exits(1);
    with("# shellcheck source=/etc/app/settings\n").exits(0);
}
