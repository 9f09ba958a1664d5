//! The path that a `source` names.

use crate::syntax::names::unquote;

/// The ways to write "the folder of this script".
const OWN_FOLDER: [&str; 8] = [
    "$(dirname $0)/",
    "$(dirname ${0})/",
    "$(dirname ${BASH_SOURCE[0]})/",
    "$(dirname $BASH_SOURCE)/",
    "$(dirname ${BASH_SOURCE})/",
    "${BASH_SOURCE%/*}/",
    "${BASH_SOURCE[0]%/*}/",
    "${0%/*}/",
];

/// The path that the argument of `source` names, if that can be told without running it.
pub(super) fn sourced_path(word: &str) -> Option<String> {
    let word = unquote(word).replace("dirname -- ", "dirname ");
    let path = OWN_FOLDER
        .iter()
        .find_map(|folder| word.strip_prefix(folder))
        .unwrap_or(&word);
    (!path.is_empty() && !path.contains(['$', '`', '*', '?', '(', '~', '@']))
        .then(|| path.to_owned())
}
