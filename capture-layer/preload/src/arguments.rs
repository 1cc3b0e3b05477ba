//! A call's arguments, by position or by name.

use fbscope_registry::Function;
use fbscope_wire::MOST_ARGUMENTS;

/// A call with the bits of each argument.
pub struct Call {
    pub function: Function,
    pub words: [u64; MOST_ARGUMENTS],
    pub result: u64,
    /// The GL error that it raised.
    pub error: u32,
}

impl Call {
    pub fn new(function: Function) -> Self {
        Self { function, words: [0; MOST_ARGUMENTS], result: 0, error: 0 }
    }

    /// The name of the core function, without `gl`.
    pub fn stem(&self) -> &'static str {
        &self.function.canonical().name()[2..]
    }

    /// An integer argument, extended as its type demands.
    pub fn at(&self, position: impl Into<usize>) -> i64 {
        let position = position.into();
        self.function.params()[position].scalar.extend(self.words[position])
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        self.function.position(name).map(|position| self.at(position))
    }

    /// An enum or an object's name.
    pub fn u32(&self, name: &str) -> Option<u32> {
        self.integer(name).map(|value| value as u32)
    }

    /// A size or count; zero if it is negative.
    pub fn size(&self, name: &str) -> Option<usize> {
        self.integer(name).map(|value| value.max(0) as usize)
    }

    pub fn pointer(&self, name: &str) -> Option<usize> {
        self.function.position(name).map(|position| self.words[position] as usize)
    }
}
