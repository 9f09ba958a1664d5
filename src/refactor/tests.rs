//! The shared check on its own, with edits that no refactoring would propose.

use std::path::{Path, PathBuf};

use super::edit::{Edit, Part};
use super::{Proposal, Stop, Workspace, apply};
use crate::encoding::Encoding;
use crate::facts::{Description, Language, Site};
use crate::flow::Model;
use crate::format::Style;
use crate::message::Message;
use crate::program::disk::{Disk, Entry, Symlink};
use crate::program::project::Project;

const PATH: &str = "/project/main.bpp";

struct OneFile(String);

impl Disk for OneFile {
    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        (path == Path::new(PATH)).then(|| path.to_owned())
    }

    fn is_file(&self, real: &Path) -> bool {
        real == Path::new(PATH)
    }

    fn entries(&self) -> &[Entry] {
        &[]
    }

    fn symlinks(&self) -> &[Symlink] {
        &[]
    }

    fn has_program(&self, _: &str) -> bool {
        false
    }

    fn library_folders(&self, _: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    fn root(&self) -> &Path {
        Path::new("/project")
    }

    fn read(&self, _: &Path) -> Result<(String, Encoding), Message> {
        Ok((self.0.clone(), Encoding::PLAIN))
    }

    fn describe(&self, real: &Path, _: &str) -> Description {
        Description {
            shown: real.to_owned(),
            language: Language::BashPlusPlus,
            is_writable: true,
            is_in_project: true,
            is_excluded: false,
        }
    }
}

impl Workspace for OneFile {
    fn style(&self, _: &Path) -> Style {
        Style::default()
    }

    fn member_order(&self, _: &Path) -> Option<&'static str> {
        None
    }

    fn is_ignored(&self, _: &Path) -> bool {
        false
    }

    fn resolve(&self, given: &Path) -> PathBuf {
        given.to_owned()
    }
}

/// The code with which the check refuses to replace each `«old»` in `marked` by its new text.
fn verdict(marked: &str, edits: impl Fn(&[Site]) -> Vec<Edit>) -> Option<&'static str> {
    let (mut text, mut sites) = (String::new(), Vec::new());
    for (index, piece) in marked.split(['«', '»']).enumerate() {
        sites.extend(
            (index % 2 == 1).then(|| Site::new(0, &(text.len()..text.len() + piece.len()))),
        );
        text += piece;
    }
    let workspace = OneFile(text.clone());
    let model = Model::new(Project::load(
        &workspace,
        vec![(PATH.into(), text, Encoding::PLAIN)],
    ));
    match apply(
        &model,
        &workspace,
        Proposal {
            edits: edits(&sites),

            ..Proposal::default()
        },
        true,
    ) {
        Ok(_) => None,
        Err(Stop::Refused(messages) | Stop::Failed(messages)) => Some(messages[0].code),
    }
}

fn replacing(marked: &str, new: &str) -> Option<&'static str> {
    verdict(marked, |sites| {
        sites.iter().map(|&site| Edit::replace(site, new)).collect()
    })
}

fn swapping(marked: &str) -> Option<&'static str> {
    verdict(marked, |sites| {
        [0, 1]
            .map(|i| Edit {
                site: sites[i],
                parts: vec![Part::Moved(sites[1 - i])],
            })
            .into()
    })
}

#[test]
fn the_check_alone_stops_a_wrong_edit() {
    let class = "@class C {\n@public x\n@public y\n}\n";
    assert_eq!(
        replacing("@class C {\n@public «x»\n}\n@C c\necho @c.«x»\n", "z"),
        None
    );
    assert_eq!(
        replacing("@class C {\n@public «x»\n}\n@C c\necho @c.x\n", "z"),
        Some("unknown-member")
    );
    assert_eq!(
        replacing(&format!("{class}@C c\necho @c.«x»\n"), "y"),
        Some("rebound")
    );
    assert_eq!(
        replacing("@class C {\n«@public» x\n}\n", "@private"),
        Some("visibility")
    );
    assert_eq!(replacing("«f»() { :; }\nf\n", "g"), Some("capture"));
    let child = "@class P {\n@virtual @public @method m { }\n}\n@class C : P {\n@public @method «m» { }\n}\n";
    assert_eq!(replacing(child, "n"), Some("override"));
    assert_eq!(
        replacing("f() {\nlocal «a»\necho $«a» $b\n}\n", "b"),
        Some("capture")
    );
    assert_eq!(
        swapping("@class C {\n«@public x=$(a)»\n«@public y=$(b)»\n}\n"),
        Some("effect-order")
    );
    assert_eq!(
        swapping("@class C {\n«@public x=1»\n«@public y=$(b)»\n}\n"),
        None
    );
    assert_eq!(
        swapping(&format!("{class}{{\n«@C c»\na\n}}\n{{\n«:»\nb\n}}\n")),
        Some("lifetime")
    );
}
