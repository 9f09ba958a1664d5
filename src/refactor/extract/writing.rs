//! The text of the new routine and of its call, in the manner of the file.

use std::ops::Range;

use super::extraction::{Extraction, Line, Passed, Plan};
use super::placement::Place;
use crate::facts::Site;
use crate::format::{IndentStyle, Style};
use crate::indentation::{indentation_before, line_start};
use crate::refactor::edit::{Edit, Part};
use crate::syntax::view::{Function, Item};

/// How the file writes a function.
pub(super) struct Habits {
    keyword: &'static str,
    /// `()`, ` ()` or nothing.
    parentheses: &'static str,
    brace_on_next_line: bool,
    /// One level of indentation.
    step: String,
}

impl Habits {
    /// Those of the function that is nearest to the statements.
    pub(super) fn of(extraction: &Extraction<'_>, style: &Style) -> Self {
        let (file, code) = (extraction.file(), extraction.selection.code);
        let (mut functions, mut step) = (Vec::new(), None);
        Item::List(file.tree.root()).walk(&mut |item| {
            match item {
                Item::Function(function) if function.name().is_some() => functions.push(function),
                Item::Newline(token) if step.is_none() => {
                    step = token
                        .text
                        .rsplit('\n')
                        .next()
                        .filter(|blanks| !blanks.is_empty());
                }
                _ => {}
            }
            !matches!(item, Item::Command(_) | Item::AndOr(_) | Item::Pipeline(_))
        });
        let above = functions
            .iter()
            .rfind(|function| function.start() <= code.start);
        let header = |function: &Function<'_>| {
            let body = function
                .parts()
                .next_back()
                .map_or(function.end(), Item::start);
            &file.text[function.start()..body]
        };
        let header = above.or(functions.first()).map(header);
        let has = |text| header.is_some_and(|header| header.contains(text));
        let has_keyword =
            header.is_some_and(|header| header.split_whitespace().next() == Some("function"));
        let parentheses = if has(" (") {
            " ()"
        } else if has_keyword && !has("(") {
            ""
        } else {
            "()"
        };
        Self {
            keyword: if has_keyword { "function " } else { "" },
            parentheses,
            brace_on_next_line: header.map_or(style.function_next_line, |_| has("\n")),
            step: step.map_or_else(|| step_of(style), str::to_owned),
        }
    }

    /// Whether the formatter would leave them as they are.
    pub(super) fn suit(&self, style: &Style) -> bool {
        self.step == step_of(style)
            && self.parentheses != " ()"
            && self.brace_on_next_line == style.function_next_line
    }
}

fn step_of(style: &Style) -> String {
    match style.indent_style {
        IndentStyle::Tab => "\t".to_owned(),
        IndentStyle::Space => " ".repeat(style.indent_width.into()),
    }
}

pub(super) fn edits(
    extraction: &Extraction<'_>,
    plan: &Plan,
    place: Place,
    habits: &Habits,
) -> Vec<Edit> {
    let (file, code) = (extraction.file(), extraction.selection.code);
    let (Place::Above(offset) | Place::Below(offset)) = place;
    let indentation = |offset| {
        let line = &file.text[line_start(&file.text, offset)..offset];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    };
    let writer = Writer {
        extraction,
        plan,
        habits,
        ending: file.line_ending(),
        old_indentation: indentation(code.start),
        indentation: indentation(offset),
    };
    let gap = Part::New(format!("{0}{0}{1}", writer.ending, writer.indentation));
    let mut definition = writer.definition();
    match place {
        Place::Above(_) => definition.push(gap),
        Place::Below(_) => definition.insert(0, gap),
    }
    let call = Edit {
        site: code,
        parts: writer.call(),
    };
    vec![Edit::insert(code.file, offset, definition), call]
}

struct Writer<'a> {
    extraction: &'a Extraction<'a>,
    plan: &'a Plan,
    habits: &'a Habits,
    ending: &'static str,
    old_indentation: &'a str,
    /// Of the new routine's header.
    indentation: &'a str,
}

fn line(text: impl Into<String>) -> Line {
    vec![Part::New(text.into())]
}

