infected: [I, A]
flows:
  - -> S: Lambda
  - S -> I: beta*S*(I + sqrt(I*A))
  - I -> A: sigma*I
  - A ->: gamma*A
  - S ->: mu*S
claims:
  - id: c1
    says: 'locally_stable(dfe)'
    given: beta*Lambda < mu*sigma
    truth: refuted
    why: "beta = 3/4, all else 1: a small infection with I = A grows; sqrt(I*A) is of first order"
