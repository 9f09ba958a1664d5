//! The shared check: does the edited project mean what the original did?
//!
//! Both models are reduced to facts about places. The new model's places are traced back through
//! the edits, and the two sets of facts must then be equal. It knows nothing of any refactoring.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::Rewrite;
use super::refusal;
use crate::entity::tree;
use crate::facts::FileId;
use crate::facts::outline::Kind;
use crate::facts::outline::{Include, Step};
use crate::facts::{Code, DeclarationId, Site};
use crate::flow::captures;
use crate::flow::order::Reason;
use crate::flow::variables::Owner;
use crate::flow::{Model, functions, order, variables};
use crate::graph::closure;
use crate::message::Message;

/// More than this many faults of one sort say nothing new.
const MOST_FAULTS: usize = 10;

/// Where the facts of the two models can differ. It follows from the edits alone.
struct Reach {
    /// The shell names whose uses may mean something else. `None` is all of them.
    shell_names: Option<FxHashSet<String>>,
}

impl Reach {
    fn of(before: &Model, rewrite: &Rewrite) -> Self {
        let Some(replacements) = &rewrite.replacements else {
            return Self { shell_names: None };
        };
        let in_shell = replacements
            .iter()
            .filter(|(site, _)| !is_unknown_to_shell(before, *site));
        let names = in_shell.flat_map(|(site, new)| [before.project.text(*site), new]);
        let names: FxHashSet<_> = names.collect();
        Self {
            shell_names: Some(names.into_iter().map(str::to_owned).collect()),
        }
    }

    fn has_shell(&self) -> bool {
        self.shell_names
            .as_ref()
            .is_none_or(|names| !names.is_empty())
    }

    fn has(&self, name: &str) -> bool {
        self.shell_names
            .as_ref()
            .is_none_or(|names| names.contains(name))
    }
}

/// Whether the word at `site` is a keyword, a class or a member, and so is no variable of Bash's.
fn is_unknown_to_shell(model: &Model, site: Site) -> bool {
    let project = &model.project;
    let is_class_or_member =
        |id| !matches!(project.declaration(id).kind, Kind::Object | Kind::Parameter);
    let declared = || {
        project
            .declarations_in(site.file)
            .find(|&(id, _)| project.site(id) == site)
    };
    let bound = model
        .bindings_within(site)
        .first()
        .map(|binding| binding.target);
    project.text(site).starts_with('@')
        || bound
            .or_else(|| Some(declared()?.0))
            .is_some_and(is_class_or_member)
}

/// A place in the old text, by file and offset.
type Key = (usize, usize);

/// One model, with the way from its places to the old text.
struct View<'a> {
    model: &'a Model,
    origin: &'a (dyn Fn(Site) -> Option<Site> + Sync),
}

impl View<'_> {
    fn key(&self, site: Site) -> Option<Key> {
        (self.origin)(site).map(|old| (old.file, old.start))
    }

    fn declaration(&self, id: DeclarationId) -> Option<Key> {
        self.key(self.model.project.site(id))
    }
}

/// Says that the thing at a place is tied to another. The sites are for the message.
struct Fact {
    key: (Key, Option<Key>),
    site: Site,
    other: Option<Site>,
}