impl Writer<'_> {
    fn joined(&self, lines: impl IntoIterator<Item = Line>, indentation: &str) -> Vec<Part> {
        let mut parts = Vec::new();
        for (index, mut line) in lines.into_iter().enumerate() {
            parts.extend((index > 0).then(|| format!("{}{indentation}", self.ending).into()));
            if let Some(Part::New(text)) = line.first_mut()
                && let Some(rest) = text.strip_prefix('\t')
            {
                *text = format!("{}{rest}", self.habits.step);
            }
            parts.append(&mut line);
        }
        parts
    }

    /// Parameters come first, as they do among the arguments.
    fn passed(&self) -> impl Iterator<Item = &Passed> {
        let with = |is_parameter| {
            self.plan
                .passed
                .iter()
                .filter(move |passed| passed.is_parameter == is_parameter)
        };
        with(true).chain(with(false))
    }

    fn pointer(&self, passed: &Passed) -> Line {
        let project = &self.extraction.model.project;
        let class = project.declaration(passed.id).class_name.clone();
        let class = class.map_or("", |class| &self.extraction.file().text[class]);
        let name = Part::StandIn(project.name(passed.id).to_owned(), project.site(passed.id));
        vec![format!("@{class}* ").into(), name]
    }

    fn header(&self) -> Vec<Line> {
        let (name, habits) = (self.extraction.name, self.habits);
        if self.extraction.member.is_none() {
            let header = format!("{}{name}{}", habits.keyword, habits.parentheses);
            return match habits.brace_on_next_line {
                true => vec![line(header), line("{")],
                false => vec![line(header + " {")],
            };
        }
        let mut header = line(format!("@private @method {name} "));
        for passed in self.passed().filter(|passed| passed.is_parameter) {
            header.extend(self.pointer(passed).into_iter().chain(line(" ")));
        }
        header.extend(line("{"));
        vec![header]
    }

    fn definition(&self) -> Vec<Part> {
        let (plan, mut inner) = (self.plan, Vec::new());
        for (index, passed) in self
            .passed()
            .enumerate()
            .filter(|(_, passed)| !passed.is_parameter)
        {
            // The compiler takes no `${10}`.
            let (shift, position) = if index < 9 {
                (None, index + 1)
            } else {
                (Some(line("shift")), 9)
            };
            let mut declaration = self.pointer(passed);
            declaration.extend(line(format!("=\"${position}\"")));
            inner.extend(shift.into_iter().chain([declaration]));
        }
        // Parameters are still positional too, and the statements count from after them.
        if plan.passes_arguments && !plan.passed.is_empty() {
            let shifted = self
                .passed()
                .skip(9)
                .filter(|passed| !passed.is_parameter)
                .count();
            inner.push(line(format!("shift {}", plan.passed.len() - shifted)));
        }
        let indentation = format!("{}{}", self.indentation, self.habits.step);
        inner.push(self.statements(&indentation));
        inner.extend(plan.closing.clone().map(line));
        let mut body = line(self.habits.step.clone());
        body.extend(self.joined(inner, &indentation));
        // Its step is written already.
        body.insert(0, String::new().into());
        let export = plan
            .is_exported
            .then(|| line(format!("export -f {}", self.extraction.name)));
        let lines = self
            .header()
            .into_iter()
            .chain([body, line("}")])
            .chain(export);
        self.joined(lines, self.indentation)
    }

    /// The statements with the plan's replacements, at their new depth.
    fn statements(&self, indentation: &str) -> Vec<Part> {
        let (text, code) = (&self.extraction.file().text, self.extraction.selection.code);
        let replaced = |(range, lines): &(Range<usize>, Vec<Line>)| {
            let own = indentation_before(text, range.start).map_or("", |blanks| &text[blanks]);
            let deeper = own.strip_prefix(self.old_indentation).unwrap_or("");
            (
                range.clone(),
                self.joined(lines.clone(), &format!("{indentation}{deeper}")),
            )
        };
        let mut changes: Vec<_> = self.plan.replacements.iter().map(replaced).collect();
        changes.extend(
            self.indentations()
                .into_iter()
                .map(|range| (range, line(indentation))),
        );
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        let mut parts = Vec::new();
        copy_with_changes(code, &changes, &mut parts);
        parts
    }

    /// The old indentation of each line that starts in the statements, outside strings and heredocs.
    fn indentations(&self) -> Vec<Range<usize>> {
        let (file, selection) = (self.extraction.file(), &self.extraction.selection);
        let (code, heredoc_is_open) = (selection.code, file.tree.heredoc_is_open());
        let mut found = Vec::new();
        for list in selection.position.holders.iter().take(1) {
            list.walk(&mut |item| {
                if let Item::Newline(token) | Item::Continuation(token) = item
                    && code.range().contains(&token.start)
                    && let Some(last) = token.text.rfind('\n')
                    && token.text[last + 1..].starts_with(self.old_indentation)
                    && !heredoc_is_open(token.end())
                {
                    let start = token.start + last + 1;
                    found.push(start..start + self.old_indentation.len());
                }
                let is_verbatim =
                    matches!(item, Item::Heredoc(_) | Item::Word(_) | Item::Backticks(_));
                !is_verbatim && item.start() < code.end && code.start < item.end()
            });
        }
        found
    }

    fn call(&self) -> Vec<Part> {
        let (extraction, plan) = (self.extraction, self.plan);
        let (project, selection) = (&extraction.model.project, &extraction.selection);
        let receiver = if extraction.member.is_some() {
            "@this."
        } else {
            ""
        };
        let mut call = format!("{}{receiver}{}", plan.around_call.0, extraction.name);
        for passed in self.passed() {
            let name = project.name(passed.id);
            call += &match (
                project.declaration(passed.id).is_pointer,
                passed.is_parameter,
            ) {
                (false, _) => format!(" &@{name}"),
                (true, true) => format!(" @{name}"),
                // An empty pointer must not shift the arguments.
                (true, false) => format!(" \"@{name}\""),
            };
        }
        call += if plan.passes_arguments { " \"$@\"" } else { "" };
        let before = plan.before_call.iter().cloned();
        let after = plan.after_call.iter().map(line);
        let lines = before
            .chain([line(call + &plan.around_call.1)])
            .chain(after);
        let mut parts = self.joined(lines, self.old_indentation);
        // The call ends where the statements did, so the objects of its scope still end after it.
        let end = selection.last_statement_end;
        parts.push(Part::EndOf(Site::new(selection.code.file, &(end..end))));
        parts
    }
}

/// `changes` are sorted. One may lie in the text that another moves, as `*` does in `local a=@b`.
fn copy_with_changes(site: Site, changes: &[(Range<usize>, Vec<Part>)], parts: &mut Vec<Part>) {
    let mut copied = site.start;
    for (index, (range, new)) in changes.iter().enumerate() {
        if range.start < copied || range.end > site.end {
            continue;
        }
        parts.push(Part::Moved(Site {
            start: copied,
            end: range.start,
            ..site
        }));
        for part in new {
            match part {
                Part::Moved(inner) => copy_with_changes(*inner, &changes[index + 1..], parts),
                other => parts.push(other.clone()),
            }
        }
        copied = range.end;
    }
    parts.push(Part::Moved(Site {
        start: copied,
        ..site
    }));
}
