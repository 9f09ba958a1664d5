//! The rules for names and member headers.

use super::{Declaration, Fault, Kind};
use crate::facts::Code;
use crate::syntax::Visibility;
use crate::syntax::names::BPP_KEYWORDS;
use crate::syntax::view::{Item, Node};

/// Why the compiler would not take `name` for this declaration.
pub(crate) fn name_fault(name: &str, declaration: &Declaration) -> Option<String> {
    let is_class_or_object = declaration.kind == Kind::Class || declaration.class_name.is_some();
    // After a modifier or a star, the compiler's lexer expects the start of a command.
    let is_read_as_command = declaration.is_pointer && declaration.kind != Kind::Parameter
        || declaration.kind == Kind::Field && declaration.class_name.is_none();
    let opens_compound = matches!(name, "if" | "for" | "while" | "until" | "case" | "select");
    if name.contains("__") {
        Some(format!(
            "`{name}` holds `__`, which the compiler keeps for itself"
        ))
    } else if is_class_or_object && (BPP_KEYWORDS.contains(&name) || name == "local") {
        Some(format!("`{name}` is a keyword of Bash++"))
    } else if is_read_as_command && opens_compound {
        Some(format!("`{name}` is a reserved word of Bash"))
    } else {
        None
    }
}

pub(super) fn header_fault(
    member: Node<'_>,
    declaration: &Declaration,
    name: &str,
) -> Option<Fault> {
    let is_modifier = |item: &Item<'_>| {
        ["@public", "@protected", "@private", "@virtual"]
            .iter()
            .any(|keyword| item.is_keyword(keyword))
    };
    let modifiers = member.parts().filter(is_modifier).count();
    let starts_virtual = member
        .parts()
        .next()
        .is_some_and(|first| first.is_keyword("@virtual"));
    let (title, help) = match declaration.kind {
        Kind::Constructor | Kind::Destructor if modifiers == 0 => return None,
        Kind::Constructor | Kind::Destructor => ("takes no modifier", "remove it"),
        _ if declaration.visibility_keyword.is_none() => (
            "has no visibility",
            "start it with `@public`, `@protected` or `@private`",
        ),
        Kind::Field if declaration.is_virtual => ("cannot be virtual", "remove `@virtual`"),
        _ if modifiers != 1 + usize::from(starts_virtual) => (
            "has its modifiers out of order",
            "write `@virtual`, if at all, and then one visibility",
        ),
        Kind::Method if name == "toPrimitive" && declaration.visibility != Visibility::Public => (
            "must be public",
            "it is called wherever an object is used as text",
        ),
        _ => return None,
    };
    let title = format!("the {} `{name}` {title}", declaration.noun());
    Some(Fault::new(
        Code::BadMember,
        declaration.name.clone(),
        title,
        help,
    ))
}
