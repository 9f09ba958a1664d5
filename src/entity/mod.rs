//! What a Bash++ name means: left and up, visibility, and what is wrong.
//!
//! [`resolve`] replays the files' outlines program by program, with includes spliced in, into
//! [`Entities`].

pub(crate) mod diagnostic;
mod entities;
mod resolution;
mod resolve;
pub(crate) mod tree;

pub(crate) use entities::Entities;
pub(crate) use resolution::Binding;
