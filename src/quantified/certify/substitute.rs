//! Model-based projection by virtual substitution, as in the [game](crate::quantified::game), with an
//! identity for each step. What then speaks of outer variables alone needs no cylindrical cell.

use super::premise::{Premise, product};
use crate::budget::Limited;
use crate::number::{Integer, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::Solved;
use crate::quantified::game::MANY_OUTER;
use crate::real::cell::Condition;
use crate::real::{Algebraic, Constraint};
use crate::sort::StableSort;

/// In the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// A linear equation gives the variable.
    Solve,
    /// It is linear in all conditions.
    Linear,
    /// One equation gives way to its remainder by another.
    Divide,
    /// A quadratic equation gives it.
    Quadratic,
}

/// A root of `ax² + bx + c`. The square of the slope there is the discriminant.
struct QuadraticRoot<'a> {
    equation: &'a Constraint,
    var: Var,
    discriminant: Poly,
    /// The slope, or its negation: whichever is not negative at this root.
    radical: Poly,
    /// Which of the two it is.
    side: Sign,
}

/// That a polynomial has this sign, or is zero.
fn weakly(sign: Sign) -> Relation {
    Relation::of_sign(-sign).negated()
}

/// The relation of a product, if the other factor has this sign.
fn times(relation: Relation, sign: Sign) -> Relation {
    if sign == Sign::Negative { relation.flipped() } else { relation }
}

fn constraint(poly: &Poly, relation: Relation) -> Constraint {
    Constraint::new(poly.clone(), relation).expect("it has the variable")
}

