//! JSON as JER and tshark have it, and the near-JSON of srsRAN.
//!
//! A JSON library would refuse srsRAN's `{ { … } }`, lose tshark's repeated keys, and stumble over
//! line prefixes.

use super::Stop;
use super::lexer::{Lexer, Token};
use crate::rrc::tree::Node;

/// An object, after its opening brace.
pub fn object(lexer: &mut Lexer, depth: usize) -> Result<Node, Stop> {
    let mut fields = Vec::new();
    lexer.members('}', |lexer| {
        let first = lexer.next()?;
        fields.push(match first {
            Token::Quoted(name) if lexer.eat(':')? => {
                Node::field(name, value(lexer.next()?, lexer, depth)?)
            }
            // srsRAN leaves out the name of this alternative of a SetupRelease.
            _ if fields.is_empty() && depth > 1 => {
                Node::field("setup", value(first, lexer, depth)?)
            }
            _ => return Err(lexer.expected("a field's name and value")),
        });
        Ok(())
    })?;
    Ok(Node::Fields(fields))
}

fn value(first: Token, lexer: &mut Lexer, depth: usize) -> Result<Node, Stop> {
    lexer.count(depth)?;
    Ok(match first {
        Token::Mark('{') => object(lexer, depth + 1)?,
        Token::Mark('[') => {
            let mut items = Vec::new();
            lexer.members(']', |lexer| {
                items.push(value(lexer.next()?, lexer, depth + 1)?);
                Ok(())
            })?;
            Node::List(items)
        }
        Token::Word("null") => Node::EMPTY,
        Token::Word(text) | Token::Quoted(text) => Node::Text(text.into()),
        Token::Mark(_) | Token::Digits(_) => return Err(lexer.expected("a value")),
    })
}
