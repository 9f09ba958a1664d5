//! The file names that say that a file is no shell script.

use std::path::Path;
use std::sync::LazyLock;

use ignore::types::TypesBuilder;
use rustc_hash::FxHashSet;

use crate::facts::shell::known::is_among;

const DOCUMENT_EXTENSIONS: &str = "md markdown mdx rst txt adoc asciidoc org html htm pod ronn man tex \
    texi 1 2 3 4 5 6 7 8 patch diff log";
const DOCUMENT_NAMES: &str =
    "README LICENSE LICENCE COPYING NOTICE AUTHORS CHANGES CHANGELOG ChangeLog NEWS TODO INSTALL";
const BACKUP_EXTENSIONS: &str = "orig bak rej swp";

/// Shell is written under these too, whatever else is.
const SHARED_EXTENSIONS: &str = "in inc conf cfg config env rc def lib sh bash bats ebuild eclass";

/// What `ignore`'s table lacks, or has only as a pattern.
const MORE_EXTENSIONS: &str = "c h csh tcsh exp png jpg jpeg gif ico pdf zip gz woff woff2 ttf";
const MORE_NAMES: &str = "Makefile makefile GNUmakefile Dockerfile Containerfile Justfile justfile \
    Jenkinsfile Vagrantfile";

/// Data that a script may well read, and that is never formatted.
const DATA_EXTENSIONS: &str = "tsv service desktop";
const DATA_NAMES: &str = ".gitignore .gitattributes .gitmodules .editorconfig .dockerignore \
    .mailmap CODEOWNERS Procfile";

struct Foreign {
    extensions: FxHashSet<String>,
    names: FxHashSet<String>,
}

static FOREIGN: LazyLock<Foreign> = LazyLock::new(|| {
    let words = |text: &str| text.split(' ').map(str::to_owned).collect();
    let mut foreign = Foreign {
        extensions: words(MORE_EXTENSIONS),
        names: words(MORE_NAMES),
    };
    let types = TypesBuilder::new().add_defaults().definitions();
    let others = types.iter().filter(|kind| kind.name() != "sh");
    for glob in others.flat_map(|kind| kind.globs()) {
        match glob.strip_prefix("*.") {
            Some(extension) if is_among(SHARED_EXTENSIONS, extension) => false,
            Some(extension) => foreign.extensions.insert(extension.to_owned()),
            None => foreign.names.insert(glob.clone()),
        };
    }
    foreign
});

fn name_and_extension(path: &Path) -> [&str; 2] {
    [path.file_name(), path.extension()]
        .map(|part| part.and_then(|part| part.to_str()).unwrap_or(""))
}

/// Text for people.
pub(super) fn is_document(path: &Path) -> bool {
    let [name, extension] = name_and_extension(path);
    is_among(DOCUMENT_EXTENSIONS, extension) || is_among(DOCUMENT_NAMES, name)
}

pub(super) fn is_backup(path: &Path) -> bool {
    let [name, extension] = name_and_extension(path);
    name.ends_with('~') || is_among(BACKUP_EXTENSIONS, extension)
}

/// Code or data of another language.
pub(super) fn is_foreign(path: &Path) -> bool {
    let [name, extension] = name_and_extension(path);
    FOREIGN.extensions.contains(extension) || FOREIGN.names.contains(name)
}

/// The file that a template or a copy stands for: `Makefile` for `Makefile.in`.
pub(super) fn original(path: &Path) -> &Path {
    let [_, extension] = name_and_extension(path);
    let is_derived = is_among("in dist example sample template", extension)
        || is_among(BACKUP_EXTENSIONS, extension);
    path.file_stem()
        .filter(|_| is_derived)
        .map_or(path, Path::new)
}

/// Whether the name says that it is something else than a script.
pub(super) fn names_other_kind(path: &Path) -> bool {
    let path = original(path);
    let [name, extension] = name_and_extension(path);
    // `Dockerfile.dev`, `README.first`
    let first_part = name.split('.').next().unwrap_or(name);
    is_document(path)
        || is_foreign(path)
        || is_foreign(Path::new(&name.to_ascii_lowercase()))
        || is_among(DATA_EXTENSIONS, extension)
        || is_among(DATA_NAMES, name)
        || is_among(MORE_NAMES, first_part)
        || is_among(DOCUMENT_NAMES, first_part)
}
