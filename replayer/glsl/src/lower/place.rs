//! Places: variables and their members, which can be narrowed, read and written.

use smallvec::SmallVec;

use super::buffer::Address;
use super::{Lowering, MAX_PARTS, Typed};
use crate::error::Result;
use crate::ir::{Alu, Op, Read, Value, Values};
use crate::types::{Scalar, Type};

/// An index that is not constant.
#[derive(Clone, Copy)]
pub struct Choice {
    index: Value,
    stride: u32,
    count: u32,
}

#[derive(Clone)]
pub enum Root {
    /// The result of an expression.
    Values(Values),
    Slots {
        first: u32,
        choices: Vec<Choice>,
        writable: bool,
    },
    /// The index of a word in the default uniform block.
    Uniform(Value),
    Buffer(Address),
    /// An array of blocks, the first of which is at this address.
    Blocks(Address),
}

#[derive(Clone)]
pub struct Place {
    /// The type before any swizzle.
    pub ty: Type,
    pub root: Root,
    /// Empty for the whole of it.
    swizzle: SmallVec<[u8; 4]>,
}

impl Place {
    pub fn new(ty: Type, root: Root) -> Self {
        Self { ty, root, swizzle: SmallVec::new() }
    }

    pub fn read_only(mut self) -> Self {
        if let Root::Slots { writable, .. } = &mut self.root {
            *writable = false;
        }
        self
    }

    pub fn first_component(&self) -> u32 {
        self.swizzle.first().map_or(0, |&component| component.into())
    }

    pub fn visible_type(&self) -> Type {
        match self.ty.numeric() {
            Some(shape) if !self.swizzle.is_empty() => Type::vector(shape.scalar, self.swizzle.len() as u32),
            _ => self.ty.clone(),
        }
    }
}

impl From<Typed> for Place {
    fn from(value: Typed) -> Self {
        Self::new(value.ty, Root::Values(value.parts))
    }
}

fn swizzle_components(letters: &str, rows: u32) -> Option<SmallVec<[u8; 4]>> {
    let within =
        |set: &str| letters.chars().map(|letter| set[..rows as usize].find(letter).map(|at| at as u8)).collect();
    ["xyzw", "rgba", "stpq"].into_iter().find_map(within).filter(|_| letters.len() <= 4)
}

