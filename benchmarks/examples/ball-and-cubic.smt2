; A point of the unit ball that lies above a cubic surface.
(set-logic QF_NRA)
(set-info :status sat)
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (< (+ (* x x) (* y y) (* z z)) 1))
(assert (> (+ (* x z z) (* y z)) (- x y)))
(check-sat)
