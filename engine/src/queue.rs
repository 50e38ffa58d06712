//! A sorted queue that is cheap for items that arrive nearly in order.

/// How far back an item is inserted in place. Beyond that, one sort later is cheaper.
const NEAR: usize = 512;

/// The room that a queue needs to hold `count` items at a time, however many pass through.
pub(crate) fn window(count: usize) -> usize {
    2 * count
}

/// What a [`Queue`] orders by.
pub(crate) trait Keyed: Copy {
    type Key: Ord;
    fn key(&self) -> Self::Key;
}

/// Items in the order of their keys, taken from the front. It allocates only to grow.
#[derive(Clone, Debug)]
pub(crate) struct Queue<T> {
    items: Vec<T>,
    /// The items before this have been taken.
    head: usize,
    sorted: bool,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), head: 0, sorted: true }
    }
}

impl<T: Keyed> Queue<T> {
    /// Makes room for `count` items in all.
    pub fn reserve(&mut self, count: usize) {
        self.items.reserve(count);
    }

    /// Adds an item. Call [`Self::sort`] before looking at the items again.
    #[inline]
    pub fn insert(&mut self, item: T) {
        if self.is_full() && self.head >= self.items.len() / 2 {
            self.compact();
        }
        let in_order = self.items().last().is_none_or(|last| last.key() <= item.key());
        self.items.push(item);
        if !in_order && self.sorted {
            self.sink_last();
        }
    }

    fn sink_last(&mut self) {
        let items = &mut self.items[self.head..];
        let last = items.len() - 1;
        let (item, key) = (items[last], items[last].key());
        let near = last.saturating_sub(NEAR);
        match items[near..last].iter().rposition(|other| other.key() <= key) {
            None if near > 0 => self.sorted = false,
            before => {
                let place = before.map_or(0, |before| near + before + 1);
                items.copy_within(place..last, place + 1);
                items[place] = item;
            }
        }
    }

    #[inline]
    pub fn sort(&mut self) {
        if !self.sorted {
            self.items_mut().sort_unstable_by_key(T::key);
            self.sorted = true;
        }
    }

    /// Changes every item, and restores the order.
    pub fn rekey(&mut self, change: impl FnMut(&mut T)) {
        self.items_mut().iter_mut().for_each(change);
        self.sorted = false;
        self.sort();
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items[self.head..]
    }

    #[inline]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[self.head..]
    }

    #[inline]
    pub fn first(&self) -> Option<&T> {
        self.items.get(self.head)
    }

    /// The number of items whose key is less than `key`.
    #[inline]
    pub fn rank(&self, key: &T::Key) -> usize {
        self.items().partition_point(|item| item.key() < *key)
    }

    /// Searches outwards from the place `near`, and leaves there the place of `key`. A series of
    /// nearly ordered searches then costs the same however long the queue is.
    pub fn find_mut(&mut self, key: &T::Key, near: &mut usize) -> Option<&mut T> {
        let items = self.items_mut();
        let (mut start, mut end, mut step) = (*near, *near, 4);
        while start > 0 && items.get(start).is_none_or(|item| item.key() > *key) {
            (end, start, step) = (start, start.saturating_sub(step), 4 * step);
        }
        while items.get(end).is_some_and(|item| item.key() < *key) {
            (start, end, step) = (end, end + step, 4 * step);
        }
        let between = items.get(start..end.min(items.len()))?;
        *near = start + between.partition_point(|item| item.key() < *key);
        items.get_mut(*near).filter(|item| item.key() == *key)
    }

    /// Takes the leading items that pass `test`.
    #[inline]
    pub fn take_while(&mut self, mut test: impl FnMut(&T) -> bool) -> &mut [T] {
        let items = &mut self.items[self.head..];
        let count = items.iter().position(|item| !test(item)).unwrap_or(items.len());
        self.head += count;
        &mut items[..count]
    }

    /// Removes each item for which `stale` holds of it and the one after it.
    pub fn remove(&mut self, mut stale: impl FnMut(&T, Option<&T>) -> bool) {
        let mut kept = 0;
        for index in self.head..self.items.len() {
            if !stale(&self.items[index], self.items.get(index + 1)) {
                self.items[kept] = self.items[index];
                kept += 1;
            }
        }
        self.items.truncate(kept);
        self.head = 0;
    }

    /// The items that fit before the queue has to move or grow.
    pub fn room(&self) -> usize {
        self.items.capacity() - self.items.len()
    }

    fn is_full(&self) -> bool {
        self.room() == 0
    }

    #[cold]
    fn compact(&mut self) {
        self.items.drain(..self.head);
        self.head = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Keyed for usize {
        type Key = usize;
        fn key(&self) -> usize {
            *self
        }
    }

    #[test]
    fn sorts_items_that_arrive_near_or_far_from_their_place() {
        for stride in [1, 3, NEAR, NEAR + 1, NEAR + 2, 4 * NEAR] {
            let mut queue = Queue::default();
            let all: Vec<usize> = (0..4 * NEAR).collect();
            all.chunks(stride).flat_map(|run| run.iter().rev()).for_each(|&n| queue.insert(n));
            queue.sort();
            assert_eq!(queue.items(), all, "stride {stride}");
            let mut near = 0;
            for n in (0..5 * NEAR).map(|n| n * stride % (5 * NEAR)) {
                assert_eq!(queue.find_mut(&n, &mut near).copied(), all.get(n).copied());
            }
        }
    }

    #[test]
    fn a_window_of_items_passes_without_growth() {
        let mut queue = Queue::default();
        queue.reserve(window(5));
        let capacity = queue.items.capacity();
        for n in 0..100 {
            queue.insert(n);
            queue.take_while(|&item| item + 4 <= n);
        }
        assert_eq!((queue.items(), queue.items.capacity()), (&[96, 97, 98, 99][..], capacity));
    }
}