impl Premise<'_> {
    /// Eliminates those of the variables to which a method applies. `outer` counts the others.
    /// Unless it is thorough, it keeps to linear equations and inequalities.
    pub fn eliminate(&mut self, vars: &[Var], outer: usize, is_thorough: bool) -> Limited<()> {
        loop {
            let size: usize = self.conditions.iter().map(|c| c.poly.terms().len()).sum();
            self.budget.spend(3 * size * vars.len())?;
            let plans = vars.iter().filter_map(|&var| Some((self.plan(var, outer)?, var)));
            let plans = plans.filter(|((method, _), _)| is_thorough || *method <= Method::Linear);
            let Some(((method, _), var)) = plans.min() else { return Ok(()) };
            let mut others =
                Vec::from_iter(self.take(var).iter().filter_map(Condition::as_constraint));
            others.stable_sort_by_cached_key(|Constraint { poly, relation }| {
                let leading = poly.leading_coefficient(var).total_degree();
                (*relation != Relation::Eq, poly.degree(var), leading, poly.terms().len())
            });
            let equation = match method {
                Method::Linear => self.test_point(&others, var)?,
                _ => others.remove(0),
            };
            let leading = equation.poly.leading_coefficient(var);
            let high = others.iter().position(|other| other.poly.degree(var) > 1);
            if self.sample.sign(&leading, self.budget)?.is_zero() {
                let power = Monomial::power(var, equation.poly.degree(var));
                let (power, rest) = (Poly::term(power, Integer::ONE), equation.poly.reductum(var));
                let sum = vec![
                    product(1, &[(&leading, 1), (&power, 1)]),
                    product(1, &[(&rest, 1)]),
                    product(-1, &[(&equation.poly, 1)]),
                ];
                self.derive(
                    &equation,
                    &[],
                    &[(&leading, Relation::Eq), (&rest, Relation::Eq)],
                    sum,
                )?;
            } else if equation.poly.degree(var) == 1 {
                for other in others.drain(..) {
                    self.reduce(&other, &equation, var)?;
                }
                let solved = Solved { var, poly: equation.poly.clone(), slope_not: None };
                self.solve(solved, &[(&leading, Relation::Ne)], &[&equation])?;
            } else if let Some(high) = high {
                self.reduce(&others.remove(high), &equation, var)?;
                others.push(equation);
            } else {
                self.solve_quadratic(&equation, var, &std::mem::take(&mut others))?;
            }
            others.into_iter().try_for_each(|other| self.require(other.into()))?;
        }
    }

    /// The best method for a variable, and about what it costs.
    fn plan(&self, var: Var, outer: usize) -> Option<(Method, usize)> {
        let affected = Vec::from_iter(self.conditions.iter().filter(|c| c.poly.contains(var)));
        let degree = |c: &Condition| c.poly.degree(var);
        let size = |c: &Condition| c.poly.terms().len() * c.poly.total_degree() as usize;
        let highest = affected.iter().map(|c| degree(c)).max()?;
        let equations = Vec::from_iter(affected.iter().filter(|c| c.relation == Relation::Eq));
        let simplest = equations.iter().map(|c| (degree(c), size(c))).min();
        let method = match simplest {
            _ if affected.iter().any(|c| c.root.is_some()) => return None,
            Some((1, _)) => Method::Solve,
            None if highest == 1 => Method::Linear,
            _ if equations.len() > 1 => Method::Divide,
            Some((2, _)) if outer >= MANY_OUTER => Method::Quadratic,
            _ => return None,
        };
        let touched: usize = affected.iter().map(|c| size(c) * degree(c).pow(2) as usize).sum();
        let (lowest, own) = simplest.unwrap_or((0, 1));
        Some((method, (touched - own * lowest.pow(2) as usize) * own))
    }

    /// An equation at whose root the linear constraints hold: a bound
    /// next to its value, the middle of two, or one beyond the only one (Ferrante and Rackoff).
    fn test_point(&self, constraints: &[Constraint], var: Var) -> Limited<Constraint> {
        let (budget, value) = (self.budget, self.sample.get(var).expect("it is chosen").clone());
        let mut nearest: [Option<(Algebraic, &Constraint)>; 2] = [None, None];
        for constraint in constraints {
            for root in self.sample.roots(&constraint.poly, var, budget)?.into_iter().flatten() {
                let side = root.compare(&value, budget)?;
                if side.is_eq() {
                    return Ok(Constraint { relation: Relation::Eq, ..constraint.clone() });
                }
                let known = &mut nearest[usize::from(side.is_gt())];
                let order =
                    known.as_ref().map_or(Ok(side), |known| known.0.compare(&root, budget))?;
                if order == side || (order.is_eq() && constraint.relation.is_strict()) {
                    *known = Some((root, constraint));
                }
            }
        }
        let [lower, upper] = nearest.map(|bound| bound.map(|bound| bound.1));
        let slope = |bound: &Constraint| bound.poly.leading_coefficient(var);
        let poly = match (
            [lower, upper].into_iter().flatten().find(|b| !b.relation.is_strict()),
            lower,
            upper,
        ) {
            (Some(weak), ..) => Poly::clone(&weak.poly),
            (_, Some(lower), Some(upper)) => {
                lower.poly.mul(&slope(upper), budget)? + upper.poly.mul(&slope(lower), budget)?
            }
            (_, Some(lower), None) => Poly::clone(&lower.poly) - slope(lower),
            (_, None, Some(upper)) => Poly::clone(&upper.poly) + slope(upper),
            (_, None, None) => Poly::var(var),
        };
        Ok(Constraint::new(poly, Relation::Eq).expect("it has the variable"))
    }

    /// For other constraints that are linear.
    fn solve_quadratic(
        &mut self,
        equation: &Constraint,
        var: Var,
        others: &[Constraint],
    ) -> Limited<()> {
        let (budget, slope) = (self.budget, equation.poly.derivative(var));
        let [c, b, a] = [0, 1, 2].map(|degree| equation.poly.coefficient(var, degree));
        let discriminant = b.mul(&b, budget)? - a.mul(&c, budget)?.scale(&4.into());
        let (side, radical) = match self.sample.sign(&slope, budget)? {
            Sign::Negative => (Sign::Negative, -slope),
            _ => (Sign::Positive, slope),
        };
        let root = QuadraticRoot { equation, var, discriminant, radical, side };
        others.iter().try_for_each(|other| self.at_root(other, &root))?;
        let slope_not = Some(Relation::of_sign(-side));
        self.solve(
            Solved { var, poly: equation.poly.clone(), slope_not },
            &[(&a, Relation::Ne), (&root.discriminant, Relation::Ge)],
            &[equation, &constraint(&root.radical, Relation::Ge)],
        )
    }

    /// Requires what gives a linear constraint `l` at the root, where `2a·l = p + q·radical`.
    fn at_root(&mut self, linear: &Constraint, root: &QuadraticRoot) -> Limited<()> {
        let QuadraticRoot { equation, var, discriminant, radical, side } = root;
        let (budget, l, e) = (self.budget, &*linear.poly, &*equation.poly);
        let (a, q) = (e.coefficient(*var, 2), l.coefficient(*var, 1).scale(&(*side as i32).into()));
        let irrational = q.mul(radical, budget)?;
        let p = a.mul(l, budget)?.scale(&2.into()) - &irrational;
        let sample = self.sample;
        let sign = |poly: &Poly| sample.sign(poly, budget);
        let (sign_a, sign_p, sign_q) = (sign(&a)?, sign(&p)?, sign(&q)?);
        let [is_a, is_p] = [(&a, Relation::of_sign(sign_a)), (&p, Relation::of_sign(sign_p))];
        let is_radical = constraint(radical, Relation::Ge);
        if sign_p * sign_q == Sign::Negative {
            // The conjugate has the sign of `p`, and its product with the sum has no radical.
            let conjugate = p.clone() - &irrational;
            let square = q.mul(&q, budget)?;
            let norm = p.mul(&p, budget)? - square.mul(discriminant, budget)?;
            let is_conjugate = constraint(&conjugate, is_p.1);
            let sum = vec![
                product(2, &[(&a, 1), (l, 1), (&conjugate, 1)]),
                product(4, &[(&a, 1), (&square, 1), (e, 1)]),
                product(-1, &[(&norm, 1)]),
            ];
            let is_norm = (&norm, times(linear.relation, sign_a * sign_p));
            self.derive(linear, &[equation, &is_conjugate], &[is_a, is_norm], sum)?;
            let sum = vec![
                product(1, &[(&conjugate, 1)]),
                product(-1, &[(&p, 1)]),
                product(1, &[(&q, 1), (radical, 1)]),
            ];
            return self.derive(&is_conjugate, &[&is_radical], &[is_p, (&q, weakly(sign_q))], sum);
        }
        let sum = vec![
            product(2, &[(&a, 1), (l, 1)]),
            product(-1, &[(&p, 1)]),
            product(-1, &[(&q, 1), (radical, 1)]),
        ];
        if !sign_p.is_zero() {
            return self.derive(linear, &[&is_radical], &[is_a, is_p, (&q, weakly(sign_p))], sum);
        }
        let relation = if sign(discriminant)?.is_zero() { Relation::Eq } else { Relation::Ne };
        let (is_zero_or_not, is_q) =
            (constraint(radical, relation), (&q, Relation::of_sign(sign_q)));
        self.derive(linear, &[&is_radical, &is_zero_or_not], &[is_a, is_p, is_q], sum)?;
        let sum = vec![
            product(1, &[(radical, 2)]),
            product(-1, &[(discriminant, 1)]),
            product(-4, &[(&a, 1), (e, 1)]),
        ];
        self.derive(&is_zero_or_not, &[equation], &[(discriminant, relation)], sum)
    }
}
