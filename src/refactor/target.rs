//! What the user means by a TARGET.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Stop, Workspace, require_valid};
use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, FileId, Site};
use crate::flow::variables::{Owner, Variable};
use crate::flow::{Model, functions, variables};
use crate::message::{Message, Position, nearest};
use crate::program::disk::Wanted;

/// An ambiguous target lists this many.
const MOST_CANDIDATES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Declaration(DeclarationId),
    /// A shell function, by one of its definitions.
    Function(Site),
    /// A shell variable, by one of its uses and what that use means.
    Variable(Site, Owner),
}

impl Target {
    pub(crate) fn site(self, model: &Model) -> Site {
        match self {
            Self::Declaration(id) => model.project.site(id),
            Self::Function(site) | Self::Variable(site, _) => site,
        }
    }

    pub(crate) fn describe(self, model: &Model) -> String {
        let (project, name) = (&model.project, model.project.text(self.site(model)));
        match self {
            Self::Declaration(id) => {
                format!(
                    "{} `{}`",
                    project.declaration(id).noun(),
                    project.qualified_name(id)
                )
            }
            Self::Function(_) => format!("function `{name}`"),
            Self::Variable(_, Owner::Global) => format!("variable `{name}`"),
            Self::Variable(..) => format!("local variable `{name}`"),
        }
    }
}

/// `FILE:A:B`, as a path and two numbers.
pub(crate) fn split_position(text: &str) -> Option<(&Path, usize, usize)> {
    let (rest, second) = text.rsplit_once(':')?;
    let (path, first) = rest.rsplit_once(':')?;
    Some((Path::new(path), first.parse().ok()?, second.parse().ok()?))
}

/// A file that was read, and parses.
pub(crate) fn file(model: &Model, workspace: &dyn Workspace, path: &Path) -> Result<FileId, Stop> {
    let file = known_file(model, workspace, path)?;
    require_valid(model, file).map(|()| file)
}

pub(crate) fn known_file(
    model: &Model,
    workspace: &dyn Workspace,
    path: &Path,
) -> Result<FileId, Stop> {
    let real = workspace.resolve(path);
    let Some(file) = model.project.find(&real) else {
        let outside = || {
            Message::error("usage", "this file is not in the repository")
                .in_file(path)
                .with_help("use `--root` to name a folder that holds it")
        };
        return Err(Stop::Failed(vec![
            workspace.read(&real).err().unwrap_or_else(outside),
        ]));
    };
    Ok(file)
}

pub(crate) fn position(
    model: &Model,
    workspace: &dyn Workspace,
    text: &str,
) -> Result<(FileId, usize), Stop> {
    let Some((path, line, column)) = split_position(text) else {
        return Err(Stop::usage(
            format!("`{text}` is not a position"),
            "write it as FILE:LINE:COL",
        ));
    };
    let file = file(model, workspace, path)?;
    let offset = model.project.files[file]
        .source()
        .offset(Position { line, column });
    let help = "lines and columns count from 1, columns in characters";
    Ok((
        file,
        offset.ok_or_else(|| Stop::usage(format!("there is no position `{text}`"), help))?,
    ))
}

pub(crate) fn find(model: &Model, workspace: &dyn Workspace, text: &str) -> Result<Target, Stop> {
    if split_position(text).is_some() {
        let (file, offset) = position(model, workspace, text)?;
        let candidates = at(model, file, offset)
            .map(|(_, targets)| targets)
            .unwrap_or_default();
        let help = "point at the name of a class, member, object, parameter, function or variable";
        return only(model, text, candidates).unwrap_or_else(|| {
            Err(Stop::usage(
                format!("nothing is declared or used at `{text}`"),
                help,
            ))
        });
    }
    let candidates = match (text.strip_prefix('$'), text.strip_suffix("()")) {
        (Some(name), _) => variables_named(model, name),
        (_, Some(name)) => functions_named(model, name),
        _ => declarations_named(model, text.strip_prefix('@').unwrap_or(text)),
    };
    only(model, text, candidates).unwrap_or_else(|| Err(not_found(model, text)))
}

pub(crate) fn class(
    model: &Model,
    workspace: &dyn Workspace,
    text: &str,
) -> Result<DeclarationId, Stop> {
    let is_class = |target: &Target| matches!(target, Target::Declaration(id) if model.project.declaration(*id).kind == Kind::Class);
    let classes = declarations_named(model, text)
        .into_iter()
        .filter(is_class)
        .collect();
    match only(model, text, classes).unwrap_or_else(|| find(model, workspace, text))? {
        Target::Declaration(id) if is_class(&Target::Declaration(id)) => Ok(id),
        other => Err(Stop::usage(
            format!("the {} is not a class", other.describe(model)),
            "name a class",
        )),
    }
}

