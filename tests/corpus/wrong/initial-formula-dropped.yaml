name: Typed model whose first initial value is a formula
infected: [Y]
equations: |
  dX/dt = -c*X*Y/P
  dY/dt = c*X*Y/P - r*Y
  dZ/dt = r*Y
  c = 0.6
  r = 0.2
  P = 5000
  X(0) = P - 5
  Y(0) = 5
  Z(0) = 0
claims:
  - {id: value, says: R0 = 3.0, at: default, truth: holds, why: "The total is P, so R0 = c/r"}
  - {id: stable, says: locally_stable(dfe), at: default, truth: refuted, why: "R0 = 3"}
