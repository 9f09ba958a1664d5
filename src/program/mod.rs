//! Which files share a run: includes, sources and libraries. Files come through [`disk::Disk`].

mod directives;
pub(crate) mod disk;
pub(crate) mod loading;
mod paths;
mod printed;
pub(crate) mod programs;
pub(crate) mod project;
pub(crate) mod selection;
mod sources;
pub(crate) mod ties;
