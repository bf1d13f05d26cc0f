infected: [I]
parameters: {Lambda: 10, beta: 0.003, gamma: 0.25, mu: 0.02}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - I ->: (gamma + mu)*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'R0 = beta*Lambda/(beta*Lambda - mu*(gamma + mu))'
    truth: refuted
    why: "this is R0/(R0 - 1): it never equals 1, and is negative for R0 < 1"
