//! A command that declares locals, and how it is parted into a declaration and assignments.

use super::local::Local;
use crate::facts::Site;
use crate::facts::effects::plain_text;
use crate::flow::effects::{Effect, Fate, Register, Setting, Summary, first_read};
use crate::refactor::Stop;
use crate::refactor::edit::Part;
use crate::refactor::extract::extraction::{Extraction, Line, Plan, TAKE_IN};
use crate::syntax::names::name_length;
use crate::syntax::view::{Command, Item};

/// A `local`, `declare` or `typeset` command.
pub(super) struct Declaration<'a> {
    command: Command<'a>,
    keyword: String,
    flags: String,
    pub(super) variables: Vec<Declared<'a>>,
    /// Whether it is a statement of a list, and so may become several.
    stands_alone: bool,
}

pub(super) struct Declared<'a> {
    pub(super) name: Site,
    assignment: Option<Item<'a>>,
}

/// The declarations in the statements that outlast their command.
pub(super) fn declarations<'a>(extraction: &Extraction<'a>) -> Result<Vec<Declaration<'a>>, Stop> {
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

fn has_array(assignment: Item<'_>) -> bool {
    let mut parts = assignment.children();
    parts.any(|part| matches!(part, Item::Array(_)))
}

/// Whether a `{` stands outside quotes, and opens no `${…}` or `@{…}`.
fn may_expand_braces(word: &str) -> bool {
    let (mut quote, mut previous) = (None, ' ');
    word.chars().any(|character| {
        let before = std::mem::replace(&mut previous, character);
        match (quote, character) {
            (None | Some('"'), _) if before == '\\' => previous = ' ',
            (None, '\'' | '"') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, '{') => return !matches!(before, '$' | '@'),
            _ => {}
        }
        false
    })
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

    pub(super) fn check_it_can_stay(
        &self,
        extraction: &Extraction<'_>,
        witness: Site,
    ) -> Result<(), Stop> {
        let refuse = |cause| Err(self.refuse(extraction, witness, cause));
        let (model, selection) = (extraction.model, &extraction.selection);
        // `local -a a="(x y)"` reads its value again, and `local a={x,y}` is two assignments.
        let is_array = self.flags.contains(['a', 'A']);
        let is_plain = |assignment: Item<'_>| {
            let text = model.project.text(selection.site_of(assignment));
            has_array(assignment) || !is_array && !may_expand_braces(text)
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
        if self.registers_are_read(extraction) {
            return refuse("what the shell remembers of its declaration is read");
        }
        let own = Summary::of(model, extraction.routine, &[self.item()]);
        for variable in &self.variables {
            let local = Local::new(extraction, model.project.text(variable.name));
            // In `local a=1 b=$a`, `b` gets the old `a`.
            let is_among_several = self.variables.len() > 1;
            let is_declared = local.is_sure_at(self.command.start());
            let reads_namesake = || {
                local.use_in(&own, variable.name).is_some() || local.indirect_use_in(&own).is_some()
            };
            if (is_among_several || !is_declared) && reads_namesake() {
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
            let may_be_needed = !earlier.is_empty()
                || extraction.statuses.runs_code(self.item())
                || self.expands_beside(variable);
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

    /// In `local IFS=, text="$*"`, the other value is expanded under the old `IFS`.
    fn expands_beside(&self, variable: &Declared<'_>) -> bool {
        let others = self.variables.iter();
        let others = others.filter(|other| other.name != variable.name);
        others.filter_map(|other| other.assignment).any(|value| {
            value.holds(&|part| matches!(part, Item::Variable(_) | Item::Expansion(_)))
        })
    }

    /// As separate commands, its assignments leave other values in `$?`, `$_` and `PIPESTATUS`.
    fn registers_are_read(&self, extraction: &Extraction<'a>) -> bool {
        let Extraction { model, routine, .. } = *extraction;
        let assignments = self.variables.iter().filter_map(|found| found.assignment);
        let later: Vec<_> = assignments.skip(1).collect();
        let is_read_in_between = Summary::of(model, routine, &later)
            .anywhere(|effect| matches!(effect, Effect::Reads(_)))
            .is_some();
        let is_read_next = |register| match self.following(extraction) {
            Some(following) => first_read(model, routine, following, register).is_some(),
            None => {
                let reads = |effect| effect == Effect::Reads(register);
                self.index(extraction).is_none() && extraction.effects.anywhere(reads).is_some()
            }
        };
        is_read_in_between
            || is_read_next(Register::LastArgument)
            || is_read_next(Register::PipeStatus)
    }

    pub(super) fn leave_behind(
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
            let is_readonly = self.flags.contains('r');
            // From a callee, `readonly a=(x)` would set a global.
            if is_readonly && !variable.assignment.is_some_and(has_array) {
                let moved = Part::Moved(moved.unwrap_or(variable.name));
                assignments.push(vec!["readonly ".to_owned().into(), moved]);
            } else if let Some((assignment, moved)) = variable.assignment.zip(moved) {
                let mut line = vec![Part::Moved(moved)];
                if self.must_hide_status(extraction, assignment, witness)? {
                    line.push(" || true".to_owned().into());
                }
                assignments.push(line);
                let mark = || vec![format!("readonly {name}").into()];
                assignments.extend(is_readonly.then(mark));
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
        let arms_itself = |effect| {
            matches!(
                effect,
                Effect::TurnsOn(Setting::ExitOnError) | Effect::Traps(_)
            )
        };
        let value = Summary::of(extraction.model, extraction.routine, &[assignment]);
        let inner_failures_count = surroundings.may_have(Setting::SubstitutionsExitOnError)
            || surroundings.may_have(Setting::InheritErrorTrap)
            || value.anywhere(arms_itself).is_some()
            || assignment.holds(&runs_in_this_shell);
        if inner_failures_count {
            let cause = "without `local`, a failure in its value would count otherwise";
            return Err(self.refuse(extraction, witness, cause));
        }
        Ok(true)
    }
}
