//! What one file says, knowing no other: its declarations and references, and its shell.

mod code;
pub(crate) mod effects;
mod file;
pub(crate) mod outline;
pub(crate) mod shell;
mod site;
pub(crate) mod word_use;

pub(crate) use crate::syntax::Language;
pub(crate) use code::Code;
pub(crate) use file::{Description, File, loading_lines};
pub(crate) use site::{DeclarationId, FileId, RoutineId, Site};
