//! Shell variables that the statements declare. One that anything else may see stays the caller's:
//! `local n=1` becomes `local n` before the call, and `n=1` in the new routine.

use super::extraction::{Extraction, Line, Plan};
use crate::facts::Site;
use crate::facts::effects::plain_text;
use crate::facts::shell::known::{is_often_inherited, is_special_variable};
use crate::facts::shell::{ReadAs, Role, VariableUse};
use crate::flow::effects::{Effect, Fate, Register, Setting, Summary, first_read, runs_in_trap};
use crate::flow::variables::{self, Owner, Use};
use crate::refactor::edit::Part;
use crate::refactor::{Stop, risk};
use crate::syntax::names::name_length;
use crate::syntax::view::{Command, Item};

const TAKE_IN: &str = "leave the declaration out, or take in the rest";

pub(super) fn plan(extraction: &Extraction<'_>, plan: &mut Plan) -> Result<(), Stop> {
    let declarations = declarations(extraction)?;
    let mut staying: Vec<(&str, Site)> = Vec::new();
    for variable in declarations.iter().flat_map(|found| &found.variables) {
        let name = extraction.model.project.text(variable.name);
        staying.extend(
            Local::new(extraction, name)
                .witness()
                .map(|site| (name, site)),
        );
    }
    // A declaration stays as a whole, so it takes its other names along.
    let mut stays = vec![None; declarations.len()];
    while let Some((index, witness)) = next_staying(extraction, &declarations, &stays, &staying) {
        stays[index] = Some(witness);
        let names = declarations[index].variables.iter();
        staying
            .extend(names.map(|variable| (extraction.model.project.text(variable.name), witness)));
    }
    for (declaration, witness) in declarations.iter().zip(stays) {
        if let Some(witness) = witness {
            declaration.check_it_can_stay(extraction, witness)?;
            declaration.leave_behind(extraction, witness, plan)?;
        }
    }
    check_unsets(extraction, &staying, plan)
}

fn next_staying(
    extraction: &Extraction<'_>,
    declarations: &[Declaration<'_>],
    stays: &[Option<Site>],
    staying: &[(&str, Site)],
) -> Option<(usize, Site)> {
    let witness = |variable: &Declared<'_>| {
        let name = extraction.model.project.text(variable.name);
        staying
            .iter()
            .find_map(|&(other, site)| (other == name).then_some(site))
    };
    let undecided = declarations
        .iter()
        .enumerate()
        .filter(|&(index, _)| stays[index].is_none());
    undecided
        .filter_map(|(index, found)| Some((index, found.variables.iter().find_map(witness)?)))
        .next()
}

/// Whether a trap may use a local of the routine.
pub(super) fn are_seen_by_trap(extraction: &Extraction<'_>) -> bool {
    let file = extraction.file();
    let mut facts = file.shell().variables_in(extraction.routine.index);
    facts.any(|fact| {
        fact.is_local()
            && Local::new(extraction, &file.text[fact.name.clone()])
                .use_in_trap()
                .is_some()
    })
}

/// A `local`, `declare` or `typeset` command.
struct Declaration<'a> {
    command: Command<'a>,
    keyword: String,
    flags: String,
    variables: Vec<Declared<'a>>,
    /// Whether it is a statement of a list, and so may become several.
    stands_alone: bool,
}

struct Declared<'a> {
    name: Site,
    assignment: Option<Item<'a>>,
}

/// The declarations in the statements that outlast their command.
fn declarations<'a>(extraction: &Extraction<'a>) -> Result<Vec<Declaration<'a>>, Stop> {
    let selection = &extraction.selection;
    let (mut commands, mut listed) = (Vec::new(), selection.statements.clone());
    for statement in &selection.statements {
        statement.walk(&mut |item| {
            match item {
                Item::Command(command) => commands.push(command),
                Item::List(list) => listed.extend(list.statements()),
                _ => {}
            }
            true
        });
    }
    let lasting = extraction.effects.lasting();
    let sites = lasting.filter_map(|(effect, site)| (effect == Effect::Declares).then_some(site));
    let read = |site: Site| {
        let is_at = |item: Item<'_>| selection.site_of(item) == site;
        let command = commands
            .iter()
            .find(|&&command| is_at(Item::Command(command)));
        let stands_alone = listed.iter().copied().any(is_at);
        let found = command.and_then(|&command| Declaration::read(site, command, stands_alone));
        found.ok_or_else(|| {
            let title = "what this declares would be local to the new code";
            extraction.refuse(("used-afterwards", title), site, None, "leave it out")
        })
    };
    sites.map(read).collect()
}

