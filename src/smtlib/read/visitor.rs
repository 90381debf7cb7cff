//! The visitor by which smt2parser fills our arena of expressions.
//!
//! Each symbol, keyword and literal reaches the parser as the number of its token; see `mend`.

use smt2parser::visitors::{
    AttributeValue, CommandVisitor, ConstantVisitor, DatatypeDec, FunctionDec, Identifier, Index,
    KeywordVisitor, QualIdentifierVisitor, SExprVisitor, Smt2Visitor, SortVisitor, SymbolKind,
    SymbolVisitor, TermVisitor,
};
use smt2parser::{Binary, Decimal, Hexadecimal, Numeral, Position};

use super::{Command, Expr, ExprId, TokenId};

#[derive(Default)]
pub struct Builder {
    pub exprs: Vec<Expr>,
}

/// The token at which the grammar failed, counted from the start of the stream.
pub struct Unexpected(pub usize);

type Attribute = AttributeValue<TokenId, TokenId, ()>;
type Signature = FunctionDec<TokenId, ExprId>;
type Datatype = DatatypeDec<TokenId, ExprId>;
/// With the sort that `as` gives it, if any.
type Qualified = (Identifier<TokenId>, Option<ExprId>);
type Bindings = Vec<(TokenId, ExprId)>;

/// Implements one of the visitor's traits from a list of `method(arguments) => value`.
macro_rules! visit {
    ($trait:path => $output:ty, $this:ident; $($method:ident($($arg:tt: $type:ty),*) => $value:expr,)*) => {
        impl $trait for Builder {
            type T = $output;
            type E = Unexpected;
            $(fn $method(&mut $this, $($arg: $type),*) -> Result<$output, Unexpected> {
                Ok($value)
            })*
        }
    };
}

fn token(digits: &str) -> TokenId {
    TokenId(digits.trim_start_matches('s').parse().expect("a token's number"))
}

fn numbered(number: Numeral) -> TokenId {
    TokenId(number.try_into().expect("a token's number"))
}

impl Builder {
    fn add(&mut self, expr: Expr) -> ExprId {
        self.exprs.push(expr);
        ExprId(self.exprs.len() - 1)
    }

    fn apply(&mut self, identifier: Identifier<TokenId>, args: Vec<ExprId>) -> ExprId {
        self.add(match identifier {
            Identifier::Simple { symbol } if args.is_empty() => Expr::Atom(symbol),
            Identifier::Simple { symbol } => Expr::Apply(symbol, args),
            Identifier::Indexed { symbol, indices } => {
                let indices = indices.into_iter().map(|index| match index {
                    Index::Numeral(number) => numbered(number),
                    Index::Symbol(token) => token,
                });
                Expr::Indexed { name: symbol, indices: indices.collect(), args }
            }
        })
    }

    fn quantify(&mut self, variables: Bindings, body: ExprId) -> ExprId {
        // Two parentheses stand between the word and its first variable.
        self.add(Expr::Quantified { word: TokenId(variables[0].0.0 - 3), variables, body })
    }

    fn apply_qualified(&mut self, (name, sort): Qualified, args: Vec<ExprId>) -> ExprId {
        let term = self.apply(name, args);
        sort.map_or(term, |sort| self.add(Expr::Sorted(term, sort)))
    }
}

visit! { ConstantVisitor => TokenId, self;
    visit_numeral_constant(value: Numeral) => numbered(value),
    visit_string_constant(value: String) => token(&value),
    visit_decimal_constant(_: Decimal) => Err(Unexpected(0))?,
    visit_hexadecimal_constant(_: Hexadecimal) => Err(Unexpected(0))?,
    visit_binary_constant(_: Binary) => Err(Unexpected(0))?,
}

visit! { SymbolVisitor => TokenId, self;
    visit_fresh_symbol(value: String, _: SymbolKind) => token(&value),
}

visit! { KeywordVisitor => TokenId, self;
    visit_keyword(value: String) => token(&value),
}

visit! { SExprVisitor<TokenId, TokenId, TokenId> => (), self;
    visit_constant_s_expr(_: TokenId) => (),
    visit_symbol_s_expr(_: TokenId) => (),
    visit_keyword_s_expr(_: TokenId) => (),
    visit_application_s_expr(_: Vec<()>) => (),
}

visit! { SortVisitor<TokenId> => ExprId, self;
    visit_simple_sort(name: Identifier<TokenId>) => self.apply(name, Vec::new()),
    visit_parameterized_sort(name: Identifier<TokenId>, args: Vec<ExprId>) => self.apply(name, args),
}

