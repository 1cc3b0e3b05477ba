//! Framebuffer names, bindings, status and parameters.

use fbscope_formats::{Call, FramebufferName, Op, gl};

use super::Effect;
use super::arguments::{Arguments, listed};
use crate::gl::objects::{Framebuffer, FramebufferId};
use crate::gl::{Answer, Enum, Machine, Notice, Result, Set, ensure, rejection};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let is_ext = call.function.is_ext() && !machine.device().is_es();
    match *op {
        Op::BindFramebuffer(target, name) => machine.bind_framebuffer(target, name, is_ext)?,
        Op::GenFramebuffers(count, names) => {
            for name in listed(count, names)? {
                machine.reserve_framebuffer(name, is_ext);
            }
        }
        Op::CreateFramebuffers(count, names) => {
            for name in listed(count, names)? {
                let id = machine.reserve_framebuffer(name, false);
                machine.realise_framebuffer(id, false);
            }
        }
        Op::DeleteFramebuffers(count, names) => listed(count, names)?.for_each(|name| machine.delete_framebuffer(name)),
        Op::IsFramebuffer(name, _) => {
            let exists = machine
                .find_framebuffer(name.0)
                .is_some_and(|id| machine.objects.framebuffers[id].first_bound.is_some());
            return Ok(Effect::Answer(Answer::Value(exists.into())));
        }
        Op::CheckFramebufferStatus(target, _)
        | Op::CheckNamedFramebufferStatus(_, target, _)
        | Op::CheckNamedFramebufferStatusEXT(_, target, _) => {
            let bound = machine.bound_framebuffer(target)?;
            let id = match Arguments(call).get("framebuffer") {
                Some(0) => machine.context.defaults[usize::from(target == gl::READ_FRAMEBUFFER)],
                Some(_) => machine.framebuffer_argument(call)?,
                None => bound,
            };
            let said = call.result().map(|status| status.as_i64() as u32);
            if said == Some(gl::FRAMEBUFFER_COMPLETE) {
                machine.withdraw_refusal(id);
            }
            let refused = call.extras().unsupported_framebuffer || said == Some(gl::FRAMEBUFFER_UNSUPPORTED);
            return Ok(Effect::Answer(Answer::Status(machine.setup_for(id, refused))));
        }
        Op::FramebufferParameteri(_, name, value)
        | Op::NamedFramebufferParameteri(_, name, value)
        | Op::NamedFramebufferParameteriEXT(_, name, value) => {
            let id = machine.framebuffer_argument(call)?;
            machine.set_framebuffer_parameter(id, name, value)?;
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Done)
}

impl Machine {
    fn find_framebuffer(&self, name: u32) -> Option<FramebufferId> {
        self.context.framebuffers.get(&name).or(self.names().framebuffers.get(&name)).copied()
    }

    fn reserve_framebuffer(&mut self, name: u32, is_ext: bool) -> FramebufferId {
        let id = self.objects.framebuffers.insert(Framebuffer::new(name.into(), self.context.id, Some(self.now)));
        if is_ext || self.device().quirks.shares_framebuffers {
            self.names_mut().framebuffers.insert(name, id);
        } else {
            self.context.framebuffers.insert(name, id);
        }
        id
    }

    /// Turns a reserved name into an object, which belongs to the context that first binds it.
    fn realise_framebuffer(&mut self, id: FramebufferId, is_ext: bool) {
        if self.objects.framebuffers[id].first_bound.is_none() {
            let framebuffer = &mut self.objects.framebuffers[id];
            (framebuffer.first_bound, framebuffer.shared) = (Some(self.now), is_ext);
            self.notices.push(Notice::FramebufferMade(id));
        }
        let framebuffer = &self.objects.framebuffers[id];
        if framebuffer.owner != self.context.id && !framebuffer.shared && !is_ext {
            self.notices.push(Notice::Foreign(id));
        }
    }

    fn bind_framebuffer(&mut self, target: u32, name: FramebufferName, is_ext: bool) -> Result {
        self.bound_framebuffer(target)?;
        let ids = match (name.0, self.find_framebuffer(name.0)) {
            (0, _) => self.context.defaults,
            (_, Some(id)) => [id; 2],
            (_, None) => [self.bind_unknown_framebuffer(name, is_ext)?; 2],
        };
        if name.0 != 0 {
            self.realise_framebuffer(ids[0], is_ext);
        } else if ids[0] == self.context.surfaceless {
            self.objects.framebuffers[ids[0]].first_bound = Some(self.now);
            self.restructure();
        }
        if target != gl::READ_FRAMEBUFFER {
            self.context.draw_framebuffer = Set::new(ids[0], self.now);
        }
        if target != gl::DRAW_FRAMEBUFFER {
            self.context.read_framebuffer = Set::new(ids[1], self.now);
        }
        Ok(())
    }

    fn bind_unknown_framebuffer(&mut self, name: FramebufferName, is_ext: bool) -> Result<FramebufferId> {
        let foreign = |context: &crate::gl::Context| {
            context.framebuffers.get(&name.0).or(self.groups[context.group].framebuffers.get(&name.0)).copied()
        };
        let foreign = self.contexts().filter_map(foreign).min();
        self.notices.extend(foreign.map(Notice::Foreign));
        if !is_ext && !self.device().is_es() {
            let rejection =
                rejection!(INVALID_OPERATION, "framebuffer {name} was never generated here, or has been deleted");
            let tolerated = self.device().is_compatibility() && self.device().quirks.binds_any_name;
            self.refuse_unless(tolerated, rejection.fix("bind a name from glGenFramebuffers in this context"))?;
        }
        Ok(self.reserve_framebuffer(name.0, is_ext))
    }