impl<'a> Declaration<'a> {
    /// `None` if its names or flags are not plain text.
    fn read(site: Site, command: Command<'a>, stands_alone: bool) -> Option<Self> {
        let mut parts = command.parts();
        let keyword = plain_text(parts.next()?)?;
        let (mut flags, mut variables) = (String::new(), Vec::new());
        for part in parts {
            let (name, assignment) = match part {
                Item::Literal(word) if word.text.starts_with('-') => {
                    flags.extend(word.text.chars().filter(|&flag| flag != '-'));
                    continue;
                }
                Item::Literal(word) if name_length(word.text.as_bytes()) == word.text.len() => {
                    (word, None)
                }
                Item::Assignment(assignment) => (assignment.names().next()?, Some(part)),
                _ => return None,
            };
            let name = Site::new(site.file, &name.range());
            variables.push(Declared { name, assignment });
        }
        matches!(&*keyword, "local" | "declare" | "typeset").then_some(Self {
            command,
            keyword,
            flags,
            variables,
            stands_alone,
        })
    }

    fn item(&self) -> Item<'a> {
        Item::Command(self.command)
    }

    /// Its place among the statements, unless it is nested in one.
    fn index(&self, extraction: &Extraction<'_>) -> Option<usize> {
        let mut statements = extraction.selection.statements.iter();
        statements.position(|statement| statement.range() == self.command.range())
    }

    fn refuse(&self, extraction: &Extraction<'_>, witness: Site, cause: &str) -> Stop {
        let site = extraction.selection.site_of(self.item());
        let title = format!("this local may be used outside these lines, and {cause}");
        let witness = (witness != site).then_some((witness, "used here"));
        extraction.refuse(("used-afterwards", title), site, witness, TAKE_IN)
    }

    fn check_it_can_stay(&self, extraction: &Extraction<'_>, witness: Site) -> Result<(), Stop> {
        let refuse = |cause| Err(self.refuse(extraction, witness, cause));
        let (model, selection) = (extraction.model, &extraction.selection);
        // `local -a a="(x y)"` reads its value again, and `local a={x,y}` is two assignments.
        let is_array = self.flags.contains(['a', 'A']);
        let is_plain = |assignment: Item<'_>| {
            let text = model.project.text(selection.site_of(assignment));
            let has_array = assignment
                .children()
                .any(|part| matches!(part, Item::Array(_)));
            has_array || !is_array && !text.contains("={")
        };
        let is_simple = self.stands_alone
            && self.flags.chars().all(|flag| "aAilurx".contains(flag))
            && self
                .variables
                .iter()
                .filter_map(|found| found.assignment)
                .all(is_plain)
            && !(self.keyword == "local" && selection.position.is_top_level());
        if !is_simple {
            return refuse("its declaration cannot be parted from its value");
        }
        if selection.statements.len() == 1
            && self
                .variables
                .iter()
                .all(|found| found.assignment.is_none())
        {
            return refuse("without its declaration nothing is left to extract");
        }
        let own = Summary::of(model, extraction.routine, &[self.item()]);
        for variable in &self.variables {
            let local = Local::new(extraction, model.project.text(variable.name));
            // In `local a=1 b=$a`, `b` gets the old `a`.
            let is_among_several = self.variables.len() > 1;
            let is_declared = local.is_sure_at(self.command.start());
            if (is_among_several || !is_declared) && local.use_in(&own, variable.name).is_some() {
                return refuse("its declaration reads a variable of the same name");
            }
            if is_declared && self.flags.is_empty() {
                continue;
            }
            let Some(index) = self.index(extraction) else {
                return refuse("it is not declared on every path");
            };
            let earlier = &selection.statements[..index];
            let before = Summary::of(model, extraction.routine, earlier);
            let may_be_needed = !earlier.is_empty() || extraction.statuses.runs_code(self.item());
            let is_used_before = local.use_in(&before, variable.name).is_some()
                || local.indirect_use_in(&before).is_some()
                || may_be_needed && local.is_read_by_name_elsewhere()
                || !earlier.is_empty() && local.use_in_trap().is_some();
            if is_used_before {
                return refuse("the lines before it may use the variable that it hides");
            }
        }
        Ok(())
    }

    fn leave_behind(
        &self,
        extraction: &Extraction<'_>,
        witness: Site,
        plan: &mut Plan,
    ) -> Result<(), Stop> {
        let (project, selection) = (&extraction.model.project, &extraction.selection);
        // Nothing could be assigned to a variable that is read-only already.
        let flags = self.flags.replace('r', "");
        let mut staying: Line = vec![self.keyword.clone().into()];
        staying.extend((!flags.is_empty()).then(|| format!(" -{flags}").into()));
        let mut assignments = Vec::new();
        for variable in &self.variables {
            let name = project.text(variable.name);
            if !flags.is_empty() || !Local::new(extraction, name).is_sure_at(self.command.start()) {
                staying.extend([
                    " ".to_owned().into(),
                    Part::StandIn(name.to_owned(), variable.name),
                ]);
            }
            let moved = variable
                .assignment
                .map(|assignment| selection.site_of(assignment));
            if self.flags.contains('r') {
                let moved = Part::Moved(moved.unwrap_or(variable.name));
                assignments.push(vec!["readonly ".to_owned().into(), moved]);
            } else if let Some((assignment, moved)) = variable.assignment.zip(moved) {
                let mut line = vec![Part::Moved(moved)];
                if self.must_hide_status(extraction, assignment, witness)? {
                    line.push(" || true".to_owned().into());
                }
                assignments.push(line);
            }
        }
        if matches!(staying.last(), Some(Part::StandIn(..))) {
            plan.before_call.push(staying);
        }
        if assignments.is_empty() && !self.may_vanish(extraction) {
            assignments.push(vec![":".to_owned().into()]);
        }
        let mut range = self.command.range();
        if assignments.is_empty() {
            let rest = &extraction.file().text[range.end..];
            range.end += rest.len() - rest.trim_ascii_start().len();
        }
        plan.replacements.push((range, assignments));
        Ok(())
    }

    /// The statements after it, if it is not nested.
    fn following<'e>(&self, extraction: &'e Extraction<'a>) -> Option<&'e [Item<'a>]> {
        let following = &extraction.selection.statements[self.index(extraction)? + 1..];
        Some(following).filter(|following| !following.is_empty())
    }

    fn status_is_read(&self, extraction: &Extraction<'a>) -> bool {
        let Extraction { model, routine, .. } = *extraction;
        match self.following(extraction) {
            Some(following) => first_read(model, routine, following, Register::Status).is_some(),
            None if self.index(extraction).is_none() => true,
            None => {
                extraction.selection.position.fate(model, Register::Status) != Fate::Overwritten
            }
        }
    }

    fn may_vanish(&self, extraction: &Extraction<'a>) -> bool {
        let rest = &extraction.file().text[self.command.end()..];
        rest.starts_with(['\n', '\r'])
            && self.following(extraction).is_some()
            && !self.status_is_read(extraction)
    }

    /// `local a=$(false)` succeeds, and `a=$(false)` does not.
    fn must_hide_status(
        &self,
        extraction: &Extraction<'a>,
        assignment: Item<'_>,
        witness: Site,
    ) -> Result<bool, Stop> {
        if !extraction.statuses.runs_code(assignment) {
            return Ok(false);
        }
        if !extraction.failures_count() {
            return Ok(self.status_is_read(extraction));
        }
        let runs_in_this_shell = |part| match part {
            Item::Substitution(inner) => inner.opener() != "$(",
            _ => matches!(part, Item::Reference(_) | Item::New(_)),
        };
        let surroundings = &extraction.surroundings;
        let inner_failures_count = surroundings.may_have(Setting::SubstitutionsExitOnError)
            || surroundings.may_have(Setting::InheritErrorTrap)
            || assignment.holds(&runs_in_this_shell);
        if inner_failures_count {
            let cause = "without `local`, a failure in its value would count otherwise";
            return Err(self.refuse(extraction, witness, cause));
        }
        Ok(true)
    }
}

