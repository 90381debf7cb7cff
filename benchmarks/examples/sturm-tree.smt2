; A quartic in x whose coefficients are all positive.
(set-logic QF_NRA)
(set-info :status unsat)
(declare-const x Real)
(declare-const y Real)
(assert (> y 0))
(assert (< (+ (* (+ y 2) x x x x) (* (+ (* y y) 1) x x) 1) 0))
(check-sat)
