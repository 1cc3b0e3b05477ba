//! Which object each name stands for.

use fbscope_formats::{ContextId, ObjectKind};
use rustc_hash::FxHashMap;

use super::entry::{Entry, Object, position};

/// Where a call looks up names: its context, and the first context of its share group.
#[derive(Clone, Copy, Default)]
pub struct Space {
    pub context: ContextId,
    pub group: ContextId,
}

pub struct Named {
    pub object: Object,
    /// The target that it was first bound to.
    pub target: Option<u32>,
    /// The name of the framebuffer that it was last attached to.
    pub attached_to: Option<u32>,
    /// A program or shader keeps its name for as long as it is in use.
    is_deleted: bool,
}

/// A share group, the owning context if the object is not shared, the kind and the name.
type Key = (ContextId, Option<ContextId>, ObjectKind, u32);

#[derive(Default)]
pub struct Names(FxHashMap<Key, Named>);

impl Names {
    fn own_key(space: Space, kind: ObjectKind, name: u32) -> Key {
        let is_private = matches!(kind, ObjectKind::Framebuffer | ObjectKind::VertexArray | ObjectKind::Query);
        (space.group, is_private.then_some(space.context), kind, name)
    }

    /// Some drivers share framebuffers, so one that the context lacks is looked for in the others.
    fn key(&self, space: Space, kind: ObjectKind, name: u32) -> Key {
        let own = Self::own_key(space, kind, name);
        if kind != ObjectKind::Framebuffer || self.0.contains_key(&own) {
            return own;
        }
        self.0.keys().copied().filter(|key| (key.0, key.2, key.3) == (space.group, kind, name)).min().unwrap_or(own)
    }

    pub fn get(&mut self, space: Space, kind: ObjectKind, name: u32) -> Option<&mut Named> {
        self.0.get_mut(&self.key(space, kind, name))
    }

    pub fn create(&mut self, space: Space, kind: ObjectKind, object: Object, target: Option<u32>) {
        self.0.insert(
            Self::own_key(space, kind, object.name),
            Named { object, target, attached_to: None, is_deleted: false },
        );
    }

    pub fn delete(&mut self, space: Space, kind: ObjectKind, name: u32) {
        let key = self.key(space, kind, name);
        match self.0.get_mut(&key) {
            Some(named) if matches!(kind, ObjectKind::Program | ObjectKind::Shader) => named.is_deleted = true,
            _ => _ = self.0.remove(&key),
        }
    }

    /// Forgets the objects of contexts that are gone.
    pub fn retain(&mut self, is_alive: impl Fn(ContextId, Option<ContextId>) -> bool) {
        self.0.retain(|key, _| is_alive(key.0, key.1));
    }

    pub fn live(&self) -> impl Iterator<Item = Object> {
        self.0.values().filter(|named| !named.is_deleted).map(|named| named.object)
    }

    pub fn forget_dropped(&mut self, entries: &[Entry]) {
        self.0.retain(|_, named| position(entries, named.object.created).is_some());
    }
}
