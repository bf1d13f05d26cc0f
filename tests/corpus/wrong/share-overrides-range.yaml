infected: [I]
parameters: {q: {range: [0, 3]}, eps: {range: [0, 0.4]}}
flows:
  - -> S: Lambda
  - S -> I: beta*(1 + eps*(1 - q))*S*I
  - I ->: mu*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'R0 >= beta*Lambda/mu^2'
    truth: refuted
    why: "q = 2, eps = 0.4 is in the declared ranges, keeps every rate positive, and gives the factor 0.6"
