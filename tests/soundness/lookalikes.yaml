# Models that are easily taken for simpler ones. The format is that of ordinary.yaml.
---
name: the-dead-infect-for-a-while
infected: [I]
parameters: {b: 0.5, g: 1, T: 4, A: 1, m: 1, c: 1}
equations:
  S: A - m*S - b*S*I - c*S*(D - D(t-T))
  I: b*S*I + c*S*(D - D(t-T)) - g*I
  D: g*I
claims:
  - {id: c1, says: "R0 = 4.5", at: default, where: holds}
  - {id: c2, says: "locally_stable(dfe)", at: default, where: refuted}
  - {id: c3, says: "R0 < 1", at: default, where: refuted}
---
name: recent-cases-infect
infected: [I]
parameters: {b: 0.5, T: 4, A: 1, m: 1}
equations:
  S: A - m*S - b*S*(C - C(t-T))
  I: b*S*(C - C(t-T)) - I
  C: I
claims:
  - {id: c1, says: "R0 = 2.0", at: default, where: holds}
  - {id: c2, says: "locally_stable(dfe)", at: default, where: refuted}
---
name: recent-reports-infect
infected: [I]
parameters: {b: 0.5, T: 4, A: 1, m: 1}
equations:
  S: A - m*S - b*S*(C - C(t-T))
  I: b*S*(C - C(t-T)) - I
  C: I(t-1)
claims:
  - {id: c1, says: "R0 = 0", at: default, where: "open, false"}
  - {id: c2, says: "locally_stable(dfe)", at: default, where: "open, false"}
---
name: recent-loss-of-hosts-infects
infected: [I]
parameters: {b: 0.5, T: 4}
initial: {S: 0.999, I: 0.001}
equations:
  S: -b*S*(S(t-T) - S)
  I: b*S*(S(t-T) - S) - I/T
claims:
  - {id: c1, says: "R0 = 0", at: default, where: "open, false"}
  - {id: c2, says: "locally_stable(dfe)", at: default, where: "open, false"}
---
name: cumulative-cases
infected: [C]
parameters: {b: 0.5, T: 4, N: 1000}
equations:
  C: b*(1 - C/N)*(C - C(t-T))
claims:
  - {id: c1, says: "R0 = 2.0", at: default, where: "open, true"}
  - {id: c2, says: "R0 < 1", at: default, where: "open, false"}
  - {id: c3, says: "R0 = 1", where: "open, false"}
---
name: cumulative-cases-by-day
infected: [C]
parameters: {b: 0.5, N: 1000}
map:
  - C(n+1) = C(n) + b*(1 - C(n)/N)*(C(n) - C(n-4))
claims:
  - {id: c1, says: "R0 = 2.0", at: default, where: "open, true"}
  - {id: c2, says: "R0 <= 1", at: default, where: "open, false"}
---
name: no-start-for-the-susceptibles
infected: [I]
parameters: {b: 0.5, g: 0.25, N: 1000}
initial: {I: 1}
flows:
  - S -> I: b*S*I/N
  - I -> R: g*I
claims:
  - {id: c1, says: "R0 < 1", at: default, where: refuted}
---
name: two-groups-and-first-cases
infected: [I]
parameters: {b: 0.002, g: 1, e: 0.5}
initial: {S: 500, V: 400, I: 100, R: 0}
flows:
  - S -> I: b*S*I
  - V -> I: e*b*V*I
  - I -> R: g*I
  - R -> S: R
claims:
  - {id: c1, says: "endemic(S) + endemic(V) + endemic(I) + endemic(R) = 1000", at: default, where: holds}
  - {id: c2, says: "endemic(I) = 250", at: default, where: holds}
---
name: escape-multiplied-out
infected: [I]
parameters: {b: 0.5, g: 0.25, N: 1000}
initial: {S: 999, I: 1, R: 0}
map:
  S: S*exp(-b*I/N)
  I: I*exp(-g) + S - S*exp(-b*I/N)
  R: R + I*(1-exp(-g))
claims:
  - {id: c1, says: "R0 = 2.26", at: default, where: holds}
---
name: survival-in-a-map
infected: [I]
parameters: {b: 0.5, s: 0.75, N: 1000}
initial: {S: 999, I: 1}
map:
  S: S*exp(-b*I/N) + (1-s)*I
  I: s*I + S - S*exp(-b*I/N)
claims:
  - {id: c1, says: "R0 = 2.0", at: default, where: holds}
---
name: births-fall-with-infection
infected: [I]
equations:
  S: L/(1+I) - m*S - b*S*I
  I: b*S*I - (m+g)*I
