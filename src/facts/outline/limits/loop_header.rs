//! `for ((start; test; step))`, of which the compiler knows only the commonest forms.

use super::Finder;
use crate::syntax::view::{Item, Node};

const HELP: &str = "it takes only forms like `for ((i=0; i<n; i++))`; work out other values first";

impl<'a> Finder<'a> {
    pub(super) fn loop_header(&mut self, header: Node<'a>) {
        let parts: Vec<_> = header.parts().collect();
        let [_, inside @ .., closer] = &parts[..] else {
            return;
        };
        let is_separator = |part: &Item<'_>| is_operator(*part, &[";"]);
        let unknown = inside.split(is_separator).find(|clause| !is_known(clause));
        if let Some([first, .., last] | [first @ last]) = unknown {
            let what = "this part of a loop's header";
            self.rejects(first.start()..last.end(), what, HELP);
        } else if let Some(last) = inside.last().filter(|last| !is_separator(last))
            && self.after(last.end()).starts_with([' ', '\t'])
            && inside.iter().rev().take(2).all(|part| !is_separator(part))
        {
            let what = "a blank before the `))` of a loop's header";
            self.rejects(last.end()..closer.start(), what, "remove it");
        }
    }

    /// The compiler drops the line break between two commands there, and may swap them.
    pub(super) fn counted_loop_body(&mut self, counted_loop: Item<'a>) {
        let bodies = counted_loop
            .children()
            .filter(|child| matches!(child, Item::List(_)));
        let mut unended = None;
        for item in bodies
            .flat_map(Item::children)
            .filter(|item| !item.is_trivia())
        {
            let is_command = matches!(item, Item::Command(_) | Item::Pipeline(_) | Item::AndOr(_));
            if let (Some(end), true) = (unended, is_command) {
                let what = "the commands of a `for ((…))` that only a line break parts";
                return self.misreads(end..end, what, "end each with `;`, or write a `while` loop");
            }
            unended = item.is_statement().then(|| item.end());
        }
    }
}

fn is_known(clause: &[Item<'_>]) -> bool {
    let is_one_word = clause
        .windows(2)
        .all(|pair| pair[0].end() == pair[1].start());
    match *clause {
        [] => true,
        [only] => is_variable(only) || is_number(only),
        [first, second] if is_operator(first, &["++", "--"]) => is_one_word && is_variable(second),
        [first, second] if is_operator(second, &["++", "--"]) => is_one_word && is_variable(first),
        [target, operator, ..] if is_operator(operator, &["=", "+="]) => {
            is_one_word && is_variable(target)
        }
        // `a[i]=1`
        [_, Item::Subscript(_), operator, ..] if is_operator(operator, &["=", "+="]) => is_one_word,
        [left, operator, right] if is_operator(operator, &["<", "<=", ">", ">=", "==", "!="]) => {
            is_variable(left) && (is_variable(right) || is_number(right))
        }
        _ => false,
    }
}

fn is_operator(item: Item<'_>, operators: &[&str]) -> bool {
    matches!(item, Item::Operator(operator) if operators.contains(&operator.text))
}

fn is_variable(item: Item<'_>) -> bool {
    matches!(
        item,
        Item::Name(_) | Item::Variable(_) | Item::Expansion(_) | Item::Reference(_)
    )
}

fn is_number(item: Item<'_>) -> bool {
    matches!(item, Item::Text(text) if text.text.bytes().all(|byte| byte.is_ascii_digit()))
}