type Collector<'a> = &'a (dyn Fn(&View<'_>) -> Vec<Fact> + Sync);

/// `new_visibility` are the members whose visibility is meant to change.
pub(super) fn same_meaning(
    before: &Model,
    after: &Model,
    rewrite: &Rewrite,
    new_visibility: &[DeclarationId],
) -> Result<(), Vec<Message>> {
    let (old, new) = (
        View {
            model: before,
            origin: &Some,
        },
        View {
            model: after,
            origin: &|site| rewrite.origin(site),
        },
    );
    let fail = |faults: Vec<Message>| {
        if faults.is_empty() {
            Ok(())
        } else {
            Err(faults)
        }
    };
    let reach = Reach::of(before, rewrite);
    fail(new_diagnostics(&old, &new, &reach))?;
    let exempt: FxHashSet<_> = new_visibility
        .iter()
        .map(|&member| old.declaration(member))
        .collect();
    // A name that was out of reach may come into it.
    let was_unresolved: FxHashSet<_> = before
        .unresolved()
        .iter()
        .map(|site| (site.file, site.start))
        .collect();
    let edited = |view: &View<'_>| {
        (0..view.model.project.files.len())
            .filter(|&file| rewrite.changes(file))
            .collect::<Vec<_>>()
    };
    let checks: [(&'static str, &str, Collector<'_>); 6] = [
        ("rebound", "this name would mean something else", &|view| {
            bindings(view, &was_unresolved)
        }),
        (
            "override",
            "this would change which method is overridden",
            &overrides,
        ),
        (
            "capture",
            "this would be another variable at run time",
            &|view| variable_owners(view, &reach),
        ),
        ("capture", "this would run something else", &|view| {
            function_calls(view, &reach)
        }),
        (
            "lifetime",
            "this object would be destroyed at another point",
            &|view| lifetimes(view, &edited(view)),
        ),
        (
            "visibility",
            "this member's visibility would change",
            &|view| {
                let mut facts = visibilities(view, &edited(view));
                facts.retain(|fact| !exempt.contains(&Some(fact.key.0)));
                facts
            },
        ),
    ];
    for (code, title, collect) in checks {
        let (old_facts, new_facts) = rayon::join(|| collect(&old), || collect(&new));
        fail(differences(&old, &new, old_facts, new_facts, || {
            refusal(code, title)
        }))?;
    }
    fail(initialisers(&old, &new, rewrite))?;
    if rewrite
        .files
        .iter()
        .all(|file| has_same_top_level(&old, &new, file.id))
    {
        return Ok(());
    }
    fail(top_level_code(&old, &new))
}

/// Whether a file runs code and includes others just as it did, so that every program does.
fn has_same_top_level(old: &View<'_>, new: &View<'_>, file: FileId) -> bool {
    if file >= old.model.project.files.len() {
        return false;
    }
    let steps = |view: &View<'_>| {
        let steps = view.model.project.files[file].outline.steps.iter().copied();
        steps
            .filter(|step| matches!(step, Step::Code(_) | Step::Include(_)))
            .collect::<Vec<_>>()
    };
    let included = |view: &View<'_>, index| {
        let project = &view.model.project;
        let is_once = project.files[file]
            .outline
            .includes
            .get(index)
            .map(|include: &Include| include.is_once);
        (project.link_of(file, index).clone(), is_once)
    };
    let is_same = |pair: (&Step, &Step)| match pair {
        (&Step::Include(before), &Step::Include(after)) => {
            included(old, before) == included(new, after)
        }
        (&Step::Code(before), &Step::Code(after)) => {
            // New code may stand at the start of the old.
            let origin = new.key(Site::new(file, &(after..after + 1)));
            origin.is_none_or(|origin| origin == (file, before))
        }
        _ => false,
    };
    let (before, after) = (steps(old), steps(new));
    before.len() == after.len() && before.iter().zip(&after).all(is_same)
}

fn new_diagnostics(old: &View<'_>, new: &View<'_>, reach: &Reach) -> Vec<Message> {
    let diagnostics = |model| {
        if reach.has_shell() {
            captures::with_captures(model)
        } else {
            model.diagnostics()
        }
    };
    let (before, after) = rayon::join(|| diagnostics(old.model), || diagnostics(new.model));
    let known: FxHashSet<_> = before
        .iter()
        .map(|known| (known.code, old.key(known.site)))
        .collect();
    // These two are about a whole file or library, wherever they point.
    let counts = after
        .iter()
        .filter(|found| !matches!(found.code, Code::FileForm | Code::MissingLibrary));
    let fresh = counts.filter(|found| !known.contains(&(found.code, new.key(found.site))));
    let messages = fresh.take(MOST_FAULTS).map(|found| {
        // The places are shown in the text that the user has, where they have one.
        let place = |site, label: &str| match (new.origin)(site) {
            Some(site) => old.model.project.place(site, label),
            None => new.model.project.place(site, label),
        };
        let message = refusal(
            found.code.name(),
            format!("after this change, {}", found.title),
        )
        .at(place(found.site, ""));
        found
            .related
            .iter()
            .fold(message, |message, (site, label)| {
                message.at(place(*site, label))
            })
    });
    messages.collect()
}

