//! Occlusion and primitive queries, and the conditional rendering that follows them.

use fbscope_formats::{Call, Op, gl};

use super::Effect;
use super::arguments::listed;
use crate::gl::objects::Query;
use crate::gl::{Answer, Machine, Result};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let (context, queries) = (&mut *machine.context, &mut machine.objects.queries);
    match *op {
        Op::BeginQuery(target, name) | Op::BeginQueryIndexed(target, 0, name) if call.extras().error.is_none() => {
            let known = matches!(target, gl::SAMPLES_PASSED | gl::PRIMITIVES_GENERATED) || is_boolean(target);
            let id = queries.insert(Query { target, count: 0, known });
            context.queries.insert(name.0, id);
            context.active_queries.retain(|&active| queries[active].target != target);
            context.active_queries.push(id);
        }
        Op::EndQuery(target) | Op::EndQueryIndexed(target, 0) => {
            context.active_queries.retain(|&id| queries[id].target != target)
        }
        Op::DeleteQueries(count, names) => listed(count, names)?.for_each(|name| _ = context.queries.remove(&name)),
        Op::QueryCounter(name, _) => _ = context.queries.remove(&name.0),
        Op::BeginConditionalRender(name, mode) => {
            let inverted = matches!(mode, gl::QUERY_WAIT_INVERTED..=gl::QUERY_BY_REGION_NO_WAIT_INVERTED);
            context.condition = context.queries.get(&name.0).map(|&id| (id, inverted));
            machine.entangled = Some(Default::default());
        }
        Op::EndConditionalRender => context.condition = None,
        Op::GetQueryObject(name, gl::QUERY_RESULT, _)
            if call.extras().error.is_none() && !context.buffers.contains_key(&gl::QUERY_BUFFER) =>
        {
            match context.queries.get(&name.0).map(|&id| queries[id]).filter(|query| query.known) {
                Some(query) if is_boolean(query.target) => {
                    return Ok(Effect::Answer(Answer::Value((query.count > 0).into())));
                }
                Some(query) => return Ok(Effect::Answer(Answer::Count(query.count))),
                None => {}
            }
        }
        Op::GenQueries(..)
        | Op::CreateQueries(..)
        | Op::BeginQuery(..)
        | Op::BeginQueryIndexed(..)
        | Op::EndQueryIndexed(..) => {}
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

fn is_boolean(target: u32) -> bool {
    matches!(target, gl::ANY_SAMPLES_PASSED | gl::ANY_SAMPLES_PASSED_CONSERVATIVE)
}

impl Machine {
    /// Whether conditional rendering lets drawing through. It does where the query's result is not known.
    pub(super) fn condition_passes(&self) -> bool {
        self.context.condition.is_none_or(|(id, inverted)| {
            let query = &self.objects.queries[id];
            !query.known || (query.count > 0) != inverted
        })
    }
}