/// A name that the routine declares, with all the uses of that name.
struct Local<'a> {
    extraction: &'a Extraction<'a>,
    name: &'a str,
    uses: Vec<Use<'a>>,
}

impl<'a> Local<'a> {
    fn new(extraction: &'a Extraction<'a>, name: &'a str) -> Self {
        let mut uses = variables::uses_of(extraction.model, name);
        uses.retain(|found| extraction.surroundings.files.contains(&found.site.file));
        Self {
            extraction,
            name,
            uses,
        }
    }

    fn declarations(&self) -> impl Iterator<Item = &Use<'a>> {
        let in_routine = self
            .uses
            .iter()
            .filter(|found| found.routine == self.extraction.routine);
        in_routine.filter(|found| found.fact.is_local())
    }

    fn is_sure_at(&self, offset: usize) -> bool {
        self.declarations().any(|found| covers(found.fact, offset))
    }

    /// Whether `found` may mean the routine's local, or would once that is declared.
    fn may_be_meant_by(&self, found: &Use<'_>) -> bool {
        let is_callees_own = |owner: &Owner| match *owner {
            Owner::Local(site) => {
                let range = &self.extraction.model.project.routine(found.routine).range;
                Site::new(found.routine.file, range).holds(site)
            }
            Owner::Global => false,
        };
        found.routine == self.extraction.routine || !found.owners.iter().all(is_callees_own)
    }

    /// A use in some code or its callees, other than the one at `except`.
    fn use_in(&self, code: &Summary<'_>, except: Site) -> Option<Site> {
        let runs = |found: &&Use<'_>| {
            found.routine == self.extraction.routine && code.holds(found.fact.at)
                || found.routine != self.extraction.routine && code.reaches(found.routine)
        };
        let mut uses = self.uses.iter().filter(runs);
        Some(
            uses.find(|found| found.site != except && self.may_be_meant_by(found))?
                .site,
        )
    }

    fn use_in_trap(&self) -> Option<Site> {
        let is_in_trap = |found: &&Use<'_>| {
            found.fact.at.is_deferred
                || found.routine != self.extraction.routine
                    && self.may_be_meant_by(found)
                    && runs_in_trap(self.extraction.model, found.routine)
        };
        Some(self.uses.iter().find(is_in_trap)?.site)
    }

    /// Whether Bash itself or another program may read it.
    fn is_read_by_name_elsewhere(&self) -> bool {
        is_special_variable(self.name)
            || is_often_inherited(self.name)
            || self.uses.iter().any(|found| {
                found.fact.attributes.is_exported && !self.extraction.is_inside(found.site)
            })
    }

    /// A place in `code` that takes a variable's name from a string, which may be this one's.
    fn indirect_use_in(&self, code: &Summary<'_>) -> Option<Site> {
        let is_open = |reads| match reads {
            ReadAs::Code | ReadAs::Variable | ReadAs::Declaration | ReadAs::Expansion => true,
            ReadAs::Arithmetic | ReadAs::Subscript(_) | ReadAs::Number(_) => {
                self.is_written_as_text()
            }
            _ => false,
        };
        let reader = code
            .readers()
            .into_iter()
            .find(|(_, reader)| is_open(reader.reads));
        let unknown = || code.anywhere(|effect| effect == Effect::RunsUnknownCode);
        reader.map(|(site, _)| site).or_else(unknown)
    }

    /// Whether the name stands in the program as more than a variable's.
    fn is_written_as_text(&self) -> bool {
        let files = self.extraction.surroundings.files.iter();
        let texts = files.map(|&file| &self.extraction.model.project.files[file].text);
        let words =
            texts.flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
        words.filter(|word| *word == self.name).count() > self.uses.len()
    }

    /// A place outside the statements that would notice if the variable were the new routine's.
    fn witness(&self) -> Option<Site> {
        let extraction = self.extraction;
        let (afterwards, code) = (&extraction.afterwards, extraction.selection.code);
        let own = || {
            self.uses
                .iter()
                .filter(|found| extraction.is_inside(found.site))
        };
        let first = own().next()?.site;
        let later = extraction.selection.position.afterwards();
        let is_in_environment = self.is_read_by_name_elsewhere()
            || own().any(|found| found.fact.attributes.is_exported)
            || !self.name.contains(|c: char| c.is_ascii_lowercase())
            || extraction.surroundings.may_have(Setting::ExportAll);
        if extraction.selection.position.is_top_level() || is_in_environment && !later.is_empty() {
            return Some(
                later
                    .first()
                    .map_or(first, |&item| extraction.selection.site_of(item)),
            );
        }
        // A second `local a` in a routine keeps the value and the attributes of the first.
        let is_fresh = self.declarations().all(|found| {
            !extraction.is_inside(found.site)
                || found.fact.attributes.has_value && !has_attributes(found.fact)
        });
        let earlier = self.declarations().find(|found| {
            let lingers = !is_fresh || has_attributes(found.fact);
            found.site.start < code.start && (lingers || covers(found.fact, code.start))
        });
        let is_declared_anew = |found: &Use<'_>| {
            is_fresh
                && self.declarations().any(|again| {
                    again.fact.attributes.has_value
                        && afterwards.holds(again.fact.at)
                        && (again.site == found.site || covers(again.fact, found.fact.at.offset))
                })
        };
        let sees_it = |found: &&Use<'_>| match found.routine == extraction.routine {
            true if afterwards.holds(found.fact.at) => !is_declared_anew(found),
            _ => afterwards.reaches(found.routine) && self.may_be_meant_by(found),
        };
        let user = earlier.or_else(|| self.uses.iter().find(sees_it));
        user.map(|found| found.site)
            .or_else(|| self.use_in_trap())
            .or_else(|| self.indirect_use_in(afterwards))
    }
}

