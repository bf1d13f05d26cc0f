name: Values typed with a capital E, as a spreadsheet prints them
infected: [Y]
equations: |
  dX/dt = -c*X*Y
  dY/dt = c*X*Y - r*Y
  c = 5E-7
  r = 0.2
  X(0) = 1E6
  Y(0) = 10
claims:
  - {id: value, says: R0 = 2.5, at: default, truth: holds, why: "5e-7*1000010/0.2"}
  - {id: safe, says: R0 < 1, at: default, truth: refuted, why: "The same"}
  - {id: lever, says: 'elasticity(R0, c) = 1', truth: holds, why: "R0 is proportional to c, which is a parameter with a value"}
