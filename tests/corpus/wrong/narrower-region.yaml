name: Infected that breed among themselves
infected: [I]
parameters: {Lambda: 1, mu: 1, alpha: 1, beta: 1, c: 1/2}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - S ->: mu*S
  - I ->: (mu + alpha)*I
  - -> I: c*I^2
claims:
  - {id: box, says: globally_stable(dfe), at: default, region: [S <= 10, I <= 10], truth: refuted, why: "from I = 5 the solution blows up"}
  - {id: plain, says: globally_stable(dfe), at: default, truth: refuted}