claims:
  - {id: c1, says: "S + I <= L/m", where: holds}
  - {id: c2, says: "lyapunov(dfe, I)", given: R0 < 1, where: holds}
---
name: total-from-the-initial-values
infected: [I]
equations: |
  dS/dt = -b*S*I/N
  dI/dt = b*S*I/N - g*I
  dR/dt = g*I
  b = 0.5
  g = 0.25
  N = 1000
  S(0) = N - 1
  I(0) = 1
  R(0) = 0
claims:
  - {id: c1, says: "R0 = b/g", where: holds}
  - {id: c2, says: "elasticity(R0, N) = 0", at: default, where: holds}
  - {id: c3, says: "locally_stable(dfe)", given: b < g, where: holds}
---
name: surviving-mosquitoes
infected: [x, y]
parameters: {a: 0.3, b: 0.5, c: 0.5, m: 10, r: 0.01, u: 0.1, n: 10}
equations:
  x: m*a*b*y*(1-x) - r*x
  y: a*c*x*(exp(-u*n) - y) - u*y
claims:
  - {id: c1, says: "R0 = sqrt(m*a^2*b*c*exp(-u*n)/(r*u))", where: holds}
  - {id: c2, says: "globally_stable(dfe)", given: R0 < 1, where: holds}
---
name: poles-that-cancel
infected: [I]
parameters: {b: 2, g: 1}
equations:
  I: b*I*(1-I) - g*I
let: {A: (g^2 - b^2)/(g - b)}
claims:
  - {id: c1, says: "R0 = b*(g+b)/(g*A)", where: refuted}
  - {id: c2, says: "R0 = b*(g^2-b^2)/(g*(g-b)*(g+b))", where: refuted}
  - {id: c3, says: "R0 = (b/g - b^2/g^2)/(1 - b/g)", where: refuted}
  - {id: c4, says: "R0 = b*(g-b)/(g*(g-b))", where: "open, false"}
  - {id: c5, says: "R0 = b*(g-b)/(g*(g-b))", given: b = g, where: "open, false"}
  - {id: c6, says: "1/(1/(b-g)) = b-g", where: undecided}
  - {id: c7, says: "sqrt(b-g)^2 >= 0", where: undecided}
  - {id: c8, says: "sqrt(b-g)*sqrt(b-g) = b - g", where: undecided}
  - {id: c9, says: "0*ln(b-g) = 0", where: undecided}
---
name: state-outside-the-region
infected: [I]
equations:
  S: L - m*S - b*S*I
  I: b*S*I - g*I
claims:
  - {id: c1, says: "S <= L/m", where: refuted}
  - {id: c2, says: "lyapunov(dfe, I)", given: R0 < 1, where: refuted}
  - {id: c3, says: "lyapunov(dfe, I)", given: [R0 < 1, g >= m], where: holds}
  - {id: c4, says: "locally_stable(dfe)", given: R0 < 1, region: I >= 1, where: "open, false"}
  - {id: c5, says: "dfe(S) = L/m", region: S <= L/(2*m), where: "open, false"}
---
name: share-in-every-class
classes: {index: k, from: 1, to: 5, p: 1}
infected: [i_k]
parameters: {b: 1}
flows:
  - -> s_k: (1 - q*k)*m
  - -> v_k: q*k*m
  - s_k -> i_k: b*k*s_k*mean(k*i_k)
  - s_k ->: m*s_k
  - v_k ->: m*v_k
  - i_k ->: (m + 1)*i_k
claims:
  - {id: c1, says: "q <= 1/5", at: default, where: "open, true"}
---
name: hypothesis-on-a-function-with-a-formula
infected: [I]
functions: {f(I): {}}
equations:
  S: L - S*f(I) - m*S
  I: S*f(I) - (g + a)*I
claims:
  - {id: c1, says: "a <= 1", given: f(I) <= I, with: {f(I): a*I/(1 + I)}, where: "open, true"}
---
name: chains-of-roundings-and-a-state-outside-the-region
infected: [I]
parameters: {L: 1, m: 1, g: 1, b: 2.66}
equations: {S: L - b*S*I - m*S, I: b*S*I - g*I}
claims:
  - {id: c1, says: "2.74 = 2.7 = R0", at: default, where: refuted}
  - {id: c2, says: "2.7 = 2.66 = R0", at: default, where: holds}
  - {id: c3, says: "critical(m) = 2.7 = 2.66", at: default, where: holds}
  - {id: c4, says: "1/R0 = 0.38 = 0.376", at: default, where: holds}
  - {id: c6, says: "2*b = 5.3 = 53/10", at: default, where: refuted}
  - {id: c5, says: "dfe(S) <= 1", region: [S <= 1], where: "open, true"}
