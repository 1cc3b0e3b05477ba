//! Framebuffer set-ups against device profiles.

use fbscope_replayer::{MatrixRow, Verdict};

use crate::terminal::{BAD, BOLD, DIM, DOUBTFUL, GOOD, Line, plain, styled, table};

/// The distinct explanations of a matrix's cells, numbered from 1.
#[derive(Default)]
struct Footnotes(Vec<String>);

impl Footnotes {
    fn number(&mut self, text: &String) -> String {
        let at = self.0.iter().position(|known| known == text).unwrap_or_else(|| {
            self.0.push(text.clone());
            self.0.len() - 1
        });
        (at + 1).to_string()
    }

    fn cell(&mut self, verdict: &Verdict) -> Line {
        let (mark, notes) = match verdict.complete {
            false => (styled(BAD, "✗"), &verdict.reasons),
            true if verdict.conditions.is_empty() => return styled(GOOD, "✓"),
            true => (styled(DOUBTFUL, "?"), &verdict.conditions),
        };
        let numbers: Vec<_> = notes.iter().map(|note| self.number(note)).collect();
        mark.plain(" ").styled(DIM, numbers.join(","))
    }
}

pub fn lines(matrix: &[MatrixRow]) -> Vec<Line> {
    let Some(first) = matrix.first() else { return vec![plain("No framebuffer object was used."), Line::default()] };
    let mut footnotes = Footnotes::default();
    let headings = first.verdicts.iter().map(|verdict| verdict.profile).chain(["set-up"]);
    let mut rows = vec![headings.map(|heading| styled(BOLD, heading)).collect::<Vec<_>>()];
    for row in matrix {
        let setup = plain(&row.framebuffer.title).styled(DIM, format!(": {}", row.setup));
        rows.push(row.verdicts.iter().map(|verdict| footnotes.cell(verdict)).chain([setup]).collect());
    }
    let mut lines = table(rows);
    lines.extend([Line::default(), styled(DIM, "✓ complete   ? complete on a condition   ✗ incomplete")]);
    lines.extend(
        (1..).zip(footnotes.0).map(|(number, text): (u32, _)| styled(DIM, format!("{number:>3}  ")).plain(text)),
    );
    lines.push(Line::default());
    lines
}