fn differences(
    old: &View<'_>,
    new: &View<'_>,
    mut before: Vec<Fact>,
    mut after: Vec<Fact>,
    message: impl Fn() -> Message,
) -> Vec<Message> {
    for facts in [&mut before, &mut after] {
        facts.sort_unstable_by_key(|fact| fact.key);
        facts.dedup_by_key(|fact| fact.key);
    }
    let lacks = |facts: &[Fact], fact: &Fact| {
        facts
            .binary_search_by_key(&fact.key, |other| other.key)
            .is_err()
    };
    if before
        .iter()
        .map(|fact| fact.key)
        .eq(after.iter().map(|fact| fact.key))
    {
        return Vec::new();
    }
    let (lost, gained): (Vec<_>, Vec<_>) = (
        before.iter().filter(|f| lacks(&after, f)).collect(),
        after.iter().filter(|f| lacks(&before, f)).collect(),
    );
    let subjects: BTreeSet<_> = lost.iter().chain(&gained).map(|fact| fact.key.0).collect();
    let explain = |subject: Key| {
        let (lost, gained) = (
            lost.iter().find(|f| f.key.0 == subject),
            gained.iter().find(|f| f.key.0 == subject),
        );
        let site = lost
            .map(|fact| fact.site)
            .or_else(|| (new.origin)(gained?.site));
        let places = [
            site.map(|site| (site, "")),
            lost.and_then(|fact| fact.other)
                .map(|site| (site, "now it is tied to this")),
            gained
                .and_then(|fact| (new.origin)(fact.other?))
                .map(|site| (site, "it would be tied to this")),
        ];
        places
            .into_iter()
            .flatten()
            .fold(message(), |message, (site, label)| {
                message.at(old.model.project.place(site, label))
            })
    };
    subjects
        .into_iter()
        .take(MOST_FAULTS)
        .map(explain)
        .collect()
}

fn bindings(view: &View<'_>, was_unresolved: &FxHashSet<Key>) -> Vec<Fact> {
    let model = view.model;
    let mut roots = FxHashMap::default();
    let mut facts = Vec::with_capacity(model.bindings().count());
    for binding in model.bindings() {
        let Some(key) = view
            .key(binding.site)
            .filter(|key| !was_unresolved.contains(key))
        else {
            continue;
        };
        // Above an override a name is bound to the inherited method, yet the same one is called.
        let topmost = || {
            closure([binding.target], |method| model.overridden_by(method))
                .last()
                .copied()
        };
        let overrides = model.overridden_by(binding.target).next().is_some();
        let target = if overrides {
            roots
                .entry(binding.target)
                .or_insert_with(topmost)
                .unwrap_or(binding.target)
        } else {
            binding.target
        };
        if model.project.name(target) != "toPrimitive" {
            facts.push(Fact {
                key: (key, view.declaration(target)),
                site: binding.site,
                other: Some(model.project.site(target)),
            });
        }
    }
    facts
}

fn overrides(view: &View<'_>) -> Vec<Fact> {
    let project = &view.model.project;
    let fact = |&(child, parent): &(_, _)| {
        let key = (
            view.declaration(child).unwrap_or_default(),
            view.declaration(parent),
        );
        Fact {
            key,
            site: project.site(child),
            other: Some(project.site(parent)),
        }
    };
    // Every class inherits a `toPrimitive`, so to be named that is to override.
    let conversions = project.declarations().filter(|&(id, declaration)| {
        declaration.kind == Kind::Method && project.name(id) == "toPrimitive"
    });
    view.model
        .overrides()
        .iter()
        .copied()
        .chain(conversions.map(|(id, _)| (id, id)))
        .map(|pair| fact(&pair))
        .collect()
}

fn variable_owners(view: &View<'_>, reach: &Reach) -> Vec<Fact> {
    if !reach.has_shell() {
        return Vec::new();
    }
    let uses = variables::uses(view.model, |name| reach.has(name));
    let facts = uses.values().flatten().flat_map(|found| {
        // That a declaration is its own variable says nothing, and a new parameter is one.
        found
            .owners
            .iter()
            .filter(|&&owner| owner != Owner::Local(found.site))
            .filter_map(|&owner| {
                let other = if let Owner::Local(site) = owner {
                    Some(site)
                } else {
                    None
                };
                // A local that is new gets a key that no old place has.
                let owner = other.map(|site| view.key(site).unwrap_or((usize::MAX, 0)));
                Some(Fact {
                    key: (view.key(found.site)?, owner),
                    site: found.site,
                    other,
                })
            })
    });
    facts.collect()
}

