name: Closed SIS, permanence on the triangle
infected: [I]
flows:
  - S -> I: beta*S*I
  - I -> S: gamma*I
claims:
  - {id: permanent, says: permanent(), given: R0 > 1, region: S + I <= N_0, truth: refuted, why: "From a start with S + I < gamma/beta infection dies out"}
