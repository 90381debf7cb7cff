; Three positive numbers with product 1 have a sum of at least 3.
(set-logic QF_NRA)
(set-info :status unsat)
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (and (> x 0) (> y 0) (> z 0) (= (* x y z) 1)))
(assert (< (+ x y z) 3))
(check-sat)
