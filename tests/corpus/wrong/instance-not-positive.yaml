infected: [I]
parameters: {T: {range: real}}
functions: {b(T): {}}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - I ->: (mu + b(T))*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'tanh(b(T)) > 0'
    truth: holds
    why: "b is positive"
