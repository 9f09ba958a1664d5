//! What happens at run time: calls, dynamic scope, strings and effects.

pub(crate) mod calls;
pub(crate) mod captures;
pub(crate) mod functions;
mod model;
pub(crate) mod order;
pub(crate) mod variables;

pub(crate) use model::Model;
