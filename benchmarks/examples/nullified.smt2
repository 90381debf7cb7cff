; The second polynomial vanishes on the whole line over (0, 1), which Brown's operator misses.
(set-logic QF_NRA)
(set-info :status sat)
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (= x 0))
(assert (= (+ (* x z) y) 1))
(check-sat)
