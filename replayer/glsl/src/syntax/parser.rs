//! The parser's cursor over tokens. The grammar is in its sibling files.

use super::MAX_NESTING;
use super::ast::{Name, Unit};
use super::lexer::{Kind, Token};
use crate::error::{Error, Result};

pub struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    pub depth: u32,
    pub unit: Unit,
}

pub fn parse(tokens: &[Token]) -> Result<Unit> {
    let mut parser = Parser::new(tokens);
    let built_ins = tokens
        .iter()
        .filter(|token| token.text.starts_with("gl_") || token.is("ftransform") || token.is("interpolateAtSample"));
    parser.unit.built_ins = built_ins.map(|token| token.text.clone()).collect();
    while parser.at < tokens.len() {
        if !parser.eat(";")
            && let Some(declaration) = parser.declaration()?
        {
            parser.unit.declarations.push(declaration);
        }
    }
    Ok(parser.unit)
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self { tokens, at: 0, depth: 0, unit: Unit::default() }
    }

    pub fn token(&self, ahead: usize) -> Option<&'a Token> {
        self.tokens.get(self.at + ahead)
    }

    /// The text of a token, empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.token(ahead).map_or("", |token| &token.text)
    }

    pub fn is_word(&self, ahead: usize) -> bool {
        self.token(ahead).is_some_and(|token| token.kind == Kind::Word)
    }

    pub fn line(&self) -> u32 {
        self.token(0).or(self.tokens.last()).map_or(0, |token| token.line)
    }

    pub fn advance(&mut self) {
        self.at += 1;
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Result<Name> {
        // EXT_gpu_shader4 spells the type in two words.
        if self.peek(1) == "int" && self.eat("unsigned") && self.eat("int") {
            return Ok("uint".into());
        }
        let token = self.token(0).filter(|token| token.kind == Kind::Word).ok_or_else(|| self.expected("a name"))?;
        self.advance();
        Ok(token.text.clone())
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            "" => "the end of the shader".to_owned(),
            text => format!("`{}`", text.escape_debug()),
        };
        Error::invalid(self.line(), format!("expected {what}, found {found}"))
    }

    /// How far ahead the first token lies that follows any `[...]` groups starting at `ahead`.
    pub fn skip_brackets(&self, mut ahead: usize) -> usize {
        let mut open = 0;
        while (open > 0 || self.peek(ahead) == "[") && self.token(ahead).is_some() && open <= MAX_NESTING {
            open = open + u32::from(self.peek(ahead) == "[") - u32::from(self.peek(ahead) == "]");
            ahead += 1;
        }
        ahead
    }

    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Error::unsupported(self.line(), format!("code nested more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = parse(self);
        self.depth = depth;
        result
    }

    /// Items separated by commas, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }
}
