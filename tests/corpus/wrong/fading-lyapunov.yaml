name: Volterra function that omits a compartment which only empties
infected: [I]
parameters: {Lambda: 1, beta: 4, mu: 1/2, gamma: 1, w: 1, a: 1}
flows:
  - -> S: Lambda
  - S -> I: beta*S*(1 - exp(-a*I))
  - S ->: mu*S
  - I ->: (mu + gamma)*I
  - V -> S: w*V
  - V ->: mu*V
claims:
  - {id: L, says: 'lyapunov(endemic, S - S^* - S^* * ln(S/S^*) + I - I^* - I^* * ln(I/I^*))', at: default, truth: refuted, why: "The derivative holds w*V*(1 - S*/S), and is positive at S = 0.55, I = 0.5, V = 0.5"}
