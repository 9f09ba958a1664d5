//! The old name where it is only text: a note in a comment, a risk where it may be more.

use rayon::prelude::*;

use super::Rename;
use crate::facts::outline::Kind;
use crate::facts::{FileId, Site};
use crate::flow::Model;
use crate::message::Message;
use crate::refactor::target::Target;
use crate::refactor::{note, refusal};
use crate::syntax::names::whole_word_matches;
use crate::syntax::view::Item;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Comment,
    /// In a file, or a part of one, that does not parse.
    Unparsed,
    /// After an operator in `${…}`, which the compiler's releases differ on.
    Operand,
    Text,
}

impl Rename<'_> {
    pub(super) fn mentions(&mut self, target: Target) {
        let (model, old) = (self.model, self.old);
        let project = &model.project;
        let declaration = if let Target::Declaration(id) = target {
            Some(project.declaration(id))
        } else {
            None
        };
        let in_reach = self.files_in_reach();
        let local_to = match (declaration, target) {
            (Some(declaration), _) if declaration.routine != 0 => {
                Some(&project.files[self.site.file].outline.routines[declaration.routine].range)
            }
            _ => None,
        };
        // What a file with a syntax error includes is not known for sure.
        let may_matter = |file: &FileId| match local_to {
            Some(_) => *file == self.site.file,
            None => {
                in_reach.binary_search(file).is_ok()
                    || !project.files[*file].tree.errors().is_empty()
            }
        };
        let files: Vec<_> = (0..project.files.len()).filter(may_matter).collect();
        let mut found: Vec<_> = files
            .par_iter()
            .flat_map_iter(|&file| mentions_in(model, file, old, &self.sites))
            .collect();
        found.retain(|(site, _)| local_to.is_none_or(|range| range.contains(&site.start)));
        let sites = |wanted: Context| {
            found
                .iter()
                .filter(move |(_, context)| *context == wanted)
                .map(|(site, _)| *site)
        };
        self.risk(
            format!("`{old}` also stands in text that does not parse"),
            sites(Context::Unparsed),
        );
        if declaration.is_some_and(|declaration| declaration.kind == Kind::Class) {
            let reflecting = in_reach.iter().copied().filter(|&file| {
                project.files[file].text.contains("@typeof")
                    || project.files[file].text.contains("@dynamic_cast")
            });
            let reflecting: Vec<_> = reflecting
                .filter(|&file| model.programs().share(file, self.site.file))
                .collect();
            let reflection = |site: Site| {
                reflecting
                    .iter()
                    .find(|&&file| model.programs().share(file, site.file))
            };
            let compared: Vec<_> = sites(Context::Text)
                .chain(sites(Context::Operand))
                .filter(|&site| reflection(site).is_some())
                .collect();
            let title = format!(
                "`{old}` also stands as text in a program that reads class names at run time"
            );
            self.risk(title, compared.into_iter().take(10));
        }
        let unread = project
            .unreadable
            .iter()
            .filter(|_| local_to.is_none())
            .map(|unreadable| Message {
                path: unreadable.path.clone(),
                ..refusal(
                    "unproven",
                    format!("this file may use `{old}`, but {}", unreadable.title),
                )
            });
        self.proposal.risks.extend(unread);
        let is_reference =
            |site: &Site| project.files[site.file].text[..site.start].ends_with(['@', '.']);
        let remarks = [
            (
                format!("`{old}` still stands in comments"),
                sites(Context::Comment).collect::<Vec<_>>(),
            ),
            (
                format!("`{old}` stays after an operator in `${{…}}`, where it is plain text"),
                sites(Context::Operand).filter(is_reference).collect(),
            ),
        ];
        for (title, sites) in remarks.into_iter().filter(|(_, sites)| !sites.is_empty()) {
            let places = sites
                .into_iter()
                .take(100)
                .map(|site| project.place(site, ""))
                .collect();
            self.proposal.notes.push(Message {
                places,
                ..note("old-name", title)
            });
        }
    }
}

/// Where `name` stands in a file as a whole word, other than as a name in code.
fn mentions_in(model: &Model, id: FileId, name: &str, renamed: &[Site]) -> Vec<(Site, Context)> {
    let file = &model.project.files[id];
    let site = |start: usize| Site {
        file: id,
        start,
        end: start + name.len(),
    };
    let offsets: Vec<_> = whole_word_matches(&file.text, name)
        .filter(|&at| renamed.binary_search(&site(at)).is_err())
        .collect();
    if offsets.is_empty() || !file.tree.errors().is_empty() {
        return offsets
            .into_iter()
            .map(|at| (site(at), Context::Unparsed))
            .collect();
    }
    let mut found = Vec::new();
    let mut operand_until = 0;
    Item::List(file.tree.root()).walk(&mut |item| {
        let within = &offsets[offsets.partition_point(|&at| at < item.start())
            ..offsets.partition_point(|&at| at < item.end())];
        let context = match item {
            Item::Comment(_) => Context::Comment,
            Item::Opaque(_) => Context::Unparsed,
            Item::Literal(_) | Item::Text(_) if item.start() < operand_until => Context::Operand,
            Item::Literal(_) | Item::Text(_) => Context::Text,
            Item::Include(_) => return false,
            _ => {
                if let Item::Expansion(expansion) = item {
                    operand_until = operand_until.max(expansion.end());
                }
                return !within.is_empty();
            }
        };
        found.extend(within.iter().map(|&at| (site(at), context)));
        false
    });
    found
}
