//! What a Bash++ name means: left and up, visibility, and what is wrong.
//!
//! [`resolve`] replays the files' outlines program by program, with includes spliced in, into
//! [`Entities`].

mod collisions;
pub(crate) mod diagnostic;
mod entities;
mod family;
mod findings;
mod layouts;
pub(crate) mod own_class;
mod resolution;
mod resolve;
mod roots;
pub(crate) mod top_level;
pub(crate) mod tree;
mod types;

pub(crate) use entities::Entities;
pub(crate) use family::mismatches;
pub(crate) use resolution::Binding;
pub(crate) use resolve::{Usable, usable_at_end};
