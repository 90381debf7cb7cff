//! The exact value of a term. Every `sat` rests on this, so it shares no code with the clauses.

use super::{Assignment, Op, Partial, Sort, Term, Terms, Unspecified, Value};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Integer, Rational, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::{Algebraic, Sample, real_roots};

/// Evaluation stops at numbers of this size, which only repeated powers reach.
const MAX_BITS: usize = 1 << 22;

/// A real as a fraction of polynomials in the irrational numbers met so far.
#[derive(Clone)]
enum Exact {
    Bool(bool),
    Rational(Rational),
    Fraction(Poly, Poly),
}

impl Exact {
    fn is_true(&self) -> bool {
        matches!(self, Exact::Bool(true))
    }

    fn fraction(&self) -> (Poly, Poly) {
        match self {
            Exact::Rational(value) => (
                Poly::constant(value.numerator().clone()),
                Poly::constant(value.denominator().clone()),
            ),
            Exact::Fraction(numerator, denominator) => (numerator.clone(), denominator.clone()),
            Exact::Bool(_) => unreachable!("sorts are checked"),
        }
    }
}

struct Evaluator<'a> {
    assignment: &'a Assignment,
    budget: &'a Budget,
    irrationals: Sample,
    irrational_count: usize,
    unspecified: Unspecified,
}

impl Assignment {
    /// The value of a real term that holds no variable and leaves nothing to choose.
    pub fn constant(terms: &Terms, term: Term, budget: &Budget) -> Limited<Option<Algebraic>> {
        if terms.occurs(&[term], |op| matches!(op, Op::Variable(..))) {
            return Ok(None);
        }
        let nothing = Assignment::default();
        let mut evaluator = Evaluator::new(&nothing, budget);
        let value = evaluator.run(terms, &[term])?.remove(0);
        evaluator.unspecified.is_empty().then(|| evaluator.real(&value)).transpose()
    }

    /// Also `Err` if a number grows too large to write down. It gives up on an enclosed model and
    /// on an elementary function, whose values [`Self::estimate`] finds.
    pub fn values(&self, terms: &Terms, roots: &[Term], budget: &Budget) -> Limited<Vec<Value>> {
        if self.enclosed.is_some() {
            return Err(Halt::GaveUp);
        }
        let mut evaluator = Evaluator::new(self, budget);
        let values = evaluator.run(terms, roots)?;
        values.iter().map(|value| evaluator.value(value)).collect()
    }

    /// `None` if an assertion is false, and otherwise the functions whose choices were read. Where
    /// that takes enclosures, it may give up.
    pub fn check(
        &self,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Unspecified>> {
        let mut evaluator = Evaluator::new(self, budget);
        match self.enclosed.is_none().then(|| evaluator.run(terms, assertions)) {
            None | Some(Err(Halt::GaveUp)) => self.check_by_enclosures(terms, assertions, budget),
            Some(values) => Ok(values?.iter().all(Exact::is_true).then_some(evaluator.unspecified)),
        }
    }

    /// The value of one operation, if it has an exact one. An elementary function must be outside
    /// its domain.
    pub(super) fn apply_exactly(
        &self,
        op: &Op,
        sort: Sort,
        arguments: &[Value],
        unspecified: &mut Unspecified,
        budget: &Budget,
    ) -> Limited<Option<Value>> {
        let mut evaluator = Evaluator::new(self, budget);
        let exact = |argument: &Value| match argument {
            Value::Bool(truth) => Ok(Exact::Bool(*truth)),
            Value::Real(number) => evaluator.leaf(number),
        };
        let arguments = arguments.iter().map(exact).collect::<Limited<Vec<_>>>()?;
        let result = match *op {
            Op::Elementary(function) => {
                evaluator.chosen(Partial::Elementary(function), sort, &[&arguments[0]])
            }
            _ => evaluator.apply(op, sort, &Vec::from_iter(&arguments)),
        };
        unspecified.append(&mut evaluator.unspecified);
        match result {
            Err(Halt::GaveUp | Halt::TooLarge) => Ok(None),
            value => evaluator.value(&value?).map(Some),
        }
    }
}

/// The largest real root of `y^degree − radicand`, which must have one.
pub(super) fn real_root(radicand: Algebraic, degree: u32, budget: &Budget) -> Limited<Algebraic> {
    let (x, y, mut point) = (Var(0), Var(1), Sample::default());
    point.set(x, radicand);
    let equation = Poly::term(Monomial::power(y, degree), Integer::ONE) - Poly::var(x);
    let root = point.roots(&equation, y, budget)?.and_then(|mut roots| roots.pop());
    Ok(root.expect("the degree is odd, or the radicand is not negative"))
}

impl<'a> Evaluator<'a> {
    fn new(assignment: &'a Assignment, budget: &'a Budget) -> Self {
        Evaluator {
            assignment,
            budget,
            irrationals: Sample::default(),
            irrational_count: 0,
            unspecified: Unspecified::new(),
        }
    }

