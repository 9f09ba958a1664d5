//! How grave each diagnostic is here: by the libraries that are installed, and by `allow` and
//! `deny`.

use std::fs;
use std::path::{Path, PathBuf};

use super::repository::Repository;
use crate::entity::diagnostic::Diagnostic;
use crate::facts::Code;
use crate::message::{Severity, nearest};
use crate::program::disk::Disk;
use crate::program::project::{Link, Project};

/// What comes with the compiler. To miss one of these says only that it is not installed here.
const STANDARD_NAMES: [&str; 11] = [
    "Array",
    "Queue",
    "SharedArray",
    "SharedObject",
    "SharedQueue",
    "SharedStack",
    "SharedVar",
    "Stack",
    "TypedArray",
    "TypedQueue",
    "TypedStack",
];

impl Repository {
    /// `None` if the config allows it.
    pub(crate) fn graded(&self, project: &Project, found: Diagnostic) -> Option<Diagnostic> {
        let found = self.misspelt_library(project, &found).unwrap_or(found);
        // A library that is installed elsewhere is judged by the project that includes it.
        let real = &project.files[found.site.file].real;
        let judged_as = match real.starts_with(self.project_folder()) {
            true => real.clone(),
            false => self.project_folder().join("-"),
        };
        let Ok(settings) = self.resolver.settings(&judged_as) else {
            return Some(found);
        };
        if settings.lists("deny", found.code.name()) {
            Some(found.with_severity(Severity::Error))
        } else {
            (!settings.lists("allow", found.code.name())).then_some(found)
        }
    }

    /// With a library folder there, a name that it lacks is a slip.
    fn misspelt_library(&self, project: &Project, found: &Diagnostic) -> Option<Diagnostic> {
        if found.code != Code::MissingLibrary {
            return None;
        }
        let (include, link) = project
            .includes(found.site.file)
            .find(|(include, _)| include.range == found.site.range())?;
        let mut folders = self.library_folders(project.files[found.site.file].real.parent()?);
        folders.retain(|folder| folder.is_dir());
        if folders.is_empty() || *link != Link::Missing || STANDARD_NAMES.contains(&&*include.path)
        {
            return None;
        }
        let path = Path::new(&include.path);
        let names = names_in(&folders, path.parent().unwrap_or(path));
        let help = match nearest(&include.path, names.iter().map(|name| &**name)) {
            Some(near) => format!("did you mean `<{near}>`?"),
            None => "name its folder with `-I`, or in `include-paths`".to_owned(),
        };
        let title = format!(
            "cannot include `{}`: no library folder has it",
            include.path
        );
        let error = Diagnostic::new(found.code, found.site, title).with_severity(Severity::Error);
        Some(error.with_help(help))
    }
}

/// What is in `subfolder` of each of `folders`, as an include would name it.
fn names_in(folders: &[PathBuf], subfolder: &Path) -> Vec<String> {
    let entries = folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder.join(subfolder)))
        .flatten()
        .flatten();
    entries
        .map(|entry| subfolder.join(entry.file_name()).display().to_string())
        .collect()
}