fn function_calls(view: &View<'_>, reach: &Reach) -> Vec<Fact> {
    let mut facts = Vec::new();
    if !reach.has_shell() {
        return facts;
    }
    for uses in functions::uses(view.model, |name| reach.has(name)).into_values() {
        let definitions: Vec<_> = uses
            .iter()
            .filter(|found| found.is_definition())
            .map(|found| found.site)
            .collect();
        for found in &uses {
            let Some(key) = view.key(found.site) else {
                continue;
            };
            let seen = definitions
                .iter()
                .filter(|site| view.model.programs().share(site.file, found.site.file));
            facts.extend(seen.map(|&site| Fact {
                key: (key, view.key(site)),
                site: found.site,
                other: Some(site),
            }));
        }
    }
    facts
}

fn lifetimes(view: &View<'_>, files: &[usize]) -> Vec<Fact> {
    let project = &view.model.project;
    let objects = files
        .iter()
        .flat_map(|&file| project.declarations_in(file))
        .filter(|(_, d)| d.kind == Kind::Object && d.is_instance());
    let facts = objects.filter_map(|(id, declaration)| {
        let file = &project.files[id.file];
        let end = file.outline.scopes[declaration.scope].code_end;
        let last = (declaration.scope != 0).then_some(Site {
            file: id.file,
            start: end,
            end,
        });
        Some(Fact {
            key: (view.declaration(id)?, last.and_then(|site| view.key(site))),
            site: project.site(id),
            other: last,
        })
    });
    facts.collect()
}

fn visibilities(view: &View<'_>, files: &[usize]) -> Vec<Fact> {
    let project = &view.model.project;
    let members = files
        .iter()
        .flat_map(|&file| project.declarations_in(file))
        .filter(|(_, d)| d.is_member());
    let facts = members.filter_map(|(id, member)| {
        let key = (
            view.declaration(id)?,
            Some((member.visibility as usize, usize::from(member.is_virtual))),
        );
        Some(Fact {
            key,
            site: project.site(id),
            other: None,
        })
    });
    facts.collect()
}

fn initialisers(old: &View<'_>, new: &View<'_>, rewrite: &Rewrite) -> Vec<Message> {
    let project = &old.model.project;
    let changed = || rewrite.files.iter().map(|file| file.id);
    let now: FxHashMap<_, _> = changed()
        .flat_map(|file| new.model.project.declarations_in(file))
        .filter_map(|(id, _)| Some((new.declaration(id)?, id)))
        .collect();
    let mut faults = Vec::new();
    let classes = changed()
        .filter(|&file| file < project.files.len())
        .flat_map(|file| project.declarations_in(file));
    for (class, _) in classes.filter(|(_, declaration)| declaration.kind == Kind::Class) {
        let members: Vec<_> = project.children(class).collect();
        let places: Vec<_> = members
            .iter()
            .map(|&member| now.get(&old.declaration(member)?))
            .collect();
        if let Some(lost) = places.iter().position(Option::is_none) {
            faults.push(
                refusal("rebound", "this member would be lost")
                    .at(project.place(project.site(members[lost]), "")),
            );
        } else if !places.is_sorted() {
            let broken = order::constraints(old.model, class)
                .into_iter()
                .filter(|c| c.reason != Reason::Use && places[c.before] > places[c.after]);
            faults.extend(broken.map(|constraint| {
                refusal(
                    "effect-order",
                    "these defaults would be evaluated in another order",
                )
                .at(project.place(
                    project.site(members[constraint.before]),
                    "this is first now",
                ))
                .at(project.place(project.site(members[constraint.after]), "and then this"))
            }));
        }
    }
    faults.truncate(MOST_FAULTS);
    faults
}

fn top_level_code(old: &View<'_>, new: &View<'_>) -> Vec<Message> {
    let faults = tree::roots(&old.model.project)
        .into_iter()
        .filter_map(|root| {
            let (before, after) = (
                tree::top_level_code(&old.model.project, root),
                tree::top_level_code(&new.model.project, root),
            );
            let same = before
                .iter()
                .zip(&after)
                .take_while(|(a, b)| old.key(**a) == new.key(**b))
                .count();
            let place = match (before.get(same), after.get(same)) {
                (_, Some(&site)) => (new.origin)(site).map_or_else(
                    || new.model.project.place(site, ""),
                    |site| old.model.project.place(site, ""),
                ),
                (Some(&site), None) => old.model.project.place(site, ""),
                (None, None) => return None,
            };
            let program = old.model.project.files[root].about.shown.display();
            Some(
                refusal(
                    "top-level-order",
                    format!(
                        "in {program}, this top-level code would run at another point, or newly"
                    ),
                )
                .at(place),
            )
        });
    faults.take(MOST_FAULTS).collect()
}