    fn run(&mut self, terms: &Terms, roots: &[Term]) -> Limited<Vec<Exact>> {
        let subterms = terms.subterms_within(roots, self.budget)?;
        self.budget.afford(subterms.order.len() * size_of::<Exact>())?;
        let mut values = Vec::with_capacity(subterms.order.len());
        // A value is dropped after its last use, since a long chain may hold large numbers.
        let mut uses = subterms.uses(terms, roots);
        for &term in &subterms.order {
            let node = terms.node(term);
            let args: smallvec::SmallVec<[_; 4]> =
                node.args.iter().map(|&arg| &values[subterms.index(arg)]).collect();
            self.budget.spend(4 + args.len())?;
            let value = self.apply(&node.op, terms.sort(term), &args)?;
            drop(args);
            values.push(value);
            for index in node.args.iter().map(|&arg| subterms.index(arg)) {
                uses[index] -= 1;
                if uses[index] == 0 {
                    values[index] = Exact::Bool(false);
                }
            }
        }
        Ok(roots.iter().map(|&root| values[subterms.index(root)].clone()).collect())
    }

    fn apply(&mut self, op: &Op, sort: Sort, args: &[&Exact]) -> Limited<Exact> {
        let (zero, one) = (Exact::Rational(Rational::ZERO), Exact::Rational(Rational::ONE));
        let minus_one = Exact::Rational((-1).into());
        Ok(match op {
            Op::Truth(value) => Exact::Bool(*value),
            Op::Number(value) | Op::IntNumber(value) => Exact::Rational(Rational::clone(value)),
            Op::Root(poly, index) => self.leaf(&real_roots(poly, self.budget)?[*index])?,
            Op::Variable(Sort::Bool, index) => Exact::Bool(self.assignment.boolean(*index)),
            Op::Variable(_, index) => {
                let value = self.assignment.reals.get(Var(*index)).unwrap_or(&Algebraic::ZERO);
                self.of_sort(value, sort)?
            }
            Op::Not => Exact::Bool(!args[0].is_true()),
            Op::And => Exact::Bool(args.iter().all(|arg| arg.is_true())),
            Op::Or => Exact::Bool(args.iter().any(|arg| arg.is_true())),
            Op::Iff => Exact::Bool(args[0].is_true() == args[1].is_true()),
            Op::Exists => args[0].clone(),
            Op::Ite => args[if args[0].is_true() { 1 } else { 2 }].clone(),
            Op::Compare(relation) => {
                let sign = if let [Exact::Rational(a), Exact::Rational(b)] = args {
                    self.charge(a.bits(), b.bits())?;
                    a.cmp(b).into()
                } else {
                    self.sign(&self.add(args[0], &self.mul(&minus_one, args[1])?)?)?
                };
                Exact::Bool(relation.holds(sign))
            }
            Op::Add if args.len() == 2 => self.add(args[0], args[1])?,
            Op::Mul if args.len() == 2 => self.mul(args[0], args[1])?,
            Op::Add => args.iter().try_fold(zero, |sum, arg| self.add(&sum, arg))?,
            Op::Negate => self.mul(&minus_one, args[0])?,
            Op::Mul => args.iter().try_fold(one, |product, arg| self.mul(&product, arg))?,
            Op::Div => self.divide(args[0], args[1])?,
            Op::NthRoot(degree) => self.nth_root(args[0], *degree)?,
            Op::Pow(exponent) => self.power(args[0], *exponent)?,
            Op::ToReal => args[0].clone(),
            Op::Floor => self.of_sort(&self.real(args[0])?, Sort::Int)?,
            Op::IntDiv | Op::Mod => self.euclidean(op, args[0], args[1])?,
            Op::Apply(function) => self.chosen(Partial::Declared(*function), sort, args)?,
            Op::Power => self.rational_power(args[0], args[1])?,
            Op::Elementary(_) | Op::Pi => return Err(Halt::GaveUp),
        })
    }

