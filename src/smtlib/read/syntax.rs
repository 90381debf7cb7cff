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
    /// `((_ name indices…) args…)`, or with no arguments the identifier alone.
    Indexed {
        name: TokenId,
        indices: Vec<TokenId>,
        args: Vec<ExprId>,
    },
    Quantified {
        /// `exists` or `forall`.
        word: TokenId,
        /// Each with its sort.
        variables: Vec<(TokenId, ExprId)>,
        body: ExprId,
    },
    Annotated {
        term: ExprId,
        /// Keywords, each with its value if that is one token.
        attributes: Vec<(TokenId, Option<TokenId>)>,
        /// The terms of each `:pattern` that is made of names, numerals and applications.
        patterns: Vec<Vec<ExprId>>,
    },
    /// A term, and the sort that `as` says it has.
    Sorted(ExprId, ExprId),
    /// A term, and cases: a name or a constructor with names, and the term for that.
    Match(ExprId, Vec<(Vec<TokenId>, ExprId)>),
}

#[derive(Debug, PartialEq)]
pub enum Command {
    Assert(ExprId),
    /// The terms of a query or a check.
    Terms(Vec<ExprId>),
    Declare {
        name: TokenId,
        arguments: Vec<ExprId>,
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
