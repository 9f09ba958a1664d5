//! Which files run together. A program is a file that no other is known to include or source, and
//! all that it brings in.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::project::{Link, Project};
use crate::facts::shell::SourceKind;
use crate::facts::{FileId, Site};

const MOST_NAMED: usize = 3;

/// Which links count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Links {
    Includes,
    /// Sources too, as far as they are sure or likely.
    Sure,
    /// Also those in doubt that name a file, or one of a few.
    Named,
    Possible,
}

/// The files that `file` brings in. One index past the files stands for "any file", so that many
/// sources of which nothing is known make few links.
fn targets(project: &Project, file: FileId, links: Links) -> Vec<FileId> {
    let any_file = project.files.len();
    if file == any_file {
        return project.sourceable().collect();
    }
    let mut targets: Vec<_> = project
        .includes(file)
        .filter_map(|(_, link)| link.file())
        .collect();
    if links != Links::Includes {
        targets.extend(project.sources(file).flat_map(|(_, load)| load.files()));
    }
    if links == Links::Named {
        let named = project.sources(file).filter(|(source, load)| {
            load.possible.len() <= MOST_NAMED || source.kind == SourceKind::Copied
        });
        targets.extend(named.flat_map(|(_, load)| load.possible.iter().copied()));
    }
    if links == Links::Possible {
        targets.extend(
            project
                .includes(file)
                .flat_map(|(_, link)| link.possible_files()),
        );
        for (_, load) in project.sources(file) {
            targets.extend(
                load.possible
                    .iter()
                    .copied()
                    .chain(load.may_be_any.then_some(any_file)),
            );
        }
    }
    targets
}

/// The files that start a program, through `@include` alone.
pub(crate) fn roots(project: &Project) -> Vec<FileId> {
    roots_by(project, Links::Includes)
}

fn roots_by(project: &Project, links: Links) -> Vec<FileId> {
    let count = project.files.len();
    let mut is_included = FixedBitSet::with_capacity(count);
    is_included.extend((0..count).flat_map(|file| targets(project, file, links)));
    let mut reached = FixedBitSet::with_capacity(count);
    let mut roots = Vec::new();
    // Files that only include each other have no root, so the first of them stands in.
    for file in is_included.zeroes().chain(is_included.ones()) {
        if !reached.contains(file) {
            roots.push(file);
            reach(project, file, links, &mut reached);
        }
    }
    roots
}

/// Adds `start` and all that it brings in to `reached`. Returns the new files, includers last.
fn reach(project: &Project, start: FileId, links: Links, reached: &mut FixedBitSet) -> Vec<FileId> {
    let mut order = Vec::new();
    reached.insert(start);
    let mut stack = vec![(start, targets(project, start, links).into_iter())];
    while let Some((file, rest)) = stack.last_mut() {
        match rest.find(|&target| !reached.put(target)) {
            Some(target) => stack.push((target, targets(project, target, links).into_iter())),
            None => {
                order.push(*file);
                stack.pop();
            }
        }
    }
    order
}

fn reached_from(
    project: &Project,
    starts: impl IntoIterator<Item = FileId>,
    links: Links,
) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(project.files.len());
    for start in starts {
        reach(project, start, links, &mut reached);
    }
    reached
}

/// `start` and every file that it includes, directly or not.
pub(crate) fn included_by(project: &Project, start: FileId) -> FixedBitSet {
    reached_from(project, [start], Links::Includes)
}

/// `starts` and every file that they are known to include or source, directly or not.
pub(crate) fn loaded_by(
    project: &Project,
    starts: impl IntoIterator<Item = FileId>,
) -> FixedBitSet {
    reached_from(project, starts, Links::Sure)
}

/// The programs, by the links that are sure and by all that are possible.
pub(crate) struct Programs {
    pub(crate) sure: Sharing,
    /// `None` if no link is in doubt.
    possible: Option<Sharing>,
    named: Option<Sharing>,
}

impl Programs {
    pub(crate) fn new(project: &Project) -> Self {
        let sure = Sharing::sure(project);
        let has_doubt =
            (0..project.files.len()).any(|file| doubtful_links(project, file).next().is_some());
        let possible =
            has_doubt.then(|| Sharing::new(project, sure.roots.clone(), Links::Possible));
        let named = has_doubt.then(|| Sharing::new(project, sure.roots.clone(), Links::Named));
        Self {
            sure,
            possible,
            named,
        }
    }

    pub(crate) fn possible(&self) -> &Sharing {
        self.possible.as_ref().unwrap_or(&self.sure)
    }

    /// Whether some program is known to hold both files.
    pub(crate) fn share(&self, a: FileId, b: FileId) -> bool {
        self.sure.share(a, b)
    }

    /// Whether they may share one by links that name their files.
    pub(super) fn share_by_name(&self, a: FileId, b: FileId) -> bool {
        self.named.as_ref().is_some_and(|named| named.share(a, b))
    }

    pub(crate) fn may_share(&self, a: FileId, b: FileId) -> bool {
        self.possible().share(a, b)
    }

    /// The files that may share a program with one of `files`.
    pub(crate) fn around(&self, files: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        self.possible().around(files)
    }

    /// A link in doubt, in a program of `loader`, that may bring in `file`.
    pub(crate) fn may_bring_in(
        &self,
        project: &Project,
        loader: FileId,
        file: FileId,
    ) -> Option<Site> {
        let mut links = self
            .sure
            .around([loader])
            .into_iter()
            .flat_map(|file| doubtful_links(project, file));
        let brings = |files: &[FileId]| {
            files.contains(&file) || loaded_by(project, files.iter().copied()).contains(file)
        };
        let is_sourceable = project.sourceable().any(|other| other == file);
        links
            .find(|(_, files)| files.map_or(is_sourceable, brings))
            .map(|(site, _)| site)
    }

