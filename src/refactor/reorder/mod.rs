//! `reorder`: the members of a class in another order that keeps every constraint.

mod layout;
mod plan;

use super::refactoring::{Cursor, Gate, Offer, OfferKind, Refactoring, Report};
use super::{Proposal, Stop, note, refusal, require_valid};
use super::{Workspace, target};
use crate::facts::DeclarationId;
use crate::facts::outline::Kind;
use crate::flow::order::{Constraint, Reason};
use crate::flow::{Model, order};
use crate::message::counted;
use crate::message::{Message, nearest};

/// Put the members of a class in another order
#[derive(clap::Args)]
pub(super) struct Arguments {
    /// [default: every class of the project]
    class: Option<String>,
    /// Exactly this order; a partial list permutes those members among their places
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    #[arg(requires = "class", conflicts_with = "by")]
    order: Option<Vec<String>>,
    /// The key to sort by [default: member-order in bpp-fmt.toml]
    #[arg(long, value_name = "KEY", value_parser = ["kind", "visibility", "name", "dependency"])]
    by: Option<String>,
}

impl Refactoring for Arguments {
    const COMMAND: &'static str = "reorder";
    const GATE: Option<Gate<Self>> = Some(Self::out_of_order);

    fn propose(&self, model: &Model, workspace: &dyn Workspace) -> Result<Proposal, Stop> {
        Ok(propose(model, &self.orders(model, workspace)?)?.0)
    }

    fn offers<'a>(cursor: &Cursor<'a>) -> Vec<Offer<'a>> {
        let model = cursor.model;
        let Some(class) = cursor.class() else {
            return Vec::new();
        };
        let name = model.project.name(class);
        let offer = |title, kind, order: Order| {
            Offer::new(title, kind, move || {
                Ok(propose(model, &[(class, order.clone())])?.0)
            })
            .unless_idle()
        };
        let mut offers = Vec::new();
        let is_forward = |constraint: &Constraint| constraint.before > constraint.after;
        if order::constraints(model, class).iter().any(is_forward) {
            let title = format!("Repair the forward references in `{name}`");
            offers.push(offer(title, OfferKind::QuickFix, Order::Dependency));
        }
        for key in ["kind", "visibility", "name"] {
            let title = format!("Reorder the members of `{name}` by {key}");
            offers.extend(Order::by(key).map(|order| offer(title, OfferKind::Rewrite, order)));
        }
        offers
    }
}

impl Arguments {
    /// The classes to put in order, each with the order that was asked for or is configured.
    fn orders(
        &self,
        model: &Model,
        workspace: &dyn Workspace,
    ) -> Result<Vec<(DeclarationId, Order)>, Stop> {
        let exact = self.order.clone().map(Order::Exactly);
        let given = exact.or_else(|| Order::by(self.by.as_deref()?));
        let with_order = |&class: &DeclarationId| {
            let configured =
                || Order::by(workspace.member_order(&model.project.files[class.file].real)?);
            Some((class, given.clone().or_else(configured)?))
        };
        let classes = target::classes(model, workspace, self.class.as_deref())?;
        let orders: Vec<_> = classes.iter().filter_map(with_order).collect();
        if orders.is_empty() && !classes.is_empty() {
            let help = "use `--by` or `--order`, or set `member-order` in bpp-fmt.toml";
            return Err(Stop::usage("no order was given", help));
        }
        Ok(orders)
    }

    fn out_of_order(&self, model: &Model, workspace: &dyn Workspace) -> Result<Report, Stop> {
        let orders = self.orders(model, workspace)?;
        let findings = match propose(model, &orders) {
            Ok((_, findings)) | Err(Stop::Refused(findings)) => Ok(findings),
            Err(Stop::Failed(causes)) => Err(causes),
        };
        let (Ok(messages) | Err(messages)) = &findings;
        let checked = counted(orders.len(), "class");
        let tally = format!("{checked} checked, {} out of order", messages.len());
        Ok(Report { findings, tally })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Order {
    Kind,
    Visibility,
    Name,
    Dependency,
    Exactly(Vec<String>),
}

impl Order {
    /// A value of `--by` or `member-order`.
    fn by(key: &str) -> Option<Self> {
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
fn propose(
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
            Reason::OwnClass => {
                "one makes or deletes an object of the class, and sees only the members above it"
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
