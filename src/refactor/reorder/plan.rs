//! Ordering things under constraints. An edge `(a, b)` means that `a` must come before `b`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::graph::closure;

/// The search for the fewest moves is cubic, so a larger class gets the nearest order instead.
const LARGEST_EXACT: usize = 400;

/// For each thing, its place in `order`.
pub(super) fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(rank, &thing)| ranks[thing] = rank);
    ranks
}

fn successors(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut later = vec![Vec::new(); count];
    edges
        .iter()
        .for_each(|&(before, after)| later[before].push(after));
    later
}

/// At each step, takes the first of `wanted` whose needs are placed. On failure, gives a cycle.
pub(super) fn nearest(
    wanted: &[usize],
    edges: &[(usize, usize)],
) -> Result<Vec<usize>, Vec<usize>> {
    let (count, rank) = (wanted.len(), ranks(wanted));
    let later = successors(count, edges);
    let mut waiting = vec![0usize; count];
    edges.iter().for_each(|&(_, after)| waiting[after] += 1);
    let mut ready: BinaryHeap<_> = (0..count)
        .filter(|&thing| waiting[thing] == 0)
        .map(|thing| Reverse(rank[thing]))
        .collect();
    let mut placed = Vec::new();
    while let Some(Reverse(next)) = ready.pop() {
        placed.push(wanted[next]);
        for &after in &later[wanted[next]] {
            waiting[after] -= 1;
            ready.extend((waiting[after] == 0).then_some(Reverse(rank[after])));
        }
    }
    // Each thing that is left waits for another that is, so following those must loop.
    let mut path: Vec<_> = (0..count)
        .filter(|&thing| waiting[thing] > 0)
        .take(1)
        .collect();
    while let Some(&(before, _)) = edges
        .iter()
        .find(|&&(before, after)| Some(&after) == path.last() && waiting[before] > 0)
    {
        if let Some(start) = path.iter().position(|&thing| thing == before) {
            return Err(path.split_off(start));
        }
        path.push(before);
    }
    Ok(placed)
}

/// An order of `0..count` in which as many as can be keep their order among themselves.
///
/// "Stands before, but must come after" is a partial order, and those that stay are an antichain of
/// it. The largest is read off a maximum matching, by König's theorem.
pub(super) fn with_fewest_moves(count: usize, edges: &[(usize, usize)]) -> Option<Vec<usize>> {
    if count > LARGEST_EXACT {
        return None;
    }
    let later = successors(count, edges);
    let conflicts: Vec<Vec<_>> = (0..count)
        .map(|thing| {
            closure([thing], |next| later[next].clone())
                .into_iter()
                .filter(|&other| other < thing)
                .collect()
        })
        .collect();
    let mut partner = vec![None; count];
    let unmatched: Vec<_> = (0..count)
        .filter(|&thing| {
            !augment(
                thing,
                &conflicts,
                &mut partner,
                &mut FixedBitSet::with_capacity(count),
            )
        })
        .collect();
    let reached = closure(unmatched, |thing| {
        conflicts[thing].iter().filter_map(|&other| partner[other])
    });
    let mut staying: Vec<_> = reached
        .iter()
        .copied()
        .filter(|thing| {
            !reached
                .iter()
                .any(|&other| conflicts[other].contains(thing))
        })
        .collect();
    staying.sort_unstable();
    let chain = staying.windows(2).map(|pair| (pair[0], pair[1]));
    nearest(
        &(0..count).collect::<Vec<_>>(),
        &edges.iter().copied().chain(chain).collect::<Vec<_>>(),
    )
    .ok()
}

fn augment(
    thing: usize,
    conflicts: &[Vec<usize>],
    partner: &mut [Option<usize>],
    tried: &mut FixedBitSet,
) -> bool {
    for &other in &conflicts[thing] {
        if !tried.put(other)
            && partner[other].is_none_or(|rival| augment(rival, conflicts, partner, tried))
        {
            partner[other] = Some(thing);
            return true;
        }
    }
    false
}
