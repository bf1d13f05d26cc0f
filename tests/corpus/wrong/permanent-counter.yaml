name: SIR whose recovered never leave
infected: [I]
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - S ->: mu*S
  - I ->: mu*I
  - I -> R: gamma*I
claims:
  - {id: permanent, says: permanent(), given: R0 > 1, truth: refuted, why: "R grows without bound; the manual says that every compartment stays bounded"}