    /// What a number stands for in a sort.
    fn of_sort(&mut self, value: &Algebraic, sort: Sort) -> Limited<Exact> {
        match sort {
            Sort::Bool => Ok(Exact::Bool(value.sign(self.budget)? == Sign::Positive)),
            Sort::Int => Ok(Exact::Rational(value.floor(self.budget)?.0.into())),
            Sort::Real | Sort::Declared(_) => self.leaf(value),
        }
    }

    fn power(&self, base: &Exact, exponent: u32) -> Limited<Exact> {
        let mut bits = (0..32 - exponent.leading_zeros()).rev();
        bits.try_fold(Exact::Rational(Rational::ONE), |power, bit| {
            let square = self.mul(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { Ok(square) }
        })
    }

    fn rational_power(&mut self, base: &Exact, exponent: &Exact) -> Limited<Exact> {
        let exponent = self.real(exponent)?.simplified(self.budget)?;
        let exponent = exponent.as_rational().ok_or(Halt::GaveUp)?;
        let [p, q] = [exponent.numerator(), exponent.denominator()].map(|part| {
            part.abs().to_i64().and_then(|part| u16::try_from(part).ok()).ok_or(Halt::TooLarge)
        });
        let root = if q? == 1 { base.clone() } else { self.nth_root(base, q?.into())? };
        let power = self.power(&root, p?.into())?;
        match exponent.sign() {
            Sign::Negative => self.divide(&Exact::Rational(Rational::ONE), &power),
            _ => Ok(power),
        }
    }

    fn euclidean(&mut self, op: &Op, dividend: &Exact, divisor: &Exact) -> Limited<Exact> {
        let (Exact::Rational(a), Exact::Rational(b)) = (dividend, divisor) else {
            unreachable!("both are of sort Int")
        };
        if b.is_zero() {
            let function = if *op == Op::Mod { Partial::Mod } else { Partial::IntDiv };
            return self.chosen(function, Sort::Int, &[dividend]);
        }
        self.charge(a.bits(), b.bits())?;
        let remainder = a - b.abs() * Rational::from((a / b.abs()).floor());
        Ok(Exact::Rational(if *op == Op::Mod { remainder } else { (a - remainder) / b }))
    }

    fn leaf(&mut self, value: &Algebraic) -> Limited<Exact> {
        let value = value.simplified(self.budget)?;
        if let Some(rational) = value.as_rational() {
            return Ok(Exact::Rational(rational.clone()));
        }
        let var = Var::new(self.irrational_count);
        self.irrational_count += 1;
        self.irrationals.set(var, value);
        Ok(Exact::Fraction(Poly::var(var), Poly::one()))
    }

    fn charge(&self, a_bits: usize, b_bits: usize) -> Limited<()> {
        if a_bits + b_bits > MAX_BITS {
            return Err(Halt::TooLarge);
        }
        self.budget.spend(4 * Integer::product_ticks(1 + a_bits / 64, 1 + b_bits / 64))
    }

    fn add(&self, a: &Exact, b: &Exact) -> Limited<Exact> {
        if let (Exact::Rational(a), Exact::Rational(b)) = (a, b) {
            return self.charge(a.bits(), b.bits()).map(|()| Exact::Rational(a + b));
        }
        let ((p, q), (r, s), budget) = (a.fraction(), b.fraction(), self.budget);
        if q == s {
            return Ok(Exact::Fraction(p + r, q));
        }
        self.reduced(p.mul(&s, budget)? + r.mul(&q, budget)?, q.mul(&s, budget)?)
    }

    fn mul(&self, a: &Exact, b: &Exact) -> Limited<Exact> {
        if let (Exact::Rational(a), Exact::Rational(b)) = (a, b) {
            return self.charge(a.bits(), b.bits()).map(|()| Exact::Rational(a * b));
        }
        let ((p, q), (r, s)) = (a.fraction(), b.fraction());
        self.reduced(p.mul(&r, self.budget)?, q.mul(&s, self.budget)?)
    }

    fn divide(&mut self, a: &Exact, b: &Exact) -> Limited<Exact> {
        if !self.sign(b)?.is_zero() {
            let inverse = match b {
                Exact::Rational(b) => Exact::Rational(b.reciprocal()),
                _ => Exact::Fraction(b.fraction().1, b.fraction().0),
            };
            return self.mul(a, &inverse);
        }
        self.chosen(Partial::Division, Sort::Real, &[a])
    }

    fn nth_root(&mut self, radicand: &Exact, degree: u32) -> Limited<Exact> {
        if degree.is_multiple_of(2) && self.sign(radicand)? == Sign::Negative {
            return self.chosen(Partial::Root(degree), Sort::Real, &[radicand]);
        }
        self.leaf(&real_root(self.real(radicand)?.simplified(self.budget)?, degree, self.budget)?)
    }

    fn chosen(&mut self, function: Partial, sort: Sort, arguments: &[&Exact]) -> Limited<Exact> {
        if !matches!(function, Partial::Declared(_)) {
            self.unspecified.insert(function);
        }
        let Some(table) = self.assignment.tables.get(&function) else {
            return self.of_sort(&Algebraic::ZERO, sort);
        };
        let number = |argument: &&Exact| match argument {
            Exact::Bool(truth) => Ok(Rational::from(i32::from(*truth)).into()),
            _ => self.real(argument),
        };
        let arguments = arguments.iter().map(number).collect::<Limited<Vec<_>>>()?;
        self.of_sort(&table.value(&arguments, self.budget)?, sort)
    }

    /// The same fraction, with each degree below the bound on that of the variable's value.
    fn reduced(&self, numerator: Poly, denominator: Poly) -> Limited<Exact> {
        self.charge(numerator.coefficient_bits(), denominator.coefficient_bits())?;
        let mut parts = [numerator, denominator];
        for side in 0..2 {
            for (var, degree) in parts[side].degrees() {
                let value = self.irrationals.get(var).expect("a leaf");
                if (degree as usize) < value.degree_bound(self.budget)? {
                    continue;
                }
                let minimal = value.minimal_polynomial(self.budget)?;
                if let Some(excess) = degree.checked_sub(minimal.degree() as u32)
                    && parts[side].degree(var) == degree
                {
                    parts[side] = parts[side].pseudo_remainder(
                        &Poly::from_univariate(var, &minimal),
                        var,
                        self.budget,
                    )?;
                    parts[1 - side] = parts[1 - side].scale(&minimal.leading().pow(excess + 1));
                }
            }
        }
        let common = Poly::constant(parts[0].integer_content().gcd(&parts[1].integer_content()));
        Ok(Exact::Fraction(
            parts[0].div(&common, self.budget)?,
            parts[1].div(&common, self.budget)?,
        ))
    }

    fn sign(&self, value: &Exact) -> Limited<Sign> {
        if let Exact::Rational(value) = value {
            return Ok(value.sign());
        }
        let (numerator, denominator) = value.fraction();
        Ok(self.irrationals.sign(&numerator, self.budget)?
            * self.irrationals.sign(&denominator, self.budget)?)
    }

    fn real(&self, value: &Exact) -> Limited<Algebraic> {
        if let Exact::Rational(value) = value {
            return Ok(value.clone().into());
        }
        let (numerator, denominator) = value.fraction();
        self.irrationals.quotient(&numerator, &denominator, self.budget)
    }

    fn value(&self, value: &Exact) -> Limited<Value> {
        match value {
            Exact::Bool(value) => Ok(Value::Bool(*value)),
            _ => self.real(value).map(Value::Real),
        }
    }
}
