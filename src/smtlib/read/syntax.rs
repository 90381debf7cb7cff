//! Commands and expressions as the grammar gives them, before names and sorts are looked up.

use super::TokenId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExprId(pub usize);

/// A term or a sort.
#[derive(Debug, PartialEq)]
pub enum Expr {
    Atom(TokenId),
    Apply(TokenId, Vec<ExprId>),
    Let(Vec<(TokenId, ExprId)>, ExprId),
    /// The variables with their sorts, and the body.
    Exists(Vec<(TokenId, ExprId)>, ExprId),
    /// Keywords, each with its value if that is one token.
    Annotated(ExprId, Vec<(TokenId, Option<TokenId>)>),
    /// A term, and the sort that `as` says it has.
    Sorted(ExprId, ExprId),
    /// Good grammar outside our logic, with a token in it and what to call it.
    Foreign(TokenId, &'static str),
}

#[derive(Debug, PartialEq)]
pub enum Command {
    Assert(ExprId),
    /// The terms of `get-value` or `check-sat-assuming`.
    Terms(Vec<ExprId>),
    Declare {
        name: TokenId,
        arity: usize,
        sort: ExprId,
    },
    Define {
        name: TokenId,
        parameters: Vec<(TokenId, ExprId)>,
        sort: ExprId,
        body: ExprId,
    },
    DefineSort {
        name: TokenId,
        parameters: Vec<TokenId>,
        sort: ExprId,
    },
    /// A command whose arguments, if any, are read off its tokens.
    Plain,
}