/// The named class, or all of the project's own.
pub(crate) fn classes(
    model: &Model,
    workspace: &dyn Workspace,
    name: Option<&str>,
) -> Result<Vec<DeclarationId>, Stop> {
    if let Some(name) = name {
        return Ok(vec![class(model, workspace, name)?]);
    }
    let project = &model.project;
    let own = project.declarations().filter(|(id, declaration)| {
        declaration.kind == Kind::Class && project.files[id.file].is_own()
    });
    Ok(own.map(|(id, _)| id).collect())
}

/// What has to be read to find a TARGET and its uses.
pub(crate) fn wanted(text: &str) -> Wanted {
    if let Some((path, line, column)) = split_position(text) {
        let (files, position) = (vec![path.to_owned()], Some((line, column)));
        return Wanted {
            shell: true,
            files,
            position,
            ..Wanted::default()
        };
    }
    let names = match (text.strip_prefix('$'), text.strip_suffix("()")) {
        (Some(name), _) | (_, Some(name)) => vec![name.to_owned()],
        _ => text
            .trim_start_matches('@')
            .split('.')
            .map(str::to_owned)
            .collect(),
    };
    Wanted {
        shell: true,
        names,
        ..Wanted::default()
    }
}

/// Those in the project. If there is none, those that may share a program with it.
fn nearest_to_project(model: &Model, mut targets: Vec<Target>) -> Vec<Target> {
    let files = &model.project.files;
    let is_own = |target: &Target| files[target.site(model).file].about.is_in_project;
    if targets.iter().any(is_own) {
        targets.retain(is_own);
    } else {
        let around = model
            .programs()
            .around((0..files.len()).filter(|&file| files[file].about.is_in_project));
        targets.retain(|target| around.binary_search(&target.site(model).file).is_ok());
    }
    targets
}

fn only(model: &Model, text: &str, candidates: Vec<Target>) -> Option<Result<Target, Stop>> {
    if candidates.len() < 2 {
        return candidates.first().copied().map(Ok);
    }
    let mut message = Message::error(
        "ambiguous",
        format!("`{text}` could mean {} things", candidates.len()),
    );
    let place = |target: &Target| {
        model
            .project
            .place(target.site(model), target.describe(model))
    };
    message.places = candidates.iter().take(MOST_CANDIDATES).map(place).collect();
    let help = format!(
        "give the position of the one you mean, such as `{}`",
        model.project.location(candidates[0].site(model))
    );
    Some(Err(Stop::Failed(vec![message.with_help(help)])))
}

fn not_found(model: &Model, text: &str) -> Stop {
    let project = &model.project;
    let names: Vec<_> = project
        .declarations()
        .map(|(id, _)| project.qualified_name(id))
        .collect();
    let help = if !functions_named(model, text).is_empty() {
        format!("for the function, write `'{text}()'`")
    } else if !variables_named(model, text).is_empty() {
        format!("for the variable, write `'${text}'`")
    } else if let Some(name) = names
        .iter()
        .find(|name| name.ends_with(&format!(".{text}")))
        .map(|name| &**name)
        .or_else(|| nearest(text, names.iter().map(|name| &**name)))
    {
        format!("did you mean `{name}`?")
    } else {
        "write Class, Class.member, Class.method.parameter, object, 'function()', '$variable' or FILE:LINE:COL".to_owned()
    };
    let mut messages =
        vec![Message::error("usage", format!("the project has no `{text}`")).with_help(help)];
    // It may be hidden behind one of these.
    let broken = project
        .files
        .iter()
        .filter(|file| file.text.contains(text.split('.').next().unwrap_or(text)));
    messages.extend(
        broken.filter_map(|file| Some(file.source().syntax_error(file.tree.errors().first()?))),
    );
    messages.extend(project.unreadable.iter().cloned());
    Stop::Failed(messages)
}

fn declarations_named(model: &Model, path: &str) -> Vec<Target> {
    let project = &model.project;
    let mut names = path.split('.');
    let first = names.next().unwrap_or(path);
    let is_first = |kind| kind == Kind::Class || kind == Kind::Object && first == path;
    let mut found: Vec<_> = project
        .declarations()
        .filter(|&(id, d)| is_first(d.kind) && project.name(id) == first)
        .map(|(id, _)| id)
        .collect();
    for name in names {
        let holders = |id| {
            if project.declaration(id).kind == Kind::Class {
                model.lineage(id)
            } else {
                vec![id]
            }
        };
        let child = |id| {
            holders(id)
                .into_iter()
                .flat_map(|holder| project.children(holder))
                .find(|&child| project.name(child) == name)
        };
        found = found.into_iter().filter_map(child).collect();
    }
    found.dedup();
    nearest_to_project(model, found.into_iter().map(Target::Declaration).collect())
}

