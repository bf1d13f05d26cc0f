infected: [I]
parameters: {eps: {zero: true}}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - I -> R: q*gamma*I
  - I -> S: (1 - q)*eps*I
  - I ->: mu*I
  - S ->: mu*S
  - R ->: mu*R
claims:
  - id: c1
    says: 'endemic(R) <= gamma*endemic(I)/mu'
    truth: holds
    why: "R* = q*gamma*I*/mu and q <= 1"
  - id: c2
    says: 'q <= 1'
    truth: holds
