//! Globals that are there for a user's config, or another outside reader, to set or to read.

use rustc_hash::FxHashMap;

use super::Rename;
use crate::facts::shell::{Holder, Role, Store, Value};
use crate::facts::{FileId, Site};
use crate::flow::configs::speaks_of_settings;
use crate::flow::mentions::{setter_by_option, setters_from_file_text};
use crate::flow::variables::{Use, Variable};
use crate::program::ties::{Ties, does_work};

/// What `setters_from_file_text` has said of each file: it searches the whole graph.
type Setters = FxHashMap<FileId, Vec<(Site, usize)>>;

/// A `source` that may load a file which is not in the repository.
struct OutsideLoad {
    site: Site,
    routine: usize,
    /// Whether its path fits a file of the repository that has the name, and so is meant for that.
    has_own_candidate: bool,
}

impl Rename<'_> {
    pub(super) fn settings(&mut self, variable: &Variable<'_>) {
        if let Some(sites) = self.only_set(variable) {
            let title = format!(
                "`{}` is set but never read here, so code outside the repository may read it",
                self.old
            );
            return self.risk(title, sites);
        }
        let mut defaults = variable.uses().filter(|found| self.is_default(found));
        let mut setters = Setters::default();
        let overridden = defaults
            .find_map(|default| Some([default.site, self.config_for(default, &mut setters)?]));
        let title = format!(
            "`{}` is set before a file outside the repository is loaded, which may read or set it",
            self.old
        );
        self.risk(title, overridden.into_iter().flatten());
        let is_public_default = |found: &&Use<'_>| {
            found.routine.index == 0 && self.is_default(found) && !self.old.starts_with('_')
        };
        let default = variable
            .uses()
            .find(is_public_default)
            .map(|found| found.site);
        let by_option =
            default.and_then(|site| Some([site, setter_by_option(self.model, site.file)?]));
        let title = format!("an option may set `{}` by its name", self.old);
        self.risk(title, by_option.into_iter().flatten());
    }

    /// If nothing here reads it and something else may: the variable, and any such code.
    fn only_set(&self, variable: &Variable<'_>) -> Option<Vec<Site>> {
        let model = self.model;
        let is_read = |found: &Use<'_>| matches!(found.fact.role, Role::Read | Role::Update);
        let is_text = |&site: &Site| variable.uses().all(|found| found.site != site);
        if variable.uses().any(is_read) || self.sites.iter().any(is_text) {
            return None;
        }
        let mut ties = Ties::new(&model.project, model.programs());
        let mut roots = model.programs().sure.roots_of(self.site.file).into_iter();
        // A file that is sourced for its settings does nothing else.
        let is_private = roots.all(|root| {
            let file = &model.project.files[root];
            ties.is_command(root) || file.is_bpp() || self.is_removal && does_work(file)
        });
        let unknown = self.unknown_code().first().copied();
        (!is_private || unknown.is_some()).then(|| [self.site].into_iter().chain(unknown).collect())
    }

    /// `COLOR=red`. What is worked out, as by `$1` or `$(mktemp)`, is no default.
    fn is_default(&self, found: &Use<'_>) -> bool {
        let shell = self.model.project.files[found.site.file].shell();
        let is_own = |store: &&Store| match store.into {
            Holder::Variable(index) => shell.variables[index].name == found.fact.name,
            _ => false,
        };
        let is_worked_out = |store: &Store| {
            let mut parts = shell.words[store.word].value.parts().iter();
            parts.any(|part| matches!(part, Value::Parameter(_) | Value::Stream(_)))
        };
        found.fact.assigns()
            && found.fact.attributes.loop_end.is_none()
            && !shell.stores.iter().filter(is_own).any(is_worked_out)
    }

    /// A place that may load a file from outside over `default`. A test runner loads such files too,
    /// so one that is not spoken of as a config counts only for `UPPER=1` at the top of the same file.
    fn config_for(&self, default: &Use<'_>, setters: &mut Setters) -> Option<Site> {
        let (model, home) = (self.model, default.site.file);
        let (is_conventional, is_at_top) = (
            self.old.starts_with(char::is_uppercase),
            default.routine.index == 0,
        );
        if !is_conventional && !is_at_top || self.old.starts_with('_') {
            return None;
        }
        let may_come_later = |site: Site, routine: usize| {
            !(is_at_top && routine == 0 && site.file == home && site.start < default.site.start)
        };
        let is_config = |site: Site| speaks_of_settings(&model.project.files[site.file].text, site);
        let counts_anyway = |site: Site| is_conventional && is_at_top && site.file == home;
        let files = model.programs().sure.around([home]);
        let mut loads = files.into_iter().flat_map(|file| self.outside_loads(file));
        let by_source = loads.find(|load| {
            may_come_later(load.site, load.routine)
                && (counts_anyway(load.site) || is_config(load.site) && !load.has_own_candidate)
        });
        let mut by_text = || {
            let known = setters
                .entry(home)
                .or_insert_with(|| setters_from_file_text(model, home));
            let mut setters = known.iter().copied();
            setters.find(|&(site, routine)| may_come_later(site, routine) && is_config(site))
        };
        by_source
            .map(|load| load.site)
            .or_else(|| Some(by_text()?.0))
    }

    fn outside_loads(&self, file: FileId) -> impl Iterator<Item = OutsideLoad> {
        let sources = self.model.project.sources(file);
        let has_name =
            move |other: &FileId| *other != file && self.changed_files().any(|it| it == *other);
        sources
            .filter(|(_, load)| load.is_all_outside())
            .map(move |(source, load)| OutsideLoad {
                site: Site::new(file, &source.range),
                routine: source.at.routine,
                has_own_candidate: !is_all_unknown(
                    self.model.project.text(Site::new(file, &source.range)),
                ) && load.possible.iter().any(has_name),
            })
    }
}

/// `source "$file"`, as against `source "conf/$stage.conf"`.
fn is_all_unknown(command: &str) -> bool {
    !command.trim_start_matches('.').contains(['/', '.'])
}
