//! Which files share a run: includes, sources and libraries. Files come through [`project::Disk`].

pub(crate) mod programs;
pub(crate) mod project;
