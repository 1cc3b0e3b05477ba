//! Finds an enum's name from its value, and its value from its name.

use crate::Meaning;

type Named = (&'static str, u32);

include!(concat!(env!("OUT_DIR"), "/enums.rs"));

/// The best name of a value, such as `GL_TEXTURE_2D`. Zero is `GL_NONE`; other small values have no single name.
pub fn enum_name(value: u32) -> Option<&'static str> {
    BY_VALUE.binary_search_by_key(&value, |entry| entry.1).ok().map(|found| BY_VALUE[found].0)
}

/// The value of a name such as `GL_TEXTURE_2D`.
pub fn enum_value(name: &str) -> Option<u32> {
    BY_NAME.binary_search_by_key(&name, |entry| entry.0).ok().map(|found| BY_NAME[found].1)
}

/// Every enum's name, in alphabetical order.
pub fn enum_names() -> impl Iterator<Item = &'static str> {
    BY_NAME.iter().map(|entry| entry.0)
}

/// How many values the state or parameter `pname` has.
pub fn value_count(pname: u32) -> usize {
    COUNTS.binary_search_by_key(&pname, |entry| entry.0).map_or(1, |found| COUNTS[found].1.into())
}

impl Meaning {
    /// The names and values that belong to parameters of this meaning alone.
    pub fn members(self) -> &'static [(&'static str, u32)] {
        GROUPS.iter().find(|group| group.0 == self).map_or(&[], |group| group.1)
    }

    /// The name that `value` has in a parameter of this meaning.
    pub fn name_of(self, value: u32) -> Option<&'static str> {
        self.members().iter().find(|member| member.1 == value).map(|member| member.0).or_else(|| enum_name(value))
    }
}
