//! Declaring a name, and finding what a reference means. Only what is left or up is known yet.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Entity, Meaning, Miss, Resolver};
use crate::entity::Binding;
use crate::entity::diagnostic::Diagnostic;
use crate::facts::outline::{Kind, Usage};
use crate::facts::{Code, DeclarationId, FileId, Site};
use crate::syntax::Visibility;

/// An index into `Resolver::classes`.
pub(super) type ClassId = usize;

pub(super) struct Class<'a> {
    declaration: DeclarationId,
    parent: Option<ClassId>,
    /// Whether it or an ancestor has a parent that was not found, which might have any member.
    has_unknown_ancestor: bool,
    /// Its own members so far.
    members: FxHashMap<&'a str, Member>,
}

#[derive(Clone, Copy)]
struct Member {
    declaration: DeclarationId,
    owner: ClassId,
    /// A data member's class.
    class: Option<ClassId>,
    is_virtual: bool,
}

/// What a chain has led to so far.
#[derive(Clone, Copy)]
enum Value {
    Object(ClassId),
    /// The parent's part of this object, through `@super`.
    Inherited(ClassId),
    /// A method, or a primitive data member.
    Leaf(Option<DeclarationId>),
    Unknown,
}

impl<'a> Resolver<'a> {
    fn text(&self, site: Site) -> &'a str {
        self.project.text(site)
    }

    pub(super) fn entity(&self, name: &str) -> Option<Entity> {
        self.entities[self.meanings[*self.name_ids.get(name)?] as usize]
    }

    fn is_class(&self, entity: Entity) -> bool {
        self.project.declaration(entity.declaration).kind == Kind::Class
    }

    fn current_class(&self) -> Option<ClassId> {
        self.open_classes.last().copied()
    }

    pub(super) fn use_of(
        &mut self,
        site: Site,
        target: DeclarationId,
        routine: usize,
        usage: Usage,
    ) {
        self.result.bind(Binding {
            site,
            target,
            routine,
            usage,
            needs: Visibility::Private,
            is_last: true,
            is_static: false,
        });
    }

    fn class_named(&mut self, site: Site, routine: usize, usage: Usage) -> Option<ClassId> {
        match self
            .entity(self.text(site))
            .filter(|&entity| self.is_class(entity))
        {
            Some(entity) => {
                self.use_of(site, entity.declaration, routine, usage);
                entity.class
            }
            None => {
                self.miss(Miss {
                    site,
                    routine,
                    wants_class: true,
                    usage,
                });
                None
            }
        }
    }

    fn miss(&mut self, miss: Miss) {
        if self.is_opaque && miss.usage != Usage::Cast {
            self.result.unresolved.push(miss.site);
        } else {
            self.misses.push(miss);
        }
    }

    pub(super) fn declare(&mut self, id: DeclarationId) {
        let declaration = self.project.declaration(id);
        // To the call graph, declaring an instance is making one.
        let usage = if declaration.is_instance() {
            Usage::New
        } else {
            Usage::Value
        };
        let routine = declaration
            .body
            .filter(|_| declaration.kind == Kind::Field)
            .unwrap_or(declaration.routine);
        let class_site = declaration
            .class_name
            .as_ref()
            .map(|name| Site::new(id.file, name));
        let class = class_site.and_then(|site| self.class_named(site, routine, usage));
        if let Some(class) = class {
            self.result
                .classes_of
                .push((id, self.classes[class].declaration));
        }
        match declaration.kind {
            Kind::Class => {
                let has_unknown_ancestor = class_site.is_some()
                    && class.is_none_or(|parent| self.classes[parent].has_unknown_ancestor);
                if has_unknown_ancestor {
                    self.result.with_unknown_ancestor.push(id);
                }
                self.open_classes.push(self.classes.len());
                self.classes.push(Class {
                    declaration: id,
                    parent: class,
                    has_unknown_ancestor,
                    members: FxHashMap::default(),
                });
                self.declare_name(id, self.current_class());
            }
            Kind::Parameter => self.declare_parameter(id, class),
            Kind::Object => self.declare_name(id, class),
            _ => self.declare_member(id, class),
        }
    }

    fn declare_parameter(&mut self, id: DeclarationId, class: Option<ClassId>) {
        let project = self.project;
        let earlier = project
            .owner(id)
            .into_iter()
            .flat_map(|method| project.children(method));
        match earlier
            .take_while(|&other| other != id)
            .find(|&other| project.name(other) == project.name(id))
        {
            Some(twin) => self.clash(id, twin),
            None if project.declaration(id).class_name.is_some() => self.declare_name(id, class),
            None => {}
        }
    }

    fn declare_name(&mut self, id: DeclarationId, class: Option<ClassId>) {
        let name = self.project.name(id);
        if let Some(taken) = self.entity(name) {
            return self.clash(id, taken.declaration);
        }
        let (name, meaning) = (self.name_id(name), self.entities.len() as Meaning);
        self.entities.push(Some(Entity {
            declaration: id,
            class,
        }));
        self.bind(name, meaning);
    }

    fn clash(&mut self, id: DeclarationId, taken: DeclarationId) {
        let project = self.project;
        let (site, name) = (project.site(id), project.name(id));
        let diagnostic = if id == taken {
            let twice = Diagnostic::new(
                Code::NameClash,
                site,
                format!("`{name}` is declared twice, because its file is included twice"),
            );
            self.chain
                .last()
                .into_iter()
                .fold(twice, |twice, &include| {
                    twice.also(include, "included again here")
                })
                .with_help("use `@include_once`")
        } else {
            let other = format!(
                "{} `{}`",
                project.declaration(taken).noun(),
                project.qualified_name(taken)
            );
            Diagnostic::new(
                Code::NameClash,
                site,
                format!("the name `{name}` is already taken by the {other}"),
            )
            .also(project.site(taken), "declared here")
            .with_help("Bash++ has no shadowing, so the two need different names")
        };
        self.result.report(diagnostic);
    }

    fn member(&self, class: ClassId, name: &str) -> Option<Member> {
        let mut lineage = std::iter::successors(Some(class), |&class| self.classes[class].parent);
        lineage.find_map(|class| self.classes[class].members.get(name).copied())
    }

    fn declare_member(&mut self, id: DeclarationId, class: Option<ClassId>) {
        let Some(owner) = self.current_class() else {
            return;
        };
        let project = self.project;
        let (declaration, name) = (project.declaration(id), project.name(id));
        let is_conversion = name == "toPrimitive";
        let mut member = Member {
            declaration: id,
            owner,
            class,
            is_virtual: declaration.is_virtual || is_conversion,
        };
        // An object or pointer member is named like an object, though it hides none.
        if declaration.class_name.is_some()
            && let Some(taken) = self.entity(name)
        {
            self.clash(id, taken.declaration);
        }
        match self.member(owner, name) {
            Some(taken) if taken.owner == owner => return self.clash(id, taken.declaration),
            // Every class has a constructor and a destructor of its own.
            Some(_) if name.starts_with('@') => {}
            Some(taken)
                if declaration.kind == Kind::Method
                    && project.declaration(taken.declaration).kind == Kind::Method =>
            {
                member.is_virtual |= taken.is_virtual;
                self.declare_override(id, taken);
            }
            Some(taken) => self.clash(id, taken.declaration),
            None if is_conversion && declaration.kind == Kind::Field => {
                let title = "the name `toPrimitive` is taken by the method that every class has";
                self.result.report(
                    Diagnostic::new(Code::NameClash, project.site(id), title)
                        .with_help("choose another name"),
                );
            }
            None => {}
        }
        self.classes[owner].members.insert(name, member);
    }

    fn declare_override(&mut self, id: DeclarationId, inherited: Member) {
        let project = self.project;
        let (site, parent) = (project.site(id), inherited.declaration);
        let (own, theirs) = (
            project.declaration(id).visibility,
            project.declaration(parent).visibility,
        );
        if !inherited.is_virtual {
            let title = format!(
                "`{}` is not virtual, so it cannot be overridden",
                project.qualified_name(parent)
            );
            let diagnostic = Diagnostic::new(Code::NotVirtual, site, title)
                .also(project.site(parent), "declared here");
            return self
                .result
                .report(diagnostic.with_help("mark that one `@virtual`, or choose another name"));
        }
        self.result.overrides.push((id, parent));
        if own < theirs {
            let title = format!(
                "this override is {}, but `{}` is {}",
                own.name(),
                project.qualified_name(parent),
                theirs.name()
            );
            let diagnostic = Diagnostic::new(Code::NarrowerOverride, site, title)
                .also(project.site(parent), "declared here");
            self.result
                .report(diagnostic.with_help(format!("make it `{}`", theirs.keyword())));
        }
    }

    pub(super) fn refer(&mut self, file: FileId, index: usize) {
        let outline = &self.project.files[file].outline;
        let reference = &outline.references[index];
        let Some((first, rest)) = outline.names_of(reference).split_first() else {
            return;
        };
        let (site, routine, usage) = (Site::new(file, first), reference.routine, reference.usage);
        if matches!(usage, Usage::New | Usage::Cast) {
            self.class_named(site, routine, usage);
            return;
        }
        let mut value = match self.text(site) {
            keyword @ ("this" | "super") => {
                if reference.is_in_block && self.current_class().is_some() {
                    self.explain_hidden_by_block(site, &format!("`@{keyword}`"));
                }
                self.this_or_super(site, keyword)
            }
            name => match self.entity(name).filter(|&entity| !self.is_class(entity)) {
                Some(entity) => {
                    let is_last = rest.is_empty();
                    self.result.bind(Binding {
                        site,
                        target: entity.declaration,
                        routine,
                        usage,
                        needs: Visibility::Private,
                        is_last,
                        is_static: false,
                    });
                    entity.class.map_or(Value::Unknown, Value::Object)
                }
                None => {
                    self.miss(Miss {
                        site,
                        routine,
                        wants_class: false,
                        usage,
                    });
                    Value::Unknown
                }
            },
        };
        for name in rest {
            value = self.step_into(value, file, name, index);
        }
        // Where it stands for an object, using it may convert, copy or destroy that.
        if let Value::Object(class) | Value::Inherited(class) = value {
            self.result
                .object_uses
                .push((file, index, self.classes[class].declaration));
        }
    }

    fn this_or_super(&mut self, site: Site, keyword: &str) -> Value {
        let (title, help) = match self
            .current_class()
            .map(|class| (class, &self.classes[class]))
        {
            None => (
                format!("`@{keyword}` stands outside a class"),
                "use the name of an object",
            ),
            Some((class, _)) if keyword == "this" => return Value::Object(class),
            Some((
                _,
                Class {
                    parent: Some(parent),
                    ..
                },
            )) => return Value::Inherited(*parent),
            Some((_, class)) if class.has_unknown_ancestor => return Value::Unknown,
            Some(_) => (
                "`@super` stands in a class that has no parent".to_owned(),
                "use `@this`",
            ),
        };
        self.result
            .report(Diagnostic::new(Code::MisplacedThis, site, title).with_help(help));
        Value::Unknown
    }

    fn step_into(
        &mut self,
        value: Value,
        file: FileId,
        name: &Range<usize>,
        reference: usize,
    ) -> Value {
        let site = Site::new(file, name);
        let text = self.text(site);
        let (class, is_static) = match value {
            Value::Object(class) => (class, false),
            Value::Inherited(class) => (class, true),
            Value::Leaf(leaf) => {
                self.explain_member_of_leaf(site, leaf);
                return Value::Unknown;
            }
            Value::Unknown => {
                self.result.unresolved.push(site);
                return Value::Unknown;
            }
        };
        let Some(member) = self
            .member(class, text)
            .or_else(|| self.missing_member(class, site))
        else {
            if text == "toPrimitive" {
                self.result
                    .conversions
                    .push((file, reference, self.classes[class].declaration));
                return Value::Leaf(None);
            }
            return Value::Unknown;
        };
        let current = self.current_class();
        let mut needs = match current {
            Some(current) if current == member.owner => Visibility::Private,
            Some(current) if current == class || is_static => Visibility::Protected,
            _ => Visibility::Public,
        };
        let declaration = self.project.declaration(member.declaration);
        let outline = &self.project.files[file].outline;
        let reference = &outline.references[reference];
        let first = self.text(Site::new(file, &outline.names[reference.names.start]));
        if declaration.visibility < needs {
            self.explain_inaccessible(site, member.declaration, needs);
        } else if reference.is_in_block && !matches!(first, "this" | "super") {
            needs = Visibility::Public;
            if declaration.visibility < needs {
                let what = format!("a {} member", declaration.visibility.name());
                self.explain_hidden_by_block(site, &what);
            }
        }
        let (routine, usage) = (reference.routine, reference.usage);
        let is_last = outline.names[reference.names.end - 1] == *name;
        self.result.bind(Binding {
            site,
            target: member.declaration,
            routine,
            usage,
            needs,
            is_last,
            is_static,
        });
        match member.class {
            Some(class) => Value::Object(class),
            None if declaration.class_name.is_some() => Value::Unknown,
            None => Value::Leaf(Some(member.declaration)),
        }
    }

    /// Reports a member that is not to the left. One that is to the right is returned all the same,
    /// so that `reorder` can see what the reference was meant to be.
    fn missing_member(&mut self, class: ClassId, site: Site) -> Option<Member> {
        let (project, name) = (self.project, self.text(site));
        if name == "toPrimitive" {
            return None;
        }
        self.result.unresolved.push(site);
        if self.classes[class].has_unknown_ancestor {
            return None;
        }
        let declaration = self.classes[class].declaration;
        let Some(later) = self.result.member_named(project, declaration, name) else {
            let lineage = std::iter::successors(Some(class), |&class| self.classes[class].parent);
            let known = lineage.flat_map(|class| self.classes[class].members.keys().copied());
            let near = crate::message::nearest(name, known.take(1000));
            self.explain_unknown_member(site, declaration, near);
            return None;
        };
        self.explain_later_member(site, later, declaration);
        let class_name = project
            .declaration(later)
            .class_name
            .as_ref()
            .map(|name| Site::new(later.file, name));
        let entity = class_name.and_then(|site| self.entity(self.text(site)));
        Some(Member {
            declaration: later,
            owner: class,
            class: entity.and_then(|entity| entity.class),
            is_virtual: false,
        })
    }
}
