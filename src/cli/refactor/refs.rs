//! `refs`: where something is declared and used.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::args::QueryFormat;
use crate::cli::render::{json_place, pretty_json};
use crate::facts::Site;
use crate::facts::outline::Kind;
use crate::flow::Model;
use crate::message::{Place, counted, visible};
use crate::program::disk::Disk;
use crate::refactor::occurrences::Occurrences;
use crate::refactor::other_files;
use crate::refactor::target::Target;
use crate::refactor::tighten::Needs;

pub(super) fn render(
    model: &Model,
    disk: &dyn Disk,
    target: Target,
    format: QueryFormat,
) -> String {
    let project = &model.project;
    let found = Occurrences::of(model, target);
    let possible = possible_uses(model, disk, target, &found);
    let member = match target {
        Target::Declaration(id)
            if matches!(project.declaration(id).kind, Kind::Field | Kind::Method) =>
        {
            Some(id)
        }
        _ => None,
    };
    let class_around = |site: &Site| {
        model
            .class_around(model.bindings_within(*site).first()?.routine())
            .map(|class| project.name(class))
    };
    let classes: BTreeSet<_> = found.uses.iter().filter_map(class_around).collect();
    let is_used_outside = found.uses.iter().any(|site| class_around(site).is_none());
    let narrowest = member
        .and_then(|member| Needs::new(model).narrowest(member))
        .map(|visibility| visibility.name());
    if format == QueryFormat::Json {
        let places = |sites: &[Site]| {
            sites
                .iter()
                .map(|&site| json_place(&project.place(site, "")))
                .collect::<Value>()
        };
        let (name, kind) = match target {
            Target::Declaration(id) => (project.qualified_name(id), project.declaration(id).noun()),
            Target::Function(site) => (project.text(site).to_owned(), "function"),
            Target::Variable(site, _) => (project.text(site).to_owned(), "variable"),
        };
        let member = member.map(|member| {
            json!({
                "visibility": project.declaration(member).visibility.name(),
                "narrowest_visibility": narrowest,
                "used_by_classes": classes,
                "used_outside_classes": is_used_outside,
            })
        });
        let with_cause = |(place, cause): &(Place, String)| {
            let mut fields = json_place(place);
            fields["cause"] = json!(cause);
            fields
        };
        return pretty_json(&json!({
        "name": name,
        "kind": kind,
        "declarations": places(&found.declarations),
        "uses": places(&found.uses),
        "possible_uses": possible.iter().map(with_cause).collect::<Value>(),
        "member": member,
        }));
    }
    let tally = match (found.uses.len(), possible.len()) {
        (sure, 0) => counted(sure, "use"),
        (0, possible) => counted(possible, "possible use"),
        (sure, possible) => format!(
            "{}, {}",
            counted(sure, "use"),
            counted(possible, "possible use")
        ),
    };
    let mut text = format!("{}: {tally}\n", visible(&target.describe(model)));
    for (role, site) in found
        .declarations
        .iter()
        .map(|site| ("declaration", site))
        .chain(found.uses.iter().map(|site| ("use", site)))
    {
        let place = project.place(*site, "");
        text += &format!("{place}: {role}: {}\n", place.excerpt.trim());
    }
    for (place, cause) in &possible {
        text += &format!(
            "{place}: possible use: {}\n  {}\n",
            place.excerpt.trim(),
            visible(cause)
        );
    }
    if let Some(member) = member {
        let users: Vec<_> = classes
            .into_iter()
            .chain(is_used_outside.then_some("code outside classes"))
            .collect();
        text += &format!(
            "used by: {}\n",
            if users.is_empty() {
                "nothing".to_owned()
            } else {
                users.join(", ")
            }
        );
        text += &format!(
            "visibility: {}\n",
            project.declaration(member).visibility.name()
        );
        text.extend(narrowest.map(|narrowest| format!("narrowest that would do: {narrowest}\n")));
    }
    text
}

/// Each with its cause.
fn possible_uses(
    model: &Model,
    disk: &dyn Disk,
    target: Target,
    found: &Occurrences,
) -> Vec<(Place, String)> {
    let mut possible = Vec::new();
    for open in &found.possible {
        let hazard = open
            .hazard
            .map(|(site, _)| format!(" ({})", model.project.location(site)));
        possible.push((
            model.project.place(open.site, ""),
            open.cause.clone() + &hazard.unwrap_or_default(),
        ));
    }
    for file in other_files::with_possible_uses(model, disk, target) {
        let cause = "it stands in a file that is not shell, and may use it";
        possible.extend(
            file.offsets
                .iter()
                .map(|&offset| (file.place(offset), cause.to_owned())),
        );
    }
    possible
}
