//! `fbscope tree`: framebuffers, attachment points, images and status.

use fbscope_replayer::{FramebufferNode, Tree, Where};

use crate::arguments::{self, Format, Location, Reading};
use crate::terminal::{BAD, DIM, Line, Terminal, plain, styled};
use crate::{FINE, Result, text};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    location: Location,
}

/// Keeps only the framebuffer and attachment point asked for.
fn narrow(tree: &mut Tree, location: &Where) -> Result<()> {
    if let Some(name) = &location.framebuffer {
        let titles: Vec<_> = tree.framebuffers.iter().map(|node| node.title.clone()).collect();
        tree.framebuffers.retain(|node| node.name.0.to_string() == *name || node.label.as_ref() == Some(name));
        if tree.framebuffers.is_empty() {
            let known = if titles.is_empty() { "none".into() } else { titles.join(", ") };
            return Err(format!("there is no framebuffer `{name}` after call {}; there are: {known}", tree.call).into());
        }
    }
    if let Some(point) = location.attachment {
        tree.framebuffers.iter_mut().for_each(|node| node.attachments.retain(|attachment| attachment.point == point));
        tree.framebuffers.retain(|node| !node.attachments.is_empty());
        if tree.framebuffers.is_empty() {
            return Err(format!("nothing is attached at {point} after call {}", tree.call).into());
        }
    }
    Ok(())
}

fn lines(node: &FramebufferNode, several_contexts: bool) -> Vec<Line> {
    let draw_buffers = if node.draw_buffers.is_empty() { "NONE".into() } else { node.draw_buffers.join(", ") };
    let mut facts = vec![format!("draws to {draw_buffers}"), format!("reads from {}", node.read_buffer)];
    facts.extend(match (node.bound_for_drawing, node.bound_for_reading) {
        (true, true) => Some("bound".into()),
        (true, false) => Some("bound for drawing".into()),
        (false, true) => Some("bound for reading".into()),
        (false, false) => None,
    });
    facts.extend(several_contexts.then(|| format!("context {}", node.context)));
    let mut lines = vec![Line::default()];
    lines.extend(text::framebuffer::lines(node));
    lines.extend(node.reasons.iter().map(|reason| styled(BAD, "   ✗ ").plain(reason)));
    lines.push(styled(DIM, format!("   {}", facts.join("; "))));
    lines
}

pub fn run(Arguments { reading, location }: &Arguments, out: &mut Terminal) -> Result<u8> {
    let location = location.to_where();
    let (mut session, progress) = arguments::session(&reading.file)?;
    let call = session.call_at(location.moment)?;
    let mut tree = session.tree(call)?;
    drop(progress);
    narrow(&mut tree, &location)?;
    if reading.format == Format::Json {
        out.json(&tree)?;
        return Ok(FINE);
    }
    let several_contexts = tree.framebuffers.windows(2).any(|pair| pair[0].context != pair[1].context);
    let ending = if tree.framebuffers.is_empty() { " there is no framebuffer." } else { ":" };
    out.line(plain(format!("After call {}, in frame {}{ending}", tree.call, tree.frame)))?;
    out.lines(tree.framebuffers.iter().flat_map(|node| lines(node, several_contexts)))?;
    Ok(FINE)
}
