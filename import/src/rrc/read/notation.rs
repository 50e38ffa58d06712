//! ASN.1 value notation, as QCAT, Amarisoft and pycrate print it.

use super::Stop;
use super::lexer::{Lexer, Token};
use crate::rrc::tree::{Node, UNKNOWN_EXTENSION};

/// A SEQUENCE or a SEQUENCE OF, after its opening brace.
pub fn braces(lexer: &mut Lexer, depth: usize) -> Result<Node, Stop> {
    let (mut fields, mut items) = (Vec::new(), Vec::new());
    lexer.members('}', |lexer| {
        let first = lexer.next()?;
        let named = !matches!(lexer.peek()?, Token::Mark(',' | '}' | ':'));
        match first {
            Token::Word(name) if named && items.is_empty() => {
                let name = if name.starts_with("_ext_") { UNKNOWN_EXTENSION } else { name };
                fields.push(Node::field(name, value(lexer, depth)?));
            }
            _ if fields.is_empty() => items.push(value_from(first, lexer, depth)?),
            _ => return Err(lexer.expected("a field's name and value")),
        }
        Ok(())
    })?;
    Ok(if items.is_empty() { Node::Fields(fields) } else { Node::List(items) })
}

fn value(lexer: &mut Lexer, depth: usize) -> Result<Node, Stop> {
    value_from(lexer.next()?, lexer, depth)
}

fn value_from(first: Token, lexer: &mut Lexer, depth: usize) -> Result<Node, Stop> {
    lexer.count(depth)?;
    Ok(match first {
        Token::Mark('{') => braces(lexer, depth + 1)?,
        Token::Mark(_) => return Err(lexer.expected("a value")),
        Token::Word("CONTAINING") => value(lexer, depth + 1)?,
        Token::Word("NULL") => Node::EMPTY,
        Token::Word(name) if lexer.eat(':')? => {
            Node::Fields(vec![Node::field(name, value(lexer, depth + 1)?)])
        }
        Token::Word(text) | Token::Quoted(text) => Node::Text(text.into()),
        Token::Digits(digits) => Node::Text(lexer.joined(digits)),
    })
}
