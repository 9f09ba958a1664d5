//! The includes that lead to a moving file, or stand in one.

use super::Move;
use crate::facts::outline::{Include, IncludeKind};
use crate::facts::{FileId, Site};
use crate::program::project::Link;
use crate::program::relocation::{absolute, folder_of};
use crate::refactor::Stop;
use crate::refactor::includes::{plain_path, unfit_path};
use crate::refactor::move_file::respelling::in_the_manner_of;

const COMPILED_APART: &str =
    "this loads the file's compiled script by its path, so that has to be made anew";
const ONE_OF_SEVERAL: &str = "this may include a file that moves";

impl Move<'_> {
    pub(super) fn mend_includes(&mut self, file: FileId) -> Result<(), Stop> {
        let project = &self.model.project;
        for (include, link) in project.includes(file) {
            let whole = Site::new(file, &include.range);
            let moves = |&other: &FileId| self.relocation.moves(&project.files[other].real);
            if link.possible_files().iter().any(moves) {
                self.doubts.push((ONE_OF_SEVERAL, whole));
            }
            if include.is_dynamic && link.file().as_ref().is_some_and(moves) {
                self.doubts.push((COMPILED_APART, whole));
            }
            let Some(site) = path_site(project.text(whole), whole, include) else {
                continue;
            };
            match self.new_include_path(file, include, link)? {
                Some(new) => self.respell(site, &new),
                None => self.settled.push(site),
            }
        }
        Ok(())
    }

    /// With its quotes or angle brackets. `None` if it stays.
    fn new_include_path(
        &self,
        file: FileId,
        include: &Include,
        link: &Link,
    ) -> Result<Option<String>, Stop> {
        let (project, relocation) = (&self.model.project, self.relocation);
        let (includer, written) = (&project.files[file].real, include.path.as_ref());
        let folder = folder_of(&relocation.after(includer)).to_owned();
        let target = match (include.kind, link.file()) {
            (IncludeKind::Relative, _) => absolute(folder_of(includer), written),
            (IncludeKind::Library, Some(library)) => project.files[library].real.clone(),
            (IncludeKind::Library, None) => return Ok(None),
        };
        let is_unchanged = match include.kind {
            IncludeKind::Relative => absolute(&folder, written) == relocation.after(&target),
            IncludeKind::Library => !relocation.moves(&target),
        };
        if is_unchanged {
            return Ok(None);
        }
        let new = relocation.after(&target);
        if include.kind == IncludeKind::Library {
            let mut searched = target.ancestors().skip(written.components().count());
            let within = searched
                .next()
                .and_then(|folder| new.strip_prefix(folder).ok());
            if let Some(within) = within {
                return Ok(Some(format!("<{}>", plain_path(within)?)));
            }
        }
        let path = match written.is_absolute() {
            true => new.to_str().map(str::to_owned),
            false => in_the_manner_of(&include.path, &folder, &new),
        };
        let path = path.ok_or_else(|| unfit_path(&new))?;
        Ok(Some(format!("\"{}\"", plain_path(path.as_ref())?)))
    }
}

/// Where the path stands in the include `text`, with its quotes or angle brackets.
fn path_site(text: &str, whole: Site, include: &Include) -> Option<Site> {
    let open = text.find(['"', '\'', '<'])?;
    let start = whole.start + open;
    text[open + 1..].starts_with(&include.path).then_some(Site {
        start,
        end: start + include.path.len() + 2,
        ..whole
    })
}