    /// The link in doubt that best explains why two files may share a program.
    pub(crate) fn doubt(&self, project: &Project, a: FileId, b: FileId) -> Option<Site> {
        if self.share(a, b) {
            return None;
        }
        let by_a_third = || {
            let loaders = (0..project.files.len())
                .filter(|&file| self.may_share(file, a) && self.may_share(file, b));
            let mut links = loaders.flat_map(|file| doubtful_links(project, file));
            links.find(|(_, files)| {
                files.is_none_or(|files| files.contains(&a) || files.contains(&b))
            })
        };
        let direct = self
            .may_bring_in(project, a, b)
            .or_else(|| self.may_bring_in(project, b, a));
        direct.or_else(|| Some(by_a_third()?.0))
    }
}

/// The links of `file` that are in doubt, each with the files that fit it. `None` is any file.
pub(super) fn doubtful_links(
    project: &Project,
    file: FileId,
) -> impl Iterator<Item = (Site, Option<&[FileId]>)> {
    let includes = project
        .includes(file)
        .filter_map(move |(include, link)| match link {
            Link::Possible(files) => Some((Site::new(file, &include.range), Some(&files[..]))),
            _ => None,
        });
    let sources = project
        .sources(file)
        .filter(|(_, load)| load.may_be_any || !load.possible.is_empty());
    includes.chain(sources.map(move |(source, load)| {
        (
            Site::new(file, &source.range),
            (!load.may_be_any).then_some(&load.possible[..]),
        )
    }))
}

enum Membership {
    /// A root that nothing else brings in. Most files are, so they get no set.
    Only(usize),
    Several(FixedBitSet),
}

/// Which programs each file is in.
pub(crate) struct Sharing {
    pub(crate) roots: Vec<FileId>,
    membership: Vec<Membership>,
}

impl Sharing {
    pub(super) fn sure(project: &Project) -> Self {
        Self::new(project, roots_by(project, Links::Sure), Links::Sure)
    }

    fn new(project: &Project, roots: Vec<FileId>, links: Links) -> Self {
        let count = project.files.len() + 1;
        let mut membership: Vec<_> = (0..count)
            .map(|_| Membership::Several(FixedBitSet::new()))
            .collect();
        let mut reached = FixedBitSet::with_capacity(count);
        let mut order = Vec::new();
        for (program, &root) in roots.iter().enumerate() {
            membership[root] = Membership::Only(program);
            order.extend(reach(project, root, links, &mut reached));
        }
        // Includers come first, so one round settles it unless includes form a cycle.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &file in order.iter().rev() {
                for target in targets(project, file, links) {
                    if let Ok([from, to]) = membership.get_disjoint_mut([file, target]) {
                        changed |= to.absorb(from);
                    }
                }
            }
        }
        membership.pop();
        Self { roots, membership }
    }

    /// Whether some program holds both files.
    pub(crate) fn share(&self, a: FileId, b: FileId) -> bool {
        self.membership[a].meets(&self.membership[b])
    }

    /// Whether some other file brings it in.
    pub(crate) fn is_loaded(&self, file: FileId) -> bool {
        !matches!(self.membership[file], Membership::Only(program) if self.roots[program] == file)
    }

    /// The files that start the programs which hold `file`.
    pub(crate) fn roots_of(&self, file: FileId) -> Vec<FileId> {
        match &self.membership[file] {
            Membership::Only(program) => vec![self.roots[*program]],
            Membership::Several(programs) => {
                programs.ones().map(|program| self.roots[program]).collect()
            }
        }
    }

    /// The files that share a program with one of `files`, in order.
    pub(crate) fn around(&self, files: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        let mut programs = Membership::Several(FixedBitSet::new());
        for file in files {
            programs.absorb(&self.membership[file]);
        }
        (0..self.membership.len())
            .filter(|&file| self.membership[file].meets(&programs))
            .collect()
    }

    /// For each file, a number that it has in common with all that are linked to it by shared programs.
    pub(crate) fn groups(&self) -> Vec<usize> {
        let mut leaders: Vec<_> = (0..self.roots.len()).collect();
        let leader = |leaders: &[usize], mut program: usize| {
            while leaders[program] != program {
                program = leaders[program];
            }
            program
        };
        for membership in &self.membership {
            let Membership::Several(programs) = membership else {
                continue;
            };
            let found: Vec<_> = programs
                .ones()
                .map(|program| leader(&leaders, program))
                .collect();
            let first = found.iter().copied().min().unwrap_or(0);
            found.into_iter().for_each(|other| leaders[other] = first);
        }
        let group = |membership: &Membership| match membership {
            Membership::Only(program) => leader(&leaders, *program),
            Membership::Several(programs) => programs
                .minimum()
                .map_or(0, |program| leader(&leaders, program)),
        };
        self.membership.iter().map(group).collect()
    }

    /// Those of `files` that are linked to `start` by shared programs, through one another.
    pub(crate) fn connected(
        &self,
        start: FileId,
        files: impl IntoIterator<Item = FileId>,
    ) -> FxHashSet<FileId> {
        let mut rest: FxHashSet<_> = files.into_iter().collect();
        let (mut found, mut frontier) = (FxHashSet::default(), vec![start]);
        while !frontier.is_empty() {
            frontier = self.around(frontier);
            frontier.retain(|file| rest.remove(file));
            found.extend(&frontier);
        }
        found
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
