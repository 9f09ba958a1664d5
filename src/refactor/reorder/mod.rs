//! `reorder`: the members of a class in another order that keeps every constraint.

mod layout;
mod plan;

use super::{Proposal, Stop, note, refusal, require_valid};
use crate::facts::DeclarationId;
use crate::facts::outline::Kind;
use crate::flow::order::{Constraint, Reason};
use crate::flow::{Model, order};
use crate::message::{Message, nearest};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Kind,
    Visibility,
    Name,
    Dependency,
    Exactly(Vec<String>),
}

impl Order {
    /// A value of `--by` or `member-order`.
    pub(crate) fn by(key: &str) -> Option<Self> {
        let keys = [
            ("kind", Self::Kind),
            ("visibility", Self::Visibility),
            ("name", Self::Name),
            ("dependency", Self::Dependency),
        ];
        keys.into_iter()
            .find_map(|(name, order)| (name == key).then_some(order))
    }
}

/// Also gives the classes that are out of order, each with the order that it should have.
pub(crate) fn propose(
    model: &Model,
    classes: &[(DeclarationId, Order)],
) -> Result<(Proposal, Vec<Message>), Stop> {
    let mut proposal = Proposal {
        keeps_formatted: true,
        ..Proposal::default()
    };
    let (mut findings, mut refusals) = (Vec::new(), Vec::new());
    for (class, order) in classes {
        require_valid(model, class.file)?;
        let sorter = Sorter {
            model,
            class: *class,
            members: model.project.children(*class).collect(),
            constraints: order::constraints(model, *class),
        };
        let placed = match sorter.arrange(order, &mut proposal.notes) {
            Ok(placed) if placed.is_sorted() => continue,
            Ok(placed) => placed,
            Err(Stop::Refused(messages)) => {
                refusals.extend(messages);
                continue;
            }
            Err(failure) => return Err(failure),
        };
        let (name, listed) = (model.project.name(*class), sorter.listed(&placed, ", "));
        proposal.edits.push(layout::edit(model, *class, &placed));
        proposal.summary.push(format!("reorder `{name}`: {listed}"));
        let finding = Message::error(
            "member-order",
            format!("the members of `{name}` are out of order"),
        );
        findings.push(
            finding
                .at(model.project.place(model.project.site(*class), ""))
                .with_help(format!("`bpp-refactor reorder` gives: {listed}")),
        );
    }
    if refusals.is_empty() {
        Ok((proposal, findings))
    } else {
        Err(Stop::Refused(refusals))
    }
}

/// Members are known by their index in source order.
struct Sorter<'a> {
    model: &'a Model,
    class: DeclarationId,
    members: Vec<DeclarationId>,
    constraints: Vec<Constraint>,
}

