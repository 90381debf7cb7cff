//! Reads a text `.nl` file. Each number means the decimal that is written.

use std::collections::BTreeMap;

use super::Error;
use super::lines::{Line, Lines};
use super::operators::{Arity, operator};
use crate::number::Rational;
use crate::optimise::Sense;

const HEADER: &str = "the header";

/// An expression is a list of these in prefix order, as in the file.
pub(super) enum Token {
    Number(Rational),
    /// The defined variables come after the others.
    Variable(usize),
    /// With the number of its operands.
    Operator(&'static str, usize),
}

/// The sum of an expression and a linear part.
#[derive(Default)]
pub(super) struct Body {
    /// Each token with its line.
    pub expression: Vec<(Token, usize)>,
    pub linear: Vec<(usize, Rational)>,
}

#[derive(Clone, Default)]
pub(super) struct Range {
    pub low: Option<Rational>,
    pub high: Option<Rational>,
    /// The variable that a constraint's body complements.
    pub complements: Option<usize>,
}

#[derive(Default)]
pub struct Model {
    /// What the first line asks to have repeated in the solution.
    pub(super) options: Vec<String>,
    /// By variable.
    pub(super) is_integer: Vec<bool>,
    pub(super) bounds: Vec<Range>,
    /// By index, in the order of the file, in which each needs only earlier ones.
    pub(super) defined: Vec<(usize, Body)>,
    pub(super) constraints: Vec<Body>,
    pub(super) ranges: Vec<Range>,
    pub(super) logical: Vec<Body>,
    pub(super) objectives: Vec<(Body, Option<Sense>)>,
    /// By the names `sosno` and `ref`: the values of these suffixes, by variable.
    pub(super) suffixes: BTreeMap<String, BTreeMap<usize, Rational>>,
    /// Values to start from, by variable.
    pub start: Vec<(usize, f64)>,
}

/// What to do about a file that starts like this, if it is in a format that we do not read.
pub fn foreign_format(start: &str) -> Option<String> {
    const LP: &str = "minimize minimise minimum min maximize maximise maximum max";
    let start = start.trim_start();
    let word = start.split([' ', '\t', '\n', '\r', ':']).next()?.to_ascii_lowercase();
    let format = match start.as_bytes() {
        [b'b' | b'z' | b'h', b'0'..=b'9', ..] => {
            let advice = "have it written as text, in AMPL by 'write gNAME;'";
            return Some(format!("this is a binary .nl file; {advice}"));
        }
        [b'\\', ..] => "LP",
        _ if LP.split(' ').any(|it| it == word) => "LP",
        [b'*', ..] => "MPS",
        _ if ["name", "rows", "objsense"].contains(&word.as_str()) => "MPS",
        _ => return None,
    };
    let advice = "write the model as an .nl file, in Pyomo by model.write(\"NAME.nl\")";
    Some(format!("this is an {format} file, which realsat does not read; {advice}"))
}

struct Reader<'a> {
    lines: Lines<'a>,
    model: Model,
    /// By variable, the defined ones included: whether it may be used yet.
    is_known: Vec<bool>,
}

impl Model {
    pub fn read(text: &str) -> Result<Model, Error> {
        if !text.trim_start().starts_with('g') {
            let unknown = || "this is no text .nl file, which starts with 'g'".into();
            return Err(Error { line: 1, message: foreign_format(text).unwrap_or_else(unknown) });
        }
        let lines = Lines::new(text)?;
        let mut reader = Reader { lines, model: Model::default(), is_known: Vec::new() };
        let nonzeros = reader.header()?;
        while reader.lines.remaining() > 0 {
            reader.segment()?;
        }
        match reader.model.missing(nonzeros) {
            Some(missing) => Err(reader.lines.truncated(missing)),
            None => Ok(reader.model),
        }
    }

    pub fn variable_count(&self) -> usize {
        self.is_integer.len()
    }

    pub fn objective_count(&self) -> usize {
        self.objectives.len()
    }

    /// `nonzeros` are the header's counts of linear terms, in constraints and in objectives.
    fn missing(&self, nonzeros: [usize; 2]) -> Option<&'static str> {
        let objectives = self.objectives.iter().map(|objective| &objective.0);
        let mut bodies = self.constraints.iter().chain(&self.logical).chain(objectives.clone());
        let terms = |body: &Body| body.linear.len();
        let lacks = [
            (bodies.any(|body| body.expression.is_empty()), "a constraint or an objective"),
            (self.ranges.len() < self.constraints.len(), "the ranges of the constraints"),
            (self.bounds.len() < self.variable_count(), "the bounds of the variables"),
            (self.constraints.iter().map(terms).sum::<usize>() < nonzeros[0], "linear terms"),
            (objectives.map(terms).sum::<usize>() < nonzeros[1], "linear terms of an objective"),
        ];
        lacks.into_iter().find(|lack| lack.0).map(|lack| lack.1)
    }
}

