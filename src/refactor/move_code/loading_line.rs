//! The `source` that takes the place of a function.

use std::path::{Path, PathBuf};

use super::carriers;
use super::posix_readers::{Reading, reading_of};
use crate::facts::shell::shapes::is_known;
use crate::facts::shell::{Source, SourceKind};
use crate::facts::{FileId, Language, RoutineId, Site};
use crate::flow::Model;
use crate::flow::effects::{Effect, Summary, Surroundings, Trap};
use crate::program::disk::Entry;
use crate::program::named_paths::{NamedPaths, scope_of};
use crate::program::programs::loaded_by;
use crate::program::project::Load;
use crate::program::relocation::{Relocation, absolute, folder_of, relative};
use crate::refactor::includes::plain_path;
use crate::refactor::move_file::respelling::respelt;
use crate::refactor::rename::function::posix_mode;
use crate::refactor::{Proposal, Stop, Workspace, risk};
use crate::syntax::view::Item;

/// The line that loads `destination` at `place`. What may keep it from working goes to `proposal`.
pub(super) fn source_line(
    model: &Model,
    workspace: &dyn Workspace,
    place: Site,
    destination: &Path,
    proposal: &mut Proposal,
) -> Result<String, Stop> {
    let (project, file) = (&model.project, &model.project.files[place.file]);
    let title = "a `RETURN` or `DEBUG` trap also runs for a `source`";
    let surroundings = Surroundings::of(model, place.file);
    let traps = [Trap::Return, Trap::Debug].map(|trap| surroundings.trap(trap));
    proposal
        .risks
        .extend(risk(model, title, traps.into_iter().flatten()));
    proposal
        .risks
        .extend(carriers::risk(model, workspace, place.file, destination));

    let above = file.tree.root().statements();
    let above: Vec<_> = above.take_while(|it| it.end() <= place.start).collect();
    let folder_change = |&statement: &Item<'_>| {
        Summary::of(model, RoutineId::top_level(place.file), &[statement])
            .for_good(Effect::ChangesFolder)
    };
    let last_change = above.iter().rposition(|it| folder_change(it).is_some());
    // A path that worked since the last `cd` still does.
    let since = &above[last_change.map_or(0, |index| index + 1)..];
    let is_statement = |source: &Source| since.iter().any(|it| it.range() == source.range);
    let models = project
        .sources(place.file)
        .filter(|(source, _)| is_statement(source));
    let like_another = models.filter_map(|link| written_like(model, place, link, destination));
    if let Some(line) = like_another.last() {
        return Ok(line);
    }
    let uses_dot = |source: &Source| file.text[source.range.clone()].starts_with('.');
    let roots = model.programs().sure.roots_of(place.file);
    let others = || roots.iter().copied().filter(|&it| it != place.file);
    let scripts = || others().chain([place.file]);
    let by_sh = scripts()
        .filter_map(|it| reading_of(project, workspace, it))
        .max();
    let is_posix = by_sh.is_some() || scripts().any(|it| posix_mode(model, it).is_some());
    let builtin = if is_posix || file.sources().iter().any(uses_dot) {
        "."
    } else {
        "source"
    };
    if let Some(statement) = last_change.map(|index| above[index]) {
        if let Some(folder) = folder_entered(model, workspace, place.file, statement) {
            let path = plain_path(&relative(&folder, destination))?.to_owned();
            let dot = if path.starts_with("../") { "" } else { "./" };
            return Ok(format!("{builtin} \"{dot}{path}\""));
        }
        let title = "after this, a path that starts from that of the script may lead nowhere";
        proposal
            .risks
            .extend(risk(model, title, folder_change(&statement)));
    }
    let is_loaded = roots != [place.file] || by_sh == Some(Reading::Loaded);
    let is_linked = |entry: &Entry| entry.real == file.real && entry.path != file.real;
    if is_posix && is_loaded || workspace.entries().iter().any(is_linked) {
        let title = "this file may be run by another path, and then cannot tell its own folder";
        proposal.risks.extend(risk(model, title, [place]));
    }
    let folder = match file.about.language {
        Language::Bats => "$BATS_TEST_DIRNAME",
        _ if is_posix => "$(dirname \"$0\")",
        _ => "$(dirname \"${BASH_SOURCE[0]}\")",
    };
    let path = relative(folder_of(&file.real), destination);
    Ok(format!("{builtin} \"{folder}/{}\"", plain_path(&path)?))
}

/// The one folder of the repository that `cd "$(dirname "$0")" || exit` leads to.
fn folder_entered(
    model: &Model,
    workspace: &dyn Workspace,
    file: FileId,
    statement: Item<'_>,
) -> Option<PathBuf> {
    let (project, shell) = (&model.project, model.project.files[file].shell());
    let first = match statement {
        Item::AndOr(chain) => chain.parts().next()?,
        _ => statement,
    };
    let is_cd = matches!(first, Item::Command(command) if command.name() == Some("cd"));
    let is_within = |&&word: &&usize| statement.range().contains(&shell.words[word].range.start);
    let operand = &shell.words[*shell.folder_changes.iter().rfind(is_within)?];
    (is_cd && first.range().contains(&operand.range.start)).then_some(())?;
    let nothing_moves = Relocation::default();
    let mut paths = NamedPaths::new(project, workspace, &model.programs().sure, &nothing_moves);
    let shapes = Vec::from_iter(paths.shapes(scope_of(file, operand), &operand.value));
    let [shape] = &shapes[..] else {
        return None;
    };
    // Git's answer is the repository that the script is run in, which may be another.
    let is_own = shape.starts_with('/')
        && is_known(shape)
        && !project.files[file].text.contains("--show-toplevel");
    let folder = absolute(Path::new("/"), Path::new(shape));
    (is_own && folder.starts_with(workspace.root())).then_some(folder)
}

/// `. "$here/lib/new.sh"`, after `. "$here/lib/old.sh"`.
fn written_like(
    model: &Model,
    place: Site,
    (source, load): (&Source, &Load),
    destination: &Path,
) -> Option<String> {
    let file = &model.project.files[place.file];
    let (shell, &[loaded]) = (file.shell(), &load.sure[..]) else {
        return None;
    };
    let word = &shell.words[source.path];
    let [_, .., last] = word.value.parts() else {
        return None;
    };
    let tail = last
        .as_text()
        .filter(|tail| file.text[tail.clone()].starts_with('/'))?;
    // Many a library sets `here` too.
    let others = loaded_by(&model.project, [place.file]);
    let is_changed_later = |name: &str| {
        others.ones().any(|id| {
            let other = &model.project.files[id];
            let writes = other.shell().variables.iter().filter(|it| it.is_write());
            let mut later =
                writes.filter(|it| id != place.file || it.name.start > source.range.start);
            later.any(|it| &other.text[it.name.clone()] == name)
        })
    };
    let mut variables = shell
        .variables
        .iter()
        .filter(|it| word.range.contains(&it.name.start));
    let takes_arguments = file.text[word.range.clone()].contains("$1");
    if source.kind != SourceKind::Builtin
        || takes_arguments
        || variables.any(|it| is_changed_later(&file.text[it.name.clone()]))
    {
        return None;
    }
    let new_tail = respelt(
        &file.text[tail.clone()],
        &model.project.files[loaded].real,
        destination,
    )?;
    let is_plain = |c: char| c.is_alphanumeric() || "/._-".contains(c);
    let (front, back) = (source.range.start..tail.start, tail.end..word.range.end);
    (new_tail.chars().all(is_plain))
        .then(|| [&file.text[front], &new_tail, &file.text[back]].concat())
}
