infected: [I]
parameters: {p: {range: [0, 1]}}
flows:
  - -> S: (1 - p)*Lambda
  - -> V: p*Lambda
  - S -> I: beta*S*I
  - V -> I: eps*beta*V*I
  - S ->: mu*S
  - V ->: mu*V
  - I ->: (mu + gamma)*I
claims:
  - id: c1
    says: 'critical(p) <= 1'
    given: ['eps < 1', 'beta*Lambda > mu*(mu + gamma)']
    truth: refuted
    why: "with eps = 1/2 and beta*Lambda/(mu*(mu + gamma)) = 4 the critical coverage is 3/2"
