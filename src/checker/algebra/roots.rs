//! The roots of a polynomial on the line over a point, and their order.
//!
//! Descartes' rule of signs, with bisection (Collins and Akritas, "Polynomial real root isolation
//! using Descartes' rule of signs", 1976).

use std::rc::Rc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Point, Poly, Root, Sign, Var, line};
use crate::checker::fault::Checked;

/// Bisection ends unless a root is multiple. A gcd is dear, so it waits for this number of intervals.
const PATIENCE: usize = 48;
/// Likewise, two roots are tested for equality only once both intervals are below `2` to this.
const CLOSE: isize = -24;

/// What a polynomial does along a line. Its *regions* are numbered from the left: `2i + 1` is root
/// `i`, and the even ones are the gaps.
pub struct Stack {
    /// `None` if the polynomial vanishes on the whole line.
    pub degree: Option<usize>,
    pub roots: Vec<Rc<Root>>,
    gaps: Vec<Sign>,
}

impl Stack {
    pub fn sign(&self, region: usize) -> Sign {
        if region % 2 == 1 { Sign::Equal } else { self.gaps[region / 2] }
    }
}

impl Point<'_> {
    /// A value that `var` itself has is ignored.
    pub fn stack(&self, poly: &Poly, var: Var) -> Checked<Stack> {
        let line = self.line(poly, var)?;
        let roots = self.roots(&line)?;
        let ends = Vec::from_iter(roots.iter().flat_map(Root::ends));
        let mut between = vec![ends.first().map_or(RBig::ZERO, |low| low - RBig::ONE)];
        between.extend(ends.get(1..).unwrap_or_default().chunks(2).map(|gap| match gap {
            [high, low] => (high + low) / RBig::from(2),
            last => &last[0] + RBig::ONE,
        }));
        Ok(Stack {
            degree: line.len().checked_sub(1),
            gaps: between.iter().map(|x| self.sign_at(&line, x)).collect::<Checked<_>>()?,
            roots: roots.into_iter().map(Rc::new).collect(),
        })
    }

    fn roots(&self, line: &[Poly]) -> Checked<Vec<Root>> {
        if line.len() < 2 {
            return Ok(Vec::new());
        }
        if let [constant, slope] = line
            && let Some((constant, slope)) = constant.as_constant().zip(slope.as_constant())
        {
            return Ok(vec![Root::rational(RBig::from_parts_signed(-constant, slope.clone()))]);
        }
        if let Some(roots) = self.isolate(line.into(), PATIENCE + 2 * line.len())? {
            return Ok(roots);
        }
        let repeated = self.gcd(line, &line::derivative(line))?;
        let simple = match repeated.len() {
            1 => line.to_vec(),
            _ => line::pseudo_divide(line, &repeated, self.meter)?.0,
        };
        Ok(self.isolate(simple.into(), usize::MAX)?.expect("patience without end"))
    }

    /// The signs of the coefficients, and how often they change. The number of positive roots,
    /// with multiplicities, is that or less by an even number.
    fn variations(&self, line: &[Poly]) -> Checked<(Vec<Sign>, usize)> {
        let signs = line.iter().map(|c| self.sign(c)).collect::<Checked<Vec<_>>>()?;
        let nonzero = Vec::from_iter(signs.iter().filter(|sign| sign.is_ne()));
        let changes = nonzero.windows(2).filter(|pair| pair[0] != pair[1]).count();
        Ok((signs, changes))
    }

    /// A `k` such that all roots lie strictly between `−2ᵏ` and `2ᵏ`.
    fn root_bound(&self, line: &[Poly]) -> Checked<usize> {
        let mirrored = line.iter().zip([1, -1].iter().cycle()).map(|(c, &s)| c.scaled(&s.into()));
        let mut k = 1;
        for side in [line.to_vec(), mirrored.collect()] {
            loop {
                let beyond = line::shifted(side.clone(), &(IBig::ONE << k), self.meter)?;
                match self.variations(&beyond)? {
                    (signs, 0) if signs[0].is_ne() => break,
                    _ => k *= 2,
                }
            }
        }
        Ok(k)
    }

    /// The roots in ascending order, or `None` after looking at `patience` intervals.
    fn isolate(&self, line: Rc<[Poly]>, patience: usize) -> Checked<Option<Vec<Root>>> {
        let (k, degree, meter) = (self.root_bound(&line)?, line.len() - 1, self.meter);
        let bound = IBig::ONE << k;
        let moved = line::shifted(line.to_vec(), &-&bound, meter)?;
        // Each interval comes with the polynomial that does on (0, 1) what the line does there.
        let whole = line::doubled(&moved, |i| i * (k + 1), meter)?;
        let mut pending = vec![(whole, RBig::from(-&bound), RBig::from(bound))];
        let mut roots = Vec::new();
        for _ in 0..patience {
            let Some((unit, low, high)) = pending.pop() else {
                roots.sort_by_cached_key(Root::ends);
                return Ok(Some(roots));
            };
            // x ↦ 1/(1 + x) takes the positive numbers to (0, 1).
            let positive = line::shifted(unit.iter().rev().cloned().collect(), &IBig::ONE, meter)?;
            match self.variations(&positive)? {
                (_, 0) => {}
                (signs, 1) if signs[0].is_ne() && signs[degree].is_ne() => {
                    let (line, sign_above) = (line.clone(), signs[0]);
                    roots.push(Root { line, sign_above, ends: [low, high].into() });
                }
                _ => {
                    let middle = (&low + &high) / RBig::from(2);
                    let left = line::doubled(&unit, |i| degree - i, meter)?;
                    let right = line::shifted(left.clone(), &IBig::ONE, meter)?;
                    if self.sign(&right[0])?.is_eq() {
                        roots.push(Root::rational(middle.clone()));
                    }
                    pending.extend([(right, middle.clone(), high), (left, low, middle)]);
                }
            }
        }
        Ok(None)
    }

    pub fn compare(&self, a: &Root, b: &Root) -> Checked<Sign> {
        let mut may_be_equal = true;
        while !std::ptr::eq(a, b) {
            let ([a_low, a_high], [b_low, b_high]) = (a.ends(), b.ends());
            if b_low == b_high {
                return self.side(a, &b_low);
            } else if a_low == a_high {
                return Ok(self.side(b, &a_low)?.reverse());
            } else if a_high <= b_low || b_high <= a_low {
                return Ok(a_low.cmp(&b_low));
            }
            let wider = if a.width_bits() > b.width_bits() { a } else { b };
            if wider.width_bits() < CLOSE && std::mem::take(&mut may_be_equal) {
                let is_inside = self.side(b, &a_low)?.is_gt() && self.side(b, &a_high)?.is_lt();
                if is_inside && self.is_root(b, &a.line)? {
                    break;
                }
            }
            let [low, high] = wider.ends();
            self.cut(wider, &((low + high) / RBig::from(2)))?;
        }
        Ok(Sign::Equal)
    }

    /// The region of `x` among ascending roots.
    pub fn region(&self, x: &Root, roots: &[Rc<Root>]) -> Checked<usize> {
        for (at, root) in roots.iter().enumerate() {
            match self.compare(x, root)? {
                Sign::Less => return Ok(2 * at),
                Sign::Equal => return Ok(2 * at + 1),
                Sign::Greater => {}
            }
        }
        Ok(2 * roots.len())
    }
}
