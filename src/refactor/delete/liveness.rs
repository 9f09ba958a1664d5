//! Which candidates are alive: those that code uses which is in no dead one.

use super::candidate::Candidate;
use crate::facts::Site;

struct Extent {
    site: Site,
    candidate: usize,
    /// The index of the extent around it.
    outer: Option<usize>,
}

pub(super) struct Liveness {
    /// Sorted, an outer one before those in it.
    extents: Vec<Extent>,
    is_alive: Vec<bool>,
    /// For each dead candidate, the uses in it, each with what it uses.
    waiting: Vec<Vec<(Site, usize)>>,
}

impl Liveness {
    pub(super) fn new(candidates: &[Candidate<'_>]) -> Self {
        let all = candidates.iter().enumerate();
        let mut sites: Vec<_> = all
            .flat_map(|(index, it)| it.sites().map(move |site| (site, index)))
            .collect();
        sites
            .sort_unstable_by_key(|(site, _)| (site.file, site.start, std::cmp::Reverse(site.end)));
        let (mut extents, mut open) = (Vec::<Extent>::new(), Vec::<usize>::new());
        for (site, candidate) in sites {
            while open
                .pop_if(|outer| !extents[*outer].site.holds(site))
                .is_some()
            {}
            let outer = open.last().copied();
            open.push(extents.len());
            extents.push(Extent {
                site,
                candidate,
                outer,
            });
        }
        let mut liveness = Self {
            extents,
            is_alive: vec![false; candidates.len()],
            waiting: vec![Vec::new(); candidates.len()],
        };
        for (index, candidate) in candidates.iter().enumerate() {
            liveness.add_uses(index, &candidate.uses);
        }
        liveness
    }

    pub(super) fn is_alive(&self, candidate: usize) -> bool {
        self.is_alive[candidate]
    }

    /// The dead candidates around `site`, innermost first.
    pub(super) fn dead_around(&self, site: Site) -> impl Iterator<Item = usize> {
        let starts_before = |it: &Extent| (it.site.file, it.site.start) <= (site.file, site.start);
        let last = self.extents.partition_point(starts_before).checked_sub(1);
        let chain = std::iter::successors(last, |&index| self.extents[index].outer);
        let around = chain
            .map(|index| &self.extents[index])
            .filter(move |it| it.site.holds(site));
        around
            .map(|it| it.candidate)
            .filter(|&it| !self.is_alive[it])
    }

    pub(super) fn add_uses(&mut self, candidate: usize, uses: &[Site]) {
        self.settle(uses.iter().map(|&site| (site, candidate)).collect());
    }

    pub(super) fn keep(&mut self, candidate: usize) {
        self.is_alive[candidate] = true;
        let freed = std::mem::take(&mut self.waiting[candidate]);
        self.settle(freed);
    }

    fn settle(&mut self, mut uses: Vec<(Site, usize)>) {
        while let Some((site, used)) = uses.pop() {
            if self.is_alive[used] {
                continue;
            }
            let holder = self.dead_around(site).next();
            match holder {
                Some(dead) => self.waiting[dead].push((site, used)),
                None => {
                    self.is_alive[used] = true;
                    uses.append(&mut self.waiting[used]);
                }
            }
        }
    }
}
