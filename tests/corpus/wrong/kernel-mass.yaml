name: Infectivity that wanes as a mixture of two exponentials
infected: [I]
parameters: {p: {range: [0, 1]}}
flows:
  - -> S: Lambda
  - S -> I: beta*S*integral((p*exp(-a*s) + (1 - p)*exp(-b*s))*I(t - s), s, 0, inf)
  - S ->: mu*S
  - I ->: gamma*I
claims:
  - {id: right, says: R0 = beta*Lambda/(mu*gamma)*(p/a + (1 - p)/b), truth: holds, why: "The kernel integrates to p/a + (1-p)/b"}
  - {id: wrong, says: R0 = beta*Lambda/(mu*gamma*(a + b)), truth: refuted, why: "1/(a+b) is the mass of the product of the exponentials, not of their mixture"}
