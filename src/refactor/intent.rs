//! What an edit means to change. The shared check holds it to leaving all else as it is.

use crate::facts::{DeclarationId, Site};
use crate::program::relocation::Relocation;

#[derive(Default)]
pub(super) struct Intent {
    /// The members whose visibility changes.
    pub(super) new_visibility: Vec<DeclarationId>,
    /// The code that goes for good.
    pub(super) removed: Spans,
    /// The commands that lose some of their words.
    pub(super) shortened: Spans,
    /// Each token of code that goes because an equal stays, with that one's token. Sorted.
    pub(super) twins: Vec<(Site, Site)>,
    /// The functions that are defined at another point.
    pub(super) moved_functions: Spans,
    pub(super) relocation: Relocation,
}

impl Intent {
    /// The place that stands for `site` afterwards: the same, unless it is in a twin.
    pub(super) fn survivor(&self, site: Site) -> Site {
        // An empty site is the end of what is before it.
        let probe = site.start - usize::from(site.start == site.end && site.start > 0);
        let is_earlier = |(token, _): &(Site, Site)| (token.file, token.end) <= (site.file, probe);
        match self.twins.get(self.twins.partition_point(is_earlier)) {
            Some((token, kept)) if token.file == site.file && token.start <= probe => {
                let start = kept.start + site.start - token.start;
                Site::new(kept.file, &(start..start + site.range().len()))
            }
            _ => site,
        }
    }

    /// Whether a statement here is meant to run elsewhere, in part, or not at all.
    pub(super) fn displaces(&self, site: Site) -> bool {
        self.removed.hold(site) || self.shortened.hold(site) || self.moved_functions.hold(site)
    }
}

/// Stretches of text, sorted, of which none lies in another.
#[derive(Default)]
pub(super) struct Spans(Vec<Site>);

impl Spans {
    /// Whether `site` starts in one.
    pub(super) fn hold(&self, site: Site) -> bool {
        let is_earlier = |span: &Site| (span.file, span.end) <= (site.file, site.start);
        let next = self.0.get(self.0.partition_point(is_earlier));
        next.is_some_and(|span| span.holds(site))
    }

    pub(super) fn all(&self) -> &[Site] {
        &self.0
    }
}

impl FromIterator<Site> for Spans {
    fn from_iter<I: IntoIterator<Item = Site>>(sites: I) -> Self {
        let mut sites: Vec<_> = sites.into_iter().collect();
        sites.sort_unstable_by_key(|site| (site.file, site.start, std::cmp::Reverse(site.end)));
        sites.dedup_by(|inner, outer| outer.holds(*inner));
        Self(sites)
    }
}
