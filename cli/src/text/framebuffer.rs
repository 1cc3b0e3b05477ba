//! A framebuffer as a tree of its attachments.

use fbscope_replayer::{AttachmentNode, FramebufferNode};

use super::branch;
use crate::terminal::{BAD, BOLD, DIM, GOOD, Line, counted, plain, styled, table};

fn cells(attachment: &AttachmentNode, prefix: &str, show_samples: bool) -> Vec<Line> {
    let AttachmentNode { point_name, object, part, .. } = attachment;
    let name = plain(if part.is_empty() { object.clone() } else { format!("{object}, {part}") });
    let mut cells = vec![styled(DIM, prefix).plain(point_name), name];
    cells.extend(match &attachment.image {
        Some(image) => {
            let samples = if show_samples { counted(image.samples, "sample") } else { String::new() };
            [plain(image.format), plain(format!("{}×{}", image.width, image.height)), plain(samples)]
        }
        None => [plain("no storage"), Line::default(), Line::default()],
    });
    cells.push(plain(if attachment.orphaned { "deleted" } else { "" }));
    cells.push(styled(BAD, if attachment.at_fault { "✗" } else { "" }));
    cells
}

/// Its title and status, then a line for each attachment.
pub fn lines(framebuffer: &FramebufferNode) -> Vec<Line> {
    let attachments = &framebuffer.attachments;
    let show_samples =
        attachments.iter().filter_map(|attachment| attachment.image.as_ref()).any(|image| image.samples > 0);
    let row = |(at, attachment)| cells(attachment, branch(at + 1 == attachments.len()).0, show_samples);
    let status = styled(if framebuffer.complete { GOOD } else { BAD }, framebuffer.status);
    let mut lines = vec![styled(BOLD, &framebuffer.title).plain("   ").then(status)];
    lines.extend(table(attachments.iter().enumerate().map(row).collect()));
    if attachments.is_empty() {
        lines.push(styled(DIM, branch(true).0).plain("no attachments"));
    }
    lines
}
