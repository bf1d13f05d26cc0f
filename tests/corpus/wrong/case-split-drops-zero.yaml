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
    says: 'diff(R0, p) < 0'
    given: ['eps <= 1', '(1 - eps)*(gamma - mu) >= 0']
    truth: refuted
    why: "eps = 1 meets both hypotheses, and there R0 does not depend on p"
  - id: c2
    says: 'eps < 1'
    given: ['eps <= 1', '(1 - eps)*(R0 - 1) >= 0']
    truth: refuted
    why: "eps = 1 meets both hypotheses"
