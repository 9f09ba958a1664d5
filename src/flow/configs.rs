//! Variables whose value the repository only suggests: `backend=local`, and then `. ~/.apprc`.

use rustc_hash::FxHashSet;

use crate::entity::Entities;
use crate::facts::shell::Role;
use crate::facts::{FileId, Site};

pub(super) struct Configs {
    /// The files that are a config, or a fact of one machine.
    outside: FxHashSet<FileId>,
    /// The files of the programs that load one.
    configured: FxHashSet<FileId>,
}

impl Configs {
    pub(super) fn new(model: &Entities, files: &[FileId]) -> Self {
        let project = &model.project;
        let loads = files.iter().flat_map(|&file| project.sources(file));
        let outside = loads.filter(|(_, load)| load.varies_by_machine);
        let loads_config = |&file: &FileId| {
            project.sources(file).any(|(source, load)| {
                let site = Site::new(file, &source.range);
                load.is_all_outside() && speaks_of_settings(&project.files[file].text, site)
            })
        };
        let loaders = files.iter().copied().filter(loads_config);
        Self {
            outside: outside.flat_map(|(_, load)| load.files()).collect(),
            configured: model.programs().sure.around(loaders).into_iter().collect(),
        }
    }

    /// Whether the variable that the use with this index sets may get any other value from outside.
    pub(super) fn may_override(&self, model: &Entities, file: FileId, index: usize) -> bool {
        let source = &model.project.files[file];
        let variables = &source.shell().variables;
        let write = &variables[index];
        let name = &source.text[write.name.clone()];
        // `: "${backend:=local}"`, `backend=${backend:-local}`
        let is_fallback = || {
            let written = &source.text[write.name.start..write.at.offset.max(write.name.end)];
            let asks_first = |operator| written.contains(&format!("${{{name}{operator}"));
            [":=", "="]
                .iter()
                .any(|it| source.text[write.name.end..].starts_with(it))
                && source.text[..write.name.start].ends_with("${")
                || [":-", "-"].into_iter().any(asks_first)
        };
        let is_default = write.at.routine == 0 && !write.attributes.is_readonly;
        write.role == Role::Write
            && write.attributes.loop_end.is_none()
            && (self.outside.contains(&file)
                || is_default && self.configured.contains(&file)
                || is_fallback())
    }
}

/// Whether the lines around `site` have a word such as `config`, `.env` or `~/.apprc`.
pub(crate) fn speaks_of_settings(text: &str, site: Site) -> bool {
    const REACH: usize = 4;
    let is_code = |line: &&str| !line.trim_start().starts_with('#');
    let above = text[..site.start].rsplit('\n').take(REACH);
    let below = text[site.start..].lines().take(REACH);
    let near = above
        .chain(below)
        .filter(is_code)
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase();
    let is_rc_file = |word: &str| {
        let name = word.rsplit('/').next().unwrap_or(word);
        name.starts_with('.') && name.ends_with("rc") || word.ends_with("/rc")
    };
    let signs = [
        "conf", "cfg", "settings", "prefs", ".env", "env_file", "/etc/", "rcfile", "rc_file", "~/",
        "$home/",
    ];
    signs.iter().any(|sign| near.contains(sign))
        || near
            .split(|c: char| c.is_whitespace() || "\"'(){};".contains(c))
            .any(is_rc_file)
}
