name: SIS with treatment effort, where two branches cross
infected: [I]
parameters: {beta: 4, gamma: 1, c: 1/2}
equations:
  I: beta*I*(1 - I) - gamma*(1 + x)*I
  x: (1 - x)*(I - c*x)
disease_free: {x: 0}
claims:
  - {id: unique, says: unique(endemic), at: default, truth: holds, why: "The only positive solution is I = 1/2, x = 1"}
