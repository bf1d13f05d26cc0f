name: Daily outbreak model in which everyone is infectious for exactly four days
infected: [Y]
parameters: {c: 0.0006}
initial: {X: 999, Y: 1, Z: 0}
map:
  - X(n+1) = X(n) - c*X(n)*Y(n)
  - Y(n+1) = Y(n) + c*X(n)*Y(n) - c*X(n-4)*Y(n-4)
  - Z(n+1) = Z(n) + c*X(n-4)*Y(n-4)
claims:
  - {id: value, says: R0 = 2.4, at: default, truth: holds, why: "A case infects c*1000 = 0.6 a day for 4 days"}
  - {id: formula, says: R0 = 4*c*N_0, truth: holds, why: "The same, in symbols"}
  - {id: one, says: R0 = 1, truth: refuted}
  - {id: safe, says: R0 <= 1, at: default, truth: refuted, why: "Cases grow by a factor 1.472 a day, and 91% are infected in the end"}
