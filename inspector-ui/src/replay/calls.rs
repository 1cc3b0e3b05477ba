//! The questions about the calls themselves, which need no replay.

use fbscope_formats::{Call, CallIndex, Capture, Function, enum_name, source_line};
use fbscope_replayer::{CallKind, Result, edit};

use super::{Answer, Lane, Question, Replay, Work};

/// Calls are put into words this many at a time.
const BLOCK: u64 = 64;
const SHOWN_CHARACTERS: usize = 400;

/// A call as the list shows it.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub kind: CallKind,
    pub is_off: bool,
    /// The error that the driver raised.
    pub error: Option<&'static str>,
    pub note: Option<String>,
}

impl Line {
    fn new(call: &Call) -> Self {
        let off = edit::switched_off(call).map(|text| text.replace('\n', " ").chars().take(SHOWN_CHARACTERS).collect());
        Self {
            is_off: off.is_some(),
            text: off.unwrap_or_else(|| call.to_string()),
            kind: CallKind::of(call.function),
            error: call.extras().error.map(|error| enum_name(error).unwrap_or("an unknown error")),
            note: call.extras().note.clone(),
        }
    }
}

#[derive(Hash)]
struct Block(u64);

impl Question for Block {
    type Answer = Vec<Line>;
    const LANE: Lane = Lane::Calls;

    fn answer(&self, work: &mut Work) -> Result<Vec<Line>> {
        let capture = work.session.capture();
        let indices = self.0 * BLOCK..((self.0 + 1) * BLOCK).min(capture.len());
        indices.map(|index| Ok(Line::new(&capture.call(CallIndex(index))?))).collect()
    }
}

impl Replay {
    /// A call in words, once it has been read. One that cannot be read gives the reason.
    pub fn line(&self, call: CallIndex) -> Option<Line> {
        match self.ask(Block(call.0 / BLOCK)) {
            Answer::Ready(lines) => lines.get((call.0 % BLOCK) as usize).cloned(),
            Answer::Failed(why) => {
                Some(Line { text: why.to_string(), kind: CallKind::Other, is_off: false, error: None, note: None })
            }
            Answer::Pending => None,
        }
    }
}

/// One call, whole.
#[derive(Hash)]
pub struct WholeCall(pub CallIndex);

impl Question for WholeCall {
    type Answer = Call;
    const LANE: Lane = Lane::Calls;

    fn answer(&self, work: &mut Work) -> Result<Call> {
        Ok(work.session.capture().call(self.0)?)
    }

    fn bytes(call: &Call) -> usize {
        call.held_bytes() + super::USUAL_BYTES
    }
}

/// A line of the program's source, if its file is at hand.
#[derive(Hash)]
pub struct SourceLine(pub String, pub u32);

impl Question for SourceLine {
    type Answer = Option<String>;
    const LANE: Lane = Lane::Calls;

    fn answer(&self, _: &mut Work) -> Result<Self::Answer> {
        Ok(source_line(&self.0, self.1))
    }
}

/// Which calls to list.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    All,
    Kind(CallKind),
    /// Those for which the driver raised an error.
    Errors,
    /// Those that a lesson explains.
    Notes,
}

/// Applies a filter, sorting each function only once.
struct Sieve {
    filter: Filter,
    kinds: Vec<Option<CallKind>>,
}

impl Sieve {
    fn new(filter: Filter) -> Self {
        Self { filter, kinds: vec![None; Function::COUNT] }
    }

    fn passes(&mut self, call: &Call) -> bool {
        match self.filter {
            Filter::All => true,
            Filter::Errors => call.extras().error.is_some(),
            Filter::Notes => call.extras().note.is_some(),
            Filter::Kind(kind) => {
                *self.kinds[call.function.index()].get_or_insert_with(|| CallKind::of(call.function)) == kind
            }
        }
    }
}

/// The calls that pass a filter and hold every word of a text, whatever its case.
#[derive(Hash)]
pub struct Search {
    pub filter: Filter,
    pub text: String,
}

impl Question for Search {
    type Answer = Vec<CallIndex>;
    const LANE: Lane = Lane::Search;

    fn answer(&self, work: &mut Work) -> Result<Self::Answer> {
        let (mut sieve, mut found, text) = (Sieve::new(self.filter), Vec::new(), self.text.to_lowercase());
        let holds_words = |call: &Call| {
            let line = call.to_string().to_lowercase();
            text.split_whitespace().all(|word| line.contains(word))
        };
        for chunk in work.session.capture().chunks() {
            work.check_cancelled()?;
            let chunk = chunk?;
            let matching =
                chunk.iter().filter(|(_, call)| sieve.passes(call) && (text.is_empty() || holds_words(call)));
            found.extend(matching.map(|(index, _)| index));
        }
        Ok(found)
    }

    fn bytes(found: &Self::Answer) -> usize {
        size_of_val(&found[..]) + super::USUAL_BYTES
    }
}

/// A draw after a call, or before it.
#[derive(Clone, Copy, Hash)]
pub struct NextDraw {
    pub from: CallIndex,
    /// How many draws on, or back if negative. It stops at the last there is.
    pub steps: i32,
}

impl NextDraw {
    fn beyond(self, call: CallIndex, capture: &Capture) -> Option<CallIndex> {
        let next = if self.steps > 0 { call.0.checked_add(1) } else { call.0.checked_sub(1) };
        next.filter(|&next| next < capture.len()).map(CallIndex)
    }
}

impl Question for NextDraw {
    type Answer = Option<CallIndex>;
    const LANE: Lane = Lane::Calls;

    fn answer(&self, work: &mut Work) -> Result<Self::Answer> {
        let (capture, mut sieve, mut at) =
            (work.session.capture(), Sieve::new(Filter::Kind(CallKind::Draw)), self.from);
        let (mut chunk, mut found, mut left) = (capture.chunk(at)?, None, self.steps.unsigned_abs());
        while let Some(next) = self.beyond(at, capture).filter(|_| left > 0) {
            at = next;
            if chunk.get(at).is_none() {
                work.check_cancelled()?;
                chunk = capture.chunk(at)?;
            }
            if chunk.get(at).is_some_and(|call| sieve.passes(call)) {
                (found, left) = (Some(at), left - 1);
            }
        }
        Ok(found)
    }
}
