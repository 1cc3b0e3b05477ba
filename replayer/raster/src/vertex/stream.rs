//! Decides which vertices a draw shades, so that an index used many times is shaded once.

use crate::{Elements, IndexType};

/// The most elements in one instance.
const MAX_ELEMENTS: usize = 1 << 25;

/// The vertices of one instance.
#[derive(Debug, Default)]
pub struct Stream {
    /// The number of each vertex to shade.
    pub vertices: Vec<u32>,
    /// For each element, its place in `vertices`.
    slots: Vec<u32>,
    /// For each vertex from the lowest, its place in `vertices`.
    seen: Vec<u32>,
}

impl Stream {
    /// In `slots`, a primitive restart; in `seen`, a vertex not met yet.
    const NONE: u32 = u32::MAX;

    /// Reads a draw's elements; false if they are too many.
    pub fn read(&mut self, elements: Elements<'_>) -> bool {
        self.vertices.clear();
        self.slots.clear();
        match elements {
            Elements::Range { first, count } if count as usize <= MAX_ELEMENTS => {
                self.vertices.extend((0..count).map(|step| first.wrapping_add(step)));
                self.slots.extend(0..count);
            }
            Elements::Indexed { bytes, ty, base_vertex, restart } if bytes.len() / ty.bytes() <= MAX_ELEMENTS => {
                match ty {
                    IndexType::U8 => self.slots.extend(bytes.iter().map(|&index| u32::from(index))),
                    IndexType::U16 => {
                        self.slots.extend(bytes.as_chunks().0.iter().map(|&index| u32::from(u16::from_le_bytes(index))))
                    }
                    IndexType::U32 => {
                        self.slots.extend(bytes.as_chunks().0.iter().map(|&index| u32::from_le_bytes(index)))
                    }
                }
                self.share_vertices(base_vertex, restart);
            }
            _ => return false,
        }
        true
    }

    /// Replaces the indices in `slots` by places in `vertices`.
    fn share_vertices(&mut self, base_vertex: i32, restart: Option<u32>) {
        let indices = self.slots.iter().copied().filter(|&index| Some(index) != restart);
        let (lowest, highest) = indices.fold((u32::MAX, 0), |(low, high), index| (low.min(index), high.max(index)));
        // Indices that are spread too thinly for a table are each shaded on their own.
        let span = (highest.saturating_sub(lowest) as usize + 1).min(4 * self.slots.len() + 1024);
        self.seen.clear();
        self.seen.resize(span, Self::NONE);
        for slot in &mut self.slots {
            if Some(*slot) == restart {
                *slot = Self::NONE;
                continue;
            }
            let mut unshared = Self::NONE;
            let place = self.seen.get_mut((*slot - lowest) as usize).unwrap_or(&mut unshared);
            if *place == Self::NONE {
                *place = self.vertices.len() as u32;
                self.vertices.push(slot.wrapping_add_signed(base_vertex));
            }
            *slot = *place;
        }
    }

    /// The elements between restarts, as places in `vertices`.
    pub fn runs(&self) -> impl Iterator<Item = &[u32]> {
        self.slots.split(|&slot| slot == Self::NONE)
    }

    /// How many elements there are.
    pub fn elements(&self) -> usize {
        self.slots.len()
    }
}