impl Sorter<'_> {
    fn name(&self, member: usize) -> &str {
        self.model.project.name(self.members[member])
    }

    fn listed(&self, order: &[usize], separator: &str) -> String {
        order
            .iter()
            .map(|&member| self.name(member))
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn arrange(&self, order: &Order, notes: &mut Vec<Message>) -> Result<Vec<usize>, Stop> {
        let count = self.members.len();
        let edges: Vec<_> = self
            .constraints
            .iter()
            .map(|constraint| (constraint.before, constraint.after))
            .collect();
        let declaration = |member: usize| self.model.project.declaration(self.members[member]);
        let key = |member: usize| match order {
            Order::Kind => (
                [Kind::Field, Kind::Constructor, Kind::Destructor]
                    .iter()
                    .take_while(|&&kind| kind != declaration(member).kind)
                    .count(),
                "",
            ),
            Order::Visibility => (2 - declaration(member).visibility as usize, ""),
            Order::Name => (0, self.name(member)),
            Order::Dependency | Order::Exactly(_) => (0, ""),
        };
        let mut wanted: Vec<_> = (0..count).collect();
        wanted.sort_by_key(|&member| key(member));
        if let Order::Exactly(names) = order {
            wanted = self.exactly(names)?;
        }
        let placed = plan::nearest(&wanted, &edges).map_err(|cycle| self.cycle(&cycle))?;
        let rank = plan::ranks(&wanted);
        let broken = self
            .constraints
            .iter()
            .filter(|constraint| rank[constraint.before] > rank[constraint.after]);
        match order {
            Order::Dependency => {
                return Ok(plan::with_fewest_moves(count, &edges).unwrap_or(placed));
            }
            Order::Exactly(_) if placed != wanted => {
                let mut messages: Vec<_> = broken
                    .map(|constraint| self.explain(constraint, refusal("member-order", "")))
                    .collect();
                let help = format!(
                    "the nearest order that works is `--order {}`",
                    self.listed(&placed, ",")
                );
                messages
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.help = Some(help.clone()));
                return Err(Stop::Refused(messages));
            }
            _ => {
                let mut held: Vec<_> = broken
                    .filter(|constraint| key(constraint.before) != key(constraint.after))
                    .collect();
                held.sort_by_key(|constraint| {
                    (constraint.after, std::cmp::Reverse(rank[constraint.before]))
                });
                held.dedup_by_key(|constraint| constraint.after);
                notes.extend(
                    held.into_iter()
                        .map(|constraint| self.explain(constraint, note("held", ""))),
                );
            }
        }
        Ok(placed)
    }

    /// The named members in the given order, in the places that they have among themselves.
    fn exactly(&self, names: &[String]) -> Result<Vec<usize>, Stop> {
        let count = self.members.len();
        let mut named = Vec::new();
        for name in names {
            let class = self.model.project.name(self.class);
            let Some(member) = (0..count).find(|&member| self.name(member) == name) else {
                let all = || {
                    format!(
                        "its members are {}",
                        self.listed(&(0..count).collect::<Vec<_>>(), ", ")
                    )
                };
                let help = nearest(name, (0..count).map(|member| self.name(member)))
                    .map_or_else(all, |near| format!("did you mean `{near}`?"));
                return Err(Stop::usage(
                    format!("the class `{class}` has no member `{name}` of its own"),
                    help,
                ));
            };
            if named.contains(&member) {
                return Err(Stop::usage(
                    format!("`{name}` is in the order twice"),
                    "name each member once",
                ));
            }
            named.push(member);
        }
        let mut next = named.iter().copied();
        Ok((0..count)
            .map(|member| {
                if named.contains(&member) {
                    next.next().unwrap_or(member)
                } else {
                    member
                }
            })
            .collect())
    }

    fn explain(&self, constraint: &Constraint, message: Message) -> Message {
        let project = &self.model.project;
        let (before, after) = (self.name(constraint.before), self.name(constraint.after));
        let cause = match constraint.reason {
            Reason::Use => "it uses it",
            Reason::Effects => "both defaults have effects",
            Reason::SharedState => {
                "a default can read or write what the other member holds or reads"
            }
        };
        let title = format!(
            "in `{}`, `{after}` must stay after `{before}`: {cause}",
            project.name(self.class)
        );
        Message { title, ..message }
            .at(project.place(constraint.site, ""))
            .at(project.place(
                project.site(self.members[constraint.before]),
                "declared here",
            ))
    }

    /// `cycle` lists members that each must come after the next, and the last after the first.
    fn cycle(&self, cycle: &[usize]) -> Stop {
        let project = &self.model.project;
        let title = format!(
            "no order of `{}` works, since these members need each other: {} → {}",
            project.name(self.class),
            self.listed(cycle, " → "),
            self.name(cycle[0])
        );
        let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let constraints = links.filter_map(|(&after, &before)| {
            self.constraints
                .iter()
                .find(|c| (c.before, c.after) == (before, after))
        });
        let places = constraints.map(|c| {
            project.place(
                c.site,
                format!("`{}` needs `{}`", self.name(c.after), self.name(c.before)),
            )
        });
        Stop::refused(
            places
                .fold(refusal("member-cycle", title), Message::at)
                .with_help("declare one of them as a `@virtual` method of a parent class"),
        )
    }
}
