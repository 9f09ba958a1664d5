//! Which files run together. A program is a file that no other includes or sources, and all that
//! it brings in.

use fixedbitset::FixedBitSet;

use super::project::Project;
use crate::facts::FileId;
use crate::facts::outline::IncludeKind;

/// The files that start a program, through `@include` alone or through `source` too.
pub(crate) fn roots(project: &Project, with_source: bool) -> Vec<FileId> {
    let count = project.files.len();
    let mut is_included = FixedBitSet::with_capacity(count);
    is_included.extend((0..count).flat_map(|file| targets(project, file, with_source)));
    let mut reached = FixedBitSet::with_capacity(count);
    let mut roots = Vec::new();
    // Files that only include each other have no root, so the first of them stands in.
    for file in is_included.zeroes().chain(is_included.ones()) {
        if !reached.contains(file) {
            roots.push(file);
            reach(project, file, with_source, &mut reached);
        }
    }
    roots
}

fn targets(project: &Project, file: FileId, with_source: bool) -> impl Iterator<Item = FileId> {
    let counted = project
        .includes(file)
        .filter(move |(include, _)| with_source || include.kind != IncludeKind::Source);
    counted.filter_map(|(_, link)| link.file())
}

/// Adds `start` and all that it brings in to `reached`. Returns the new files, includers last.
fn reach(
    project: &Project,
    start: FileId,
    with_source: bool,
    reached: &mut FixedBitSet,
) -> Vec<FileId> {
    let mut order = Vec::new();
    reached.insert(start);
    let mut stack = vec![(start, targets(project, start, with_source))];
    while let Some((file, rest)) = stack.last_mut() {
        match rest.find(|&target| !reached.put(target)) {
            Some(target) => stack.push((target, targets(project, target, with_source))),
            None => {
                order.push(*file);
                stack.pop();
            }
        }
    }
    order
}

/// `start` and every file that it includes, directly or not.
pub(crate) fn included_by(project: &Project, start: FileId) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(project.files.len());
    reach(project, start, false, &mut reached);
    reached
}

enum Membership {
    /// A root that nothing else brings in. Most files are, so they get no set.
    Only(usize),
    Several(FixedBitSet),
}

pub(crate) struct Programs {
    membership: Vec<Membership>,
}

impl Programs {
    pub(crate) fn new(project: &Project) -> Self {
        let roots = roots(project, true);
        let mut membership: Vec<_> = project
            .files
            .iter()
            .map(|_| Membership::Several(FixedBitSet::new()))
            .collect();
        let mut reached = FixedBitSet::with_capacity(project.files.len());
        let mut order = Vec::new();
        for (program, &root) in roots.iter().enumerate() {
            membership[root] = Membership::Only(program);
            order.extend(reach(project, root, true, &mut reached));
        }
        // Includers come first, so one round settles it unless includes form a cycle.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &file in order.iter().rev() {
                for target in targets(project, file, true) {
                    if let Ok([from, to]) = membership.get_disjoint_mut([file, target]) {
                        changed |= to.absorb(from);
                    }
                }
            }
        }
        Self { membership }
    }

    /// Whether some program holds both files.
    pub(crate) fn share(&self, a: FileId, b: FileId) -> bool {
        self.membership[a].meets(&self.membership[b])
    }

    /// The files that share a program with one of `files`.
    pub(crate) fn around(&self, files: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        let mut programs = Membership::Several(FixedBitSet::new());
        for file in files {
            programs.absorb(&self.membership[file]);
        }
        (0..self.membership.len())
            .filter(|&file| self.membership[file].meets(&programs))
            .collect()
    }
}

impl Membership {
    fn holds(&self, program: usize) -> bool {
        match self {
            Self::Only(own) => *own == program,
            Self::Several(programs) => programs.contains(program),
        }
    }

    fn meets(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Only(program), other) | (other, Self::Only(program)) => other.holds(*program),
            (Self::Several(a), Self::Several(b)) => !a.is_disjoint(b),
        }
    }

    /// Returns whether it grew.
    fn absorb(&mut self, other: &Self) -> bool {
        if matches!(other, Self::Only(program) if self.holds(*program)) {
            return false;
        }
        match (&mut *self, other) {
            (Self::Several(own), Self::Several(more)) if more.is_subset(own) => return false,
            (Self::Several(own), Self::Several(more)) => own.union_with(more),
            (Self::Several(own), Self::Only(program)) => own.grow_and_insert(*program),
            (Self::Only(own), _) => {
                *self = Self::Several([*own].into_iter().collect());
                return self.absorb(other);
            }
        }
        true
    }
}
