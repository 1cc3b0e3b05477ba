//! Keeps each framebuffer's set-up judged, and adopts the driver's `GL_FRAMEBUFFER_UNSUPPORTED`.

use super::Machine;
use super::objects::FramebufferId;
use super::{Rejection, Result, Setup, rejection};
use crate::rules;
use fbscope_formats::{Call, gl};
use std::sync::Arc;

impl Machine {
    /// A framebuffer as it stands, judged by the current context's driver.
    pub fn setup(&mut self, id: FramebufferId) -> Arc<Setup> {
        if let Some(setup) = self.setups.get(&id) {
            return setup.clone();
        }
        let setup = Arc::new(self.judge(id));
        self.setups.insert(id, setup.clone());
        setup
    }

    /// The same, without keeping it.
    pub fn judge(&self, id: FramebufferId) -> Setup {
        let owner = self.objects.framebuffers[id].owner;
        let device =
            self.parked.get(&owner).filter(|_| self.context.id.0 == 0).map_or(self.device(), |owner| &owner.device);
        let mut setup = Setup::new(&self.objects, id, device);
        if setup.is_complete() && self.refused_setups.contains(&setup.signature) {
            setup.violations.push(rules::explain_unsupported(setup.view(&self.objects, device)));
        }
        setup
    }

    /// A framebuffer that a call uses or asks about. The driver's `GL_FRAMEBUFFER_UNSUPPORTED` is adopted here.
    pub(super) fn setup_for(&mut self, id: FramebufferId, refused_by_driver: bool) -> Arc<Setup> {
        let setup = self.setup(id);
        if !refused_by_driver || setup.is_window || !setup.is_complete() {
            return setup;
        }
        self.refused_setups.insert(setup.signature);
        self.restructure();
        self.setup(id)
    }

    /// Forgets that the driver called a set-up like this one unsupported, now that it has taken one.
    pub(super) fn withdraw_refusal(&mut self, id: FramebufferId) {
        let signature = self.setup(id).signature;
        if self.refused_setups.remove(&signature) {
            self.restructure();
        }
    }

    /// A framebuffer that must be complete for the call.
    pub(super) fn complete(&mut self, id: FramebufferId, call: &Call) -> Result<Arc<Setup>> {
        self.complete_as(id, call, true)
    }

    /// The two framebuffers of a copy. The driver's refusal does not say which it means.
    pub(super) fn source_and_target(
        &mut self,
        source: FramebufferId,
        target: FramebufferId,
        call: &Call,
    ) -> Result<(Arc<Setup>, Arc<Setup>)> {
        let both = [target, source].map(|id| self.setup(id));
        if let Some(broken) = both.iter().find(|setup| !setup.is_complete() && !self.ignores_completeness) {
            return Err(Rejection::incomplete(broken.id));
        }
        // With two suspects nothing is learnt for later calls.
        if call.extras().error == Some(gl::INVALID_FRAMEBUFFER_OPERATION)
            && source != target
            && !both.iter().any(|setup| self.is_ordinary(setup))
        {
            return Err(rejection!(
                INVALID_FRAMEBUFFER_OPERATION,
                "the driver does not support one of the two framebuffers"
            ));
        }
        Ok((self.complete_as(source, call, source == target)?, self.complete_as(target, call, source == target)?))
    }

    /// Whether nothing in a set-up gives a driver reason to call it unsupported.
    pub(super) fn is_ordinary(&self, setup: &Setup) -> bool {
        setup.is_window || rules::is_ordinary(setup.view(&self.objects, self.device()))
    }

    /// `alone`: the call uses no other framebuffer.
    fn complete_as(&mut self, id: FramebufferId, call: &Call, alone: bool) -> Result<Arc<Setup>> {
        let (extras, setup) = (call.extras(), self.setup(id));
        // Where the driver refuses an unusual set-up that breaks no rule, it can only have found it unsupported.
        let is_refused = extras.error == Some(gl::INVALID_FRAMEBUFFER_OPERATION) && !self.is_ordinary(&setup);
        let setup = self.setup_for(id, is_refused || (extras.unsupported_framebuffer && alone));
        if setup.is_complete() || self.ignores_completeness { Ok(setup) } else { Err(Rejection::incomplete(id)) }
    }

    /// Forgets all that was derived from attachments and allocations.
    pub(super) fn restructure(&mut self) {
        self.setups.clear();
        self.pipeline = None;
    }
}
