//! ShellCheck's `source=` and `source-path=`, which name files and folders too.

use std::path::{Path, PathBuf};

use super::Move;
use super::respelling::{in_the_manner_of, needs_no_more_quotes};
use crate::facts::{FileId, Site};
use crate::program::directives::paths_in;
use crate::program::relocation::{absolute, folder_of};
use crate::refactor::Stop;
use crate::refactor::includes::unfit_path;

const OWN_FOLDER: &str = "SCRIPTDIR";

impl Move<'_> {
    pub(super) fn mend_directives(&mut self, file: FileId) -> Result<(), Stop> {
        let source = &self.model.project.files[file];
        if !source.text.contains("shellcheck ") {
            return Ok(());
        }
        let own = folder_of(&source.real);
        // Each folder that a path may start from, now and afterwards.
        let mut bases = vec![(
            own.to_owned(),
            folder_of(&self.relocation.after(&source.real)).to_owned(),
        )];
        let above = own
            .ancestors()
            .skip(1)
            .filter(|it| it.starts_with(self.workspace.root()));
        bases.extend(above.map(|it| (it.to_owned(), self.relocation.after(it))));
        let mut searched: Vec<(PathBuf, PathBuf)> = Vec::new();
        for (range, is_folder) in paths_in(source) {
            let is_from_own = source.text[range.clone()].starts_with(OWN_FOLDER);
            let start = range.start + if is_from_own { OWN_FOLDER.len() } else { 0 };
            let site = Site::new(file, &(start..range.end));
            let written = &source.text[site.range()];
            if written.starts_with('/') && !is_from_own {
                continue;
            }
            let steps = Path::new(written.trim_start_matches('/'));
            let searched_first = searched.iter().filter(|_| !is_folder && !is_from_own);
            let own_first = bases.iter().take(if is_from_own { 1 } else { usize::MAX });
            let mut candidates = searched_first.chain(own_first);
            let Some((base, new_base)) = candidates
                .find(|(it, _)| self.exists(&absolute(it, steps)))
                .cloned()
            else {
                continue;
            };
            let target = absolute(&base, steps);
            // `SCRIPTDIR` by itself means wherever the script is.
            let new = if written.is_empty() {
                new_base.clone()
            } else {
                self.relocation.after(&target)
            };
            if absolute(&new_base, steps) != new {
                let spelt = in_the_manner_of(written, &new_base, &new);
                let spelt = spelt.filter(|spelt| needs_no_more_quotes(written, spelt, false));
                self.respell(site, &spelt.ok_or_else(|| unfit_path(&new))?);
            }
            self.settled.push(site);
            searched.extend(is_folder.then_some((target, new)));
        }
        Ok(())
    }
}
