name: SIS fraction with contact that falls linearly in prevalence
infected: [I]
parameters: {m: {range: '(0, 1)'}}
equations:
  I: beta*(1 - m*I)*(1 - I)*I - gamma*I
claims:
  - {id: global, says: globally_stable(endemic), given: R0 > 1, truth: holds}