    fn delete_framebuffer(&mut self, name: u32) {
        let Some(id) = self.context.framebuffers.remove(&name).or_else(|| self.names_mut().framebuffers.remove(&name))
        else {
            return;
        };
        if self.objects.framebuffers[id].first_bound.is_some() {
            self.realise_framebuffer(id, false);
        }
        let context = &mut *self.context;
        for (binding, default) in
            [&mut context.draw_framebuffer, &mut context.read_framebuffer].into_iter().zip(context.defaults)
        {
            if binding.value == id {
                *binding = Set::new(default, self.now);
                self.objects.framebuffers[context.surfaceless].first_bound = Some(self.now);
            }
        }
        self.notices.push(Notice::FramebufferDeleted(id));
        self.teardown.get_or_insert(self.now.call);
        self.restructure();
    }

    /// The framebuffer bound to a target.
    pub(super) fn bound_framebuffer(&self, target: u32) -> Result<FramebufferId> {
        match target {
            gl::FRAMEBUFFER => Ok(self.context.draw_framebuffer.value),
            gl::DRAW_FRAMEBUFFER if self.device().has_separate_bindings() => Ok(self.context.draw_framebuffer.value),
            gl::READ_FRAMEBUFFER if self.device().has_separate_bindings() => Ok(self.context.read_framebuffer.value),
            _ => Err(rejection!(INVALID_ENUM, "{} is no framebuffer target of {}", Enum(target), self.device().name())
                .fix("pass GL_FRAMEBUFFER")),
        }
    }

    /// The framebuffer that direct state access names; 0 is the default one for drawing.
    pub(super) fn named_framebuffer(&mut self, name: u32, creates: bool) -> Result<FramebufferId> {
        let known = self.find_framebuffer(name);
        let id = match known {
            _ if name == 0 => return Ok(self.context.defaults[0]),
            Some(id) if creates || self.objects.framebuffers[id].first_bound.is_some() => id,
            None if creates => self.reserve_framebuffer(name, true),
            Some(id) => {
                let rejection = rejection!(
                    INVALID_OPERATION,
                    "framebuffer {name} was generated but never bound, so it does not exist yet"
                );
                return Err(rejection
                    .fix("make it with glCreateFramebuffers")
                    .because([self.objects.framebuffers[id].created]));
            }
            None => {
                return Err(rejection!(INVALID_OPERATION, "there is no framebuffer {name}")
                    .fix("pass a name from glCreateFramebuffers"));
            }
        };
        self.realise_framebuffer(id, creates);
        Ok(id)
    }

    /// The framebuffer that a call acts on: the one it names, the one bound to its target, or else the draw binding.
    pub(super) fn framebuffer_argument(&mut self, call: &Call) -> Result<FramebufferId> {
        let arguments = Arguments(call);
        match arguments.get("framebuffer") {
            Some(name) => self.named_framebuffer(name, arguments.creates()),
            None => self.bound_framebuffer(arguments.get("target").unwrap_or(gl::FRAMEBUFFER)),
        }
    }

    /// The limit on one of the parameters that stand in for attachments.
    pub(super) fn default_parameter_limit(&self, name: u32) -> Result<u32> {
        let device = self.device();
        let limit = match name {
            gl::FRAMEBUFFER_DEFAULT_WIDTH => Some(device.limit(gl::MAX_FRAMEBUFFER_WIDTH)),
            gl::FRAMEBUFFER_DEFAULT_HEIGHT => Some(device.limit(gl::MAX_FRAMEBUFFER_HEIGHT)),
            gl::FRAMEBUFFER_DEFAULT_LAYERS if device.has_layered_attachments() => {
                Some(device.limit(gl::MAX_FRAMEBUFFER_LAYERS))
            }
            gl::FRAMEBUFFER_DEFAULT_SAMPLES => Some(device.limit(gl::MAX_FRAMEBUFFER_SAMPLES)),
            gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => Some(u32::MAX),
            _ => None,
        };
        limit
            .filter(|_| device.allows_no_attachments())
            .ok_or_else(|| rejection!(INVALID_ENUM, "{} is no framebuffer parameter", Enum(name)))
    }

    fn set_framebuffer_parameter(&mut self, id: FramebufferId, name: u32, value: i32) -> Result {
        if name == FRAMEBUFFER_FLIP_Y && self.device().has("MESA_framebuffer_flip_y") {
            self.note_unsupported("GL_FRAMEBUFFER_FLIP_Y_MESA");
            return Ok(());
        }
        let limit = self.default_parameter_limit(name)?;
        ensure!(
            !self.objects.framebuffers[id].is_default(),
            INVALID_OPERATION,
            "the default framebuffer has no {}",
            Enum(name)
        );
        ensure!(value as u32 <= limit, INVALID_VALUE, "{} is {value}, outside 0 to {limit}", Enum(name));
        let value =
            if name == gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS { u32::from(value != 0) } else { value as u32 };
        self.objects.framebuffers[id].parameters.insert(name, Set::new(value, self.now));
        self.restructure();
        Ok(())
    }
}

const FRAMEBUFFER_FLIP_Y: u32 = 0x8BBB;
