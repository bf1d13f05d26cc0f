name: Seasonal SIR frozen at t = 0
infected: [I]
freeze_time: true
parameters: {Lambda: 1, mu: 1, gamma: 1, beta: 1, a: 4}
flows:
  - -> S: Lambda
  - S -> I: beta*(1 + a*sin(t)^2)*S*I
  - S ->: mu*S
  - I ->: (mu + gamma)*I
claims:
  - {id: global, says: globally_stable(dfe), given: R0 <= 1, truth: refuted, why: "R0 = 1/2 at t = 0, but the Floquet exponent is +1"}
