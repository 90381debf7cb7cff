"""A puzzle with one rational solution."""

from realsat import Q, Reals, RealVal, Solver

apple, pear, plum = Reals("apple pear plum")
s = Solver()
s.add(2 * apple + pear == 3.25, pear - plum / 3 == Q(1, 7), apple + pear + plum == RealVal("9/2"))
print(s.check())
m = s.model()
for d in sorted(m.decls(), key=lambda d: d.name()):
    print(d.name(), m[d], m[d].numerator_as_long(), m[d].denominator(), m[d].as_fraction())