visit! { QualIdentifierVisitor<Identifier<TokenId>, ExprId> => Qualified, self;
    visit_simple_identifier(name: Identifier<TokenId>) => (name, None),
    visit_sorted_identifier(name: Identifier<TokenId>, sort: ExprId) => (name, Some(sort)),
}

visit! { TermVisitor<TokenId, Qualified, TokenId, (), TokenId, ExprId> => ExprId, self;
    visit_constant(token: TokenId) => self.add(Expr::Atom(token)),
    visit_qual_identifier(name: Qualified) => self.apply_qualified(name, Vec::new()),
    visit_application(name: Qualified, args: Vec<ExprId>) => self.apply_qualified(name, args),
    visit_let(bindings: Bindings, body: ExprId) => self.add(Expr::Let(bindings, body)),
    visit_exists(variables: Bindings, body: ExprId) => self.quantify(variables, body),
    visit_forall(variables: Bindings, body: ExprId) => self.quantify(variables, body),
    visit_match(subject: ExprId, cases: Vec<(Vec<TokenId>, ExprId)>) => self.add(Expr::Match(subject, cases)),
    visit_attributes(term: ExprId, attributes: Vec<(TokenId, Attribute)>) => {
        let single = |value| match value {
            AttributeValue::Constant(token) | AttributeValue::Symbol(token) => Some(token),
            _ => None,
        };
        let attributes = attributes.into_iter().map(|(key, value)| (key, single(value))).collect();
        self.add(Expr::Annotated { term, attributes, patterns: Vec::new() })
    },
}

visit! { CommandVisitor<ExprId, TokenId, ExprId, TokenId, TokenId, ()> => Command, self;
    visit_assert(term: ExprId) => Command::Assert(term),
    visit_get_value(terms: Vec<ExprId>) => Command::Terms(terms),
    visit_declare_const(name: TokenId, sort: ExprId) => Command::Declare { name, arguments: Vec::new(), sort },
    visit_declare_fun(name: TokenId, arguments: Vec<ExprId>, sort: ExprId) => Command::Declare { name, arguments, sort },
    visit_define_fun(head: Signature, body: ExprId) => Command::Define { name: head.name, parameters: head.parameters, sort: head.result, body },
    visit_define_sort(name: TokenId, parameters: Vec<TokenId>, sort: ExprId) => Command::DefineSort { name, parameters, sort },
    visit_check_sat() => Command::Plain,
    visit_check_sat_assuming(_: Vec<(TokenId, bool)>) => Command::Plain,
    visit_declare_datatype(_: TokenId, _: Datatype) => Command::Plain,
    visit_declare_datatypes(_: Vec<(TokenId, Numeral, Datatype)>) => Command::Plain,
    visit_declare_sort(_: TokenId, _: Numeral) => Command::Plain,
    visit_define_fun_rec(_: Signature, _: ExprId) => Command::Plain,
    visit_define_funs_rec(_: Vec<(Signature, ExprId)>) => Command::Plain,
    visit_echo(_: String) => Command::Plain,
    visit_exit() => Command::Plain,
    visit_get_assertions() => Command::Plain,
    visit_get_assignment() => Command::Plain,
    visit_get_info(_: TokenId) => Command::Plain,
    visit_get_model() => Command::Plain,
    visit_get_option(_: TokenId) => Command::Plain,
    visit_get_proof() => Command::Plain,
    visit_get_unsat_assumptions() => Command::Plain,
    visit_get_unsat_core() => Command::Plain,
    visit_pop(_: Numeral) => Command::Plain,
    visit_push(_: Numeral) => Command::Plain,
    visit_reset() => Command::Plain,
    visit_reset_assertions() => Command::Plain,
    visit_set_info(_: TokenId, _: Attribute) => Command::Plain,
    visit_set_logic(_: TokenId) => Command::Plain,
    visit_set_option(_: TokenId, _: Attribute) => Command::Plain,
}

impl Smt2Visitor for Builder {
    type Error = Unexpected;
    type Constant = TokenId;
    type QualIdentifier = Qualified;
    type Keyword = TokenId;
    type Sort = ExprId;
    type SExpr = ();
    type Symbol = TokenId;
    type Term = ExprId;
    type Command = Command;

    fn syntax_error(&mut self, position: Position, _: String) -> Unexpected {
        Unexpected(position.line - 1)
    }

    fn parsing_error(&mut self, position: Position, _: String) -> Unexpected {
        Unexpected(position.line - 1)
    }
}
