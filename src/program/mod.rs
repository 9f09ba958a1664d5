//! Which files share a run: includes, sources and libraries. Files come through [`disk::Disk`].

pub(crate) mod directives;
pub(crate) mod disk;
pub(crate) mod loading;
mod marking;
pub(crate) mod named_paths;
pub(crate) mod overlay;
mod paths;
mod printed;
pub(crate) mod programs;
pub(crate) mod project;
pub(crate) mod relocation;
pub(crate) mod selection;
mod sources;
pub(crate) mod ties;