fn covers(declaration: &VariableUse, offset: usize) -> bool {
    matches!(&declaration.role, Role::Local { certain, .. } if (certain.start..=certain.end).contains(&offset))
}

fn has_attributes(fact: &VariableUse) -> bool {
    let attributes = fact.attributes;
    attributes.is_associative
        || attributes.is_integer
        || attributes.is_readonly
        || attributes.is_nameref
}

/// `unset` keeps a local of its own function local. From a callee, it uncovers the outer variable.
fn check_unsets(
    extraction: &Extraction<'_>,
    staying: &[(&str, Site)],
    plan: &mut Plan,
) -> Result<(), Stop> {
    let file = extraction.file();
    let facts = || file.shell().variables_in(extraction.routine.index);
    let stays = |fact: &&VariableUse| {
        let name = &file.text[fact.name.clone()];
        let is_outside = !extraction.selection.code.range().contains(&fact.name.start);
        fact.is_local() && (is_outside || staying.iter().any(|&(other, _)| other == name))
    };
    let locals: Vec<_> = facts()
        .filter(stays)
        .map(|fact| &file.text[fact.name.clone()])
        .collect();
    for (site, fact) in extraction.effects.variables() {
        let is_in_frame = fact.at.routine == 0 || extraction.is_inside(site);
        let text = &extraction.model.project.files[site.file].text;
        let is_whole = !text[site.end..].starts_with('[');
        if fact.role == Role::Unset
            && is_in_frame
            && is_whole
            && locals.contains(&&text[site.range()])
        {
            let title =
                "from another function, `unset` would uncover the variable that this local hides";
            return Err(extraction.refuse(("control-flow", title), site, None, "leave it out"));
        }
    }
    let computed = extraction.effects.in_frame(Effect::UnsetsComputed);
    let title = "this may unset a local, which from another function uncovers the outer variable";
    plan.risks.extend(risk(
        extraction.model,
        title,
        computed.filter(|_| !locals.is_empty()),
    ));
    Ok(())
}
