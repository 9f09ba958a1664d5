//! Writing members into the body of a class.

use crate::facts::outline::Kind;
use crate::facts::{DeclarationId, Site};
use crate::flow::Model;
use crate::indentation::indentation_before;
use crate::refactor::edit::{Edit, Part};
use crate::refactor::removal::Piece;
use crate::syntax::Visibility;
use crate::syntax::view::Item;

/// A member as it is to stand in its new class.
pub(super) struct Arrival {
    pub(super) member: DeclarationId,
    pub(super) visibility: Visibility,
    /// More lines to stand above it.
    pub(super) comments: Vec<Site>,
}

impl Arrival {
    pub(super) fn unchanged(model: &Model, member: DeclarationId) -> Self {
        Self {
            member,
            visibility: model.project.declaration(member).visibility,
            comments: Vec::new(),
        }
    }

    /// Its lines, each after a line break.
    fn parts(&self, model: &Model, ending: &str) -> Vec<Part> {
        let (file, declaration) = (self.member.file, model.project.declaration(self.member));
        let Some(whole) = Piece::of_declaration(model, self.member).map(|it| it.whole(model))
        else {
            return Vec::new();
        };
        let text = &model.project.files[file].text;
        let indentation = indentation_before(text, whole.start).map_or("\t", |it| &text[it]);
        let line = || Part::New(format!("{ending}{indentation}"));
        let comments = self
            .comments
            .iter()
            .flat_map(|&it| [line(), Part::Moved(it)]);
        let mut parts: Vec<_> = comments.chain([line()]).collect();
        match &declaration.visibility_keyword {
            Some(keyword) if declaration.visibility != self.visibility => parts.extend([
                Part::Moved(Site {
                    end: keyword.start,
                    ..whole
                }),
                Part::StandIn(
                    self.visibility.keyword().to_owned(),
                    Site::new(file, keyword),
                ),
                Part::Moved(Site {
                    start: keyword.end,
                    ..whole
                }),
            ]),
            _ => parts.push(Part::Moved(whole)),
        }
        parts
    }
}

pub(super) fn is_field(model: &Model, member: DeclarationId) -> bool {
    model.project.declaration(member).kind == Kind::Field
}

/// The lines of `arrivals`, which follow the member `above`. A blank line sets a method apart.
pub(super) fn lines(
    model: &Model,
    mut above: Option<DeclarationId>,
    arrivals: &[&Arrival],
    ending: &str,
) -> Vec<Part> {
    let mut parts = Vec::new();
    for arrival in arrivals {
        let are_fields = |above| is_field(model, above) && is_field(model, arrival.member);
        if above
            .replace(arrival.member)
            .is_some_and(|above| !are_fields(above))
        {
            parts.push(ending.to_owned().into());
        }
        parts.extend(arrival.parts(model, ending));
    }
    parts
}

/// Where the data members and the methods of `arrivals` go in `class`: after these, or else first.
pub(super) struct Anchors {
    pub(super) fields: Option<DeclarationId>,
    pub(super) methods: Option<DeclarationId>,
}

pub(super) fn edits(
    model: &Model,
    class: DeclarationId,
    anchors: &Anchors,
    arrivals: &[Arrival],
) -> Vec<Edit> {
    let all: Vec<_> = arrivals.iter().collect();
    if anchors.fields == anchors.methods {
        return Vec::from_iter(insertion(model, class, anchors.fields, &all));
    }
    let (fields, methods): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|it| is_field(model, it.member));
    let groups = [(anchors.fields, fields), (anchors.methods, methods)].into_iter();
    groups
        .filter_map(|(above, group)| insertion(model, class, above, &group))
        .collect()
}

fn insertion(
    model: &Model,
    class: DeclarationId,
    above: Option<DeclarationId>,
    arrivals: &[&Arrival],
) -> Option<Edit> {
    let (project, file, last) = (
        &model.project,
        &model.project.files[class.file],
        arrivals.last()?,
    );
    let ending = file.line_ending();
    let body = Piece::of_declaration(model, class)?.item.node()?.list()?;
    let offset = match above {
        Some(above) => Piece::of_declaration(model, above)?.whole(model).end,
        None => {
            let on_first_line = body
                .items()
                .take_while(|it| matches!(it, Item::Space(_) | Item::Comment(_)));
            let brace = file.text[..body.start()].trim_end_matches(' ').len();
            on_first_line
                .filter(|it| matches!(it, Item::Comment(_)))
                .last()
                .map_or(brace, Item::end)
        }
    };
    let mut parts = lines(model, above, arrivals, ending);
    let rest = &file.text[offset..];
    let gap = &rest[..rest.len() - rest.trim_start().len()];
    let below = project
        .children(class)
        .find(|&it| project.site(it).start > offset);
    let is_set_apart = |below| !is_field(model, below) || !is_field(model, last.member);
    let wanted = if below.is_some_and(is_set_apart) {
        2
    } else {
        1
    };
    parts.push(
        ending
            .repeat(usize::saturating_sub(wanted, gap.matches('\n').count()))
            .into(),
    );
    let blanks = if gap.contains('\n') || below.is_some() {
        0
    } else {
        gap.len()
    };
    let site = Site::new(class.file, &(offset..offset + blanks));
    Some(Edit { site, parts })
}
