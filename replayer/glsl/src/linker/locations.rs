//! Gives vertex attributes and fragment outputs their locations.

use super::built_ins;
use crate::error::{Error, Result};
use crate::lower::{Lowered, Port};
use crate::program::{Attribute, Bindings, FragmentOutput, attribute_location};

const MAX_DRAW_BUFFERS: u32 = 32;

/// A variable that needs consecutive locations.
struct Claim<'a> {
    ports: &'a [Port],
    count: u32,
    first: Option<u32>,
}

fn claims<'a>(ports: &'a [Port], bound: impl Fn(&str) -> Option<u32>) -> Vec<Claim<'a>> {
    let claim = |ports: &'a [Port]| Claim {
        ports,
        count: ports[ports.len() - 1].element + 1,
        first: ports[0].decorations.location.or_else(|| bound(&ports[0].variable)),
    };
    ports.chunk_by(|a, b| a.variable == b.variable).map(claim).collect()
}

/// The first location of each claim: its own, or else the lowest free one.
fn assign(claims: &[Claim<'_>], limit: u32) -> Result<Vec<u32>> {
    let span = |first: u32, claim: &Claim<'_>| first..first.saturating_add(claim.count);
    let mut taken: Vec<_> = claims.iter().filter_map(|claim| Some(span(claim.first?, claim))).collect();
    let place = |claim: &Claim<'_>| {
        let is_free =
            |&first: &u32| taken.iter().all(|other| other.end <= first || span(first, claim).end <= other.start);
        let first = claim.first.or_else(|| (0..limit).find(is_free)).filter(|&first| span(first, claim).end <= limit);
        let first =
            first.ok_or_else(|| Error::invalid(0, format!("no location is left for `{}`", claim.ports[0].variable)))?;
        taken.push(span(first, claim));
        Ok(first)
    };
    claims.iter().map(place).collect()
}

fn names(bound: &str, variable: &str) -> bool {
    bound.strip_suffix("[0]").unwrap_or(bound) == variable
}

pub fn attributes(vertex: &Lowered, bindings: &Bindings) -> Result<Vec<Attribute>> {
    let bound = |name: &str| {
        let given = || bindings.attributes.iter().rev().find(|entry| names(&entry.0, name)).map(|entry| entry.1);
        built_ins::attribute(name).or_else(given)
    };
    let mut claims = claims(&vertex.inputs, bound);
    claims
        .retain(|claim| vertex.named.contains(&claim.ports[0].variable) && built_ins::input(&claim.ports[0]).is_none());
    let attribute = |(claim, location): (&Claim<'_>, u32)| {
        let Port { variable, scalar, rows, .. } = &claim.ports[0];
        Attribute { name: variable.to_string(), location, base: scalar.base(), columns: claim.count, rows: *rows }
    };
    Ok(claims.iter().zip(assign(&claims, attribute_location::COUNT)?).map(attribute).collect())
}

/// Each colour output, with its ports.
pub fn fragment_outputs<'a>(fragment: &'a Lowered, bindings: &Bindings) -> Result<Vec<(FragmentOutput, &'a [Port])>> {
    let bound = |name: &str| bindings.fragment_outputs.iter().rev().find(|entry| names(&entry.0, name));
    let is_written = |ports: &[Port]| ports.iter().any(|port| port.written);
    let is_built_in = |ports: &[Port]| ports[0].variable.starts_with("gl_");
    let mut claims = claims(&fragment.outputs, |name| bound(name).map(|entry| entry.1));
    claims.retain(|claim| !is_built_in(claim.ports) || claim.first.is_some() && is_written(claim.ports));
    // An output that nothing writes must not take location 0 from one that is written.
    claims.sort_by_key(|claim| !is_written(claim.ports));
    let mut outputs = Vec::new();
    for (claim, first) in claims.iter().zip(assign(&claims, MAX_DRAW_BUFFERS)?) {
        let vectors = claim.ports.chunk_by(|a, b| a.element == b.element);
        for ports in vectors.filter(|ports| is_written(ports) || !is_built_in(ports)) {
            let port = &ports[0];
            let given = bound(&port.variable).filter(|_| port.decorations.location.is_none()).map(|entry| entry.2);
            let output = FragmentOutput {
                name: port.name.clone(),
                location: first + port.element,
                index: port.index.or(given).unwrap_or(0).min(1),
                base: port.scalar.base(),
                components: port.rows,
                written: is_written(ports),
            };
            outputs.push((output, ports));
        }
    }
    Ok(outputs)
}
