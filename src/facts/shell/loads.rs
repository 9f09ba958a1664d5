//! The commands that bring the text of a file into a program, or may.

use std::ops::Range;

use super::known::is_common_program;
use super::records::{Holder, Source, SourceKind};
use super::value::{Value, WordId};
use super::walker::Walker;

/// `parts=(a.sh b.sh); for part in "${parts[@]}"`
const MOST_VARIABLES: usize = 2;

impl Walker<'_, '_> {
    pub(super) fn source(
        &mut self,
        path: WordId,
        kind: SourceKind,
        arguments: &[WordId],
        whole: &Range<usize>,
    ) {
        let (arguments, range, at) = (arguments.to_vec(), whole.clone(), self.moment(whole.end));
        self.facts.sources.push(Source {
            path,
            kind,
            arguments,
            range,
            at,
        });
    }

    /// Commands that may go on to `source` a file.
    pub(super) fn loader(&mut self, name: &str, arguments: &[WordId], whole: &Range<usize>) {
        let (kind, path) = match *arguments {
            [path] if matches!(name, "load" | "bats_load_library" | "bats_load_safe") => {
                (SourceKind::BatsLoad, path)
            }
            [builtin, path, ..] if self.passes_source(name, builtin) => (SourceKind::Passed, path),
            _ => return,
        };
        self.source(path, kind, &[], whole);
    }

    fn passes_source(&self, command: &str, argument: WordId) -> bool {
        matches!(self.plain(argument), Some("source" | ".")) && !is_common_program(command)
    }

    /// `code` is given to `eval`, and may be what a command has just printed.
    pub(super) fn evaluated_output(&mut self, code: WordId, whole: &Range<usize>) {
        let output = match self.value(code) {
            Value::Split(inner) => inner,
            value => value,
        };
        let printer =
            self.facts.commands.last().filter(
                |command| matches!(*output, Value::Stream(stream) if stream == command.output),
            );
        if let Some(&name) = printer.and_then(|command| command.words.first()) {
            self.source(name, SourceKind::Evaluated, &[], whole);
        }
    }

    /// The text of the file at `path` is read.
    pub(super) fn copied(&mut self, path: WordId) {
        if self.names_script(self.value(path), MOST_VARIABLES) {
            let range = self.facts.words[path].range.clone();
            self.source(path, SourceKind::Copied, &[], &range);
        }
    }

    /// Whether a path ends as a script's does, itself or through at most `variables` of its routine.
    fn names_script(&self, path: &Value, variables: usize) -> bool {
        match path.parts().last() {
            Some(Value::Text(end)) => [".sh", ".bash"]
                .iter()
                .any(|extension| self.file[end.clone()].ends_with(extension)),
            Some(Value::Split(inner) | Value::Several(inner)) => {
                self.names_script(inner, variables)
            }
            Some(&Value::Variable(index)) if variables > 0 => self
                .values_given_to(index)
                .any(|value| self.names_script(value, variables - 1)),
            _ => false,
        }
    }

    /// What the top level, or the routine so far, has assigned to the name of this use.
    fn values_given_to(&self, index: usize) -> impl Iterator<Item = &Value> {
        let variables = &self.facts.variables;
        let name = &self.file[variables[index].name.clone()];
        let is_same = move |other: usize| {
            [0, self.place.routine].contains(&variables[other].at.routine)
                && &self.file[variables[other].name.clone()] == name
        };
        let stores = self.facts.stores.iter();
        stores
            .filter(move |store| matches!(store.into, Holder::Variable(other) if is_same(other)))
            .map(|store| self.value(store.word))
    }
}