impl Reader<'_> {
    /// A line of the header with at least `least` counts. Those that it lacks are 0.
    fn counts<const N: usize>(&mut self, least: usize) -> Result<([usize; N], usize), Error> {
        let (mut line, mut counts) = (self.lines.take(HEADER)?, [0; N]);
        for (at, count) in counts.iter_mut().enumerate() {
            if at < least || !line.is_done() {
                // Sums of these must not overflow.
                *count = line.count()?.min(usize::MAX / 8);
            }
        }
        Ok((counts, line.number))
    }

    fn header(&mut self) -> Result<[usize; 2], Error> {
        let mut first = self.lines.take(HEADER)?;
        first.letter();
        let count = if first.is_done() { 0 } else { first.count()? };
        for _ in 0..count {
            self.model.options.push(first.word()?.into());
        }
        if self.model.options.get(1).is_some_and(|option| option == "3") {
            self.model.options.push(first.word()?.into());
        }
        let ([variables, constraints, objectives, _, _, logical], _) = self.counts(3)?;
        self.counts::<2>(2)?;
        self.counts::<2>(2)?;
        let ([in_constraints, in_objectives, in_both], _) = self.counts(3)?;
        self.counts::<2>(2)?;
        let ([binary, integer, of_both, of_constraints, of_objectives], line) = self.counts(5)?;
        let (nonzeros, _) = self.counts(2)?;
        self.counts::<2>(2)?;
        let defined: usize = self.counts::<5>(5)?.0.iter().sum();
        if [variables, constraints, objectives, logical, defined]
            .iter()
            .any(|&it| it > self.lines.remaining())
        {
            return Err(self.lines.truncated("most of what its header announces"));
        }
        // The variables come in groups, by where they are nonlinear, each with its integers last.
        let nonlinear = in_constraints.max(in_objectives);
        let groups = [
            (in_both, of_both),
            (in_constraints, of_constraints),
            (nonlinear, of_objectives),
            (variables, binary + integer),
        ];
        for (end, integers) in groups {
            let start = self.model.is_integer.len();
            if end > variables || start + integers > end {
                return Err(Error {
                    line,
                    message: "the counts of variables do not add up".into(),
                });
            }
            self.model.is_integer.extend((start..end).map(|at| at >= end - integers));
        }
        self.is_known = [vec![true; variables], vec![false; defined]].concat();
        self.model.constraints.resize_with(constraints, Body::default);
        self.model.logical.resize_with(logical, Body::default);
        self.model.objectives.resize_with(objectives, Default::default);
        Ok(nonzeros)
    }

    fn segment(&mut self) -> Result<(), Error> {
        let mut head = self.lines.take("the model")?;
        let (variables, constraints) = (self.model.variable_count(), self.model.constraints.len());
        let is_repeated = match head.letter() {
            letter @ ('C' | 'L' | 'O' | 'J' | 'G') => {
                let index = match letter {
                    'C' | 'J' => head.index(constraints, "constraint")?,
                    'L' => head.index(self.model.logical.len(), "logical constraint")?,
                    _ => head.index(self.model.objectives.len(), "objective")?,
                };
                if letter == 'O' {
                    let sense = [Sense::Minimise, Sense::Maximise][head.index(2, "sense")?];
                    self.model.objectives[index].1 = Some(sense);
                }
                let (linear, expression) = match letter {
                    'J' | 'G' => (self.pairs(head.count()?, self.is_known.len())?, Vec::new()),
                    _ => (Vec::new(), self.expression()?),
                };
                self.expect_known(&head, &linear)?;
                let body = match letter {
                    'C' | 'J' => &mut self.model.constraints[index],
                    'L' => &mut self.model.logical[index],
                    _ => &mut self.model.objectives[index].0,
                };
                match letter {
                    'J' | 'G' => !std::mem::replace(&mut body.linear, linear).is_empty(),
                    _ => !std::mem::replace(&mut body.expression, expression).is_empty(),
                }
            }
            'V' => {
                let (index, count) = (head.index(self.is_known.len(), "variable")?, head.count()?);
                head.count()?;
                let linear = self.pairs(count, self.is_known.len())?;
                self.expect_known(&head, &linear)?;
                let body = Body { linear, expression: self.expression()? };
                self.model.defined.push((index, body));
                std::mem::replace(&mut self.is_known[index], true)
            }
            'r' => {
                let ranges =
                    (0..constraints).map(|_| self.range(variables)).collect::<Result<_, _>>()?;
                !std::mem::replace(&mut self.model.ranges, ranges).is_empty()
            }
            'b' => {
                let bounds = (0..variables).map(|_| self.range(0)).collect::<Result<_, _>>()?;
                !std::mem::replace(&mut self.model.bounds, bounds).is_empty()
            }
            letter @ ('x' | 'd' | 'k') => {
                for _ in 0..head.count()? {
                    let mut line = self.lines.take("a segment")?;
                    if letter == 'x' {
                        let (index, value) = (line.index(variables, "variable")?, line.word()?);
                        let value = value.parse().ok().filter(|it: &f64| it.is_finite());
                        self.model.start.extend(value.map(|value| (index, value)));
                    } else {
                        line.count()?;
                    }
                }
                false
            }
            'S' => {
                let (kind, count, name) = (head.count()?, head.count()?, head.word()?);
                if kind % 4 == 0 && ["sosno", "ref"].contains(&name) {
                    let values = self.pairs(count, variables)?;
                    self.model.suffixes.entry(name.into()).or_default().extend(values);
                } else {
                    (0..count).try_for_each(|_| self.lines.take("a suffix")?.count().map(drop))?;
                }
                false
            }
            'F' => {
                let advice = "write the model with built-in functions";
                return Err(head.error(format!("external functions are not supported: {advice}")));
            }
            other => return Err(head.error(format!("expected a segment, not '{other}'"))),
        };
        if is_repeated { Err(head.error("this segment comes twice")) } else { head.end(()) }
    }

    /// Lines of a variable's index and a number.
    fn pairs(&mut self, count: usize, variables: usize) -> Result<Vec<(usize, Rational)>, Error> {
        let pair = |_| {
            let mut line = self.lines.take("a segment")?;
            let pair = (line.index(variables, "variable")?, line.number()?);
            line.end(pair)
        };
        (0..count).map(pair).collect()
    }

    fn expect_known<T>(&self, line: &Line, uses: &[(usize, T)]) -> Result<(), Error> {
        match uses.iter().find(|it| !self.is_known[it.0]) {
            Some((index, _)) => Err(line.error(format!("variable {index} is not defined yet"))),
            None => Ok(()),
        }
    }

    /// It may complement one of the first `variables`.
    fn range(&mut self, variables: usize) -> Result<Range, Error> {
        let mut line = self.lines.take("the bounds")?;
        let (mut range, kind) = (Range::default(), line.count()?);
        match kind {
            0..=3 => {
                range.low = if kind % 2 == 0 { line.bound(true)? } else { None };
                range.high = if kind < 2 { line.bound(false)? } else { None };
            }
            4 => {
                range.low = Some(line.number()?);
                range.high = range.low.clone();
            }
            5 if variables > 0 => {
                line.count()?;
                let index = line.index(variables + 1, "variable")?.checked_sub(1);
                range.complements = Some(index.ok_or_else(|| line.error("this counts from 1"))?);
            }
            _ => return Err(line.error(format!("there is no kind of bound {kind}"))),
        }
        line.end(range)
    }

    fn expression(&mut self) -> Result<Vec<(Token, usize)>, Error> {
        let (mut tokens, mut wanted) = (Vec::new(), 1usize);
        while wanted > 0 {
            let mut line = self.lines.take("an expression")?;
            let token = match line.letter() {
                'n' | 's' | 'l' => Token::Number(line.number()?),
                'v' => {
                    let index = line.index(self.is_known.len(), "variable")?;
                    self.expect_known(&line, &[(index, ())])?;
                    Token::Variable(index)
                }
                'o' => {
                    let (name, arity) = operator(line.count()?).map_err(|why| line.error(why))?;
                    let count = match arity {
                        Arity::Fixed(count) => count,
                        Arity::Listed => {
                            let mut next = self.lines.take("an expression")?;
                            next.count().and_then(|count| next.end(count))?
                        }
                    };
                    wanted = wanted.saturating_add(count);
                    Token::Operator(name, count)
                }
                'f' | 'h' => {
                    return Err(line.error("external functions and strings are not supported"));
                }
                other => return Err(line.error(format!("expected an expression, not '{other}'"))),
            };
            tokens.push((line.end(token)?, line.number));
            wanted -= 1;
        }
        Ok(tokens)
    }
}
