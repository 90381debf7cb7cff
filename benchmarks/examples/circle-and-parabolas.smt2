; A disc, and the inside of either of two parabolas.
(set-logic QF_NRA)
(set-info :status sat)
(declare-const x Real)
(declare-const y Real)
(assert (<= (+ (* x x) (* y y)) 4))
(assert (or (< (+ (* x x) (- y) 0.5) 0) (< (+ (* x x) (* 5 y) 5) 0)))
(check-sat)
