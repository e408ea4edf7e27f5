//! Groups cells by a hash, inside the cache.

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Keyed {
    pub hash: u32,
    pub cell: u32,
}

impl Keyed {
    /// Buckets take the high bits of the hash, and leave the low ones to [`Classes`].
    pub fn bucket(&self, buckets: usize) -> u16 {
        ((u64::from(self.hash) * buckets as u64) >> 32) as u16
    }
}

/// Buffers that one thread reuses from group to group.
#[derive(Default)]
pub struct Classes {
    /// Open addressing: one more than the index of the first item with a hash.
    slots: Vec<u32>,
    /// For each item that is not the first of its class, its index and that of the first.
    followers: Vec<(u32, u32)>,
    /// By the index of a class's first item: its followers, and later where the next one goes.
    cursors: Vec<u32>,
    leaders: Vec<u32>,
    cells: Vec<u32>,
    bounds: Vec<u32>,
}

impl Classes {
    /// The cells of every class of two or more, each in its first order, and the classes' bounds.
    pub fn of(&mut self, items: &[Keyed]) -> (&[u32], &[u32]) {
        self.find_followers(items);
        self.cursors.clear();
        self.cursors.resize(items.len(), 0);
        self.leaders.resize(self.followers.len() + 1, 0);
        let mut classes = 0;
        for &(_, leader) in &self.followers {
            self.leaders[classes] = leader;
            classes += usize::from(self.cursors[leader as usize] == 0);
            self.cursors[leader as usize] += 1;
        }
        self.cells.resize(classes + self.followers.len(), 0);
        self.bounds.clear();
        let mut start = 0;
        for &leader in &self.leaders[..classes] {
            self.bounds.push(start);
            self.cells[start as usize] = items[leader as usize].cell;
            start += 1 + std::mem::replace(&mut self.cursors[leader as usize], start + 1);
        }
        self.bounds.push(start);
        for &(follower, leader) in &self.followers {
            let cursor = &mut self.cursors[leader as usize];
            self.cells[*cursor as usize] = items[follower as usize].cell;
            *cursor += 1;
        }
        (&self.cells, &self.bounds)
    }

    fn find_followers(&mut self, items: &[Keyed]) {
        // A roomy table makes second probes, and the branch that they mispredict, rare.
        let roomy = (8 * items.len()).min(1 << 16).max(2 * items.len());
        let mask = roomy.next_power_of_two() - 1;
        self.slots.clear();
        self.slots.resize(mask + 1, 0);
        self.followers.resize(items.len(), (0, 0));
        let mut count = 0;
        for (item, index) in items.iter().zip(0u32..) {
            let mut slot = item.hash as usize & mask;
            let leader = loop {
                let entry = self.slots[slot];
                let leader =
                    std::hint::select_unpredictable(entry == 0, index, entry.wrapping_sub(1));
                if items[leader as usize].hash == item.hash {
                    break leader;
                }
                slot = (slot + 1) & mask;
            };
            self.slots[slot] = leader + 1;
            self.followers[count] = (index, leader);
            count += usize::from(leader != index);
        }
        self.followers.truncate(count);
    }
}
