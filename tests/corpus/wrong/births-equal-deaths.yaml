name: SIS with births and deaths per head, which the theorem takes to be equal
infected: [Y]
let: {P: X + Y}
equations:
  X: f*P - c*X*Y/P + r*Y - m*X
  Y: c*X*Y/P - (r + m)*Y
claims:
  - {id: level, says: endemic(X) = N_0*(r + m)/c, given: f = m, truth: holds, why: "With f = m the total stays N_0"}
  - {id: unique, says: unique(endemic), given: [f = m, R0 > 1], truth: holds, why: "It is the closed SIS model"}
  - {id: global, says: globally_stable(endemic), given: [f = m, R0 > 1], truth: holds, why: "Y follows a logistic equation"}
  - {id: free, says: globally_stable(dfe), given: [f = m, R0 < 1], truth: holds, why: "The same"}
