//! Members that move between a class and its parent.

pub(super) mod extract_parent;
mod members;
mod placing;
pub(super) mod pull_up;
pub(super) mod push_down;
mod twins;
