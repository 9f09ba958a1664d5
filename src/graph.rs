//! Walking a graph that is given by a function.

use rustc_hash::FxHashSet;

/// `starts` and all that `next` leads to from them, each once, nearest first.
pub(crate) fn closure<T: Copy + Eq + std::hash::Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> I,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    let mut found: Vec<_> = starts
        .into_iter()
        .filter(|&start| seen.insert(start))
        .collect();
    let mut index = 0;
    while let Some(&current) = found.get(index) {
        found.extend(next(current).into_iter().filter(|&item| seen.insert(item)));
        index += 1;
    }
    found
}
