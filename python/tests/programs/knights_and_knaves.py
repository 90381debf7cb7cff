"""A puzzle in Booleans alone."""

from realsat import And, Bools, Implies, Not, Or, Solver, Xor, prove, sat

ann, bob, cy = Bools("ann bob cy")
s = Solver()
s.add(ann == And(Not(bob), Not(cy)), bob == Xor(ann, cy), cy == Or(ann, bob), Or(bob, Not(ann)))
s.add(Implies(cy, ann))
print(s.check())
print(
    [bool(s.model().eval(person, model_completion=True)) for person in (ann, bob, cy)]
    if s.check() == sat
    else ""
)
prove(Not(And(ann, bob)) == Or(Not(ann), Not(bob)))