/// One for each group of files that has its own. `circle_of` gives the files that share one.
fn one_for_each_circle(
    model: &Model,
    mut sites: Vec<Site>,
    circle_of: impl Fn(Site) -> BTreeSet<FileId>,
) -> Vec<Site> {
    sites.sort_by_key(|site| !model.project.files[site.file].about.is_in_project);
    let (mut seen, is_alone) = (
        BTreeSet::new(),
        sites.iter().all(|site| site.file == sites[0].file),
    );
    let is_first = |site: &Site| {
        let is_new = seen.insert(site.file);
        if is_new && !is_alone {
            seen.extend(circle_of(*site));
        }
        is_new
    };
    sites
        .into_iter()
        .filter(is_first)
        .take(MOST_CANDIDATES)
        .collect()
}

fn functions_named(model: &Model, name: &str) -> Vec<Target> {
    let definitions = functions::uses_of(model, name)
        .into_iter()
        .filter(functions::Use::is_definition);
    let circle_of = |site: Site| {
        functions::Function::seen_from(model, name, site.file)
            .circle
            .files
    };
    let sites = one_for_each_circle(
        model,
        definitions.map(|found| found.site).collect(),
        circle_of,
    );
    nearest_to_project(model, sites.into_iter().map(Target::Function).collect())
}

/// The globals of this name, or if there is none, the locals.
fn variables_named(model: &Model, name: &str) -> Vec<Target> {
    let uses = variables::uses_of(model, name);
    let mut globals: Vec<_> = uses
        .iter()
        .filter(|found| found.owners == [Owner::Global])
        .collect();
    // One that is set comes first, since others may hang on it.
    globals.sort_by_key(|found| !found.fact.assigns());
    let circle_of = |site| {
        Variable::new(model, site, Owner::Global)
            .circle
            .unwrap_or_default()
            .files
    };
    let globals = one_for_each_circle(
        model,
        globals.iter().map(|found| found.site).collect(),
        circle_of,
    );
    let globals = nearest_to_project(
        model,
        globals
            .into_iter()
            .map(|site| Target::Variable(site, Owner::Global))
            .collect(),
    );
    if !globals.is_empty() {
        return globals;
    }
    let locals = uses
        .iter()
        .filter(|found| found.owners.contains(&Owner::Local(found.site)));
    nearest_to_project(
        model,
        locals
            .map(|found| variable(model, found.site, Owner::Local(found.site)))
            .collect(),
    )
}

/// A variable that is a parameter is that declaration.
fn variable(model: &Model, site: Site, owner: Owner) -> Target {
    let Owner::Local(first) = owner else {
        return Target::Variable(site, owner);
    };
    let parameter = model
        .project
        .declarations_in(first.file)
        .find(|&(id, _)| model.project.site(id) == first);
    parameter.map_or(Target::Variable(first, owner), |(id, _)| {
        Target::Declaration(id)
    })
}

/// The name at a cursor, and all that it may mean.
pub(crate) fn at(model: &Model, file: FileId, offset: usize) -> Option<(Site, Vec<Target>)> {
    let (project, source) = (&model.project, &model.project.files[file]);
    // A cursor on the `@` or `$` before a name is on that name.
    let sigil = source.text[offset..]
        .bytes()
        .take(2)
        .take_while(|byte| b"@${".contains(byte))
        .count();
    let touches = |site: Site| {
        site.touches(file, offset + sigil)
            || site.touches(file, offset) && !source.text[offset..].starts_with(['@', '$'])
    };
    if let Some((id, _)) = project
        .declarations_in(file)
        .find(|&(id, _)| touches(project.site(id)))
    {
        return Some((project.site(id), vec![Target::Declaration(id)]));
    }
    if let Some(site) = model
        .bindings_in(file)
        .iter()
        .map(|binding| binding.site)
        .find(|&site| touches(site))
    {
        return Some((
            site,
            model
                .bindings_within(site)
                .iter()
                .map(|binding| Target::Declaration(binding.target))
                .collect(),
        ));
    }
    let shell = source.shell();
    let named = shell
        .variables
        .iter()
        .map(|fact| Site::new(file, &fact.name))
        .find(|&site| touches(site));
    if let Some(site) = named
        && let Some(found) = variables::uses_of(model, project.text(site))
            .iter()
            .find(|found| found.site == site)
    {
        // Of several, any will do: renaming it is refused for being shared.
        return Some((
            site,
            found
                .owners
                .last()
                .map(|&owner| variable(model, site, owner))
                .into_iter()
                .collect(),
        ));
    }
    let site = shell
        .functions
        .iter()
        .map(|fact| Site::new(file, &fact.name))
        .find(|&site| touches(site))?;
    let function = functions::Function::seen_from(model, project.text(site), file);
    let in_doubt = |found: &&functions::Use| {
        function
            .circle
            .in_doubt
            .iter()
            .any(|&(other, _)| other == found.site.file)
    };
    let mut candidates = function
        .uses()
        .chain(function.namesakes.iter().filter(in_doubt));
    let definition = candidates.find(|found| found.is_definition())?;
    Some((site, vec![Target::Function(definition.site)]))
}
