//! Functions that are there for other code to find: a test runner, or a program that goes by a name.

use std::ffi::OsStr;

use super::Rename;
use crate::facts::shell::known::{is_bats_function, is_recipe, is_test_hook, test_prefix};
use crate::facts::shell::{FunctionRole, FunctionUse};
use crate::facts::{FileId, Language, RoutineId, Site};
use crate::flow::functions::{Function, Use};
use crate::flow::mentions::{runner_of_file_text, runner_of_joined_name, runner_of_unknown_name};
use crate::program::disk::Entry;

impl Rename<'_> {
    /// Whether a file has the function's name because it tests it: it lies in a folder of tests,
    /// and calls it.
    pub(super) fn is_test_of(&self, function: &Function, entry: &Entry) -> bool {
        let project = &self.model.project;
        let Some(file) = project.find(&entry.real) else {
            return false;
        };
        let is_for_tests =
            |folder: &OsStr| ["test", "tests", "spec"].iter().any(|it| folder == *it);
        let calls = |found: &Use| found.site.file == file && found.role == FunctionRole::Call;
        project.files[file].about.shown.iter().any(is_for_tests) && function.uses().any(calls)
    }

    /// A function that nothing calls by name may be there for code that is not known.
    pub(super) fn hooks(&mut self, function: &Function, is_selected: bool) {
        let (model, old) = (self.model, self.old);
        let is_bats = |&file: &FileId| {
            model.project.files[file].about.language == Language::Bats
                || model.project.files[file].real.ends_with("setup_suite.bash")
        };
        let of_bats = [old, self.new]
            .into_iter()
            .find(|name| is_bats_function(name));
        if let Some(name) = of_bats.filter(|_| {
            model
                .programs()
                .sure
                .around(self.changed_files())
                .iter()
                .any(is_bats)
        }) {
            self.risk(
                format!("bats gives `{name}` a meaning of its own"),
                [self.site],
            );
        }
        self.recipe();
        // A place that may call it says more than this would.
        if !self.possible.is_empty() {
            return;
        }
        if of_bats.is_none()
            || self.model.project.files[self.site.file].about.language != Language::Bats
        {
            self.outside_runner();
        }
        let selector = runner_of_joined_name(model, self.site.file, old).filter(|_| !is_selected);
        self.risk(
            format!("a name that comes from outside may be `{old}` here"),
            selector,
        );
        let is_namesake = |entry: &Entry| {
            entry
                .path
                .file_stem()
                .and_then(OsStr::to_str)
                .is_some_and(|stem| stem == old || without_number(stem) == old)
                && !self.is_test_of(function, entry)
        };
        let has_namesake_file = self.workspace.entries().iter().any(is_namesake);
        let is_own_call = |site: Site| {
            function
                .uses()
                .filter_map(Use::body)
                .any(|body| Site::new(body.file, &model.project.routine(body).range).holds(site))
        };
        let is_mere_mention = |site: Site| {
            function
                .uses()
                .any(|found| found.site == site && found.role != FunctionRole::Call)
        };
        let is_call = |&site: &Site| !is_own_call(site) && !is_mere_mention(site);
        if !self.is_removal && self.sites.iter().any(is_call) {
            let runner = has_namesake_file
                .then(|| runner_of_unknown_name(model, self.site.file, old))
                .flatten();
            return self.risk(
                format!(
                    "a file is named `{old}` too, and this may run a function by the name of a file"
                ),
                runner,
            );
        }
        if let Some(runner) = runner_of_file_text(model, self.site.file) {
            self.risk(format!("nothing calls `{old}` by name, and the program runs names that it reads from files"), [self.site, runner]);
        } else if let Some(runner) = runner_of_unknown_name(model, self.site.file, old) {
            self.risk(
                format!(
                    "nothing calls `{old}` by name, and the program runs a name that is not known"
                ),
                [self.site, runner],
            );
        } else if let Some(&loader) = self.unknown_code().first() {
            self.risk(
                format!("nothing calls `{old}` by name, so code that is not in the repository may"),
                [self.site, loader],
            );
        }
    }

    /// A package's recipe is there to be loaded by a tool, and marks its own names with `_`.
    pub(super) fn recipe(&mut self) {
        let files = &self.model.project.files;
        let is_in_recipe = |site: &&Site| is_recipe(&files[site.file].real.to_string_lossy());
        let site = self.sites.iter().find(is_in_recipe).copied();
        let name = [self.old, self.new]
            .into_iter()
            .find(|name| !name.starts_with('_'));
        if let Some(name) = name {
            self.risk(
                format!("the tool that loads this recipe may use `{name}`"),
                site,
            );
        }
    }

    /// A test runner that is not in the repository picks functions by their names alone.
    fn outside_runner(&mut self) {
        let (old, new) = (self.old, self.new);
        let is_picked = |name: &&str| is_test_hook(name) || test_prefix(name).is_some();
        let stays_a_test = test_prefix(old).is_some_and(|prefix| new.starts_with(prefix));
        let picked = [old, new]
            .into_iter()
            .find(is_picked)
            .filter(|_| !stays_a_test);
        if let Some(name) = picked.filter(|_| self.has_uncalled_tests()) {
            self.risk(
                format!("a test runner calls a function named `{name}`"),
                [self.site],
            );
        }
    }

    /// Whether the target's file holds tests that nothing in the repository calls. A library for tests
    /// has such names too, as in `test_expect_success`, but most of those are called.
    fn has_uncalled_tests(&self) -> bool {
        let (file, source) = (self.site.file, &self.model.project.files[self.site.file]);
        let as_test = |found: &FunctionUse| {
            let (name, FunctionRole::Definition(index)) =
                (&source.text[found.name.clone()], found.role)
            else {
                return None;
            };
            test_prefix(name).map(|_| {
                (
                    name,
                    self.model.calls().is_called(RoutineId { file, index }),
                )
            })
        };
        let tests: Vec<_> = source
            .shell()
            .functions
            .iter()
            .filter_map(as_test)
            .collect();
        let uncalled = tests.iter().filter(|(_, is_called)| !is_called).count();
        source.may_hold_tests()
            && (tests.contains(&(self.old, false)) || uncalled > 0 && 2 * uncalled >= tests.len())
    }
}

/// `01_install` is the step `install`.
fn without_number(stem: &str) -> &str {
    stem.trim_start_matches(|c: char| c.is_ascii_digit())
        .trim_start_matches(['_', '-'])
}
