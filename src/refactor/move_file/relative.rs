//! Whether text such as `lib/a.sh` is sure to be used as a path, so that it may be mended.

use std::path::Path;

use super::Move;
use super::path_word::PathWord;
use crate::facts::FileId;
use crate::facts::word_use::{WordUse, use_of};
use crate::flow::variables;
use crate::program::project::Load;

impl<'a> Move<'a> {
    /// A relative path is also just text, and starts from wherever the script has gone.
    pub(super) fn is_sure_to_be_path(&mut self, word: PathWord<'a>, target: &Path) -> bool {
        let (project, file) = (&self.model.project, word.site.file);
        let loads_it = |load: &Load| {
            load.files()
                .any(|it| project.files[it].real.starts_with(target))
        };
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let feeds_a_source = || {
            let loads_by_variable = |&loader: &FileId| {
                project.sources(loader).any(|(source, load)| {
                    loads_it(load)
                        && !project.files[loader].text[source.range.clone()].contains(&*name)
                })
            };
            let is_read_by = |&loader: &FileId| {
                loader == file
                    || matches!(word.usage, WordUse::Stored(variable) if project.files[loader].may_mention(variable))
            };
            let around = self.model.programs().sure.around([file]);
            around
                .iter()
                .filter(|it| is_read_by(it))
                .any(loads_by_variable)
        };
        match (word.load, word.usage) {
            (Some(load), _) => {
                loads_it(load)
                    || load
                        .possible
                        .iter()
                        .any(|&it| project.files[it].real.starts_with(target))
            }
            (_, WordUse::Stored(_) | WordUse::Listed) if feeds_a_source() => true,
            (_, WordUse::Stored(name)) => self.is_only_opened(file, name),
            (_, WordUse::Listed) => word.value.may_be_several() && !self.paths.wanders(file),
            (_, WordUse::Run) => project.text(word.site).contains('/') && !self.paths.wanders(file),
            // Nothing else starts so.
            (_, WordUse::Argument(_))
                if word.fact.folder.is_some()
                    && word
                        .value
                        .leading_text(&project.files[file].text)
                        .starts_with("../") =>
            {
                !self.paths.wanders(file)
            }
            (_, WordUse::Opened | WordUse::Entered | WordUse::Derived) => !self.paths.wanders(file),
            _ => false,
        }
    }

    /// Whether a variable is opened as a file, and otherwise only printed.
    fn is_only_opened(&mut self, file: FileId, name: &str) -> bool {
        let model = self.model;
        let mut uses = variables::uses_of(model, name);
        uses.retain(|it| model.programs().may_share(file, it.site.file));
        let reads = uses
            .iter()
            .filter(|it| !it.fact.assigns() && !it.fact.is_local());
        let mut is_opened = false;
        for read in reads {
            let reader = &model.project.files[read.site.file];
            // `${#path}` is no path.
            let is_measured = reader.text[..read.site.start].ends_with('#');
            match use_of(reader, &read.site.range()) {
                Some(WordUse::Opened) if !is_measured && !self.paths.wanders(read.site.file) => {
                    is_opened = true
                }
                Some(WordUse::Stored(other)) if other == name => {}
                Some(WordUse::Printed) if !is_measured => {}
                _ => return false,
            }
        }
        is_opened && !uses.iter().any(|it| it.fact.attributes.is_exported)
    }
}
