name: Infected who bear susceptibles
infected: [I]
flows:
  - -> S: Lambda + r*I
  - S -> I: beta*S*I
  - S ->: mu*S
  - I ->: gamma*I
claims:
  - {id: local, says: locally_stable(endemic), given: R0 > 1, truth: refuted, why: "For r >= gamma and R0 > 1 there is no endemic equilibrium"}
