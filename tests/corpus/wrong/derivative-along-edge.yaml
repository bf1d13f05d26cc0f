infected: [I]
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - S ->: mu*S
  - I -> R: p*gamma*I
  - I -> S: q*gamma*I
  - I ->: (1 - p - q)*gamma*I + mu*I
  - R ->: mu*R
claims:
  - id: c1
    says: 'diff(endemic(I), p) = 0'
    truth: holds
    why: "I* = (Lambda - mu*S*)/(gamma + mu - q*gamma) with S* = (gamma + mu)/beta has no p"
