//! Heapsort, because `core`'s sorts recurse to a depth that depends on the data.

pub(crate) fn sort(keys: &mut [u32]) {
    for root in (0..keys.len() / 2).rev() {
        sift_down(keys, root);
    }
    for end in (1..keys.len()).rev() {
        keys.swap(0, end);
        sift_down(&mut keys[..end], 0);
    }
}

fn sift_down(heap: &mut [u32], mut parent: usize) {
    while let Some(child) = (2 * parent + 1..heap.len()).take(2).max_by_key(|&child| heap[child])
        && heap[child] > heap[parent]
    {
        heap.swap(parent, child);
        parent = child;
    }
}
