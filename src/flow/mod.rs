//! What happens at run time: calls, dynamic scope, strings and effects.

pub(crate) mod assigned;
pub(crate) mod borrowed;
pub(crate) mod calls;
pub(crate) mod captures;
pub(crate) mod circle;
pub(crate) mod configs;
mod definitions;
pub(crate) mod effects;
pub(crate) mod exports;
pub(crate) mod functions;
pub(crate) mod mentions;
mod model;
pub(crate) mod order;
pub(crate) mod own_text;
mod scopes;
mod sorts;
mod strings;
pub(crate) mod timeline;
pub(crate) mod variables;

pub(crate) use model::Model;
