infected: [I]
parameters: {Lambda: 10, beta: 0.003, gamma: 0.25, mu: 0.02}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - I ->: (gamma + mu)*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'R0 = beta*S/(gamma + mu) = beta*Lambda/(mu*(gamma + mu))'
    truth: holds
    why: "S in a formula for R0 is dfe(S) = Lambda/mu; each link holds when set against R0"
  - id: c2
    says: 'R0 = beta*S/(gamma + mu) = 5.56'
    at: default
    truth: holds
    why: "0.003*500/0.27 = 5.556"