impl Lowering<'_> {
    /// A new variable.
    pub(super) fn allocate(&mut self, value: Typed) -> Result<Place> {
        let first = self.slots.len();
        self.reserve(first as usize + value.parts.len())?;
        self.spend(value.parts.len())?;
        self.slots.extend(&value.parts);
        Ok(Place::new(value.ty, Root::Slots { first, choices: Vec::new(), writable: true }))
    }

    pub(super) fn reserve(&self, parts: usize) -> Result<()> {
        if parts > MAX_PARTS as usize {
            return Err(self.unsupported(format!("variables of more than {MAX_PARTS} scalars")));
        }
        Ok(())
    }

    pub(super) fn zero(&mut self, ty: Type) -> Result<Typed> {
        self.reserve(ty.parts() as usize)?;
        Ok(Typed { parts: Values::from_elem(Value::ZERO, ty.parts() as usize), ty })
    }

    /// The member of type `ty` that starts `offset` parts into a place that is not in a buffer.
    fn narrow(&mut self, place: &Place, ty: Type, offset: u32) -> Place {
        let root = match &place.root {
            Root::Values(parts) => Root::Values(parts[offset as usize..][..ty.parts() as usize].into()),
            Root::Slots { first, choices, writable } => {
                Root::Slots { first: first + offset, choices: choices.clone(), writable: *writable }
            }
            Root::Uniform(word) => Root::Uniform(self.build.with_constant(Alu::IntAdd, *word, offset)),
            in_buffer => in_buffer.clone(),
        };
        Place::new(ty, root)
    }

    pub(super) fn field(&mut self, mut place: Place, name: &str) -> Result<Place> {
        let missing = |this: &Self, ty: Type| this.invalid(format!("{ty} has no member `{name}`"));
        match place.visible_type() {
            Type::Numeric(shape) if !shape.is_matrix() => {
                let picked = swizzle_components(name, shape.rows).ok_or_else(|| missing(self, Type::Numeric(shape)))?;
                let through = |&at: &u8| place.swizzle.get(usize::from(at)).copied().unwrap_or(at);
                place.swizzle = picked.iter().map(through).collect();
                Ok(place)
            }
            Type::Struct(structure) => {
                self.spend(structure.fields.len() / 8)?;
                let at = structure.fields.iter().position(|field| *field.name == *name);
                let at = at.ok_or_else(|| missing(self, place.ty.clone()))?;
                if let Root::Buffer(address) = place.root {
                    return self.buffer_field(address, &structure, at);
                }
                let offset = structure.fields[..at].iter().map(|field| field.ty.parts()).sum();
                Ok(self.narrow(&place, structure.fields[at].ty.clone(), offset))
            }
            ty => Err(missing(self, ty)),
        }
    }

    /// An index out of range reaches some other element, except in a buffer, whose bounds the machine keeps.
    pub(super) fn element(&mut self, mut place: Place, index: Value) -> Result<Place> {
        let whole = place.visible_type();
        let (ty, count) = whole.element().ok_or_else(|| self.invalid(format!("{whole} cannot be indexed")))?;
        let (constant, stride) = (self.build.bits(index), ty.parts());
        if !place.swizzle.is_empty() {
            let component = self.build.look_up(place.swizzle.drain(..).map(u32::from).collect(), index);
            return if place.ty == ty { Ok(place) } else { self.element(place, component) };
        }
        let root = match (&place.root, constant) {
            (Root::Buffer(address), _) => Root::Buffer(self.buffer_element(*address, &whole, index)?),
            (Root::Blocks(first), _) => return Ok(self.block_element(*first, ty, index)),
            _ if count == 0 => return Err(self.invalid("an array of unknown length is indexed")),
            (_, Some(at)) => return Ok(self.narrow(&place, ty, at.min(count - 1) * stride)),
            (Root::Values(parts), None) => {
                self.spend(parts.len())?;
                let column = |part| parts.iter().copied().skip(part as usize).step_by(stride as usize).collect();
                Root::Values((0..stride).map(|part| self.choose(index, column(part))).collect())
            }
            (Root::Slots { first, choices, writable }, None) => {
                let choices = choices.iter().copied().chain([Choice { index, stride, count }]).collect();
                Root::Slots { first: *first, choices, writable: *writable }
            }
            (Root::Uniform(word), None) => {
                let index = self.build.with_constant(Alu::UintMin, index, count - 1);
                let offset = self.build.with_constant(Alu::IntMultiply, index, stride);
                Root::Uniform(self.build.alu(Alu::IntAdd, &[*word, offset]))
            }
        };
        Ok(Place::new(ty, root))
    }

    /// `options[index]`.
    fn choose(&mut self, index: Value, options: Vec<Value>) -> Value {
        if let Some(entries) = options.iter().map(|&option| self.build.bits(option)).collect::<Option<Vec<_>>>() {
            let index = self.build.with_constant(Alu::UintMin, index, (entries.len() as u32).saturating_sub(1));
            return self.build.look_up(entries, index);
        }
        (1..).zip(&options[1..]).fold(options[0], |chosen, (at, &option)| {
            let is_this = self.build.with_constant(Alu::IntEqual, index, at);
            self.build.select(is_this, option, chosen)
        })
    }

    fn load_slot(&mut self, slot: u32, choices: &[Choice]) -> Value {
        let [choice, rest @ ..] = choices else { return self.slots.get(slot) };
        self.work += choice.count as usize;
        let options = (0..choice.count).map(|at| self.load_slot(slot + at * choice.stride, rest)).collect();
        self.choose(choice.index, options)
    }

    fn store_slot(&mut self, slot: u32, choices: &[Choice], condition: Value, value: Value) {
        let [choice, rest @ ..] = choices else {
            let merged = self.build.select(condition, value, self.slots.get(slot));
            return self.slots.set(slot, merged);
        };
        self.work += choice.count as usize;
        for at in 0..choice.count {
            let is_this = self.build.with_constant(Alu::IntEqual, choice.index, at);
            let condition = self.build.both(condition, is_this);
            self.store_slot(slot + at * choice.stride, rest, condition, value);
        }
    }

    fn load_uniform(&mut self, ty: &Type, word: Value) -> Values {
        let mut parts = Values::new();
        ty.for_each_leaf(&mut |leaf| {
            for _ in 0..leaf.parts() {
                let offset = self.build.constant(parts.len() as u32);
                parts.push(match leaf.numeric() {
                    Some(shape) => {
                        let bits = self.build.pure(Op::Read(Read::Word), &[word, offset]);
                        self.stored_scalar(shape.scalar, bits)
                    }
                    None => self.build.alu(Alu::IntAdd, &[word, offset]),
                });
            }
        });
        parts
    }

    /// Outside the machine, any word but zero is true.
    pub(super) fn stored_scalar(&mut self, scalar: Scalar, bits: Value) -> Value {
        if scalar == Scalar::Bool { self.build.alu(Alu::IntNotEqual, &[bits, Value::ZERO]) } else { bits }
    }

    pub(super) fn load(&mut self, place: &Place) -> Result<Typed> {
        let count = place.ty.parts();
        self.reserve(count as usize)?;
        self.spend(count as usize)?;
        let mut parts = match &place.root {
            Root::Values(parts) => parts.clone(),
            Root::Slots { first, choices, .. } => (0..count).map(|at| self.load_slot(first + at, choices)).collect(),
            Root::Uniform(word) => self.load_uniform(&place.ty, *word),
            Root::Buffer(address) => self.load_buffer(&place.ty, *address)?,
            Root::Blocks(_) => return Err(self.invalid("an array of blocks is not a value")),
        };
        if !place.swizzle.is_empty() {
            parts = place.swizzle.iter().map(|&at| parts[usize::from(at)]).collect();
        }
        Ok(Typed { ty: place.visible_type(), parts })
    }

    /// Stores a value, converted to the place's type, and returns that.
    pub(super) fn assign(&mut self, place: &Place, value: Typed) -> Result<Typed> {
        let value = self.convert(value, &place.visible_type())?;
        self.spend(value.parts.len())?;
        let position = |at: usize| place.swizzle.get(at).map_or(at as u32, |&component| component.into());
        let stores = value.parts.iter().enumerate().map(|(at, &part)| (position(at), part));
        match &place.root {
            Root::Slots { first, choices, writable: true } => {
                stores.for_each(|(at, part)| self.store_slot(first + at, choices, Value::ONE, part));
            }
            Root::Buffer(address) if address.writable => self.store_buffer(&place.ty, *address, stores)?,
            _ => return Err(self.invalid("assignment to something that is read-only")),
        }
        Ok(value)
    }
}
